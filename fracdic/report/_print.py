"""Figures as a journal takes them: one column wide or two, with text of 7 pt or more, and no legend cut off."""

import io
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.text import Text

from fracdic.report._style import legend

COLUMN_IN, PAGE_IN = 90 / 25.4, 190 / 25.4
_ONE_PANEL_IN = 6.5  # a wider figure goes across both columns
_TEXT = 0.8  # times its size on the screen, where the smallest has 9 pt
_DPI = 300  # of a PNG, and of the photographs and fields within a vector figure
_PAD_IN = 0.02
_WIDTH_TOLERANCE = 0.005
_FONTS: Any = {"pdf.fonttype": 42}  # publishers refuse the default, Type 3


def _with_smaller_text(figure: Figure, is_narrow: bool) -> None:
    for axes in figure.axes if is_narrow else ():
        if old := axes.get_legend():
            legend(axes, 2, axes.get_legend_handles_labels()[0] or old.legend_handles)
    for text in figure.findobj(Text):
        text.set_fontsize(_TEXT * float(text.get_fontsize()))
    every: list[Any] = figure.findobj(lambda artist: hasattr(artist, "tick_params"))  # colour bars and top axes too
    for axes in every:
        axes.tick_params(labelsize=_TEXT * 10, pad=2.5)


def _fit_to(figure: Figure, width_in: float) -> None:
    """Resize the figure to a printed width. Its text does not shrink with it, so that takes a few passes."""
    figure.set_size_inches(figure.get_size_inches() * width_in / figure.get_figwidth())
    figure.set_dpi(_DPI)  # letters are narrower at a screen's resolution
    for _ in range(4):
        shrink = (width_in - 2 * _PAD_IN) / figure.get_tightbbox().width
        if abs(shrink - 1) < _WIDTH_TOLERANCE:
            return
        figure.set_size_inches(figure.get_size_inches() * shrink)


def for_print(figure: Figure, kinds: Sequence[str]) -> dict[str, bytes]:
    """The figure's file in each of the formats "pdf", "svg" and "png". The figure itself is changed."""
    is_narrow = figure.get_figwidth() < _ONE_PANEL_IN
    files = {}
    with warnings.catch_warnings(), matplotlib.rc_context(_FONTS):
        warnings.filterwarnings("ignore", "Glyph")
        _with_smaller_text(figure, is_narrow)
        _fit_to(figure, COLUMN_IN if is_narrow else PAGE_IN)
        for kind in kinds:
            buffer = io.BytesIO()
            figure.savefig(buffer, format=kind, dpi=_DPI, bbox_inches="tight", pad_inches=_PAD_IN)
            files[kind] = buffer.getvalue()
    return files
