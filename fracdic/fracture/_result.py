"""The result of a whole test."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from fracdic._errors import Caution
from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture._fields import subset_of
from fracdic.fracture._frames import Openings
from fracdic.fracture._state import Seen, Test
from fracdic.fracture.checks._energy_release import energy_release_rate
from fracdic.fracture.checks._interval import Toughness
from fracdic.fracture.checks._load import LoadCheck
from fracdic.fracture.corrections._kinds import Correction
from fracdic.fracture.corrections._outcome import FaceResult
from fracdic.fracture.crack._path import Crack
from fracdic.fracture.fit._result import WilliamsFit
from fracdic.fracture.onset._compliance import compliance
from fracdic.fracture.onset._verdict import Onset
from fracdic.mechanics import Material

_KINK_SUBSETS = 0.5, 2  # the least and the most growth that a kink's angle is taken over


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
        The Williams fit in each corrected frame, or None.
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
    reconciling_modulus_mpa
        The modulus at which images and load would agree, or NaN.
    corrections
        The effects that the images show beyond an ideal test.
    material
        As K used it, with any constants that were measured.
    face
        The model of the whole face, or None.
    key_field
        The key frame's corrected field.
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
    reconciling_modulus_mpa: float = math.nan
    corrections: tuple[Correction, ...] = ()
    material: Material | None = None
    face: FaceResult | None = None
    key_field: Field | None = None

    @property
    def key_frame(self) -> int:
        """The frame of K_Ic; without one, that of the highest K, or else the last."""
        k = self.frames["k_i_mpa_sqrt_m"]
        if self.toughness:
            return self.toughness.frame
        return int(np.nanargmax(k)) if self.tip_found and np.isfinite(k).any() else len(k) - 1

    @property
    def kink_angle_deg(self) -> float:
        """From the notch's direction to the first stretch of growth, from x towards y; NaN if that is too short."""
        grown, subset = self.path.length - self.notch.length, subset_of(self.key_field) if self.key_field else math.inf
        if self.onset.frame is None or grown < _KINK_SUBSETS[0] * subset:
            return math.nan
        end = complex(self.path.at(self.notch.length + min(grown, _KINK_SUBSETS[1] * subset)))
        return float(np.angle((end - self.notch.tip) / self.notch.direction, deg=True))


def _in_the_image(crack: Crack, seen: Seen) -> Crack:
    """A crack of the corrected fields where the camera saw it."""
    remedy, points = seen.remedy, np.array(crack.path)
    if remedy.face and remedy.face_has_the_tip:
        points[1:] += remedy.face.notch.tip - seen.history.notch.tip
    if remedy.view is None:
        return replace(crack, path=tuple(points.tolist()))
    points = remedy.view.seen(points)
    return Crack(tuple(points.tolist()), float(np.angle(points[-1] - points[-2])))


def _methods(analysis: Analysis, seen: Seen) -> dict[str, float]:
    at = {name: float(values[analysis.key_frame]) for name, values in analysis.frames.items()}
    remedy, result, standards = seen.remedy, analysis.toughness, seen.load.standards
    face, raw = remedy.face, remedy.uncorrected_k if remedy.corrections else math.nan
    # The face may have been fitted in a neighbouring frame.
    since = at["k_i_mpa_sqrt_m"] / float(seen.k[face.frame]) if face else math.nan
    return {
        "williams_fit": result.k_ic if result and not remedy.face_leads else at["k_i_williams_mpa_sqrt_m"],
        "face_model": since * face.k / (1 + remedy.left_out) if face else math.nan,
        "williams_uncorrected": since * raw,
        "interaction_integral": at["k_i_interaction_mpa_sqrt_m"],
        "j_integral": remedy.material.k_from_j(at["j_domain_kj_per_m2"]),
        "energy_release_rate": remedy.material.k_from_j(analysis.energy_release_rate),
        "load": float(seen.load.k[analysis.key_frame]),
        "k_q": standards.k_q_mpa_sqrt_m if standards and result else math.nan,
    }


def assembled(test: Test, seen: Seen, onset: Onset, result: Toughness | None) -> Analysis:
    """All but the cautions."""
    history, separation, remedy = seen.history, seen.separation, seen.remedy
    last_intact = seen.measured.last_fitted(history.intact_frames)
    rate = energy_release_rate(test.fields, seen.followed.fits, history.extension, last_intact) if result else math.nan
    columns = {
        "yielded_zone_mm": history.yielded,
        "crack_length_mm": seen.crack_mm + history.extension,
        "notch_opening_mm": separation.notch_opening,
        "compliance_mm_per_n": compliance(separation, seen.added_force_n),
        "front_advance_mm": separation.front - separation.path.arc_of(history.notch.tip),
    }
    analysis = Analysis(
        notch=_in_the_image(history.notch, seen),
        path=_in_the_image(history.path, seen),
        tip_found=history.tip_drift is not None,
        intact_frames=history.intact_frames,
        parted=separation.parted,
        fits=tuple(seen.measured.fits),
        frames=seen.measured.table | columns,
        onset=onset,
        toughness=result,
        energy_release_rate=rate,
        flags=seen.followed.flags,
        cautions=(),
        openings=seen.measured.openings,
        crack_length_mm=seen.crack_mm,
        load=seen.load,
        corrections=remedy.corrections,
        material=remedy.material,
        face=remedy.face,
    )
    return replace(
        analysis,
        methods=_methods(analysis, seen),
        reconciling_modulus_mpa=remedy.material.youngs_modulus_mpa / (1 + seen.load_gap(analysis.key_frame)),
        key_field=test.fields[analysis.key_frame],
    )
