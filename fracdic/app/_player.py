"""The second tab: the result, and a player of the frames beside their curves."""

from typing import Any

import numpy as np
from nicegui import run, ui

from fracdic.app._canvas import Canvas
from fracdic.app._parts import Curve, caution, chart_options, result_link, telling, trusted
from fracdic.app._session import Session
from fracdic.report import internal as report
from fracdic.report import words
from fracdic.workflow import Results
from fracdic.workflow.project import Setup

_FRAME_S = 0.12
_K_CURVES = {"Images": "k_i_mpa_sqrt_m", "Load": "k_from_load_mpa_sqrt_m"}


class Player:
    def __init__(self, session: Session, setup: Setup, results: Results) -> None:
        self._session, self._setup, self._results = session, setup, results
        self._point: complex | None = None
        self._probed: Any = None
        self._usual = 0.0, 1.0
        self._is_drawing = self._is_stale = False
        with ui.row().classes("w-full items-start"):
            with ui.column().classes("flex-1 min-w-[30rem] gap-1"):
                self._controls()
                self._canvas = Canvas(on_point=self._probe)
                self._timeline()
            with ui.column().classes("w-[28rem] gap-0"):
                self._charts = {name: ui.echart({}).classes(f"h-56 {name}") for name in ("k", "force", "probe")}
                self._readout = ui.label("Click the photograph to probe a point.").classes("readout text-gray-600")
        ui.timer(0, self._on_quantity, once=True)

    def _controls(self) -> None:
        with ui.row().classes("w-full items-center gap-3 no-wrap"):
            self._quantity = ui.select(
                report.choices(self._results), label="Field", value="opening_strain", on_change=self._on_quantity
            ).classes("w-56")
            self._low = ui.number("Lowest", on_change=self._draw).props("debounce=400").classes("w-24")
            self._bar = ui.element().classes("w-20 h-3")
            self._high = ui.number("Highest", on_change=self._draw).props("debounce=400").classes("w-24")
            ui.label("Opacity")
            self._opacity = ui.slider(min=0, max=1, step=0.05, value=0.9).classes("w-24")
            self._opacity.on_value_change(lambda: self._canvas.show(opacity=self._opacity.value))

    def _timeline(self) -> None:
        timer = ui.timer(_FRAME_S, self._advance, active=False)

        def toggle() -> None:
            timer.active = not timer.active
            play.text = "Pause" if timer.active else "Play"

        with ui.row().classes("w-full items-center no-wrap"):
            play = ui.button("Play", on_click=toggle).classes("w-20")
            last, key = len(self._results) - 1, self._results.summary["key_frame"]
            self._frame = ui.slider(min=0, max=last, value=key, on_change=self._draw).classes("frame flex-1")
            self._caption = ui.label().classes("caption w-56")
        if "onset" in self._results.summary:
            with ui.row().classes("items-center gap-2"):
                ui.button("Set the onset to this frame", on_click=lambda: self._set_onset(self._at)).props("outline")
                ui.button("Detect the onset", on_click=lambda: self._set_onset(None)).props("flat")
                ui.label("The onset is the first frame in which the crack has grown.").classes("text-gray-600")

    @property
    def _at(self) -> int:
        return int(self._frame.value or 0)

    def _advance(self) -> None:
        if not self._is_drawing:
            self._frame.value = (self._at + 1) % len(self._results)

    def _set_onset(self, frame: int | None) -> None:
        with telling():
            if frame == 0:
                ui.notify("Frame 0 is the reference. Choose a later one.")
                return
            self._session.require_idle()
            self._setup.edit({"onset.frame": frame})
            self._session.start("Moving the onset", self._setup.run)

    async def _on_quantity(self) -> None:
        name = self._quantity.value
        self._usual = await run.io_bound(report.usual_limits, self._results, name)
        self._low.value, self._high.value = (float(f"{limit:.3g}") for limit in self._usual)
        self._bar.style(f"background: linear-gradient(to right, {', '.join(report.colours(name))})")
        await self._follow_point()

    async def _probe(self, x: float, y: float) -> None:
        self._point = report.carried(self._results.field(self._at, "px"), complex(x, y), backwards=True)
        await self._follow_point()

    async def _follow_point(self) -> None:
        if (point := self._point) is not None:
            self._probed = await run.io_bound(self._results.probe, self._quantity.value, (point.real, point.imag))
        await self._draw()

    async def _draw(self) -> None:
        """One frame is drawn at a time; of those asked for meanwhile, only the last."""
        self._is_stale = True
        if self._is_drawing:
            return
        self._is_drawing = True
        try:
            while self._is_stale:
                self._is_stale, frame = False, self._at
                self._canvas.show(**await run.io_bound(self._scene, frame), opacity=self._opacity.value)
                self._plot(frame)
        finally:
            self._is_drawing = False

    def _scene(self, frame: int) -> dict[str, Any]:
        low, high = self._low.value, self._high.value
        scale = (low, high) if low is not None and high is not None and low < high else self._usual
        at = self._point and report.carried(self._results.field(frame, "px"), self._point)
        marker = [at.real, at.imag] if at else None
        return report.frame_scene(self._results, self._quantity.value, frame, scale) | {"marker": marker}

    def _plot(self, frame: int) -> None:
        table, onset = self._results.frames, self._results.summary["onset_frame"]
        k, label = table["k_i_mpa_sqrt_m"][frame], report.measured_label(self._results, self._quantity.value)
        self._caption.text = f"Frame {frame}" + f", K = {k:.3g} MPa·√m" * bool(np.isfinite(k))
        charts = {
            "k": ("K (MPa·√m)", {name: table.get(column) for name, column in _K_CURVES.items()}),
            "force": ("Force (N)", {"Force": table.get("force_n")}),
            "probe": (label, {"At the point": self._probed}),
        }
        marks: dict[str, float] = {"": frame} | ({} if onset is None else {"Onset": onset})
        for name, (axis, columns) in charts.items():
            curves: list[Curve] = [
                (title, table["frame"], values)
                for title, values in columns.items()
                if values is not None and np.isfinite(values).any()
            ]
            self._charts[name].visible = bool(curves)
            self._charts[name].options.update(chart_options("Frame", axis, curves, marks))
            self._charts[name].update()
        if self._point is not None and self._probed is not None:
            value = f"{self._probed[frame]:.4g}" if np.isfinite(self._probed[frame]) else "not measured"
            self._readout.text = f"{label} at {words.place(self._results.summary, self._point)}: {value}"


def results_tab(session: Session, setup: Setup) -> None:
    if (results := setup.results()) is None:
        ui.label("The results will appear here." if session.is_busy else "There are no results yet. Set up, then run.")
        return
    if not session.is_busy and not setup.is_up_to_date():
        caution("The set-up has changed since these results. Run again to bring them up to date.")
    with ui.row().classes("w-full items-baseline no-wrap"):
        trusted(report.headline_html(results))
        with ui.column().classes("gap-0 whitespace-nowrap"):
            result_link("Open the report", setup.place / "report.html")
            result_link("Table of frames", setup.place / "frames.csv")
    if len(results):
        Player(session, setup, results)
    trusted(report.details_html(results))
