"""The measures of toughness beside K_Ic, as a result holds them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fracdic._types import Array
from fracdic.mechanics import CantileverCurve, Resistance


class Estimate(NamedTuple):
    """A value and the ends of its 95 % interval."""

    value: float
    low: float
    high: float

    @classmethod
    def of(cls, value: float, samples: Array) -> "Estimate":
        return cls(float(value), *np.percentile(samples, (2.5, 97.5)).tolist())


@dataclass(frozen=True)
class MixedMode:
    """Angles run from the picture's x towards its y, and a positive K_II turns the crack the other way.

    Attributes
    ----------
    k_ii, t_stress
        In MPa·√m and MPa.
    mixity_deg
        arctan(K_II/K_I).
    hoop_kink_deg
        The direction of the greatest hoop stress.
    """

    k_ii: Estimate
    t_stress: Estimate
    mixity_deg: Estimate
    hoop_kink_deg: Estimate


@dataclass(frozen=True)
class Quantities:
    """The measures of toughness beside K_Ic.

    Energies are in kJ/m². Whatever cannot be had is NaN or None, and `lacking` says why by its name.

    Attributes
    ----------
    j, ctod_mm
        At the moment of onset: the model's J, and the opening δ₅.
    g_ic
        From the energy to that moment, by ASTM D5045 and ISO 13586.
    cantilever
        With a point for the onset and then one for each frame.
    ctoa_deg
        The crack-tip opening angle in each frame, from the gap `ctoa_base_mm` behind the tip.
    """

    mixed_mode: MixedMode | None
    j: float
    ctod_mm: float
    g_ic: float
    cantilever: CantileverCurve | None
    resistance: Resistance | None
    ctoa_deg: Array
    ctoa_base_mm: float
    lacking: dict[str, str]
