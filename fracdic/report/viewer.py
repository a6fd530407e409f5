"""An interactive viewer of results for Jupyter."""

import math
from typing import Any

import numpy as np

from fracdic._errors import InputError
from fracdic._types import Point
from fracdic.fracture import FitSettings, WilliamsFit
from fracdic.fracture.internal import fit_field
from fracdic.io.results import StoredResults
from fracdic.report._maps import Ruler, draw_field, draw_ring
from fracdic.report._probes import probe
from fracdic.report._quantities import choices, label, measured_label
from fracdic.report._style import BLUE, GREY, RED
from fracdic.report.words import axis_unit, number

try:
    import ipywidgets as widgets
    from ipympl.backend_nbagg import Canvas, FigureManager
except ImportError:
    raise InputError(
        'The viewer needs ipywidgets and ipympl. Install fracdic with: pip install ".[notebook]"'
    ) from None

_POINT, _LINE, _TIP = "Probe a point", "Probe a line", "Move the tip"
_FRAME_MS = 400  # about what a frame takes to draw


class Viewer(widgets.VBox):
    """A field on the left, and on the right K or a probe over time. What a click does is chosen by `tool`.

    The controls are widgets, so code can set them too: `viewer.frame.value = 12`. `fit` is the fit on show.
    Nothing here changes the stored results.
    """

    def __init__(self, results: StoredResults) -> None:
        from matplotlib.figure import Figure

        results.field(0, "px")
        self._results, self._scale = results, results.summary["mm_per_pixel"] or 1.0
        self._clicks: list[Point] = []
        self._probed: Any = None
        self._tip: Point | None = None
        self.fit: WilliamsFit | None = None
        stored = results.summary.get("fit")
        names = [(text, name) for name, text in choices(results).items()]
        self.frame = widgets.IntSlider(
            results.summary["key_frame"], 0, len(results) - 1, description="Frame", continuous_update=False
        )
        self.play = widgets.Play(self.frame.value, min=0, max=len(results) - 1, interval=_FRAME_MS)
        widgets.link((self.frame, "value"), (self.play, "value"))
        self.automatic = widgets.Checkbox(True, description="Automatic limits", indent=False)
        self.low, self.high = (
            widgets.FloatText(description=end, layout={"width": "12em"}) for end in ("Lowest", "Highest")
        )
        self.opacity = widgets.FloatSlider(0.9, min=0, max=1, step=0.05, description="Opacity", continuous_update=False)
        self._is_showing_limits = False
        self.quantity = widgets.Dropdown(options=names, value="opening_strain", description="Field")
        self.deformed = widgets.Checkbox(description="On the deformed image", indent=False)
        self.tool = widgets.ToggleButtons(options=[_POINT, _LINE, *([_TIP] if stored else [])])
        radii = (stored["inner_radius_mm"], stored["outer_radius_mm"]) if stored else (0.0, 1.0)
        self.ring = widgets.FloatRangeSlider(
            value=radii,
            min=0,
            max=1.6 * radii[1],
            step=radii[1] / 100,
            description="Ring (mm)",
            continuous_update=False,
        )
        self.reset, self.readout = widgets.Button(description="Reset"), widgets.HTML()
        self._stored_radii = self.ring.value
        self._figure = Figure(figsize=(9.5, 4.2), layout="constrained")
        self._map, self._bar, self._plot = self._figure.subplots(1, 3, width_ratios=(30, 1, 22))
        canvas = Canvas(self._figure)
        FigureManager(canvas, 0)
        canvas.header_visible, canvas.toolbar_position = False, "bottom"
        canvas.mpl_connect("button_press_event", self._on_click)
        for control in (self.deformed, self.ring, self.automatic, self.opacity):
            control.observe(self._draw, "value")
        self.frame.observe(self._on_frame, "value")
        self.quantity.observe(self._on_quantity, "value")
        for end in (self.low, self.high):
            end.observe(self._on_limit, "value")
        self.reset.on_click(self._reset)
        second = [self.tool, *([self.ring] if stored else []), self.reset]
        first = [self.play, self.frame, self.quantity, self.deformed]
        colours = [self.low, self.high, self.automatic, self.opacity]
        super().__init__([*map(widgets.HBox, (first, colours, second)), self.readout, canvas])
        self._draw()

    def click(self, x: float, y: float) -> None:
        """Act as a click at this pixel of the reference image would."""
        if self.tool.value == _TIP:
            self._tip = x * self._scale, y * self._scale
            self._draw()
            return
        continuing = self.tool.value == _LINE and len(self._clicks) == 1 and self._probed is None
        self._clicks = [*self._clicks, (x, y)] if continuing else [(x, y)]
        self._probe()

    def _on_click(self, event: Any) -> None:
        if event.inaxes is not self._map or self._figure.canvas.widgetlock.locked():
            return
        x, y = event.xdata, event.ydata
        field = self._results.field(self.frame.value, "px")
        if self.deformed.value and field.valid.any():
            nearest = np.nanargmin(np.hypot(field.x + field.u - x, field.y + field.v - y))
            x, y = x - field.u.flat[nearest], y - field.v.flat[nearest]
        self.click(x, y)

    def _on_frame(self, _: object) -> None:
        self._tip = None  # each frame has its own
        self._draw()

    def _on_quantity(self, _: object) -> None:
        self.automatic.value = True  # one quantity's limits do not suit another
        self._probe()

    def _on_limit(self, _: object) -> None:
        if not self._is_showing_limits:
            self.automatic.value = False
            self._draw()

    def _reset(self, _: object) -> None:
        self._tip, self._clicks, self._probed, self.ring.value = None, [], None, self._stored_radii
        self._draw()

    def _probe(self, _: object = None) -> None:
        complete = len(self._clicks) == 2 or (len(self._clicks) == 1 and self.tool.value != _LINE)
        self._probed = None
        if complete:
            end = self._clicks[1] if len(self._clicks) == 2 else None
            self._probed = probe(self._results, self.quantity.value, self._clicks[0], end)
        self._draw()

    def _refit(self) -> str:
        """Fit this frame with the tip and the ring on show."""
        results, frame, self.fit = self._results, self.frame.value, None
        tip = self._tip or tuple(
            results.frames.get(f"tip_{axis}_mm", [math.nan] * len(results))[frame] for axis in "xy"
        )
        if results.material is None or not results.summary.get("fit") or math.isnan(tip[0]):
            return ""
        try:
            ring = FitSettings(
                inner_radius_mm=self.ring.value[0],
                outer_radius_mm=self.ring.value[1],
                free_tip=False,
                terms=results.summary["fit"]["terms"],
            )
            self.fit = fit_field(
                results.field(frame), results.material, (tip[0], tip[1]), results.summary["fit"]["angle_deg"], ring
            )
        except InputError:
            return "This ring holds too few points for a fit."
        stored = number(results.frames["k_i_mpa_sqrt_m"][frame], 4)
        return (
            f"With this tip and ring: <b>K<sub>I</sub> = {number(self.fit.k_i, 4)}</b>, K<sub>II</sub> = "
            f"{self.fit.k_ii:.3f} MPa·√m, residual {number(1000 * self.fit.residual_mm, 2)} µm. "
            f"Stored: K<sub>I</sub> = {stored}."
        )

    def _draw(self, _: object = None) -> None:
        results, name, frame = self._results, self.quantity.value, self.frame.value
        self.readout.value = self._refit()
        for axes in (self._map, self._bar, self._plot):
            axes.clear()
        is_set = not self.automatic.value and self.low.value < self.high.value
        (field,) = results._in_pixels([frame], 300)
        layer = draw_field(
            self._map, results, name, frame, field, Ruler(), self.deformed.value,
            (self.low.value, self.high.value) if is_set else None, self.opacity.value,
        )  # fmt: skip
        if self.automatic.value:
            self._is_showing_limits = True
            self.low.value, self.high.value = (float(f"{limit:.3g}") for limit in layer.get_clim())
            self._is_showing_limits = False
        self._figure.colorbar(layer, cax=self._bar)
        self._map.set_title(f"{label(results, name)}, frame {frame}", fontsize=10)
        if not self.deformed.value:  # the ring and the probes are places in the reference
            if self.fit:
                x, y, inner, outer = np.array([*self.fit.tip_mm, *self.fit.ring[:2]]) / self._scale
                draw_ring(self._map, complex(x, y), (inner, outer))
                self._map.plot(x, y, "k+")
            if self._clicks:
                self._map.plot(*np.transpose(self._clicks), "o-", color="#ffd600", markeredgecolor="k")
        self._draw_history(name, frame)
        self._figure.canvas.draw_idle()

    def _draw_history(self, name: str, frame: int) -> None:
        axes, values = self._plot, self._probed
        title = measured_label(self._results, name)
        if values is not None and values.ndim == 2:
            along = np.linspace(0, math.dist(*self._clicks), values.shape[1])
            axes.plot(along, values[:: -(-len(values) // 20)].T, color="0.8", linewidth=0.7)
            axes.plot(along, values[frame], color=BLUE)
            axes.set(xlabel=f"Along the line ({axis_unit(self._results.summary)}); other frames in grey", ylabel=title)
            return
        if values is None:
            is_tensile = "stress_mpa" in self._results.frames
            values = self._results.frames["stress_mpa" if is_tensile else "k_i_mpa_sqrt_m"]
            title = "Stress (MPa)" if is_tensile else "$K_I$ (MPa·√m)"
            if self.fit:
                axes.plot(frame, self.fit.k_i, "o", color=RED, zorder=3)
        axes.plot(values, ".-", color=BLUE)
        axes.axvline(frame, color=GREY, linestyle=":")
        axes.set(xlabel="Frame", ylabel=title)
