"""K_II, the T-stress and the mixity at the moment of onset, with their intervals."""

import math

import numpy as np

from fracdic._types import Array
from fracdic.fracture._result import Toughness
from fracdic.fracture._solution import Solution
from fracdic.fracture.quantities._result import Estimate, MixedMode
from fracdic.mechanics import ROOT_MM_PER_ROOT_M

# A model's own error, as standard deviations of K_II/K_I and of T·√(π·a)/K_I.
_ERRORS = {"face_model": (0.006, 0.03), "williams_fit": (0.02, 0.15)}
_SEED = 0


def hoop_kink_deg(ratio: Array) -> Array:
    """Where the hoop stress about an isotropic tip is greatest, for this K_II/K_I (Erdogan and Sih 1963)."""
    return -2 * np.degrees(np.arctan(2 * ratio / (1 + np.sqrt(1 + 8 * ratio**2))))


def mixed_mode(solution: Solution, toughness: Toughness) -> MixedMode | None:
    """Both keep their ratios to K_I as the load rises. None for a method that fits neither."""
    if math.isnan(toughness.k_ii + solution.t_ratio):
        return None
    ratio = toughness.k_ii / toughness.k_ic
    t_ratio = solution.t_ratio
    ratio_std, t_std = solution.doubts["noise"].size, 0.0
    if widest := solution.widest:  # its posterior holds the doubt about which effects are there
        ratio_std, t_std = (widest.std_of(rows) for rows in widest.near.ratio_jacobian(widest.free))
    ratio_error, t_error = _ERRORS[solution.method]
    t_error *= ROOT_MM_PER_ROOT_M / math.sqrt(math.pi * solution.growth.notch.length)
    k_i = toughness.distribution
    rng = np.random.default_rng(_SEED)
    ratios = rng.normal(ratio, math.hypot(ratio_std, ratio_error), len(k_i))
    t_ratios = rng.normal(t_ratio, math.hypot(t_std, t_error), len(k_i))
    return MixedMode(
        Estimate.of(toughness.k_ii, ratios * k_i),
        Estimate.of(t_ratio * toughness.k_ic, t_ratios * k_i),
        Estimate.of(math.degrees(math.atan(ratio)), np.degrees(np.arctan(ratios))),
        Estimate.of(float(hoop_kink_deg(np.array(ratio))), hoop_kink_deg(ratios)),
    )
