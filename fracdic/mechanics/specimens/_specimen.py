"""A standard specimen's dimensions, and K from the load on it."""

import math
from dataclasses import dataclass

from fracdic._errors import InputError
from fracdic.mechanics.materials._elastic import ROOT_MM_PER_ROOT_M
from fracdic.mechanics.specimens._ct import Compact
from fracdic.mechanics.specimens._kind import Kind
from fracdic.mechanics.specimens._mt import MiddleCrack
from fracdic.mechanics.specimens._senb import Senb
from fracdic.mechanics.specimens._sent import Sent

KINDS: dict[str, type[Kind]] = {"senb": Senb, "ct": Compact, "sent": Sent, "mt": MiddleCrack}


def kind_of(specimen: "Specimen") -> Kind:
    """The mechanics of a specimen."""
    return KINDS[specimen.kind](specimen)


def overhang_of(kind: str) -> float:
    """How far the notched edge lies behind the place that the crack's length counts from, in widths."""
    return KINDS[kind].overhang if kind in KINDS else 0.0


def crack_length(seen_mm: float, depth_mm: float | None, width_mm: float | None, overhang: float) -> float:
    """a for the standards, from the notch's length and the distance from its mouth to the far edge, both as seen.

    With both edges in view a is a share of W, which an error of scale leaves alone. Where the notched edge overhangs,
    only the far edge fixes a.
    """
    if depth_mm is None or width_mm is None:
        return seen_mm
    return width_mm - (depth_mm - seen_mm) if overhang else seen_mm * width_mm / depth_mm


@dataclass(frozen=True)
class Specimen:
    """A standard specimen, in mm. The net thickness is that between side grooves; the offset is from mid-span.

    `kind` is "senb", "ct", "sent" or "mt". An "mt" has a centre crack. Its width is the whole plate's, and its
    crack's length counts from the middle.
    """

    kind: str
    width_mm: float
    thickness_mm: float
    span_mm: float | None = None
    net_thickness_mm: float | None = None
    notch_offset_mm: float = 0.0

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            *others, last = (f'"{kind}"' for kind in KINDS)
            raise InputError(f"kind must be {', '.join(others)} or {last}, not {self.kind!r}.")
        if not (self.width_mm > 0 and 0 < self.net_mm <= self.thickness_mm):
            raise InputError("width_mm and thickness_mm must be positive, and net_thickness_mm at most thickness_mm.")
        if KINDS[self.kind].has_span and not (self.span_mm or 0) > 0:
            raise InputError(f"A {self.kind.upper()} specimen needs span_mm, the distance between its supports.")

    @property
    def net_mm(self) -> float:
        return self.thickness_mm if self.net_thickness_mm is None else self.net_thickness_mm

    @property
    def cracked_width_mm(self) -> float:
        """From where the crack's length counts to the edge that it grows towards."""
        return self.width_mm * KINDS[self.kind].cracked_share

    @property
    def span_ratio(self) -> float:
        return (self.span_mm or math.nan) / self.width_mm

    def objection(self, crack_mm: float) -> str:
        """Why the formula for K does not apply to this crack; empty if it does."""
        alpha = crack_mm / self.cracked_width_mm
        least = KINDS[self.kind].shortest_crack
        if not least < alpha < 0.95:
            return f"a/W is {alpha:.2f}, and the formula holds from {least:g} to 0.95"
        return kind_of(self).objection()

    def k(self, force_n: float, crack_mm: float) -> float:
        """K_I in MPa·√m.

        Examples
        --------
        >>> round(Specimen("senb", 40, 10.1, 160).k(204.7, 20.46), 2)
        1.12
        """
        if objection := self.objection(crack_mm):
            raise InputError(f"K cannot be found from the load: {objection}.")
        factor = kind_of(self).factor(crack_mm / self.cracked_width_mm)
        return force_n * factor / math.sqrt(self.thickness_mm * self.net_mm * self.width_mm) / ROOT_MM_PER_ROOT_M
