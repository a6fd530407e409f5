"""Rice's J as a domain integral (Li, Shih and Needleman 1985), with finite rotations and any law."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from fracdic._types import Array
from fracdic.fracture.contour._domain import Domain
from fracdic.mechanics.elements import Law

_PARTS = (0.0, 0.6), (0.4, 1.0)  # the inner and the outer part of the domain
_MOST_MISSING = 0.15  # of the domain; the gaps are filled from their nearest points
_MOST_SPREAD = 0.2  # of J, beyond its noise: with more, the law does not describe the field
_SPREAD_FOR_K = 0.1
_NOISE_GAIN = 4.5  # J's scatter in simulated fields, over its estimate from the sizes of the terms


class Strained(NamedTuple):
    """At a domain's points: the derivatives of u + iv along the notch, the strain, and the rotation as e^(iω)."""

    along: Array
    strain: Array
    turn: Array

    @classmethod
    def of(cls, along: Array, across: Array) -> "Strained":
        """The strain is that of axes which turn with the material. It ends in (xx, yy, xy)."""
        turn = np.exp(1j * np.angle(2 + along - 1j * across))
        first = (1 + along) * turn.conj()
        second = (1j + across) * turn.conj()
        return cls(along, np.stack([first.real - 1, second.imag - 1, first.imag + second.real], axis=-1), turn)


class Integral(NamedTuple):
    """In kJ/m². `spread` is half the difference between the inner and the outer part of the domain.

    `yielded_to` is how far from the mouth the material on the notch's line has yielded, in mm.
    """

    j: float = math.nan
    spread: float = math.nan
    noise: float = math.nan
    yielded_to: float = math.nan


class Energy(NamedTuple):
    """The integrals of all the frames; NaN where there is none. `objection` says why the test has no contour."""

    j: Array
    spread: Array
    noise: Array
    yielded_to: Array
    strength: float | None = None  # the yield strength that they are taken with
    objection: str = ""

    @property
    def is_sound(self) -> Array:
        return np.asarray((self.j > 0) & (self.spread < _MOST_SPREAD * self.j + 2 * self.noise))

    def gives_k(self, frames: int) -> bool:
        """Whether J in the first so many frames is as independent of the path as a K needs."""
        j, spread, noise = (np.nansum(values[1:frames]) for values in (self.j, self.spread, self.noise))
        return bool(spread < _SPREAD_FOR_K * j + noise / 2)

    @property
    def because(self) -> str:
        return f", because {self.objection}" if self.objection else ""


def _filled(domain: Domain, along: Array, across: Array) -> Strained | None:
    known = np.isfinite(along)
    if domain.missing_share(known) > _MOST_MISSING:
        return None
    nearest = tuple(scipy.ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True))
    return Strained.of(along[nearest] * ~domain.on_flanks, across[nearest] * ~domain.on_flanks)


def _yielded_to(domain: Domain, strain: Array, law: Law) -> float:
    if not law.strength:
        return math.nan
    middle = len(strain) // 2
    x = domain.points[middle].real
    is_elastic = (law.plastic_share(strain[middle]) <= 0) | (strain[middle, :, 1] < 0)
    return domain.notch.length + float(x[is_elastic & (x > 0)].min(initial=x[-1])) - domain.spacing / 2


def integral(domain: Domain, gradients: tuple[Array, Array], law: Law, noise: float) -> Integral:
    """`noise` is a displacement's standard deviation times the width that it averages over, in mm²."""
    if (state := _filled(domain, *gradients)) is None:
        return Integral()
    xx, yy, xy = np.moveaxis(law.stress(state.strain), -1, 0)
    on_x = state.turn * (xx + 1j * xy)  # the tractions on planes normal to x and to y
    on_y = state.turn * (xy + 1j * yy)
    flux = (on_x * state.along.conj()).real - law.energy(state.strain) + 1j * (on_y * state.along.conj()).real
    area = domain.spacing**2
    whole, inner, outer = (
        float((flux * domain.weight_gradient(*part).conj()).real.sum() * area) for part in ((0, 1), *_PARTS)
    )
    sizes = np.abs(state.along * domain.weight_gradient()) / law.compliance[1, 1] / min(domain.behind, domain.aside)
    scatter = _NOISE_GAIN * noise * math.sqrt((sizes**2).sum() * area)
    return Integral(whole, abs(inner - outer) / 2, scatter, _yielded_to(domain, state.strain, law))
