"""The traced crack: on the photographs, and its length and opening."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fracdic.io.results import StoredResults
from fracdic.report._maps import CRACK_COLOUR, MAP_SIDE, Ruler, draw_photograph, fitting_panel, on_deformed, view_extent
from fracdic.report._quantities import last_whole, notch_px
from fracdic.report._style import BLUE, ORANGE, Room, legend, sheet, title

_PHOTOGRAPHS = 3
_PROFILES = 6
_GROWTH_COLOUR = "#ff1744"


def _spread(first: int, last: int, count: int) -> list[int]:
    return sorted({round(frame) for frame in np.linspace(first, last, count)})


def _photograph(axes: Any, results: StoredResults, frame: int) -> Ruler:
    """Both flanks, moved with the material. Returns the axes, which start at the notch tip as it lies in this frame."""
    (field,) = results._in_pixels([frame], MAP_SIDE)
    picture, path = results.image(frame), results.crack(frame).path_px
    parts = [(path[:2], CRACK_COLOUR, "Notch"), (path[1:], _GROWTH_COLOUR, "Crack")][: 1 + (len(path) > 2)]
    drawn = [
        [on_deformed(field, part, side) for side in (-1, 1)] if field.valid.any() else [part @ (1, 1j)]
        for part, _, _ in parts
    ]
    ruler = Ruler.of(results)._replace(origin=np.mean([flank[-1] for flank in drawn[0]]))
    view = ruler.extent(view_extent(results, field))
    if picture is not None:
        draw_photograph(axes, picture, view, pale=0.15)
    for flanks, (_, colour, name) in zip(drawn, parts, strict=True):
        line = ruler.at(np.concatenate([np.append(flank, np.nan) for flank in flanks]))
        axes.plot(line.real, line.imag, color=colour, linewidth=1.4, label=name)
    axes.set(xlim=view[:2], ylim=view[2:], aspect="equal", xlabel=f"x {ruler.name}")
    return ruler


def _caption(results: StoredResults, frame: int) -> str:
    extension = results.frames["crack_extension_mm"][frame]
    return f"Frame {frame}" + f", grown by {extension:.2f} mm" * bool(extension > 0)


def specimen(results: StoredResults) -> Figure | None:
    """The whole photograph, in the last frame before the specimen breaks."""
    if notch_px(results) is None:
        return None
    clear = np.flatnonzero(results.frames["flag"][: last_whole(results) + 1] == "")
    frame = int(clear.max(initial=0))
    (reference,) = results._in_pixels([0], MAP_SIDE)
    width, height = fitting_panel(view_extent(results, reference), 4.3, 3.0)
    spare = (4.3 - width) / 2
    figure, (axes,) = sheet(panel=(width, height), room=Room(0.8 + spare, 0.2 + spare, 0.55, 0.35))
    axes.set_ylabel(f"y {_photograph(axes, results, frame).name}")
    axes.plot([], [], " ", label=_caption(results, frame))
    handles = axes.get_legend_handles_labels()[0]
    spacing = {"borderaxespad": 0.1, "columnspacing": 0.8, "handlelength": 1.2, "handletextpad": 0.4}
    figure.legend(handles=handles, loc="upper center", ncols=3, frameon=False, fontsize=9, **spacing)
    return figure


def _profiles(axes: Any, results: StoredResults, frames: list[int]) -> None:
    notch_mm = results.crack(0).length_mm
    for frame, colour in zip(frames, colormaps["viridis"](np.linspace(0, 0.85, len(frames))), strict=True):
        traced = results.crack(frame)
        axes.plot(traced.distance_mm - notch_mm, traced.opening_mm, color=colour, label=f"Frame {frame}")
    axes.set(xlabel="Along the crack from the notch tip (mm)", ylabel="Opening (mm)")
    legend(axes, _PROFILES // 2)


def crack(results: StoredResults) -> Figure | None:
    if "crack_opening_mm" not in results._curves:
        return None
    table = {name: values[: last_whole(results) + 1] for name, values in results.frames.items()}
    known = np.flatnonzero(np.isfinite(table["crack_extension_mm"]) & (table["flag"] == ""))
    if len(known) < 2:
        return None
    first = min(results.summary["onset_frame"] or max(known[-1] // 3, 1), known[-1])
    figure, axes = sheet(2, _PHOTOGRAPHS, (2.8, 2.8), Room(0.85, 0.1, 0.6, 0.7))
    path = Ruler.of(results).at(results.crack(known[-1]).path_px @ (1, 1j))
    grown = path[1:]
    centre = complex(grown.real.min() + grown.real.max(), grown.imag.min() + grown.imag.max()) / 2
    reach = max(1.3 * np.abs(grown - centre).max(), 0.25 * abs(path[1] - path[0]))
    frames = _spread(first, known[-1], _PHOTOGRAPHS)
    for one, frame in zip(axes, frames, strict=False):
        _photograph(one, results, frame)
        title(one, _caption(results, frame))
        one.set(xlim=(centre.real - reach, centre.real + reach), ylim=(centre.imag + reach, centre.imag - reach))
    axes[0].set_ylabel("y from the notch tip (mm)")
    lengths, profiles, beside = axes[_PHOTOGRAPHS:]
    profiles.set_position(profiles.get_position().union([profiles.get_position(), beside.get_position()]))
    for one in (*axes[len(frames) : _PHOTOGRAPHS], beside):
        one.remove()
    lengths.plot(table["frame"], table["crack_extension_mm"], ".-", color=BLUE, label="Separated material")
    lengths.plot(table["frame"], table["yielded_zone_mm"], "-", color=ORANGE, label="Yielded zone ahead of it")
    lengths.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    lengths.set(xlabel="Frame", ylabel="Length (mm)")
    legend(lengths, 1)
    _profiles(profiles, results, _spread(max(first - 1, 1), known[-1], _PROFILES))
    return figure
