"""What other packages of fracdic use of this one, beyond its public names. Users should not rely on it."""

from fracdic.dic._circles import find_circles
from fracdic.dic._compile import warm_up
from fracdic.dic._field import in_rows
from fracdic.dic._geometry import distance_to_polyline
from fracdic.dic._image import as_grey
from fracdic.dic._outline import Edge, extent_along, find_edge, find_step
from fracdic.dic._pattern import Pattern, measure_pattern
from fracdic.dic._piece import fixture_points, one_piece
from fracdic.dic._region import Region, as_mask
from fracdic.dic._settings import MAX_GRID_POINTS
from fracdic.dic._silhouette import silhouette
from fracdic.dic._slot import measure_slot, slot_along, speckled_reach, trace_slot
from fracdic.dic._solver import core_count
from fracdic.dic._strain import displacement_gradient

__all__ = [
    "MAX_GRID_POINTS",
    "Edge",
    "Pattern",
    "Region",
    "as_grey",
    "as_mask",
    "core_count",
    "displacement_gradient",
    "distance_to_polyline",
    "extent_along",
    "find_circles",
    "find_edge",
    "find_step",
    "fixture_points",
    "in_rows",
    "measure_pattern",
    "measure_slot",
    "one_piece",
    "silhouette",
    "slot_along",
    "speckled_reach",
    "trace_slot",
    "warm_up",
]
