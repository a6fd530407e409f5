"""K from the load in every frame, by the standards' formulas."""

import math
from dataclasses import replace

import numpy as np
import scipy

from fracdic._message import Message
from fracdic._types import Array
from fracdic.fracture._result import LoadCheck
from fracdic.fracture._solution import Solution
from fracdic.fracture._test import Test
from fracdic.fracture.observations._timing import Timing
from fracdic.fracture.tracking._growth import Growth
from fracdic.mechanics import LoadRecord, Specimen, evaluate_standards, kind_of

# The formulas are for a straight crack. Its end may stray by these shares of the notch and of the extension.
_STRAY_OF_NOTCH = 0.01
_STRAY_OF_EXTENSION = 0.2
_FRAMES_REACH = 0.8  # of the peak force, for their mouth opening to stand in for a clip gauge


def _straight_lengths(growth: Growth, crack_mm: float) -> Array:
    """The crack's length in each frame, for as long as it runs straight."""
    notch, extension = growth.notch, np.where(growth.is_intact, 0, growth.extension)
    aside = ((growth.path.at(notch.length + np.nan_to_num(extension)) - notch.tip) / notch.direction).imag
    is_straight = np.abs(aside) <= _STRAY_OF_NOTCH * crack_mm + _STRAY_OF_EXTENSION * extension
    return np.where(is_straight, crack_mm + extension, np.nan)


def _with_mouth_opening(record: LoadRecord, timing: Timing, opening: Array) -> LoadRecord:
    """The frames' opening carried to the rows up to the peak. Between frames it follows the machine's travel."""
    peak, along, frames = int(np.argmax(record.force_n)), record.displacement_mm, timing.displacement_mm
    if along is None:
        along, frames = np.maximum.accumulate(record.force_n), timing.force_n
    rising = np.isfinite(opening) & (frames == np.fmax.accumulate(frames)) & (frames <= along[peak])
    frames, first = np.unique(frames[rising], return_index=True)
    if len(frames) < 3 or timing.force_n[rising].max() < _FRAMES_REACH * record.force_n[peak]:
        return record
    return replace(
        record, mouth_opening_mm=scipy.interpolate.make_interp_spline(frames, opening[rising][first], k=1)(along)
    )


def _seen_compliance(specimen: Specimen, solution: Solution, force_load: Array) -> float:
    """The deflection that the images' deformation amounts to, for each newton of the load.

    Unlike the travel of a point in the picture, it is free of the camera's drift and the supports' give. It does not
    depend on the stated modulus, which enters the compliance and the images' force in opposite ways.
    """
    force_images = np.broadcast_to(solution.force_n, force_load.shape)
    known = np.isfinite(force_images * force_load)
    if not np.any(force_load[known] > 0):
        return math.nan
    ratio = force_images[known] @ force_load[known] / (force_load[known] @ force_load[known])
    return float(ratio * kind_of(specimen).compliance(solution.crack_length_mm, solution.material))


def _gauged_compliance(opening: Array, force: Array) -> float:
    """The slope of the load line's opening against the force. A gap is free of the camera's drift too."""
    known = np.isfinite(opening * force)
    return float(np.polyfit(force[known], opening[known], 1)[0]) if len(np.unique(force[known])) > 2 else math.nan


def check_load(test: Test, solution: Solution, gauges: dict[str, Array]) -> LoadCheck:
    """`gauges` are the virtual ones."""
    specimen, record = test.specimen, test.load
    timing, crack_mm, material = solution.timing, solution.crack_length_mm, solution.material
    objection = "the specimen is of no standard kind"
    if specimen:
        unknown = Message("nothing shows the crack's length; give {specimen.crack_length_mm}")
        objection = unknown if math.isnan(crack_mm) else specimen.objection(crack_mm)
    k = timing.force_n * [test.k_per_newton(one, material) for one in _straight_lengths(solution.growth, crack_mm)]
    if objection or not (record and specimen):
        return LoadCheck(timing, k, objection, None)
    if material.is_metal and record.mouth_opening_mm is None:
        record = _with_mouth_opening(record, timing, gauges["cmod_mm"])
    intact_force = np.where(solution.growth.is_intact, timing.force_n, np.nan)
    compliance = _seen_compliance(specimen, solution, intact_force)
    if kind_of(specimen).gauge == "load_line":
        gauged = _gauged_compliance(gauges["deflection_mm"], intact_force)
        compliance = gauged if gauged > 0 else compliance
    standards = evaluate_standards(record, specimen, crack_mm, material, specimen_compliance_mm_per_n=compliance)
    return LoadCheck(timing, k, objection, standards)
