"""Graded triangles within an outline, by Delaunay's triangulation of points spaced to a size function."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from fracdic._types import Array

Size = Callable[[Array], Array]  # the wanted length of an edge at points x + iy
_SMOOTHING_PASSES = 3
_NO_POINTS = np.empty(0, complex)


def as_rows(z: Array) -> Array:
    return np.column_stack([z.real, z.imag])


def _spaced(side: Array, size: Size) -> Array:
    """Points along a polyline, without its last."""
    along = np.concatenate([[0], np.cumsum(np.abs(np.diff(side)))])
    probes = along
    while (coarse := np.diff(probes) > size(np.interp((probes[1:] + probes[:-1]) / 2, along, side)) / 2).any():
        probes = np.sort(np.append(probes, ((probes[1:] + probes[:-1]) / 2)[coarse]))
    edges = np.diff(probes) / size(np.interp((probes[1:] + probes[:-1]) / 2, along, side))
    count = np.concatenate([[0], np.cumsum(edges)])
    wanted = np.linspace(0, count[-1], max(math.ceil(count[-1] - 1e-6), 1), endpoint=False)
    return np.interp(np.interp(wanted, count, probes), along, side)


def _cell_centres(outline: Array, size: Size) -> Array:
    """The centres of a quadtree's cells, each split until it is as small as the size asks."""
    low, high = complex(outline.real.min(), outline.imag.min()), complex(outline.real.max(), outline.imag.max())
    cell = (high - low).imag
    centres, kept = low + cell * (np.arange(math.ceil((high - low).real / cell)) + 0.5 + 0.5j), []
    while len(centres):
        split = cell > 1.3 * size(centres)
        kept.append(centres[~split])
        cell /= 2
        centres = (centres[split, None] + cell / 2 * np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])).ravel()
    return np.concatenate(kept)


@dataclass(frozen=True)
class Mesh:
    """`triangles` index `points`, and are those of `hull` that lie in the material."""

    points: Array
    triangles: Array
    hull: "scipy.spatial.Delaunay"
    triangle_of: Array  # for each simplex of the hull; −1 outside the material

    def holding(self, z: Array) -> Array:
        """The triangle that holds each point, or else the nearest."""
        simplex = self.hull.find_simplex(as_rows(z), tol=1e-9)
        triangle = np.where(simplex < 0, -1, self.triangle_of[simplex])
        if (outside := triangle < 0).any():
            centres = self.points[self.triangles].mean(axis=1)
            triangle[outside] = scipy.spatial.KDTree(as_rows(centres)).query(as_rows(z[outside]))[1]
        return triangle


def barycentric_slopes(corners: Array) -> Array:
    """The gradients of each triangle's three barycentric coordinates, as ∂/∂x + i ∂/∂y."""
    opposite = np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)
    return 1j * opposite / (opposite[:, :1].conj() * opposite[:, 1:2]).imag


def distance_to_line(z: Array, start: complex, end: complex) -> Array:
    """From points to a straight line between two."""
    local = (z - start) / (end - start)
    return np.abs(local - np.clip(local.real, 0, 1)) * abs(end - start)


def encloses(outline: Array, z: Array) -> Array:
    """True for the points inside a closed polyline."""
    start = outline[:-1] - z[..., None]
    end = outline[1:] - z[..., None]
    crosses = (start.imag > 0) != (end.imag > 0)
    to_the_right = ((start.conj() * end).imag > 0) == (end.imag > start.imag)
    return (crosses & to_the_right).sum(axis=-1) % 2 == 1


def spaced_line(line: Array, size: Size) -> Array:
    """Points along a polyline, with each of its corners among them."""
    return np.concatenate([*(_spaced(line[i : i + 2], size) for i in range(len(line) - 1)), line[-1:]])


def triangulate(
    sides: Sequence[Array],
    contains: Callable[[Array, Array], Array],
    size: Size,
    slit: Array = _NO_POINTS,
    rims: Sequence[Array] = (),
) -> Mesh:
    """Inner points keep away from the outline, so that each of its edges is one of Delaunay's.

    So is each edge of the `slit`, a row of points that starts at a corner of the outline, and of the holes'
    `rims`, which are closed and run clockwise.
    """
    loops = [np.concatenate([_spaced(side, size) for side in sides]), *(spaced_line(rim, size)[:-1] for rim in rims)]
    outline = np.concatenate(loops)
    before = np.concatenate([np.roll(loop, 1) for loop in loops])
    middles = (outline + before) / 2
    lengths = np.abs(outline - before)
    edges = scipy.spatial.KDTree(as_rows(np.append(middles, (slit[1:] + slit[:-1]) / 2)))
    all_lengths = np.append(lengths, np.abs(np.diff(slit)))

    def clear(z: Array) -> Array:
        distance, nearest = edges.query(as_rows(z), k=3)
        return contains(z.real, z.imag) & (distance > 0.6 * all_lengths[nearest]).all(axis=1)

    # A first row of equilateral triangles keeps the error even along the outline, which runs anticlockwise.
    row = middles + 0.5j * math.sqrt(3) * (outline - before)
    crowded = scipy.spatial.KDTree(as_rows(row)).query(as_rows(row), k=2)[0][:, 1] < 0.5 * lengths
    fixed = np.concatenate([outline, slit[1:], row[clear(row) & ~crowded]])
    inner = _cell_centres(outline, size)
    points = np.append(
        fixed, inner[clear(inner) & (scipy.spatial.KDTree(as_rows(fixed)).query(as_rows(inner))[0] > 0.7 * size(inner))]
    )
    for remaining in range(_SMOOTHING_PASSES, -1, -1):
        hull = scipy.spatial.Delaunay(as_rows(points))
        corners = points[hull.simplices]
        centres, arms = corners.mean(axis=1), corners[:, 1:] - corners[:, :1]
        is_flat = np.abs(np.sin(np.angle(arms[:, 0] / arms[:, 1]))) < 1e-6
        kept = contains(centres.real, centres.imag) & ~is_flat
        triangles = np.sort(hull.simplices[kept], axis=1)
        if remaining:
            total = np.zeros(len(points), complex)
            np.add.at(total, triangles, centres[kept, None])
            moved = (total / np.maximum(np.bincount(triangles.ravel(), minlength=len(points)), 1))[len(fixed) :]
            points = np.append(fixed, np.where(clear(moved), moved, points[len(fixed) :]))
    return Mesh(points, triangles, hull, np.where(kept, np.cumsum(kept) - 1, -1))
