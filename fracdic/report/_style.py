"""The look that all figures share."""

import io
import warnings
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

BLUE, ORANGE, GREEN, RED, PURPLE, GREY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#666666"
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, GREY)
K_LABEL = "K (MPa·√m)"


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """Notebooks show it even though pyplot has not been started."""
        return as_png(self, dpi=90)


def panels(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (6.4, 4.0), **options: Any
) -> tuple[Figure, list[Any]]:
    """A figure and its axes as a flat list. pyplot is not involved, so no window opens and nothing is left behind."""
    figure = _Figure(figsize=size, layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **options).ravel())
    for one in axes:
        one.spines[["top", "right"]].set_visible(False)
    return figure, axes


def as_png(figure: Figure, dpi: int = 110) -> bytes:
    buffer, usual, canvas = io.BytesIO(), figure.dpi, figure.canvas
    figure.set_dpi(dpi)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a user's name may be in a script that the font lacks
        FigureCanvasAgg(figure).print_png(buffer, pil_kwargs={"compress_level": 3})  # savefig would draw it twice
    figure.set_dpi(usual)
    figure.set_canvas(canvas)
    return buffer.getvalue()


def literal(text: str) -> str:
    """A user's text, safe from matplotlib's mathematics."""
    return text.replace("$", r"\$")


def legend(axes: Any) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=9, edgecolor="0.85", framealpha=0.85)
