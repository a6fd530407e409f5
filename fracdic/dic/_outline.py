"""The specimen's edges and its machined notch, from where the speckle ends. Points are complex, x + iy."""

from typing import NamedTuple

import cv2
import numpy as np

from fracdic._types import Array

_PIECE = 48  # pixels of edge that give one estimate of its position
_LAG = 4
_WIDEST_SLOT = 0.2  # half its width, as a share of the notch's length
_PLAIN = 0.4  # of the speckle's texture: less is no speckle
_ROUND_END = 0.75  # of a slot's width is left behind a round end, with room for the speckle's chance


class Edge(NamedTuple):
    point: complex
    inward: complex  # unit normal, into the specimen


def _strip(grey: Array, origin: complex, inward: complex, depth: Array, side: Array) -> Array:
    """Grey values with one row for each depth along `inward`; NaN outside the image."""
    z = origin + (depth[:, None] + 1j * side) * inward
    x, y = z.real.astype(np.float32), z.imag.astype(np.float32)
    inside = (x >= 0) & (y >= 0) & (x <= grey.shape[1] - 1) & (y <= grey.shape[0] - 1)
    return np.where(inside, cv2.remap(grey, x, y, cv2.INTER_LINEAR), np.nan)


def _crossing(piece: Array, depth: Array) -> float:
    """The depth at which the texture along a piece of edge reaches half its strength; NaN if there is no edge."""
    texture = np.abs(piece[:, _LAG:] - piece[:, :-_LAG]).mean(axis=1)
    texture, depth = texture[np.isfinite(texture)], depth[np.isfinite(texture)]
    if len(texture) < 16:
        return np.nan
    outside, inside = texture[:3].mean(), np.median(texture[-12:])
    if not inside > 3 * outside:
        return np.nan
    at = int(np.argmax(texture > (inside + outside) / 2))
    return float(np.interp((inside + outside) / 2, texture[at - 1 : at + 1], depth[at - 1 : at + 1])) if at else np.nan


def find_edge(grey: Array, near: complex, inward: complex, reach: float) -> Edge | None:
    """The straight edge within `reach` of a point, where speckle meets a plain background; None if there is none."""
    edge = None
    for _ in range(2):  # the second look is square to the edge, so it is sharper
        depth = np.arange(-reach - 16, reach + 28)
        starts = np.concatenate([np.arange(-5, 0) * _PIECE - 20, np.arange(5) * _PIECE + 20])
        found = np.array(
            [_crossing(_strip(grey, near, inward, depth, start + np.arange(_PIECE)), depth) for start in starts]
        )
        side, found = starts[np.isfinite(found)] + _PIECE / 2, found[np.isfinite(found)]
        if len(found) < 4:
            return edge
        first, second = np.triu_indices(len(found), 1)
        slope = np.median((found[first] - found[second]) / (side[first] - side[second]))
        level = np.median(found - slope * side)
        if np.median(np.abs(found - slope * side - level)) > 1 + 0.01 * reach or abs(level) > reach:
            return edge
        near, inward = near + level * inward, inward * (1 - 1j * slope) / abs(1 - 1j * slope)
        edge = Edge(near, inward)
    return edge


def slot_along(grey: Array, mouth: complex, tip: complex) -> Array:
    """True over a blank slot that lies along the notch, and 2 px around it; it is too narrow for `speckled_area`."""
    direction = (tip - mouth) / abs(tip - mouth)
    depth, side = np.arange(min(abs(tip - mouth), 30_000)), np.arange(-30, 31)
    strip = _strip(grey, mouth, direction, depth, side)
    change = np.abs(strip[_LAG:] - strip[:-_LAG]).astype(np.float32)
    slot: Array = np.zeros(grey.shape, np.uint8)
    if len(change) < _PIECE or not np.isfinite(change).any():
        return slot > 0
    typical = np.nanmean(change)
    texture = cv2.blur(np.nan_to_num(change, nan=typical), (1, _PIECE // 2 | 1))
    _, labels, stats, _ = cv2.connectedComponentsWithStats((texture < 0.3 * typical).view(np.uint8))
    near = np.unique(labels[:, np.abs(side) <= 6])
    blank = np.isin(labels, [label for label in near if label and stats[label, cv2.CC_STAT_HEIGHT] > _PIECE / 2])
    rows, columns = np.nonzero(cv2.dilate(blank.view(np.uint8), np.ones((_PIECE // 2 | 1, 1), np.uint8)))
    z = mouth + (depth[rows] + _LAG / 2 + 1j * side[columns]) * direction
    slot[
        np.clip(np.rint(z.imag), 0, len(slot) - 1).astype(int),
        np.clip(np.rint(z.real), 0, slot.shape[1] - 1).astype(int),
    ] = 1
    return cv2.dilate(slot, np.ones((5, 5), np.uint8)) > 0


def _half_width(strip: Array) -> float:
    """Of a plain band down the middle of a strip: where the difference from its grey is half that of the speckle."""
    middle = strip.shape[1] // 2
    unlike = np.abs(strip - strip[:, middle - 1 : middle + 2].mean(axis=1, keepdims=True)).mean(axis=0)
    half = (np.median(unlike[[*range(8), *range(-8, 0)]]) + unlike[middle]) / 2
    sides = []
    for outwards in (unlike[middle:], unlike[middle::-1]):
        at = max(int(np.argmax(outwards > half)), 1)
        sides.append(np.interp(half, outwards[at - 1 : at + 1], (at - 1, at)))
    return float(np.mean(sides))


def measure_slot(grey: Array, mouth: complex, tip: complex) -> tuple[float, complex] | None:
    """The radius and the place of the end of the machined notch between two rough points; None if none shows.

    The radius is the half width one half width behind the end, so it is smaller where the slot ends in a point.
    """
    length, direction = abs(tip - mouth), (tip - mouth) / abs(tip - mouth)
    reach = max(30, round(_WIDEST_SLOT * length))
    depth, side = np.arange(round(0.1 * length), min(round(1.3 * length), 30_000)), np.arange(-reach, reach + 1)
    strip = _strip(grey, mouth, direction, depth, side)
    rows = np.flatnonzero(np.isfinite(strip).all(axis=1))
    if len(rows) < 2 * _PIECE:
        return None
    depth, strip = depth[rows], strip[rows]

    # The slot's middle is the straight line along which the grey changes least.
    change, behind = np.abs(strip[_LAG:] - strip[:-_LAG]), np.flatnonzero(depth[:-_LAG] < 0.7 * length)
    if len(behind) < _PIECE:
        return None
    middles = []
    for piece in np.array_split(behind, 3):
        texture = change[piece].mean(axis=0)
        calmest = int(np.argmin(np.where(np.abs(side) <= reach / 2, texture, np.inf)))
        if texture[calmest] > _PLAIN * np.median(texture[[*range(8), *range(-8, 0)]]):
            return None
        busy = np.flatnonzero(np.r_[True, texture[1:-1] > (texture[calmest] + np.percentile(texture, 80)) / 2, True])
        after = np.searchsorted(busy, calmest)
        middles.append((depth[piece].mean(), side[busy[after - 1 : after + 1]].mean()))
    depths, sides = np.transpose(middles)
    slope, level = np.polyfit(depths, sides, 1)
    mouth, direction = mouth + 1j * level * direction, direction * (1 + 1j * slope) / abs(1 + 1j * slope)
    strip = np.nan_to_num(_strip(grey, mouth, direction, depth, side))
    half_width = _half_width(strip[behind])

    # It ends where its middle becomes as unlike the slot as the speckle is, and stays so.
    core = strip[:, np.abs(side) <= max(half_width / 3, 1)]
    own = np.median(core[behind])
    speckle = np.abs(strip[behind][:, np.abs(side) > half_width + 2] - own).mean()
    in_slot = np.percentile(np.abs(core[behind] - own), 90)
    end = int(np.argmax(np.cumsum(max(speckle / 3, 1.5 * in_slot) - np.abs(core - own).mean(axis=1))))
    near_end = strip[max(end - round(1.5 * half_width), 0) : max(end - round(0.7 * half_width), 1) + 1]
    at_end = _half_width(near_end)
    return half_width if at_end > _ROUND_END * half_width else at_end, mouth + (depth[end] + 0.5) * direction


def find_slot(grey: Array, mask: Array) -> tuple[complex, complex] | None:
    """Mouth and end of the longest blank slot that runs into the specimen from a side, along a row or column."""
    best, found = 0.0, None
    y, x = np.arange(len(grey))[:, None], np.arange(grey.shape[1])
    for turns in range(4):
        image, inside = np.rot90(grey, turns), np.rot90(mask, turns)
        # Closing bridges the slot's mouth, so that each column starts at the specimen's edge.
        span = np.ones((1, max(31, image.shape[1] // 8)), np.uint8)
        solid = cv2.morphologyEx(np.ascontiguousarray(inside, np.uint8), cv2.MORPH_CLOSE, span)
        start, height = solid.argmax(axis=0), solid.sum(axis=0)
        change = np.abs(np.diff(cv2.blur(np.ascontiguousarray(image), (3, 3)), axis=0, append=0))
        texture = cv2.blur(change.astype(np.float32), (1, 9))
        busy = (texture > 0.3 * np.median(texture[inside])) & (np.arange(len(image))[:, None] > start + 12)
        run = np.where((height > 0) & (start > 0), busy.argmax(axis=0) + 4 - start, 0)
        run[run > 0.85 * height] = 0
        column = int(run.argmax())
        if run[column] > max(best, 0.15 * height[column], 40):
            wide = np.flatnonzero((run > 0.7 * run[column]) & (np.abs(np.arange(len(run)) - column) < span.size))
            middle = round(float(wide.mean()))
            xs, ys = (np.rot90(np.broadcast_to(axis, grey.shape), turns) for axis in (x, y))
            mouth, end = ((row, middle) for row in (start[middle], start[column] + run[column]))
            best, found = run[column], (complex(xs[mouth], ys[mouth]), complex(xs[end], ys[end]))
    return found
