"""Fields drawn over the photographs."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.io.results import QUANTITIES, StoredResults
from fracdic.report._style import panels

CRACK_COLOUR = "#00e676"
_SIGNED = ("u", "v", "opening_strain", "exx", "eyy", "exy")


def colour_map(name: str) -> str:
    return "RdBu_r" if name in _SIGNED else "viridis" if name in ("zncc", "e2") else "inferno"


def label(results: StoredResults, name: str) -> str:
    unit = "px" if results.summary["mm_per_pixel"] is None else "mm"
    if name == "opening_strain" and results.summary["kind"] == "tensile":
        return "Axial strain"
    text = f"{name} less its median" if name in ("u", "v") else QUANTITIES[name]
    return f"{text} ({unit})" if name in ("u", "v", "sigma") else text


def thinned(field: Field, side: int) -> Field:
    """A grid of at most this many points a side."""
    stride = -(-max(field.x.shape) // side)
    return field[::stride, ::stride]


def shown(results: StoredResults, name: str, field: Field) -> Array:
    """A quantity of a field in pixels, as `label` describes it."""
    radius = max(field.subset_size / 2, 2 * field.step)
    values = results._quantity(name, field, radius)
    if name in ("u", "v") and field.valid.any():
        values = values - np.median(values[field.valid])
    return values * (results.summary["mm_per_pixel"] or 1) if name in ("u", "v", "sigma") else values


def limits(name: str, *arrays: Array) -> tuple[float, float]:
    known = np.concatenate([values[np.isfinite(values)] for values in arrays])
    low, high = np.percentile(known, (0.5, 99.9 if name == "znssd" else 99.5)) if len(known) else (0.0, 1.0)
    if name in _SIGNED:
        high = max(-low, high, 1e-9)
        low = -high
    return float(low), float(max(high, low + 1e-9))


def grid_extent(field: Field) -> tuple[float, float, float, float]:
    """Left, right, bottom and top of the grid's cells."""
    dx, dy = (field.x[0, 1] - field.x[0, 0]) / 2, (field.y[1, 0] - field.y[0, 0]) / 2
    return field.x[0, 0] - dx, field.x[0, -1] + dx, field.y[-1, 0] + dy, field.y[0, 0] - dy


def view_extent(results: StoredResults, field: Field) -> tuple[float, float, float, float]:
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
    flank = np.interp(np.linspace(0, lengths[-1], 80), lengths, points @ (1, 1j))
    normal = 1j * np.exp(1j * np.angle(np.gradient(flank)))
    return np.array(
        [p + w[np.argmin(np.abs(z - p - side * 2 * field.step * n))] for p, n in zip(flank, normal, strict=True)]
    )


def draw_field(
    axes: Any, results: StoredResults, name: str, frame: int, field: Field, deformed: bool = False,
    scale: tuple[float, float] | None = None,
) -> Any:  # fmt: skip
    """Draw a field in pixels over its photograph, with the crack. Returns the coloured layer."""
    values, picture, view = (
        shown(results, name, field),
        results.image(frame if deformed else 0),
        view_extent(results, field),
    )
    low, high = scale or limits(name, values)
    colours = {"cmap": colour_map(name), "vmin": low, "vmax": high, "alpha": 0.8 if picture is not None else 1}
    if picture is not None:
        axes.imshow(picture, cmap="gray", extent=view, vmin=0, vmax=255)
    crack = crack_px(results, frame)
    if deformed and field.valid.any():
        x, y, size = field.x + np.nan_to_num(field.u), field.y + np.nan_to_num(field.v), field.step
        corners = np.stack([np.stack([a[:-1, :-1], a[1:, :-1], a[:-1, 1:], a[1:, 1:]]) for a in (field.u, field.v)])
        torn = ~(np.ptp(corners, axis=1).max(axis=0) < size)  # cells that span the crack or a failed point
        layer = axes.pcolormesh(
            x, y, np.where(torn, np.nan, values[:-1, :-1]), shading="flat", rasterized=True, **colours
        )
        flanks = [on_deformed(field, crack, side) for side in (-1, 1)] if len(crack) else []
    else:
        layer = axes.imshow(values, extent=grid_extent(field), interpolation="nearest", **colours)
        flanks = [crack @ (1, 1j)] if len(crack) else []
    for flank in flanks:
        axes.plot(flank.real, flank.imag, color=CRACK_COLOUR, linewidth=1.2)
    axes.set(xlim=view[:2], ylim=view[2:], aspect="equal")
    return layer


def draw_ring(axes: Any, centre: tuple[float, float], radii: tuple[float, float]) -> None:
    for radius in radii:
        axes.add_patch(Circle(centre, radius, fill=False, color="k", linestyle="--", linewidth=0.8))


def fields(results: StoredResults) -> Figure | None:
    """Displacements, strain and energy in the key frame; strain and correlation in the last."""
    if not len(results):
        return None
    summary, key, last = results.summary, results.summary["key_frame"], len(results) - 1
    stored = dict(zip((key, last), (thinned(f, 400) for f in results.fields((key, last), "px")), strict=True))
    energy = "energy_density" if results.material else "e2"
    wanted = [("u", key), ("v", key), ("opening_strain", key), (energy, key), ("opening_strain", last), ("znssd", last)]
    left, right, bottom, top = view_extent(results, stored[key])
    shape = float(np.clip(abs((bottom - top) / (right - left)), 0.3, 1.6))
    figure, axes = panels(2, 3, (12.5, 6.4 * shape + 1.0), sharex=True, sharey=True)
    for one, (name, frame) in zip(axes, wanted, strict=True):
        figure.colorbar(draw_field(one, results, name, frame, stored[frame]), ax=one, shrink=0.8)
        one.set_title(f"{label(results, name)}, frame {frame}", fontsize=10)
    if fit := summary.get("fit"):
        x, y, inner, outer = (
            np.array([*fit["tip_mm"], fit["inner_radius_mm"], fit["outer_radius_mm"]]) / summary["mm_per_pixel"]
        )
        for one in axes[:2]:
            draw_ring(one, (x, y), (inner, outer))
        axes[-1].plot(*np.transpose(summary["onset"]["areas_px"]), "s", markersize=4, markerfacecolor="none", color="c")
    return figure
