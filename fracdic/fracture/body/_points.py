"""The points of a field that the body is fitted to."""

import math
from collections.abc import Callable

import numpy as np

from fracdic._errors import NoResultError
from fracdic._types import Array
from fracdic.dic import Field
from fracdic.dic.internal import distance_to_polyline
from fracdic.fracture._fields import around, subset_of
from fracdic.fracture.effects._stiffness_map import MAP
from fracdic.fracture.models._body import Body
from fracdic.fracture.observations._noise import Points, blocks_of, own_weights
from fracdic.mechanics.elements import as_rows, encloses

# In subsets. A subset that is cut short, or holds the tip, does not measure its centre.
_FROM_OUTLINE = 0.6
_FROM_FLANKS = 0.7
_FROM_TIP = 1.0
_CLOSEST = 1 / 3  # spacing; closer points add time but no information
_BIAS = 6e-5  # 0.002 px: the correlation's own bias, which no number of frames averages away
_MAP_ERROR = 1.5e-4  # a map's knots are too coarse to follow finer detail, and would bend the tip's modulus to it
MOST_POINTS = 1500
FEW_POINTS = 600  # enough for a frame's load and pose
_FEWEST_POINTS = 150

# Nearer than this to the tip or to a side groove, the face follows details of the solid that no plane model holds.
_SOLID_ZONE = 0.3  # of the thickness,
_WIDEST_ZONE = 0.2  # but at most this share of the width


def _distance(at: Array, *line: complex) -> Array:
    return distance_to_polyline(at.real, at.imag, as_rows(np.array(line)))


def _thinned(field: Field, centre: complex, radius: float, most: int) -> Field:
    """About as many points as the fit needs, within a square."""
    if field.x.ndim != 2:
        return field[:: max(field.x.size // (2 * most), 1)]
    area = around(field, centre, radius).x.size * field.step**2
    return around(field, centre, radius, max(_CLOSEST * subset_of(field), math.sqrt(area / (2 * most))))


def _is_described(at: Array, body: Body, subset: float) -> Array:
    """True for the places that lie on the body, clear of its outline, its loads and its crack."""
    layout = body.sheet.layout
    notch = body.sheet.notch
    keep = encloses(layout.outline, at) & (_distance(at, *layout.outline) > _FROM_OUTLINE * subset)
    for rim in layout.rims:
        keep &= ~encloses(rim, at) & (_distance(at, *rim) > _FROM_OUTLINE * subset)
    for stretch in layout.stretches:
        distance = np.abs(at - stretch.middle) if stretch.is_contact else _distance(at, stretch.start, stretch.end)
        keep &= distance > stretch.clearance
    keep &= _distance(at, layout.mouth, *notch.path) > _FROM_FLANKS * subset
    keep &= _distance(at, layout.mouth, notch.path[0] - notch.radius) > notch.radius + _FROM_OUTLINE * subset
    solid_zone = min(_SOLID_ZONE * body.specimen.thickness_mm, _WIDEST_ZONE * layout.size)
    if body.specimen.net_mm < body.specimen.thickness_mm:
        keep &= np.abs(at.imag) > solid_zone
    return keep & (np.abs(at - notch.tip) > max(_FROM_TIP * subset, solid_zone))


def points_on(
    field: Field, body: Body, seen_tip: complex, on_face: Callable[[Array], Array], most: int = MOST_POINTS
) -> Points:
    """`on_face` takes points of the picture to the body's axes."""
    subset = subset_of(field)
    thin = _thinned(field, seen_tip, body.sheet.layout.width, most)
    z = thin.x + 1j * thin.y
    keep = thin.valid & _is_described(on_face(z), body, subset)
    for axis, whole in ((thin.x, field.x), (thin.y, field.y)):  # the picture's border cuts subsets short too
        keep &= (axis > np.nanmin(whole) + subset / 2) & (axis < np.nanmax(whole) - subset / 2)
    if keep.sum() < _FEWEST_POINTS:
        raise NoResultError("the field shows too little of the face")
    independent = min(1.0, (thin.step / subset) ** 2)
    w = (thin.u + 1j * thin.v)[keep]
    z = z[keep]
    blocks = blocks_of(z, subset)
    least_error = subset * (_MAP_ERROR if any(effect.name == MAP for effect in body.effects) else _BIAS)
    return Points(z, w, own_weights(thin.sigma[keep]), independent, field.window_variance, blocks, least_error)
