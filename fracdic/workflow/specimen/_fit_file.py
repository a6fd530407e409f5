"""K from one field that another program exported."""

import math
from pathlib import Path
from typing import Any

from fracdic._errors import Caution, InputError, NoResultError
from fracdic._types import Point
from fracdic.fracture import FitSettings
from fracdic.fracture.internal import (
    against_integral,
    fit_field,
    gridded,
    integrals_over_ring,
    of_motion_in_depth,
    of_the_interval,
    posterior,
    ring_doubts,
    stating_subset,
    subset_of,
    thesis_search,
    with_subset,
)
from fracdic.io.fields import Wishes, read_with_scale
from fracdic.mechanics import Material
from fracdic.workflow.specimen._fit_summary import describe_fit, low_modulus


def fit_file(
    source: Path,
    wishes: Wishes,
    material: Material,
    tip: Point,
    angle_deg: float,
    settings: FitSettings,
    mm_per_pixel: float | None,
    subset_size: float | None = None,
) -> dict[str, Any]:
    """`tip` and `subset_size` are in the file's own unit."""
    field, scale, of_the_file = read_with_scale(source, wishes)
    cautions = list(of_the_file)
    if field.unit == "px" and not mm_per_pixel:
        raise InputError(f"{source.name} is in pixels, and K needs lengths. Give --mm-per-pixel.")
    if field.unit == "mm" and mm_per_pixel:
        raise InputError(f"{source.name} has lengths already. Leave out --mm-per-pixel, and give the tip in its unit.")
    if not field.unit and not mm_per_pixel:
        message = (
            f"{source.name} does not say its unit, so it is taken as mm. If it is not, give --unit or --mm-per-pixel."
        )
        cautions.append(Caution("unit_assumed", message))
    scale *= mm_per_pixel or 1.0
    field = with_subset(stating_subset(field.scaled(mm_per_pixel or 1.0, "mm"), subset_size and subset_size * scale))
    given = complex(*tip) * scale
    fit = fit_field(field, material, (given.real, given.imag), angle_deg, settings)
    result = describe_fit(fit) | {
        "tip": fit.crack.tip / scale,
        "subset_size_mm": subset_of(field),
        "source": field.source,
    }
    cautions += fit.cautions
    is_full = settings.protocol == "full"
    search = None if is_full else thesis_search(field, fit, settings)
    k = search.k_i if search else fit.k_i
    doubts = ring_doubts(field, fit, settings.free_tip)
    interval, _ = posterior(k, doubts.values(), settings.seed)
    result |= {"k_i_mpa_sqrt_m": k, "k_i_interval_mpa_sqrt_m": interval}
    cautions += of_the_interval("K_I", k, interval, {name: doubt.size for name, doubt in doubts.items()})
    integrals, objection = None, "the thesis's fit has no rigid motion for them"
    try:
        integrals = integrals_over_ring(gridded(field), fit) if is_full else None
    except NoResultError as error:
        objection = error.why
    if integrals:
        result |= {"j_kj_per_m2": integrals.j, "k_i_interaction_mpa_sqrt_m": integrals.k_i}
    cautions += against_integral(fit.k_i, integrals.k_i if integrals else math.nan, objection)
    if is_full and fit.converged:
        cautions += of_motion_in_depth(field, fit, settings.free_tip)
    cautions += low_modulus(material.youngs_modulus_mpa)
    return result | {"warnings": [caution.record() for caution in cautions]}
