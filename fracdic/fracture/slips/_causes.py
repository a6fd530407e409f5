"""The slips that would explain a test whose images and load disagree, or whose measured modulus is no solid's."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fracdic._errors import InputError
from fracdic.fracture._result import Toughness
from fracdic.fracture._solution import MISMATCH, Solution
from fracdic.fracture._test import Test
from fracdic.fracture.effects._stiffness_map import MAP
from fracdic.fracture.models._body import Body
from fracdic.fracture.slips._slip import Slip, Suspicion, density, likeliest
from fracdic.fracture.tracking._geometry import SCALE_TOLERANCE
from fracdic.inverse import log_bayes_factor
from fracdic.mechanics import KINDS, Specimen, kind_of

# Spreads of the logarithm of a value over the stated one.
_MODULUS = {False: 0.25, True: 0.03}  # a plastic's and a metal's, against their data sheets
_MISTYPED = 0.7
_NEXT_SPECIMEN = 0.15  # of its load, in one campaign
_AGREED = 0.03  # of what is left between the images and the load in a good test
_ANY_SOLID = 1.5  # of a modulus that is not stated, about
_USUAL_MODULUS_MPA = 3000

_SLIP = 0.02  # the chance of each
_FORCE_UNITS = {"kN": 1e3, "kgf": 9.80665, "lbf": 4.4482216, "mN": 1e-3}  # what a column headed N may really hold
_SOLIDS_MPA = 30, 700_000  # from a stiff rubber to tungsten carbide
_OTHER_SHAPE = 0.12  # of the distance from edge to edge
_WRONG_SPAN = 0.08  # of it, and
_CLEAR = 4  # standard deviations


@dataclass(frozen=True)
class _Case:
    """`gap` is K from the images over K from the load. Both K are at the onset."""

    test: Test
    found: Solution
    specimen: Specimen
    result: Toughness
    gap: float

    @property
    def k_images(self) -> float:
        return self.result.k_from_images

    @property
    def k_load(self) -> float:
        return self.k_images / self.gap

    def left_to_the_modulus(self, factor: float) -> float:
        """How likely the modulus makes the gap that is left, if K from the load is so many times higher."""
        material = self.test.material
        if self.test.measure_modulus:
            return density(self.found.material.youngs_modulus_mpa * factor / _USUAL_MODULUS_MPA, _ANY_SOLID)
        spread = self.test.uncertainties.get("modulus") or _MODULUS[material.is_metal]
        return density(self.gap / factor, math.hypot(spread, _AGREED))


def _span_by_the_face(case: _Case) -> tuple[float, float] | None:
    """The span over the stated one and its standard deviation, from the ratio of the moment to the shear."""
    if (full := case.found.widest) is None:
        return None
    assert isinstance(full.model, Body)
    for place, load_case in enumerate(full.sheet.layout.misalignments):
        if load_case.key == "span_mm":
            loose = full.with_priors_of(replace(full.model, loose_load=place))
            std = load_case.share * loose.std("side_loads")[place]
            is_off = abs(load_case.share * loose["side_loads"][place]) > max(_WRONG_SPAN, _CLEAR * std / 2)
            if is_off and not (again := loose.refitted()).failure:
                loose = again
            if MAP in loose.effects and log_bayes_factor(loose, "stiffness_map") < 0:  # the map stood in for the span
                loose = loose.linearly_holding(MAP)
            return 1 + load_case.share * loose["side_loads"][place], load_case.share * loose.std("side_loads")[place]
    return None


def _of_the_gap(case: _Case, span: tuple[float, float] | None) -> Iterator[Slip]:
    """Each of these would close the gap alone, so K_Ic would be that of the images."""
    test, specimen, gap = case.test, case.specimen, case.gap
    mistyped = _SLIP * density(gap, _MISTYPED)
    modulus = test.material.youngs_modulus_mpa
    by_load = case.result.k_ic if case.found.rests_on_load else case.k_load
    yield Slip("material.youngs_modulus_mpa", modulus / gap, by_load, case.left_to_the_modulus(1) + mistyped)
    yield Slip("specimen.thickness_mm", specimen.thickness_mm / gap, case.k_images, mistyped)
    yield Slip("load.file", None, case.k_images, _SLIP * density(gap, _NEXT_SPECIMEN))
    if specimen.span_mm and kind_of(specimen).gauge == "nose":
        seen, std = span or (1.0, math.inf)
        by_face = math.exp(min(((seen - 1) ** 2 - (seen - gap) ** 2) / (2 * (std**2 + _AGREED**2)), 20))
        yield Slip("specimen.span_mm", specimen.span_mm * gap, case.k_images, mistyped * by_face)
    timing = case.found.timing
    if timing.time_offset_estimated and not timing.preload:  # its fall is not seen
        yield Slip("images.seconds_per_frame", _interval(case) * gap, case.k_images, mistyped)
    if not test.scale_by_width:
        yield Slip("images.mm_per_pixel", test.mm_per_pixel / gap**2, case.k_load, mistyped / 2)


def _of_the_unit(case: _Case) -> Iterator[Slip]:
    for unit, factor in _FORCE_UNITS.items():
        yield Slip("load.force_unit", unit, case.k_load * factor, _SLIP * case.left_to_the_modulus(factor))


def _interval(case: _Case) -> float:
    return float(np.median(np.diff(case.found.timing.moments)))


def _of_the_clock(case: _Case) -> Suspicion | None:
    if not (pace := case.found.timing.other_pace):
        return None
    last = case.result.frame
    factor = pace.force_n[last] / case.found.timing.force_n[last]
    k_per_newton = case.k_load / case.result.force_n
    k_ic = k_per_newton * float(pace.highest_n[last + 1])
    of_interval = density(pace.factor, _MISTYPED) * case.left_to_the_modulus(factor)
    of_record = density(pace.factor, _NEXT_SPECIMEN) * density(case.gap / factor, 2 * _NEXT_SPECIMEN)
    slips = (
        Slip("images.seconds_per_frame", _interval(case) * pace.factor, k_ic, of_interval),
        Slip("load.file", None, math.nan if case.test.measure_modulus else case.k_images, of_record),
    )
    sign = f"The load record takes {pace.factor:.3g} times as long to rise and fall as the images do."
    return Suspicion(sign, tuple(sorted(slips, key=lambda slip: -slip.weight)))


def _of_the_width(case: _Case) -> Suspicion | None:
    """The body takes its scale from the stated width, so a wrong scale has not moved K."""
    if case.test.scale_by_width is None:
        return None
    ratio = case.found.face.scale if case.found.face else case.test.scale_by_width
    if abs(ratio - 1) <= SCALE_TOLERANCE:
        return None
    specimen = case.specimen
    crack = case.found.crack_length_mm
    seen = replace(specimen, width_mm=specimen.width_mm / ratio)
    factor = math.nan if seen.objection(crack / ratio) else seen.k(1, crack / ratio) / specimen.k(1, crack)
    slips = [Slip("images.mm_per_pixel", case.test.mm_per_pixel * ratio, case.result.k_ic, case.left_to_the_modulus(1))]
    weight = case.left_to_the_modulus(factor * math.sqrt(ratio)) if factor > 0 else 0.0
    for kind in _other_kinds(case, specimen.width_mm - (specimen.width_mm - crack) / ratio):
        if (overhang := KINDS[str(kind.value)].overhang) and abs(ratio * (1 + overhang) - 1) < _OTHER_SHAPE / 2:
            slips.append(kind)
    slips.append(Slip("specimen.width_mm", seen.width_mm, case.k_load * factor, weight))
    sign = f"At the stated scale the specimen is {seen.width_mm:.3g} mm wide, and not {specimen.width_mm:g}."
    return Suspicion(sign, tuple(sorted(slips, key=lambda slip: -slip.weight)))


def _other_kinds(case: _Case, crack_mm: float) -> Iterator[Slip]:
    """With the dimensions that are usual for each."""
    stated = case.specimen
    for name, kind in KINDS.items():
        usual: dict[str, Any] = {key: share * stated.width_mm for key, share in kind.usual.items()}
        try:
            k = Specimen(name, stated.width_mm, stated.thickness_mm, **usual).k(case.result.force_n, crack_mm)
        except InputError:
            continue
        if name != stated.kind and k > 0:
            yield Slip("specimen.kind", name, k, density(case.k_images / k, 2 * _MODULUS[False]))


def _of_the_kind(case: _Case) -> Suspicion | None:
    """The load must disagree too, since many a lab's specimen is not quite of the standard shape."""
    if abs(case.gap - 1) < 2 * MISMATCH:
        return None
    seen = case.test.seen_depth
    depth = case.specimen.width_mm + kind_of(case.specimen).overhang_mm
    if case.test.geometry.square and seen and abs(seen / depth - 1) > _OTHER_SHAPE:
        sign = f"The specimen is {seen:.3g} mm from edge to edge, and one of the stated kind would be {depth:.3g}."
    elif case.found.objection and not case.found.face and abs(math.log(case.gap)) > _MODULUS[False]:
        sign = "The face does not deform as that of the stated specimen would."
    else:
        return None
    slips = *_other_kinds(case, case.found.growth.notch.length), *_of_the_gap(case, None), *_of_the_unit(case)
    return Suspicion(sign, likeliest(slips))


def _of_the_span(case: _Case, span: tuple[float, float] | None) -> Suspicion | None:
    if span is None or not case.specimen.span_mm or abs(span[0] - 1) < max(_WRONG_SPAN, _CLEAR * span[1]):
        return None
    slip = Slip("specimen.span_mm", case.specimen.span_mm * span[0], case.k_load * span[0], 1.0)
    return Suspicion(
        "The ratio of the bending moment to the shear in the beam is not that of the stated span.", (slip,)
    )


def _of_the_modulus(case: _Case) -> Suspicion | None:
    modulus = case.found.material.youngs_modulus_mpa
    if _SOLIDS_MPA[0] < modulus < _SOLIDS_MPA[1] or not case.found.rests_on_load:
        return None
    sign = f"The load gives a modulus of {modulus:.3g} MPa, which no rigid solid has."
    return Suspicion(sign, likeliest(_of_the_unit(case))[:1])


def suspicion(test: Test, found: Solution, result: Toughness | None) -> Suspicion:
    """What the images measure themselves is asked first. Only then does the stated modulus count."""
    gap = 1 + found.load_gap
    if result is None or test.specimen is None or not gap > 0:
        return Suspicion()
    case = _Case(test, found, test.specimen, result, gap)
    span = _span_by_the_face(case)
    shown = _of_the_width(case) or _of_the_kind(case) or _of_the_span(case, span) or _of_the_clock(case)
    if shown := shown or _of_the_modulus(case):
        return shown
    if test.measure_modulus or abs(found.load_gap) <= MISMATCH:
        return Suspicion()
    return Suspicion("", likeliest([*_of_the_gap(case, span), *_of_the_unit(case)]))
