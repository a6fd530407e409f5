"""The specimen's edges, from where the speckle ends. Points are complex, x + iy."""

from typing import NamedTuple

import cv2
import numpy as np

from fracdic._types import Array

PIECE = 48  # pixels of edge that give one estimate of its position
LAG = 4
_BESIDE_NOTCH = 20  # pixels of edge that are left out to each side of it
_FEWEST_FOR_A_BOW = 7  # points of an edge; fewer can lie near a parabola by chance
_LARGEST_BOW = 0.05  # an edge's offset from its tangent, over the distance along it; a wide lens gives less
_STEP_SLANTS = np.radians(np.arange(-8, 8.1, 0.5))
_CLEAR_STEP = 5  # times the steps that the speckle's chance leaves in a mean along the edge


class Edge(NamedTuple):
    point: complex
    inward: complex  # unit normal, into the specimen


def strip_along(grey: Array, origin: complex, inward: complex, depth: Array, side: Array) -> Array:
    """Grey values with one row for each depth along `inward`; NaN outside the image."""
    z = origin + (depth[:, None] + 1j * side) * inward
    x, y = z.real.astype(np.float32), z.imag.astype(np.float32)
    inside = (x >= 0) & (y >= 0) & (x <= grey.shape[1] - 1) & (y <= grey.shape[0] - 1)
    return np.where(inside, cv2.remap(grey, x, y, cv2.INTER_LINEAR), np.nan)


def _crossing(piece: Array, depth: Array) -> float:
    """The depth at which the texture along a piece of edge reaches half its strength; NaN if there is no edge."""
    texture = np.abs(piece[:, LAG:] - piece[:, :-LAG]).mean(axis=1)
    texture, depth = texture[np.isfinite(texture)], depth[np.isfinite(texture)]
    if len(texture) < 16:
        return np.nan
    outside, inside = texture[:3].mean(), np.median(texture[-12:])
    if not inside > 3 * outside:
        return np.nan
    at = int(np.argmax(texture > (inside + outside) / 2))
    return float(np.interp((inside + outside) / 2, texture[at - 1 : at + 1], depth[at - 1 : at + 1])) if at else np.nan


def _tangent(side: Array, depth: Array, tolerance: float) -> tuple[float, float] | None:
    """The depth and the slope of an edge at side = 0, from points on it; None if they lie on no edge.

    A straight line is tried first. A lens bows an edge, so the second try adds the term bow · side².
    """
    bows = [0.0]
    if len(depth) >= _FEWEST_FOR_A_BOW:
        bow = np.polyfit(side, depth, 2)[0]
        if abs(bow) * np.abs(side).max() < _LARGEST_BOW:
            bows.append(bow)
    first, second = np.triu_indices(len(depth), 1)
    for bow in bows:
        straight = depth - bow * side**2
        slope = np.median((straight[first] - straight[second]) / (side[first] - side[second]))
        level = np.median(straight - slope * side)
        if np.median(np.abs(straight - slope * side - level)) <= tolerance:
            return level, slope
    return None


def find_edge(grey: Array, near: complex, inward: complex, reach: float, aside: float = np.inf) -> Edge | None:
    """The edge within `reach` of a point, where speckle meets a plain background; None if there is none.

    `aside` is how far it runs to each side.
    """
    edge = None
    gap = int(min(_BESIDE_NOTCH, aside / 5))
    piece = int(min(PIECE, max((aside - gap) / 2, 4 * LAG)))
    starts = np.concatenate([np.arange(-5, 0) * piece - gap, np.arange(5) * piece + gap])
    for _ in range(2):  # the second look is square to the edge, so it is sharper
        depth = np.arange(-reach - 16, reach + 28)
        found = np.array(
            [_crossing(strip_along(grey, near, inward, depth, start + np.arange(piece)), depth) for start in starts]
        )
        side, found = starts[np.isfinite(found)] + piece / 2, found[np.isfinite(found)]
        if len(found) < 4:
            return edge
        tangent = _tangent(side, found, tolerance=1 + 0.01 * reach)
        if tangent is None or abs(tangent[0]) > reach:
            return edge
        level, slope = tangent
        near, inward = near + level * inward, inward * (1 - 1j * slope) / abs(1 - 1j * slope)
        edge = Edge(near, inward)
    return edge


def find_step(grey: Array, near: complex, inward: complex, reach: float) -> Edge | None:
    """An edge as a step in brightness. It is rougher than `find_edge`, and minds no texture in the background."""
    depth, side = np.arange(-reach, 3 * reach), np.arange(-4 * PIECE, 4 * PIECE + 1)
    best, edge = _CLEAR_STEP, None
    for normal in inward * np.exp(1j * _STEP_SLANTS):
        strip = strip_along(grey, near, normal, depth, side)
        change = strip[2:] - strip[:-2]
        seen = np.isfinite(change).sum(axis=1)
        steps = np.abs(np.nansum(change, axis=1)) / np.maximum(seen, len(side) / 2)
        at = int(np.argmax(steps[: int(2 * reach)]))
        clearness = steps[at] / max(float(np.sqrt(np.mean(steps[int(2 * reach) :] ** 2))), 1e-9)
        if clearness > best and seen[max(at - 3, 0)] > len(side) / 2:
            best, edge = clearness, Edge(near + depth[at + 1] * normal, normal)
    return edge


def extent_along(mask: Array, origin: complex, direction: complex, half_width: float) -> tuple[float, float] | None:
    """From where to where the region lies within a band about a line."""
    rows, columns = mask[::2, ::2].nonzero()
    local = (2 * (columns + 1j * rows) - origin) / direction
    depth = local.real[abs(local.imag) < half_width]
    return (float(depth.min()), float(depth.max())) if len(depth) else None
