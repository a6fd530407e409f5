"""The quantities beside K_Ic, as summary.json, frames.csv and the figures take them."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from fracdic._errors import Caution
from fracdic._message import Message
from fracdic._types import Array
from fracdic.fracture.internal import MixedMode, Quantities
from fracdic.mechanics import CantileverCurve, Material, RecordedCantilever, Resistance

_MOST_POINTS = 1000  # of a curve in summary.json
_MODULUS_GAP = 1.15  # a ratio of moduli that moves G by 5 %


def _of_mixed_mode(found: MixedMode | None) -> dict[str, Any]:
    if found is None:
        return {}
    return {
        "k_ii_interval_mpa_sqrt_m": found.k_ii[1:],
        "t_stress_at_onset_mpa": found.t_stress.value,
        "t_stress_interval_mpa": found.t_stress[1:],
        "mixity_deg": found.mixity_deg.value,
        "mixity_interval_deg": found.mixity_deg[1:],
        "hoop_kink_angle_deg": found.hoop_kink_deg.value,
        "hoop_kink_interval_deg": found.hoop_kink_deg[1:],
    }


def _of_cantilever(curve: CantileverCurve) -> dict[str, Any]:
    return {
        "g_ic_calibration_kj_per_m2": curve.calibration[0],
        "g_growing_kj_per_m2": np.nanmean(curve.beam_theory[1:]) if len(curve.beam_theory) > 1 else None,
        "delta_mm": curve.delta_mm,
        "exponent": curve.exponent,
    }


def _of_resistance(curve: Resistance) -> dict[str, Any]:
    return {
        "standard": curve.standard,
        "j_q_kj_per_m2": curve.j_q,
        "extension_q_mm": curve.extension_q,
        "c1_kj_per_m2": curve.c1,
        "c2": curve.c2,
        "blunting_slope_mpa": curve.blunting_mpa if np.isfinite(curve.blunting_mpa) else None,
        "points": int(curve.is_fitted.sum()),
        "qualified": curve.is_qualified,
        "checks": [asdict(check) for check in curve.checks],
    }


def quantities_summary(found: Quantities | None) -> dict[str, Any]:
    if found is None:
        return {}
    angles = found.ctoa_deg[np.isfinite(found.ctoa_deg)]
    return _of_mixed_mode(found.mixed_mode) | {
        "j_at_onset_kj_per_m2": found.j,
        "g_ic_kj_per_m2": found.cantilever.beam_theory[0] if found.cantilever else found.g_ic,
        "g_ic_method": "beam_theory" if found.cantilever else "energy",
        "cantilever": found.cantilever and _of_cantilever(found.cantilever),
        "j_r_curve": found.resistance and _of_resistance(found.resistance),
        "ctod_at_onset_mm": found.ctod_mm,
        "ctoa_deg": np.median(angles) if len(angles) else None,
        "ctoa_base_mm": found.ctoa_base_mm,
        "not_measured": found.lacking,
    }


def recorded_summary(found: RecordedCantilever) -> dict[str, Any]:
    """Of a cantilever without images. It has no frames, so its curve is in the summary."""
    curve = found.curve
    shown = slice(None, None, -(-len(curve.crack_mm) // _MOST_POINTS))
    own = {
        "lengths_from": found.lengths_from,
        "onset_by": found.onset_by,
        "crack_length_mm": curve.crack_mm[shown].tolist(),
        "g_beam_theory_kj_per_m2": curve.beam_theory[shown].tolist(),
        "g_calibration_kj_per_m2": curve.calibration[shown].tolist(),
    }
    return {
        "g_ic_kj_per_m2": curve.beam_theory[0],
        "g_ic_method": "beam_theory",
        "cantilever": _of_cantilever(curve) | own,
        "not_measured": {},
    }


def recorded_cautions(found: RecordedCantilever, material: Material | None) -> Iterator[Caution]:
    """Without readings of the crack's length, only a stated modulus checks Δ."""
    if found.lengths_from == "record":
        return
    if not (material and material.is_modulus_known):
        message = Message(
            "Nothing checks the crack's lengths, which are from the compliance. A layer of adhesive or a process zone "
            "makes G too high. Give {material.youngs_modulus_mpa}, or note the crack's length in the load record."
        )
        yield Caution("crack_length_unchecked", message)
    elif not 1 / _MODULUS_GAP < (ratio := found.modulus_mpa * material.compliance[0, 0]) < _MODULUS_GAP:
        message = Message(
            "The arms bend as if their modulus were {modulus:.0f} MPa, so G may be {share:.0%} too low. "
            "Check {material.youngs_modulus_mpa}, {specimen.crack_length_mm} and {specimen.height_mm}, or note the "
            "crack's length in the load record.",
            modulus=found.modulus_mpa,
            share=max(ratio, 1 / ratio) ** (1 / 3) - 1,
        )
        yield Caution("crack_length_unchecked", message)


def quantities_by_frame(found: Quantities | None) -> dict[str, Array]:
    if found is None:
        return {}
    columns = {"ctoa_deg": found.ctoa_deg}
    if curve := found.cantilever:
        columns["g_beam_theory_kj_per_m2"] = curve.beam_theory[1:]
        columns["g_calibration_kj_per_m2"] = curve.calibration[1:]
    return columns


def quantities_curves(found: Quantities | None) -> dict[str, Array]:
    if found is None or (curve := found.resistance) is None:
        return {}
    return {
        "j_r_extension_mm": curve.extension,
        "j_r_kj_per_m2": curve.j,
        "j_r_is_fitted": curve.is_fitted.astype(float),
    }
