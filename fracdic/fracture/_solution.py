"""What a model makes of a test. The body, the ring, the contour and the thesis's protocol each give one."""

import math
from dataclasses import dataclass

from fracdic._types import Array
from fracdic.fracture._interval import Doubt
from fracdic.fracture._result import Correction, FaceResult
from fracdic.fracture.observations._timing import Timing
from fracdic.fracture.ring._result import WilliamsFit
from fracdic.fracture.tracking._growth import Growth
from fracdic.inverse import Fit
from fracdic.mechanics import Material

MISMATCH = 0.05  # between the images and the load; with the formula and a load cell they are good to half of this
K_I, K_II, J = "k_i_mpa_sqrt_m", "k_ii_mpa_sqrt_m", "j_kj_per_m2"  # columns of the table


@dataclass(frozen=True)
class Solution:
    """K in every frame, with its doubts.

    Attributes
    ----------
    method
        "face_model", "williams_fit" or "j_integral".
    growth, material, crack_length_mm
        As the model has them.
    columns
        Its own columns of the table. Where K or J is unknown, the ring's stands in, with K times `ring_factor`.
    load_gap
        By how much the images alone, at the stated modulus, lie over the load.
    images_share
        K from the images alone over K. It is None unless K rests on the load.
    series_share, t_ratio
        The series' K over K, and the T-stress over K in 1/√m.
    objection
        Why the body is not the model, or why it leaves the load out.
    widest
        The body's fit with every effect free.
    force_n, approach
        In each frame: the force that the body carries, and the picture's change of scale.
    fits
        To be reported in place of the ring's own.
    """

    method: str
    growth: Growth
    material: Material
    crack_length_mm: float
    timing: Timing
    columns: dict[str, Array]
    doubts: dict[str, Doubt]
    load_gap: float
    images_share: float | None = None
    ring_factor: float = 1.0
    series_share: float = 1.0
    t_ratio: float = math.nan
    corrections: tuple[Correction, ...] = ()
    objection: str = ""
    face: FaceResult | None = None
    widest: Fit | None = None
    force_n: Array | float = math.nan
    approach: Array | float = 0.0
    fits: list[WilliamsFit | None] | None = None

    @property
    def rests_on_load(self) -> bool:
        return self.images_share is not None

    def allows_for(self, effect: str) -> bool:
        return any(one.name == effect and one.applied for one in self.corrections)


def gap_between(by_images: float, by_load: float) -> float:
    return float(by_images / by_load - 1) if by_load > 0 else math.nan
