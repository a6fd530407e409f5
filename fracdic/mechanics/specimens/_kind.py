"""What a kind of specimen must say of itself."""

import math
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from fracdic.mechanics._layout import Layout
from fracdic.mechanics.materials._elastic import Material

if TYPE_CHECKING:
    from fracdic.mechanics.specimens._specimen import Specimen

REACH = 1.4  # widths from the crack's plane: a bar is cut here, where the crack no longer disturbs it
SETTLING = 0.4  # widths: this far from a cut only its resultant matters (Saint-Venant)


class Kind(ABC):
    """The mechanics of one kind of specimen, with the dimensions of `specimen`.

    Attributes
    ----------
    title, label, width_means
        How a paper names it, how a menu does, and what its width is measured on.
    cracked_share
        Of the width, from where the crack's length counts to the edge that it grows towards.
    overhang
        How far the notched edge lies behind that place, in widths.
    shortest_crack
        The least a/W that the formula holds for.
    has_span
        Whether it rests on two supports.
    in_standards
        Whether ASTM D5045 and E399 allow it.
    """

    title: str
    label: str
    width_means = "W, along the notch"
    cracked_share = 1.0
    overhang = 0.0
    shortest_crack = 0.0
    has_span = False
    in_standards = False

    def __init__(self, specimen: "Specimen") -> None:
        self.specimen = specimen

    @abstractmethod
    def factor(self, alpha: float) -> float:
        """f in K = f·P/√(B·B_N·W), for a crack over this share of the cracked width."""

    @abstractmethod
    def layouts(self, seen: tuple[float, float]) -> list[Layout]:
        """The piece to model if the camera sees from one y to another. Of several, the field chooses."""

    def objection(self) -> str:
        """Why the formula does not apply to these dimensions; empty if it does."""
        return ""

    def compliance(self, crack_mm: float, material: Material) -> float:
        """The load point's travel in mm/N, without the dents under rollers or pins; NaN if no formula gives it."""
        return math.nan

    def limit_load(self, crack_mm: float, yield_strength_mpa: float) -> float:
        """The force in N at which the ligament yields through, before any constraint; NaN if no formula gives it."""
        return math.nan

    def eta(self, crack_mm: float) -> tuple[float, float]:
        """η in J = η·U/(B_N·b), by ASTM E1820 and by D6068; NaN where they give none."""
        return math.nan, math.nan
