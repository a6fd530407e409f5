"""The Williams fit of one field."""

import cmath
import math
from dataclasses import replace

from fracdic._errors import InputError
from fracdic._types import Point
from fracdic.dic import Field
from fracdic.fracture._fit import WilliamsFit, choose_terms
from fracdic.fracture._locate import Fitter, is_sound
from fracdic.fracture._material import Material
from fracdic.fracture._monte_carlo import thesis_fit
from fracdic.fracture._zone import FitSettings, extent_ahead, require_mm, resolution
from fracdic.fracture.crack._path import Crack


def fit_williams(
    field: Field, material: Material, tip_mm: Point, angle_deg: float, settings: FitSettings | None = None
) -> WilliamsFit:
    """Fit the Williams series about a crack tip.

    Parameters
    ----------
    field
        In mm; gridded or scattered.
    tip_mm
        Roughly, unless `settings.free_tip` is false. If the field fixes no tip, it stays here and `tip_std_mm` is 0.
    angle_deg
        The direction in which the crack would extend, from the field's x axis towards its y axis.

    Examples
    --------
    >>> fit = fit_williams(field.scaled(0.09, "mm"), Material(1200, 0.35), (34.0, 25.0), -90)
    >>> fit.k_i, fit.tip_mm
    """
    settings, tip, angle = settings or FitSettings(), complex(*tip_mm), math.radians(angle_deg)
    if not (cmath.isfinite(tip) and math.isfinite(angle)):
        raise InputError(f"The tip and the angle must be finite numbers, not {tip_mm} and {angle_deg}.")
    length = extent_ahead(require_mm(field), Crack((tip, tip), angle + math.pi)) or resolution(field)
    crack, fitter = Crack((tip - cmath.rect(length, angle), tip), angle), Fitter(material, settings)
    fit = fitter.held(field, crack)
    if settings.free_tip:
        free = fitter.refine(field, crack)
        free = free if free and is_sound(free, field) else fitter.search_notch(field, crack)
        if free:
            # The angle is given, so the flanks to keep clear of move sideways with the tip.
            crack = Crack((free.crack.tip - cmath.rect(free.crack.length, angle), free.crack.tip), angle)
            terms = settings.terms or choose_terms(field, crack, free.zone, material)
            free = replace(fitter, settings=replace(settings, terms=terms)).refine(field, crack, free.k_i) or free
        fit = free or fit
    elif fit:
        fit = fitter.held(field, crack, settings.terms or choose_terms(field, crack, fit.zone, material), fit.k_i)
    if fit and settings.protocol == "thesis":
        fit = thesis_fit(field, fit.crack, fit.zone, material)
    if fit is None:
        raise InputError(
            f"Too few valid points lie on both sides of the crack near ({tip.real:g}, {tip.imag:g}). Check the tip, "
            "the angle and the unit, or widen the fitting region."
        )
    return fit
