"""What a whole test and a single field both say of their fit."""

import math
from collections.abc import Iterator
from typing import Any

from fracdic._errors import Caution
from fracdic.fracture import WilliamsFit

_SOFT_MPA = 250  # no metal's modulus in GPa is more, and hardly a rigid polymer's in MPa is less


def describe_fit(fit: WilliamsFit) -> dict[str, Any]:
    return {
        "k_i_mpa_sqrt_m": fit.k_i, "k_ii_mpa_sqrt_m": fit.k_ii, "k_i_std_mpa_sqrt_m": fit.k_i_std,
        "t_stress_mpa": fit.t_stress_mpa, "tip_mm": fit.tip_mm, "angle_deg": math.degrees(fit.crack.angle),
        "terms": fit.terms, "inner_radius_mm": fit.ring.inner, "outer_radius_mm": fit.ring.outer, "points": fit.points,
        "residual_mm": fit.residual_mm, "misfit": fit.misfit,
    }  # fmt: skip


def low_modulus(mpa: float) -> Iterator[Caution]:
    if mpa < _SOFT_MPA:
        yield Caution("modulus_low", f"The modulus is {mpa:g} MPa, as soft as a rubber. Was it meant in GPa?")
