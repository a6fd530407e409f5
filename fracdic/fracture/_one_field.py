"""The Williams fit of one field."""

import cmath
import math
import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fracdic._errors import Caution, FitWarning, InputError
from fracdic._types import Point
from fracdic.dic import Field
from fracdic.fracture._fields import doubtful_unit, extent_ahead, gridded, require_mm, subset_of, with_subset
from fracdic.fracture._settings import FitSettings
from fracdic.fracture.models._williams import flank_travel
from fracdic.fracture.ring._locate import Fitter, is_noisy, is_sound
from fracdic.fracture.ring._result import WilliamsFit
from fracdic.fracture.ring._ring_fit import choose_terms
from fracdic.fracture.thesis._fit import thesis_fit
from fracdic.fracture.tracking._opening import profile_along
from fracdic.fracture.tracking._path import Crack
from fracdic.fracture.warnings._of_a_fit import is_far_from_click, of_fit
from fracdic.mechanics import Material

_LEAST_JUMP = 0.3  # of the gap that the fitted K implies; a real crack shows all of it
_CLEAR_JUMP = 4  # standard deviations
_FLANKS = 1, 3  # times their usual distance from the line
_SPOILING = ("tip_not_found", "no_crack", "unit_doubtful")  # the number then means nothing


def _on_the_line(field: Field, crack: Crack, noisy: WilliamsFit, fitter: Fitter) -> WilliamsFit | None:
    """A noisy field shows how long its crack is, but hardly where it lies. So the tip stays on the given line."""
    ahead = ((noisy.crack.tip - crack.tip) / crack.direction).real
    fit = fitter.held(field, crack.with_tip(crack.tip + ahead * crack.direction), k=noisy.k_i)
    if fit is None or _shows_no_jump(field, fit):
        return None
    return replace(fit, tip_std_mm=noisy.tip_std_mm, k_i_std=noisy.k_i_std)


def _with_free_tip(field: Field, crack: Crack, fitter: Fitter) -> WilliamsFit | None:
    near = fitter.refine(field, crack)
    free = near if near and is_sound(near, field) else fitter.search_notch(field, crack)
    if free is None:
        return _on_the_line(field, crack, near, fitter) if near and is_noisy(near) else None
    # The angle is given, so the flanks to keep clear of move sideways with the tip.
    crack = Crack((free.crack.tip - free.crack.length * crack.direction, free.crack.tip), crack.angle)
    terms = fitter.settings.terms or choose_terms(field, crack, free.ring, fitter.material)
    again = replace(fitter, settings=replace(fitter.settings, terms=terms)).refine(field, crack, free.k_i)
    return again if again and is_sound(again, field) else free


def _with_held_tip(field: Field, crack: Crack, fitter: Fitter) -> WilliamsFit | None:
    first = fitter.held(field, crack)
    return first and fitter.held(field, crack, fitter.best_terms(field, crack, first.k_i), first.k_i)


def _shows_no_jump(field: Field, fit: WilliamsFit) -> bool:
    """Whether the flanks within the ring stay together, though the fitted K would part them.

    A crack may wander about the fit's straight line, so the flanks are also taken from further off.
    """
    for reach in _FLANKS:
        profile = profile_along(gridded(field), fit.crack, reach * subset_of(field))
        behind = fit.crack.length - profile.arc
        seen = (behind > fit.ring.inner) & (behind < fit.ring.outer) & np.isfinite(profile.jump)
        if not seen.any():
            return reach != _FLANKS[0]
        implied = 2 * flank_travel(fit.coefficients, fit.material, float(np.median(behind[seen])))
        jump = abs(complex(np.median(profile.jump[seen].real), np.median(profile.jump[seen].imag)))
        noise = profile.noise / math.sqrt(max(np.ptp(behind[seen]) / profile.subset, 1))
        if jump > max(_LEAST_JUMP * implied, _CLEAR_JUMP * noise):
            return False
    return True


def _cautions(field: Field, fit: WilliamsFit, given: Crack, lost: bool) -> Iterator[Caution]:
    yield from doubtful_unit(field)
    if lost:
        yield Caution(
            "tip_not_found",
            "No crack tip is found in the field, so the given one is used. Check it, and do not trust K.",
        )
    elif is_far_from_click(fit.crack.tip, given.tip, subset_of(field) + fit.material.plastic_zone_mm(fit.k_i)):
        miss = abs(fit.crack.tip - given.tip)
        yield Caution("tip_far_from_click", f"The field puts the tip {miss:.3g} mm from the given one.")
    if not fit.tip_std_mm and _shows_no_jump(field, fit):
        yield Caution("no_crack", "The field does not jump across the given crack. Check the tip and the angle.")
    elif fit.k_i < 0:
        yield Caution("crack_closed", "K_I is negative. Check the angle, and that y and v point the same way.")
    yield from of_fit(fit)


def fit_field(field: Field, material: Material, tip_mm: Point, angle_deg: float, settings: FitSettings) -> WilliamsFit:
    """`fit_williams` for a caller that shows the cautions itself."""
    tip = complex(*tip_mm)
    angle = math.radians(angle_deg)
    if not (cmath.isfinite(tip) and math.isfinite(angle)):
        raise InputError(f"The tip and the angle must be finite numbers, not {tip_mm} and {angle_deg}.")
    field = with_subset(require_mm(field))
    length = extent_ahead(field, Crack((tip, tip), angle + math.pi)) or subset_of(field)
    given = Crack((tip - cmath.rect(length, angle), tip), angle)
    fitter = Fitter(material, settings)
    free = _with_free_tip(field, given, fitter) if settings.free_tip else None
    fit = free or _with_held_tip(field, given, fitter)
    if fit and settings.protocol == "thesis":
        fit = thesis_fit(field, fit.crack, fit.ring, fit.material)
    if fit is None:
        raise InputError(
            f"Too few valid points lie on both sides of the crack near ({tip.real:g}, {tip.imag:g}). Check the tip, "
            "the angle and the unit, or widen the fitting ring."
        )
    cautions = tuple(_cautions(field, fit, given, lost=settings.free_tip and free is None))
    found_crack = not any(caution.code in ("tip_not_found", "no_crack") for caution in cautions)
    return replace(fit, cautions=cautions, converged=fit.converged and found_crack)


def fit_williams(
    field: Field, material: Material, tip_mm: Point, angle_deg: float, settings: FitSettings | None = None
) -> WilliamsFit:
    """Fit the Williams series about a crack tip.

    Parameters
    ----------
    field
        In mm; gridded or scattered.
    material
        Its modulus scales K.
    tip_mm
        Roughly, unless `settings.free_tip` is false. If the field fixes no tip, it stays here and `tip_std_mm` is 0.
    angle_deg
        The direction in which the crack would extend, from the field's x axis towards its y axis.
    settings
        The ring, the terms and the protocol.

    Returns
    -------
    WilliamsFit
        K in MPa·√m, with any reasons to doubt it in `cautions`.

    Warns
    -----
    FitWarning
        If the field shows no crack there, or can hardly be in mm.

    References
    ----------
    Williams (1957), J. Appl. Mech. 24, 109. Lenti's thesis, Eq. 24.

    Examples
    --------
    >>> fit = fit_williams(beam_field, Material(2000, 0.35), (0.5, 19.0), 90)
    >>> round(fit.k_i, 2), round(fit.tip_mm[1], 1)
    (2.12, 20.0)
    """
    fit = fit_field(field, material, tip_mm, angle_deg, settings or FitSettings())
    for caution in fit.cautions:
        if caution.code in _SPOILING:
            warnings.warn(caution.message, FitWarning, stacklevel=2)
    return fit
