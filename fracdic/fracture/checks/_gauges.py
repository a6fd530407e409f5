"""Virtual gauges: what a clip gauge or a transducer would have read."""

import math

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture._fields import around, subset_of
from fracdic.fracture.tracking._path import Crack

DELTA5_GAUGE_MM = 5.0
_FEWEST_POINTS = 5  # for a plane, with two to spare
_ENOUGH_STEPS = 1.6  # in grid steps: a circle of this radius holds that many points, wherever it lies

# In subsets. A probe is a plane through the points within its radius.
_FLANK_PROBES = 1.2  # from the crack or the roller, so that their points' subsets do not reach it
_FLANK_RADIUS = 0.6
_MOUTH_INSET = 0.8  # keeps the probes on the specimen
_GAUGE_RADIUS = 0.35  # of the ends of δ₅, which lie close to the tip
_ROLLER_RADIUS = 0.7
_WIDEST_GAUGE = 0.55  # a wider probe beside the tip would feel the crack itself


def probe_radius(field: Field, usual_in_subsets: float) -> float:
    """The radius of a probe beside the tip, in mm.

    It is widened until it holds enough grid points for a plane, unless it would then feel the crack.
    """
    subset = subset_of(field)
    usual = usual_in_subsets * subset
    needed = _ENOUGH_STEPS * field.step
    return max(usual, needed) if needed <= _WIDEST_GAUGE * subset else usual


def _plane(field: Field, centre: complex, radius: float) -> Array | None:
    """w, ∂w/∂x and ∂w/∂y at `centre`, from the valid points within `radius`."""
    near = around(field, centre, radius, radius / 4)
    arm = near.x + 1j * near.y - centre
    keep = near.valid & (np.abs(arm) <= radius)
    arm = arm[keep]
    if len(arm) < _FEWEST_POINTS:
        return None
    rows = np.column_stack([np.ones(len(arm)), arm.real, arm.imag])
    solution, _, rank, _ = np.linalg.lstsq(rows, near.u[keep] + 1j * near.v[keep], rcond=1e-4)
    return solution if rank == 3 else None


def _value(plane: Array, arm: complex) -> complex:
    return complex(plane @ (1, arm.real, arm.imag))


def displacement_at(field: Field, centre: complex, radius: float) -> complex:
    """The displacement of a plane through the points near `centre`; NaN if there are too few."""
    plane = _plane(field, centre, radius)
    return complex(math.nan, math.nan) if plane is None else complex(plane[0])


def normal_strain(field: Field, centre: complex, radius: float, direction: complex) -> float:
    """Stretch − 1 along a direction, which rotation leaves unchanged."""
    plane = _plane(field, centre, radius)
    return math.nan if plane is None else abs(direction + plane[1] * direction.real + plane[2] * direction.imag) - 1


def extension(field: Field, first: complex, second: complex, radius: float) -> float:
    """Change of the distance between two points."""
    moved = displacement_at(field, second, radius) - displacement_at(field, first, radius)
    return abs(second - first + moved) - abs(second - first)


def flank_opening(field: Field, point: complex, direction: complex, inset: float = 0.0) -> float:
    """The gap at a point of a crack, extrapolated from probes on each side that lie `inset` ahead."""
    subset = subset_of(field)
    for aside in _FLANK_PROBES * subset * np.array([1, 1.5, 2, 2.5]):  # further out beside a wide notch
        probes = [point + (inset + side * aside * 1j) * direction for side in (-1, 1)]
        planes = [plane for probe in probes if (plane := _plane(field, probe, _FLANK_RADIUS * subset)) is not None]
        if len(planes) == len(probes):
            break
    else:
        return math.nan
    left, right = _value(planes[0], point - probes[0]), _value(planes[1], point - probes[1])
    turned = direction + (planes[0][1:] + planes[1][1:]) @ (direction.real, direction.imag) / 2
    return float(((right - left) * abs(turned) / turned).imag)


def mouth_opening(field: Field, notch: Crack) -> float:
    """CMOD, in mm."""
    return flank_opening(field, notch.path[0], notch.direction, inset=_MOUTH_INSET * subset_of(field))


def tip_opening(field: Field, notch: Crack) -> float:
    """CTOD as δ₅: the extension of a 5 mm gauge across the original tip, in mm."""
    half = DELTA5_GAUGE_MM / 2 * 1j * notch.direction
    radius = min(probe_radius(field, _GAUGE_RADIUS), abs(half) / 2)
    return extension(field, notch.tip - half, notch.tip + half, radius)


def deflection(field: Field, notch: Crack, load_point: complex) -> float:
    """Travel of the material under the loading roller towards the notch's side, as the camera sees it, in mm."""
    subset = subset_of(field)
    return -(
        displacement_at(field, load_point - _FLANK_PROBES * subset * notch.direction, _ROLLER_RADIUS * subset)
        / notch.direction
    ).real
