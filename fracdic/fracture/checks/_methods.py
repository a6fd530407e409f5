"""K in the key frame by each method."""

import math
from collections.abc import Sequence
from dataclasses import replace

from fracdic.fracture._result import Analysis
from fracdic.fracture._solution import K_I, Solution
from fracdic.fracture._test import Test
from fracdic.fracture.checks._energy_release import energy_release_rate
from fracdic.fracture.ring._result import WilliamsFit
from fracdic.fracture.tracking._track import Track


def with_other_methods(
    test: Test, track: Track, solution: Solution, found: Analysis, fits: Sequence[WilliamsFit | None]
) -> Analysis:
    """`fits` are the ring's in each frame. The model's own K stands under its method's name."""
    key, result, standards = found.key_frame, found.toughness, found.load.standards
    at = {name: float(values[key]) for name, values in found.frames.items()}
    k = result.k_last_intact if result else at[K_I]
    rate = energy_release_rate(test.fields, fits, solution.growth) if result else math.nan
    uncorrected = track.fits[key] if found.corrections else None
    methods = {
        "williams_fit": solution.series_share * k if found.face else at["k_i_williams_mpa_sqrt_m"],
        "face_model": math.nan,
        "williams_uncorrected": uncorrected.k_i if uncorrected else math.nan,
        "interaction_integral": at["k_i_interaction_mpa_sqrt_m"],
        "j_integral": found.material.k_from_j(at["j_domain_kj_per_m2"]),
        "energy_release_rate": found.material.k_from_j(rate),
        "load": float(found.load.k[key]),
        "k_q": standards.k_q_mpa_sqrt_m if standards and result else math.nan,
    }
    return replace(found, methods=methods | {solution.method: k}, energy_release_rate=rate, key_field=test.fields[key])
