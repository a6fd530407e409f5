"""The traced crack: on the photographs, and its length and opening."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fracdic.io.results import StoredResults
from fracdic.report._maps import CRACK_COLOUR, on_deformed, view_extent
from fracdic.report._style import BLUE, ORANGE, panels

_PHOTOGRAPHS = 3
_PROFILES = 6


def _spread(first: int, last: int, count: int) -> list[int]:
    return sorted({round(frame) for frame in np.linspace(first, last, count)})


def _photograph(axes: Any, results: StoredResults, frame: int, centre: complex, reach: float) -> None:
    """Both flanks, moved with the material, about a point of the reference."""
    field, picture, path = results.field(frame, "px"), results.image(frame), results.crack(frame).path_px
    if picture is not None:
        axes.imshow(picture, cmap="gray", extent=view_extent(results, field), vmin=0, vmax=255)
    flanks = [on_deformed(field, path, side) for side in (-1, 1)] if field.valid.any() else [path @ (1, 1j)]
    for flank in flanks:
        axes.plot(flank.real, flank.imag, color=CRACK_COLOUR, linewidth=1.2)
    centre += np.mean([flank[-1] for flank in flanks]) - complex(*path[-1])
    extension = results.frames["crack_extension_mm"][frame]
    axes.set_title(f"Frame {frame}" + f", grown by {extension:.2f} mm" * bool(extension > 0), fontsize=10)
    axes.set(xlim=(centre.real - reach, centre.real + reach), ylim=(centre.imag + reach, centre.imag - reach))
    axes.set(aspect="equal", xlabel="x (px)")


def crack(results: StoredResults) -> Figure | None:
    if "crack_opening_mm" not in results._curves:
        return None
    table, path = results.frames, np.array(results.summary["crack_path_px"]) @ (1, 1j)
    known = np.flatnonzero(np.isfinite(table["crack_extension_mm"]) & (table["flag"] == ""))
    if len(known) < 2:
        return None
    first = min(results.summary["onset_frame"] or max(known[-1] // 3, 1), known[-1])
    figure, axes = panels(2, _PHOTOGRAPHS, (12.5, 7.6))
    grown = path[1:]
    centre = complex(grown.real.min() + grown.real.max(), grown.imag.min() + grown.imag.max()) / 2
    reach = max(1.3 * np.abs(grown - centre).max(), 0.25 * abs(path[1] - path[0]))
    frames = _spread(first, known[-1], _PHOTOGRAPHS)
    for one, frame in zip(axes, frames, strict=False):
        _photograph(one, results, frame, centre, reach)
    axes[0].set_ylabel("y (px)")
    for one in (*axes[len(frames) : _PHOTOGRAPHS], axes[-1]):
        one.remove()
    lengths, profiles = axes[_PHOTOGRAPHS:-1]
    profiles.set_subplotspec(profiles.get_gridspec()[1, 1:])
    lengths.plot(table["frame"], table["crack_extension_mm"], ".-", color=BLUE, label="Separated material")
    lengths.plot(table["frame"], table["yielded_zone_mm"], "-", color=ORANGE, label="Yielded zone ahead of it")
    lengths.xaxis.set_major_locator(MaxNLocator(integer=True))
    lengths.set(xlabel="Frame", ylabel="Length (mm)")
    lengths.legend(fontsize=9)
    notch_mm = results.crack(0).length_mm
    shown = _spread(max(first - 1, 1), known[-1], _PROFILES)
    for frame, colour in zip(shown, colormaps["viridis"](np.linspace(0, 0.85, len(shown))), strict=True):
        traced = results.crack(frame)
        profiles.plot(traced.distance_mm - notch_mm, traced.opening_mm, color=colour, label=f"Frame {frame}")
    profiles.set(xlabel="Along the crack from the notch tip (mm)", ylabel="Opening (mm)")
    profiles.legend(fontsize=9)
    return figure
