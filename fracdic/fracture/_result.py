"""The result of a whole test."""

import math
from dataclasses import dataclass, field

import numpy as np

from fracdic._errors import Caution
from fracdic._types import Array
from fracdic.fracture._frames import Openings
from fracdic.fracture.checks._interval import Toughness
from fracdic.fracture.checks._load import LoadCheck
from fracdic.fracture.crack._path import Crack
from fracdic.fracture.fit._result import WilliamsFit
from fracdic.fracture.onset._verdict import Onset


@dataclass(frozen=True)
class Analysis:
    """What the fields of one test show.

    Attributes
    ----------
    notch, path
        The crack before growth and at its longest. The path starts with the notch.
    tip_found
        Whether the frames before growth show the field of an elastic tip.
    intact_frames
        How many frames come before growth. An onset set by hand counts only if no growth is found.
    parted
        The first frame in which the specimen is in two pieces, or None.
    fits
        The Williams fit in each frame, or None.
    frames
        One array for each quantity, with a value for each frame; NaN where it cannot be measured.
    toughness
        None if the crack never grew or K cannot be measured.
    energy_release_rate
        G in kJ/m² over the first stretch of growth, or NaN.
    flags
        The frames that were left out, and why.
    cautions
        The reasons not to trust the result.
    openings
        The gap along the crack in each frame.
    crack_length_mm
        a for the standards' formulas.
    load
        The force and K from it in each frame, and the standards' checks.
    methods
        K in MPa·√m in the key frame by each method; NaN where one does not apply.
    """

    notch: Crack
    path: Crack
    tip_found: bool
    intact_frames: int
    parted: int | None
    fits: tuple[WilliamsFit | None, ...]
    frames: dict[str, Array]
    onset: Onset
    toughness: Toughness | None
    energy_release_rate: float
    flags: dict[int, str]
    cautions: tuple[Caution, ...]
    openings: Openings | None = None
    crack_length_mm: float = math.nan
    load: LoadCheck | None = None
    methods: dict[str, float] = field(default_factory=dict)

    @property
    def key_frame(self) -> int:
        """The frame of K_Ic; without one, that of the highest K, or else the last."""
        k = self.frames["k_i_mpa_sqrt_m"]
        if self.toughness:
            return self.toughness.frame
        return int(np.nanargmax(k)) if self.tip_found and np.isfinite(k).any() else len(k) - 1
