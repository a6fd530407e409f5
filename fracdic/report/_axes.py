"""Axes that look like matplotlib's own and are drawn sooner.

matplotlib makes five artists for each tick, which takes a quarter of a figure's time. Here one tick is moved along the
axis and drawn at each place. That is done only on a `QuickCanvas`, since a user may have styled single ticks.
"""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis, YAxis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.transforms import Bbox

_SLACK = 1e-10  # of the axis's length, for a tick at its very end


class QuickCanvas(FigureCanvasAgg):
    """For figures that have come straight from fracdic."""


def _is_plain(axis: Axis) -> bool:
    if not isinstance(axis.figure.canvas, QuickCanvas) or len(axis.get_minorticklocs()):
        return False
    formatter = axis.get_major_formatter()
    formatter.set_locs(axis.get_majorticklocs().tolist())
    return axis.get_visible() and axis.get_scale() == "linear" and not formatter.get_offset()


def _draw_ticks(axis: Axis, renderer: Any) -> Bbox:
    """Returns the box about the panel and the ticks' numbers."""
    places, (tick,) = axis.get_majorticklocs().tolist(), axis.get_major_ticks(1)
    low, high = sorted(axis.get_view_interval())
    boxes, slack = [axis.axes.bbox], _SLACK * (high - low)
    for place, text in zip(places, axis.get_major_formatter().format_ticks(places), strict=True):
        if low - slack <= place <= high + slack:
            tick.update_position(place)
            labels = [label for label in (tick.label1, tick.label2) if label.get_visible()]
            for label in labels:
                label.set_text(text)
            tick.draw(renderer)
            boxes += [label.get_window_extent(renderer) for label in labels if axis.get_label_text()]
    return Bbox.union(boxes)


class _XAxis(XAxis):
    def draw(self, renderer: Any) -> None:
        if not _is_plain(self) or self.get_label_position() != "bottom":
            return super().draw(renderer)
        self.label.set_y(_draw_ticks(self, renderer).y0 - renderer.points_to_pixels(self.labelpad))
        return self.label.draw(renderer)


class _YAxis(YAxis):
    def draw(self, renderer: Any) -> None:
        if not _is_plain(self):
            return super().draw(renderer)
        box, pad = _draw_ticks(self, renderer), renderer.points_to_pixels(self.labelpad)
        self.label.set_x(box.x0 - pad if self.get_label_position() == "left" else box.x1 + pad)
        return self.label.draw(renderer)


class QuickAxes(Axes):
    def _init_axis(self) -> None:
        """The hook that matplotlib gives to its projections."""
        self.xaxis, self.yaxis = _XAxis(self, clear=False), _YAxis(self, clear=False)
        for side in ("bottom", "top"):
            self.spines[side].register_axis(self.xaxis)
        for side in ("left", "right"):
            self.spines[side].register_axis(self.yaxis)
