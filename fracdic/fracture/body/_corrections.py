"""Corrections: by how much each effect that the images show changes K."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from fracdic._errors import NoResultError
from fracdic.fracture._result import Correction
from fracdic.fracture.body._averaging import shares_of_k
from fracdic.fracture.body._face import Face, shown
from fracdic.inverse import Fit, significance

_OTHER_BODIES = "blunt_notch", "yielding"  # no value of a parameter takes these away


def _evidence(face: Face, images: Fit, final: Fit) -> Iterator[tuple[str, str, bool]]:
    """For each effect that stands out: its name, what shows it, and whether it is switched on."""
    for effect in shown(images):
        evidence = effect.evidence(final)
        if effect.name not in _OTHER_BODIES:
            evidence += f"; {significance(images, effect.name):.0f} standard deviations from none"
        yield effect.name, f"{evidence}.", getattr(face.test.corrections, effect.switch, True)
    if (notch := final.sheet.notch).is_blunt:
        evidence = f"The notch ends in a radius of {notch.radius:.2g} mm, and no crack opens ahead of it."
        yield "blunt_notch", evidence, face.test.corrections.blunt_notch


def _without(face: Face, fit: Fit, name: str) -> tuple[Face, Fit]:
    if name in _OTHER_BODIES:
        face = replace(face, slot_radius=0.0) if name == "blunt_notch" else face.without(name)
        return face, face.fit(fit.values, fit.held)
    if (held := fit.holding(name)).failure:
        raise NoResultError(held.failure)
    return face, held


def corrections_of(face: Face, images: Fit, final: Fit, finished: Callable[[Fit], Fit]) -> Iterator[Correction]:
    """`finished` takes a fit of the images to one of all the observations, and has given `final`.

    The change follows from the posterior, to first order. It takes a refit only where that cannot give it, or where
    the effect is switched off.
    """
    shares = shares_of_k(final)
    for name, evidence, is_on in _evidence(face, images, final):
        change = math.nan
        if is_on and name not in _OTHER_BODIES:
            with_it, without = final.posterior.stepped(), final.linearly_holding(name).values
            change = math.expm1(sum(rows @ (with_it[own] - without[own]) for own, rows in shares.items()))
        else:
            with suppress(NoResultError):
                held = finished(_without(face, images, name)[1])
                change = math.nan if held.failure else final.k_i / held.k_i - 1
        yield Correction(name, change, evidence, is_on)


def allowed(face: Face, images: Fit) -> tuple[Face, Fit]:
    """Without the effects that are switched off."""
    for name, _, is_on in _evidence(face, images, images):
        with suppress(NoResultError):
            face, images = (face, images) if is_on else _without(face, images, name)
    return face, images
