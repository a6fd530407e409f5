"""Fields drawn over the photographs."""

from typing import Any, NamedTuple

import cv2
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.io.results import StoredResults
from fracdic.report._quantities import colour_map, label, last_whole, limits, notch_px, shown
from fracdic.report._style import Room, colour_bar, sheet, title

CRACK_COLOUR = "#00e676"
MAP_SIDE = 400  # points of a field that a figure can show
_FLANK_POINTS = 40
_NEAR_FLANK = 8  # steps of the grid, within which there is usually material
Extent = tuple[float, float, float, float]  # left, right, bottom, top


class Ruler(NamedTuple):
    """The axes of a map: where their origin lies in the image, and their unit. By default the image's own."""

    origin: complex = 0j
    per_pixel: float = 1.0
    name: str = "(px)"

    @classmethod
    def of(cls, results: StoredResults) -> "Ruler":
        """In mm from the notch tip, as far as the test has a scale and a notch."""
        notch, scale = notch_px(results), results.summary["mm_per_pixel"]
        if scale is None:
            return cls()
        return cls(notch[1], scale, "from the notch tip (mm)") if notch else cls(0j, scale, "(mm)")

    def at(self, pixels: Any) -> Any:
        return (pixels - self.origin) * self.per_pixel

    def extent(self, pixels: Extent) -> Extent:
        first, second = self.at(complex(pixels[0], pixels[2])), self.at(complex(pixels[1], pixels[3]))
        return first.real, second.real, first.imag, second.imag


def grid_extent(field: Field) -> Extent:
    """Left, right, bottom and top of the grid's cells."""
    dx, dy = (field.x[0, 1] - field.x[0, 0]) / 2, (field.y[1, 0] - field.y[0, 0]) / 2
    return field.x[0, 0] - dx, field.x[0, -1] + dx, field.y[-1, 0] + dy, field.y[0, 0] - dy


def view_extent(results: StoredResults, field: Field) -> Extent:
    assert results._grid is not None
    width, height = results._grid.extent
    return (-0.5, width - 0.5, height - 0.5, -0.5) if width else grid_extent(field)


def crack_px(results: StoredResults, frame: int) -> Array:
    """The crack's polyline in this frame; empty for a test without a notch."""
    return results.crack(frame).path_px if "crack_path_px" in results.summary else np.empty((0, 2))


def on_deformed(field: Field, points: Array, side: float) -> Array:
    """Points of one flank, moved with the valid material nearest to that side."""
    z, w = (field.x + 1j * field.y)[field.valid], (field.u + 1j * field.v)[field.valid]
    lengths = np.append(0, np.cumsum(np.abs(np.diff(points @ (1, 1j)))))
    flank = np.interp(np.linspace(0, lengths[-1], _FLANK_POINTS), lengths, points @ (1, 1j))
    normal = 1j * np.exp(1j * np.angle(np.gradient(flank)))
    x, y, step = z.real.copy(), z.imag.copy(), field.step
    reach = _NEAR_FLANK * step

    def nearest(point: complex, outwards: complex) -> int:
        """The points lie row by row, so those of the nearest rows are tried first."""
        for first, last in (np.searchsorted(y, (point.imag - reach, point.imag + reach)), (0, len(y))):
            dx, dy = x[first:last] - point.real, y[first:last] - point.imag
            squared = np.where(dx * outwards.real + dy * outwards.imag > 2 * step, dx * dx + dy * dy, np.inf)
            if squared.min(initial=np.inf) < reach**2:
                break
        return int(first + squared.argmin())

    return flank + w[list(map(nearest, flank, side * normal))]


def draw_field(
    axes: Any, results: StoredResults, name: str, frame: int, field: Field, ruler: Ruler, deformed: bool = False,
    scale: tuple[float, float] | None = None, opacity: float = 1.0,
) -> Any:  # fmt: skip
    """Draw a field in pixels over its photograph, which is paled, with the crack. Returns the coloured layer."""
    values, view = shown(results, name, field), ruler.extent(view_extent(results, field))
    low, high = scale or limits(name, values)
    colours = {"cmap": colour_map(name), "vmin": low, "vmax": high, "alpha": opacity}
    if (picture := results.image(frame if deformed else 0)) is not None:
        is_covered = opacity == 1 and max(picture.shape) > 2 * MAP_SIDE  # so its detail would only cost time
        draw_photograph(axes, cv2.pyrDown(picture) if is_covered else picture, view, pale=0.4 * opacity)
    crack = crack_px(results, frame)
    if deformed and field.valid.any():
        moved = ruler.at(field.x + np.nan_to_num(field.u) + 1j * (field.y + np.nan_to_num(field.v)))
        corners = np.stack([np.stack([a[:-1, :-1], a[1:, :-1], a[:-1, 1:], a[1:, 1:]]) for a in (field.u, field.v)])
        torn = ~(np.ptp(corners, axis=1).max(axis=0) < field.step)  # cells that span the crack or a failed point
        cells = np.where(torn, np.nan, values[:-1, :-1])
        layer = axes.pcolormesh(moved.real, moved.imag, cells, shading="flat", rasterized=True, **colours)
        flanks = [on_deformed(field, crack, side) for side in (-1, 1)] if len(crack) else []
    else:
        layer = axes.imshow(values, extent=ruler.extent(grid_extent(field)), interpolation="nearest", **colours)
        flanks = [crack @ (1, 1j)] if len(crack) else []
    for flank in map(ruler.at, flanks):
        axes.plot(flank.real, flank.imag, color=CRACK_COLOUR, linewidth=1.2)
    axes.set(xlim=view[:2], ylim=view[2:], aspect="equal")
    return layer


def draw_photograph(axes: Any, picture: Array, view: Extent, pale: float = 0.0) -> None:
    axes.imshow(picture, cmap="gray", extent=view, vmin=-255 * pale / (1 - pale), vmax=255, interpolation_stage="data")


def draw_ring(axes: Any, centre: complex, radii: tuple[float, float]) -> None:
    for radius in radii:
        axes.add_patch(Circle((centre.real, centre.imag), radius, fill=False, color="k", linestyle="--", linewidth=0.8))


def fitting_panel(view: Extent, width: float, height: float) -> tuple[float, float]:
    """The largest panel of the view's shape within these inches, but not a thin strip."""
    shape = float(np.clip(abs((view[3] - view[2]) / (view[1] - view[0])), 0.4, 1.6))
    return min(width, height / shape), min(height, width * shape)


def fields(results: StoredResults) -> Figure | None:
    """Displacements, strain and energy in the key frame; strain and correlation in the last before it breaks."""
    if not len(results):
        return None
    summary, key, last, ruler = results.summary, results.summary["key_frame"], last_whole(results), Ruler.of(results)
    stored = dict(zip((key, last), results._in_pixels((key, last), MAP_SIDE), strict=True))
    energy = "energy_density" if results.material else "e2"
    later = "e1" if last == key else "opening_strain"
    wanted = [("u", key), ("v", key), ("opening_strain", key), (energy, key), (later, last), ("znssd", last)]
    panel = fitting_panel(view_extent(results, stored[key]), 3.2, 3.2)
    spare = max(2.6 - panel[0], 0) / 2  # for the titles of narrow panels
    figure, axes = sheet(3, 2, panel, Room(0.75 + spare, 0.95 + spare, 0.55, 0.35))
    for one, (name, frame) in zip(axes, wanted, strict=True):
        colour_bar(one, draw_field(one, results, name, frame, stored[frame], ruler))
        title(one, f"{label(results, name)}, frame {frame}")
    for one in axes[::2]:
        one.set_ylabel(f"y {ruler.name}")
    for one in axes[-2:]:
        one.set_xlabel(f"x {ruler.name}")
    if fit := summary.get("fit"):
        for one in axes[:2]:
            centre = ruler.at(complex(*fit["tip_mm"]) / ruler.per_pixel)
            draw_ring(one, centre, (fit["inner_radius_mm"], fit["outer_radius_mm"]))
        areas = ruler.at(np.array(summary["onset"]["areas_px"]) @ (1, 1j))
        axes[-1].plot(areas.real, areas.imag, "s", markersize=4, markerfacecolor="none", color="c")
    return figure
