"""The contour of a test, with the law that its fields show."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture._fields import is_usable, subset_of
from fracdic.fracture.contour._domain import PLATEAU, Domain, domain_about
from fracdic.fracture.contour._integral import Integral, Strained, integral
from fracdic.fracture.contour._strength import balanced_law
from fracdic.fracture.tracking._path import Crack
from fracdic.mechanics import Material
from fracdic.mechanics.elements import Law

_LAW_FRAMES = 0.6, 0.8, 1.0  # shares of the test
_BESIDE_CRACK = 0.6  # subsets: nearer to the crack, a jump passes for strain


@dataclass(frozen=True)
class Contour:
    """The J-integral's domain, with the material's law on it."""

    domain: Domain
    law: Law

    @property
    def enclosed_mm(self) -> float:
        """How far from the mouth the crack may reach, and still end inside."""
        return self.domain.notch.length + PLATEAU * self.domain.ahead

    def integral(self, field: Field, noise: float) -> Integral:
        """`noise` is the standard deviation of a displacement."""
        return integral(self.domain, self.domain.gradients(field), self.law, noise * subset_of(field))


def _strain_off_the_crack(field: Field, domain: Domain, path: Crack) -> Array:
    strain = Strained.of(*domain.gradients(field)).strain
    is_near = path.distance(domain.places) < _BESIDE_CRACK * subset_of(field) + domain.spacing
    return np.where(is_near[..., None], math.nan, strain)


def contour_about(
    fields: Sequence[Field], path: Crack, notch_length: float, ligament: float, material: Material
) -> Contour:
    """The contour about the notch, which `path` starts with."""
    notch = Crack.between(path.path[0], complex(path.at(notch_length)))
    domain = domain_about(fields[0], notch, ligament)
    chosen = (fields[frame] for frame in sorted({round(share * (len(fields) - 1)) for share in _LAW_FRAMES}))
    strains = [_strain_off_the_crack(field, domain, path) for field in chosen if is_usable(field)]
    law = balanced_law(strains, Law(material.compliance))
    return Contour(domain, replace(law, strength=law.strength and (material.yield_strength_mpa or law.strength)))
