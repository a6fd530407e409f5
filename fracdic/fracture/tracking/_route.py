"""The main crack's route along the ridges of a map."""

import cv2
import numpy as np
import scipy

from fracdic._types import Array
from fracdic.fracture.tracking._ridges import RidgeMap

_FAINTEST = 0.03  # of the ridge at the start; the crack is followed until it is this faint
_START_REACH = 0.7  # subsets: how far the ridge may lie from the start that is given
_SMOOTHING = 0.2  # subsets: takes out the grid's staircase, which would add length
_CENTRING_STEPS = 3
_DEGRADED_REACH = 0.6  # subsets: the correlation falls up to half a subset from a crack
_CLEARLY_DEGRADED = 0.5  # ZNSSD
_MOST_ENDS = 30  # of the branches that are compared, the longest first
_CORNER = 0.02  # subsets: a corner that stands out less than this is dropped


def _start_on_ridge(ridges: RidgeMap, start: complex, subset: float) -> tuple[int, int]:
    """The point of the map that is near the start and high on the ridge."""
    distance = np.abs(ridges.all_points() - start)
    nearness = np.exp(-np.minimum(np.square(np.square(distance / (_START_REACH * subset))), 700))  # beyond, exp is slow
    row, column = np.unravel_index(np.argmax(ridges.strength * nearness), nearness.shape)
    return int(row), int(column)


def _ends(torn: Array) -> Array:
    """Jacobian and columns of the ends of a region's skeleton; all of its points if it is a closed loop."""
    from skimage.morphology import skeletonize

    skeleton = skeletonize(torn)
    neighbours = scipy.ndimage.convolve(skeleton.astype(np.uint8), np.ones((3, 3), np.uint8), mode="constant")
    ends = np.argwhere(skeleton & (neighbours <= 2))
    return ends if len(ends) else np.argwhere(skeleton)


def _off_centre(ridges: RidgeMap, route: Array, normal: Array, subset: float) -> Array:
    """How far along its normal each point lies from the crack.

    A subset that spans a wide crack follows one flank, so the jump is known only to the grid's spacing. But its
    correlation falls with the share of it that lies on the other flank, so the middle of that fall is sharper.
    """
    spacing = abs(ridges.step.real)
    left, middle, right = ridges.sampled(ridges.strength, route + spacing * normal * np.array([[-1], [0], [1]]))
    curvature = np.maximum(2 * middle - left - right, 1e-3 * middle + 1e-300)
    by_jump = spacing * np.clip((right - left) / (2 * curvature), -0.5, 0.5)
    offsets = np.linspace(-_DEGRADED_REACH, _DEGRADED_REACH, 13) * subset
    degraded = ridges.sampled(ridges.degraded, route + normal * offsets[:, None])
    by_correlation = offsets @ degraded / (degraded.sum(axis=0) + 1e-300)
    trust = np.clip(degraded.max(axis=0) / _CLEARLY_DEGRADED, 0, 1) ** 2
    return trust * np.clip(by_correlation, -spacing, spacing) + (1 - trust) * by_jump


def _centred(ridges: RidgeMap, route: Array, subset: float) -> Array:
    """The route smoothed, and moved sideways onto the crack to a fraction of the map's spacing."""
    blur = _SMOOTHING * subset / abs(ridges.step.real)
    padding = min(len(route) - 1, int(4 * blur) + 1)

    def smoothed(points: Array) -> Array:
        padded = np.pad(points, padding, mode="reflect", reflect_type="odd")
        return scipy.ndimage.gaussian_filter1d(padded, blur)[padding:-padding]

    route = smoothed(route)
    for _ in range(_CENTRING_STEPS):
        normal = 1j * np.exp(1j * np.angle(np.gradient(route)))
        route = route + smoothed(normal * _off_centre(ridges, route, normal, subset))
    return route


def main_route(ridges: RidgeMap, start: complex, heading: complex, subset: float) -> Array:
    """Points along the ridge from `start` on; none if no ridge leads on from there.

    Of several branches the main one has the greatest opened area. The way back, against `heading`, is barred.
    """
    from skimage.graph import MCP_Geometric

    first = _start_on_ridge(ridges, start, subset)
    torn = ridges.strength > max(ridges.noise, _FAINTEST * ridges.strength[first])
    local = (ridges.all_points() - start) / heading
    torn &= (local.real > -_START_REACH * subset) | (np.abs(local.imag) > -local.real + subset)
    if not torn[first]:
        return np.empty(0, complex)
    labels, _ = scipy.ndimage.label(torn, np.ones((3, 3)))
    torn = labels == labels[first]
    crest = np.where(torn, ridges.strength * (1 + 2 * ridges.degraded), 1)
    search = MCP_Geometric(np.where(torn, crest[first] / crest, np.inf) ** 2)
    costs, _ = search.find_costs([first])
    ends = [end for end in map(tuple, _ends(torn)) if local[end].real > 0 or abs(local[end].imag) > subset]
    ends.sort(key=lambda end: -abs(local[end]))
    routes = [tuple(np.transpose(search.traceback(end))) for end in ends[:_MOST_ENDS] if np.isfinite(costs[end])]
    routes = [route for route in routes if len(route[0]) > 2]
    if not routes:
        return np.empty(0, complex)

    def opened_area(route: tuple[Array, ...]) -> float:
        return float(np.abs(np.diff(ridges.points(*route))) @ ridges.strength[route][1:])

    points = _centred(ridges, ridges.points(*max(routes, key=opened_area)), subset)
    from_start = (points - start).astype(np.complex64).view(np.float32).reshape(-1, 2)
    return start + cv2.approxPolyDP(from_start, _CORNER * subset, closed=False)[:, 0].astype(float) @ (1, 1j)
