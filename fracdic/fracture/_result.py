"""The result of a whole test, and its parts."""

import math
from dataclasses import dataclass, field

import numpy as np

from fracdic._errors import Caution
from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture._fields import subset_of
from fracdic.fracture.observations._timing import Timing
from fracdic.fracture.onset._onset import Onset
from fracdic.fracture.quantities._result import Quantities
from fracdic.fracture.ring._result import MonteCarlo, WilliamsFit
from fracdic.fracture.slips._slip import Suspicion
from fracdic.fracture.tracking._path import Crack
from fracdic.mechanics import Material, Standards

_KINK_SUBSETS = 0.5, 2  # the least and the most growth that a kink's angle is taken over
_NEAR_LIMIT = 1.1  # K from J over the elastic K under the same load; ASTM D5045 allows as much of the force


@dataclass(frozen=True)
class Toughness:
    """K_I at the moment when the crack started, in MPa·√m.

    Attributes
    ----------
    frame
        The last intact one.
    interval
        95 % of the posterior.
    budget
        Standard deviations of its parts. "unknown_preload", "load_gap", "modulus_gap", "switched_off" and
        "out_of_plane" are whole amounts.
    window_mean
        The thesis's estimate: the mean K_I over a window of frames about the onset.
    method
        "face_model", "williams_fit" or "j_integral", whichever gave K_Ic.
    distribution
        Evenly spaced quantiles of K at the moment when the crack started.
    k_last_intact
        K_I in `frame`.
    k_ii, k_from_images, k_from_load
        At the same moment as K_Ic: K_II; K_I from the images alone, at the stated modulus; and K_I by the standard's
        formula. Each is NaN if it cannot be had.
    moment, force_n
        When the crack started, on the clock of `Timing.moments`, and the force then.
    """

    k_ic: float
    frame: int
    interval: tuple[float, float]
    budget: dict[str, float]
    window_mean: float
    monte_carlo: MonteCarlo | None
    method: str
    distribution: Array
    k_last_intact: float
    k_ii: float
    k_from_images: float
    k_from_load: float
    moment: float
    force_n: float


@dataclass(frozen=True)
class Correction:
    """An effect that the images show. `change` is the share by which allowing for it changes K.

    That is NaN if a refit without it fails.
    """

    name: str
    change: float
    evidence: str
    applied: bool


@dataclass(frozen=True)
class FaceResult:
    """The body in the frame that it was fitted to.

    Attributes
    ----------
    k, k_std
        K with the effects that stand out, and its standard deviation, in MPa·√m.
    k_elastic
        K under the same loads if nothing yielded.
    force_n
        The load that the model's cut ends carry.
    root_radius_mm
        0 for a sharp crack.
    points, residuals
        Complex, in mm: from the tip, with x along the crack, and what the model leaves there.
    friction
        The coefficient at the supports; 0 if none stands out.
    scale
        The specimen's mm for each of the field's, at the picture's centre.
    map_points, map_modulus_mpa
        Where the stiffness varies: a grid of points like `points`, and the modulus across the crack at each.
    averaging
        K averaged over every combination of effects, over `k`.
    friction_cases
        The probability that the supports rub; and K over the averaged K if they roll, and if they rub.
    """

    frame: int
    k: float
    k_std: float
    k_elastic: float
    force_n: float
    root_radius_mm: float
    residual_mm: float
    points: Array
    residuals: Array
    friction: float = 0.0
    scale: float = 1.0
    map_points: Array | None = None
    map_modulus_mpa: Array | None = None
    averaging: float = 1.0
    friction_cases: tuple[float, float, float] = (0.0, 1.0, 1.0)

    @property
    def is_uniform(self) -> bool:
        return self.map_points is None

    @property
    def is_near_limit_load(self) -> bool:
        return self.k > _NEAR_LIMIT * self.k_elastic


@dataclass(frozen=True)
class LoadCheck:
    """The load record's side of a test.

    Attributes
    ----------
    timing
        The force in each frame, and how it was matched to them.
    k
        K_I from that force in MPa·√m; NaN where the formula does not apply.
    objection
        Why the formula does not apply to this specimen; empty if it does.
    standards
        The record evaluated by ASTM D5045 or E399, or None.
    """

    timing: Timing
    k: Array
    objection: str
    standards: Standards | None


@dataclass(frozen=True)
class Openings:
    """The gap across the crack, with a row for each frame and a column for each distance from the mouth; all in mm.

    It is NaN ahead of the crack, and where a flank is out of view.
    """

    distance_mm: Array
    opening_mm: Array
    sliding_mm: Array


@dataclass(frozen=True)
class Analysis:
    """What the fields of one test show.

    Attributes
    ----------
    notch, path
        The crack before growth and at its longest. The path starts with the notch.
    tip_found
        Whether the frames before growth show the field of a tip, so that they have a K.
    intact_frames
        How many frames come before growth. An onset set by hand counts only if no growth is found.
    parted
        The first frame in which the specimen is in two pieces, or None.
    fits
        The Williams fit in each frame, with the fitted material; or None.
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
        The key frame's field.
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
    flags: dict[int, str]
    openings: Openings
    crack_length_mm: float
    load: LoadCheck
    reconciling_modulus_mpa: float
    corrections: tuple[Correction, ...]
    material: Material
    face: FaceResult | None
    energy_release_rate: float = math.nan
    methods: dict[str, float] = field(default_factory=dict)
    cautions: tuple[Caution, ...] = ()
    key_field: Field | None = None
    _quantities: Quantities | None = None
    _suspicion: Suspicion = field(default_factory=Suspicion)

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
        grown = self.path.length - self.notch.length
        subset = subset_of(self.key_field) if self.key_field else math.inf
        if self.onset.frame is None or grown < _KINK_SUBSETS[0] * subset:
            return math.nan
        end = complex(self.path.at(self.notch.length + min(grown, _KINK_SUBSETS[1] * subset)))
        return float(np.angle((end - self.notch.tip) / self.notch.direction, deg=True))
