"""A sheet with a speckle pattern at its true size."""

import io

from matplotlib.figure import Figure

from fracdic._types import Array

PAPER_MM = 297.0, 210.0  # A4, lying
MARGIN_MM = 15.0
_BAR_MM = 50
_MM_PER_INCH = 25.4


def speckle_page(centres: Array, diameter_mm: float, is_stencil: bool, caption: str, kind: str) -> bytes:
    """A stencil has the holes' outlines, for a cutter. `kind` is "pdf" or "svg"."""
    figure = Figure(figsize=(PAPER_MM[0] / _MM_PER_INCH, PAPER_MM[1] / _MM_PER_INCH))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, PAPER_MM[0]), ylim=(PAPER_MM[1], 0))
    axes.set_axis_off()
    axes.plot(
        centres.real + MARGIN_MM,
        centres.imag + 2 * MARGIN_MM,
        "o",
        markersize=72 * diameter_mm / _MM_PER_INCH,
        markerfacecolor="none" if is_stencil else "black",
        markeredgecolor="black",
        markeredgewidth=0.1 * is_stencil,
    )
    axes.plot([MARGIN_MM, MARGIN_MM + _BAR_MM], [MARGIN_MM + 7] * 2, color="black", solid_capstyle="butt")
    axes.text(MARGIN_MM + _BAR_MM + 3, MARGIN_MM + 8, f"This bar must measure {_BAR_MM} mm: print at 100 %.", size=9)
    axes.text(MARGIN_MM, MARGIN_MM, caption, size=9)
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind)
    return buffer.getvalue()
