"""What is given of a test."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from fracdic.dic import Field
from fracdic.fracture.checks._load import Rig
from fracdic.fracture.fit._locate import Fitter
from fracdic.fracture.onset._verdict import OnsetSettings
from fracdic.fracture.study._corrections import CorrectionSettings
from fracdic.fracture.tracking._geometry import Slot
from fracdic.fracture.tracking._outline import Outline
from fracdic.fracture.tracking._path import Crack


@dataclass(frozen=True)
class Test:
    """The fields, the notch as it is given, and the settings.

    Attributes
    ----------
    notch, clicked
        The analysis starts from `notch`, whose tip the fields may have moved from the `clicked` one.
    width_mm
        From the notch's mouth to the far edge, as seen or else as stated.
    doubts
        Stated standard deviations of K as shares, by name. "modulus" and "scale" become priors.
    mouth_in_view
        False if the mouth is only where the notch leaves the picture.
    """

    fields: Sequence[Field]
    notch: Crack
    exact_direction: bool
    width_mm: float | None
    crack_length_mm: float | None
    slot: Slot | None
    fitter: Fitter
    onset: OnsetSettings
    switches: CorrectionSettings
    rig: Rig
    doubts: dict[str, float]
    measure_modulus: bool
    mouth_in_view: bool = True
    outline: Outline | None = None
    clicked: Crack | None = None
    mm_per_pixel: float = math.nan  # which the fields have been scaled by

    @property
    def given(self) -> Crack:
        return self.clicked or self.notch
