"""The ring of points about the tip that a fit uses."""

import numpy as np

from fracdic.dic import Field
from fracdic.fracture._fields import around, subset_of
from fracdic.fracture._settings import FitSettings
from fracdic.fracture.observations._noise import Points, own_weights
from fracdic.fracture.ring._result import Ring
from fracdic.fracture.tracking._path import Crack

# The outer radius. The loading roller makes a singularity of its own, and the series knows nothing of the mouth.
_OF_LIGAMENT = 0.6
_OF_CRACK = 0.8
_LEAST_OUTER = 2.2  # subsets, since a narrower ring holds too few separate ones,
_MOST_OF_LIGAMENT = 0.85  # but never more than this
_OUTER_IN_ZONES = 3  # leaves a ring as wide as the hole that yielding takes from it

# The inner radius. A subset that holds the tip cannot follow the field there.
_INNER = (0.75, 1.0)  # subsets: the least, for a small ring, and the usual
_PLASTIC_ZONES = 1.5  # yielding bends the field this far out,
_MOST_OF_OUTER = 0.6  # but the ring is not narrowed past this for it
_LEAST_RATIO = 1.3  # of the outer radius to the inner

_FLANK_MARGIN = 0.1  # subsets, between a subset's corner and the crack
MOST_POINTS = 1500  # neighbouring subsets overlap, so more points add time but no information
FEW_POINTS = 500  # enough for a fit that is made in every frame


def choose_ring(
    subset: float,
    ligament: float,
    crack: Crack,
    settings: FitSettings,
    plastic_zone: float = 0.0,
    may_widen: bool = False,
) -> Ring:
    """`may_widen` says that the ligament ends where the field does, and not at an edge of the specimen."""
    outer = settings.outer_radius_mm
    if outer is None:
        usual = min(_OF_LIGAMENT * ligament, _OF_CRACK * crack.length)
        past_yield = min(_OUTER_IN_ZONES * plastic_zone, _OF_CRACK * crack.length) if may_widen else 0.0
        outer = max(usual, min(_LEAST_OUTER * subset, _MOST_OF_LIGAMENT * ligament), min(past_yield, ligament))
    inner = settings.inner_radius_mm
    if inner is None:
        clear_of_tip = float(np.clip(outer / 3, _INNER[0] * subset, _INNER[1] * subset))
        inner = max(clear_of_tip, min(_PLASTIC_ZONES * plastic_zone, _MOST_OF_OUTER * outer))
    if settings.outer_radius_mm is None:
        outer = max(outer, _LEAST_RATIO * inner)
    corner = (abs(crack.direction.real) + abs(crack.direction.imag)) / 2  # a square subset's reach across the crack
    return Ring(inner, outer, min(subset * (corner + _FLANK_MARGIN), outer / 3))


def select(field: Field, crack: Crack, ring: Ring, most: int = MOST_POINTS) -> Points:
    """The valid points of the ring, clear of the flanks and thinned."""
    area = np.pi * max(ring.outer**2 - ring.inner**2, 0)
    near = around(field, crack.tip, ring.outer, spacing=max(np.sqrt(area / most), field.step))
    z = near.x + 1j * near.y
    radius = np.abs(z - crack.tip)
    keep = near.valid & (radius >= max(ring.inner, 1e-9)) & (radius <= ring.outer)
    keep[keep] = crack.distance(z[keep]) > ring.clearance
    used_step = near.step if near.x.ndim == 2 and near.x.shape[1] > 1 else field.step
    independent = min(1.0, (used_step / subset_of(field)) ** 2)
    w = near.u[keep] + 1j * near.v[keep]
    return Points(z[keep], w, own_weights(near.sigma[keep]), independent, field.window_variance)
