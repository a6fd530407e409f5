"""From a toughness to the failure of a part. Lengths are in mm, stresses in MPa and K in MPa·√m."""

from fracdic.assess._cracks import FrontK, centre_crack_k, corner_crack_k, edge_crack_k, notch_crack_k, surface_crack_k
from fracdic.assess._cylinder import autofrettage_stress, cylinder_crack_k, lame_stress
from fracdic.assess._diagram import (
    Assessment,
    assess_load,
    failure_assessment_line,
    failure_assessment_line_from_curve,
    senb_limit_load,
    statistical_toughness,
)
from fracdic.assess._distances import (
    apparent_toughness,
    creager_paris_stress,
    critical_distance,
    critical_distance_from_curve,
    effective_stress,
    fit_critical_distance,
)
from fracdic.assess._energy import (
    MeasuredEnergy,
    averaged_energy,
    calibrate_control_radius,
    control_radius,
    critical_energy,
    measured_energy,
)
from fracdic.assess._notched import calibrate_critical_distance, failure_load
from fracdic.assess._opening import Opening, crack_opening
from fracdic.assess._weight import WeightFunction

__all__ = [
    "Assessment",
    "FrontK",
    "MeasuredEnergy",
    "Opening",
    "WeightFunction",
    "apparent_toughness",
    "assess_load",
    "autofrettage_stress",
    "averaged_energy",
    "calibrate_control_radius",
    "calibrate_critical_distance",
    "centre_crack_k",
    "control_radius",
    "corner_crack_k",
    "crack_opening",
    "creager_paris_stress",
    "critical_distance",
    "critical_distance_from_curve",
    "critical_energy",
    "cylinder_crack_k",
    "edge_crack_k",
    "effective_stress",
    "failure_assessment_line",
    "failure_assessment_line_from_curve",
    "failure_load",
    "fit_critical_distance",
    "lame_stress",
    "measured_energy",
    "notch_crack_k",
    "senb_limit_load",
    "statistical_toughness",
    "surface_crack_k",
]
