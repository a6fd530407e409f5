"""K from one field that another program exported."""

import math
from dataclasses import asdict
from typing import Any

from fracdic._errors import Caution, InputError
from fracdic._types import Point
from fracdic.dic import Field
from fracdic.fracture import FitSettings
from fracdic.fracture.internal import (
    against_integral,
    fit_field,
    gridded,
    integrals_or_objection,
    monte_carlo,
    protocol_of,
)
from fracdic.mechanics import Material
from fracdic.workflow.specimen._fracture import describe_fit


def fit_file(
    field: Field, source: object, material: Material, tip: Point, angle_deg: float, settings: FitSettings,
    mm_per_pixel: float | None,
) -> dict[str, Any]:  # fmt: skip
    """`tip` is in the field's own unit."""
    cautions = []
    if field.unit == "px" and not mm_per_pixel:
        raise InputError(f"{source} is in pixels, and K needs lengths. Give --mm-per-pixel.")
    if field.unit == "mm" and mm_per_pixel:
        raise InputError(f"{source} is in mm already. Leave out --mm-per-pixel, and give the tip in mm.")
    if not field.unit and not mm_per_pixel:
        message = (
            f"{source} does not say its unit, so it is taken as mm. If that is wrong, give --unit or --mm-per-pixel."
        )
        cautions.append(Caution("unit_assumed", message))
    scale = mm_per_pixel or 1.0
    field, given = field.scaled(scale, "mm"), complex(*tip) * scale
    fit = fit_field(field, material, (given.real, given.imag), angle_deg, settings)
    result = describe_fit(fit) | {"tip": fit.crack.tip / scale}
    cautions += fit.cautions
    if not protocol_of(settings).is_full:
        if search := monte_carlo(field, fit, settings):
            result["k_i_mpa_sqrt_m"] = search.k_i
    elif isinstance(integrals := integrals_or_objection(gridded(field), fit), str):
        cautions += against_integral(fit.k_i, math.nan, integrals)
    else:
        result |= {"j_kj_per_m2": integrals.j, "k_i_interaction_mpa_sqrt_m": integrals.k_i}
        cautions += against_integral(fit.k_i, integrals.k_i, "")
    return result | {"warnings": [asdict(caution) for caution in cautions]}
