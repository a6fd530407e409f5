"""What other packages of fracdic use of this one, beyond its public names. Users should not rely on it."""

from fracdic.fracture._analysis import PASSES, analyse_test
from fracdic.fracture._fields import around, gridded, require_mm, stating_subset, subset_of, useful_stride, with_subset
from fracdic.fracture._find_notch import FoundNotch, find_notch, load_line, seen_edges, telling_frames
from fracdic.fracture._interval import posterior
from fracdic.fracture._monitor import Monitor, Reading
from fracdic.fracture._one_field import fit_field
from fracdic.fracture._tensile import (
    engineering_strain,
    mean_gradient,
    pull_direction,
    tensile_properties,
    timing_by_strain,
    without_scale_change,
)
from fracdic.fracture._test import Test
from fracdic.fracture.checks._integrals import integrals_over_ring
from fracdic.fracture.checks._sequence import BACKWARDS, closing_notch, is_backwards, notch_openings
from fracdic.fracture.models._body import Body, BodyState
from fracdic.fracture.models._williams import K_PER_COEFFICIENT
from fracdic.fracture.observations._clock import align, why_unmatched
from fracdic.fracture.observations._force_match import SeenLoads
from fracdic.fracture.observations._frame_clock import frames_missing
from fracdic.fracture.quantities._result import MixedMode, Quantities
from fracdic.fracture.ring._doubts import ring_doubts
from fracdic.fracture.ring._locate import Fitter
from fracdic.fracture.ring._ring import select
from fracdic.fracture.slips._early import early_slips
from fracdic.fracture.thesis._detectors import area_centres
from fracdic.fracture.thesis._fit import thesis_search
from fracdic.fracture.tracking._cuts import CutFinder, notched_tracker
from fracdic.fracture.tracking._geometry import Geometry, measure_geometry
from fracdic.fracture.tracking._outline import outline_of, seen_outline
from fracdic.fracture.warnings._of_a_fit import against_integral, of_motion_in_depth
from fracdic.fracture.warnings._of_the_crack import without_flanks
from fracdic.fracture.warnings._of_the_interval import of_the_interval
from fracdic.fracture.warnings._of_the_load import provisional

__all__ = [
    "BACKWARDS",
    "K_PER_COEFFICIENT",
    "PASSES",
    "Body",
    "BodyState",
    "CutFinder",
    "Fitter",
    "FoundNotch",
    "Geometry",
    "MixedMode",
    "Monitor",
    "Quantities",
    "Reading",
    "SeenLoads",
    "Test",
    "against_integral",
    "align",
    "analyse_test",
    "area_centres",
    "around",
    "closing_notch",
    "early_slips",
    "engineering_strain",
    "find_notch",
    "fit_field",
    "frames_missing",
    "gridded",
    "integrals_over_ring",
    "is_backwards",
    "load_line",
    "mean_gradient",
    "measure_geometry",
    "notch_openings",
    "notched_tracker",
    "of_motion_in_depth",
    "of_the_interval",
    "outline_of",
    "posterior",
    "provisional",
    "pull_direction",
    "require_mm",
    "ring_doubts",
    "seen_edges",
    "seen_outline",
    "select",
    "stating_subset",
    "subset_of",
    "telling_frames",
    "tensile_properties",
    "thesis_search",
    "timing_by_strain",
    "useful_stride",
    "why_unmatched",
    "with_subset",
    "without_flanks",
    "without_scale_change",
]
