"""The look that all figures share."""

import struct
import warnings
import zlib
from typing import Any, NamedTuple

import cv2
import imagecodecs
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

BLUE, ORANGE, GREEN, RED, PURPLE, GREY = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#666666"
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, GREY)
K_LABEL = "K (MPa·√m)"


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """Notebooks show it even though pyplot has not been started."""
        return as_png(self, dpi=90)


class Room(NamedTuple):
    """Inches about each panel, for its labels, its title or legend, and its colour bar."""

    left: float = 0.8
    right: float = 0.2
    bottom: float = 0.55
    top: float = 0.55


def _open_sided(axes: list[Any]) -> list[Any]:
    for one in axes:
        one.spines[["top", "right"]].set_visible(False)
    return axes


def panels(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (6.4, 4.0), **options: Any
) -> tuple[Figure, list[Any]]:
    """A figure and its axes as a flat list. pyplot is not involved, so no window opens and nothing is left behind."""
    figure = _Figure(figsize=size, layout="constrained")
    return figure, _open_sided(list(figure.subplots(rows, columns, squeeze=False, **options).ravel()))


def sheet(
    rows: int = 1, columns: int = 1, panel: tuple[float, float] = (4.3, 2.8), room: Room | None = None
) -> tuple[Figure, list[Any]]:
    """`panels` of a given size with fixed room about them. It is drawn in half the time, since nothing is measured."""
    room = room or Room()
    width, height = room.left + panel[0] + room.right, room.bottom + panel[1] + room.top
    figure = _Figure(figsize=(columns * width, rows * height))
    axes = []
    for row in reversed(range(rows)):
        for column in range(columns):
            corner = (column + room.left / width) / columns, (row + room.bottom / height) / rows
            one = figure.add_axes((*corner, panel[0] / width / columns, panel[1] / height / rows))
            one.locator_params(nbins=6)
            axes.append(one)
    return figure, _open_sided(axes)


def title(axes: Any, text: str, pad: float = 6) -> None:
    axes.set_title(text, fontsize=10, y=1, pad=pad)  # with y given, matplotlib need not measure the ticks


def legend(axes: Any, columns: int = 3, handles: list[Any] | None = None) -> None:
    """Above the panel, where it hides no data."""
    if handles := handles or axes.get_legend_handles_labels()[0]:
        axes.legend(
            handles=handles, loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, frameon=False, fontsize=9,
            borderaxespad=0.1, columnspacing=1.2, handlelength=1.6, handletextpad=0.5, labelspacing=0.25,
        )  # fmt: skip


def colour_bar(axes: Any, layer: Any, label: str = "") -> None:
    bar = axes.figure.colorbar(layer, cax=axes.inset_axes((1.03, 0, 0.04, 1)), label=label)
    bar.ax.locator_params(nbins=5)


def _with_resolution(png: bytes, dpi: int) -> bytes:
    """With the chunk that tells a word processor the picture's size, after the header's 33 bytes."""
    per_metre = round(dpi / 0.0254)
    chunk = struct.pack(">4sIIB", b"pHYs", per_metre, per_metre, 1)
    return png[:33] + struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) + png[33:]


def as_png(figure: Figure, dpi: int = 110) -> bytes:
    usual, canvas = figure.dpi, figure.canvas
    figure.set_dpi(dpi)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a user's name may be in a script that the font lacks
        drawn = FigureCanvasAgg(figure)
        drawn.draw()  # savefig would draw it twice, and pack it three times as slowly
    figure.set_dpi(usual)
    figure.set_canvas(canvas)
    pixels = cv2.cvtColor(np.asarray(drawn.buffer_rgba()), cv2.COLOR_RGBA2RGB)
    return _with_resolution(bytes(imagecodecs.png_encode(pixels, level=3, filter=imagecodecs.PNG.FILTER.NONE)), dpi)


def literal(text: str) -> str:
    """A user's text, safe from matplotlib's mathematics."""
    return text.replace("$", r"\$")
