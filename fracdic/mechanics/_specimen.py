"""Standard specimens, and K from the load on them."""

import math
from dataclasses import dataclass
from typing import Literal

from fracdic._errors import InputError
from fracdic.mechanics._material import ROOT_MM_PER_ROOT_M


def senb_factor(alpha: float) -> float:
    """f(a/W) of ASTM E399 and D5045 for a span of 4W (Lenti's Eq. 20)."""
    bracket = 1.99 - alpha * (1 - alpha) * (2.15 - 3.93 * alpha + 2.7 * alpha**2)
    return 3 * math.sqrt(alpha) * bracket / (2 * (1 + 2 * alpha) * (1 - alpha) ** 1.5)


def span_correction(alpha: float, span_ratio: float) -> float:
    """f at this S/W over f at 4, interpolated in W/S between pure bending and 4W (Guinea et al. 1998)."""
    at_four = 1.9 + 0.41 * alpha + 0.51 * alpha**2 - 0.17 * alpha**3
    pure_bending = 1.99 + 0.83 * alpha - 0.31 * alpha**2 + 0.14 * alpha**3
    return (pure_bending + 4 / span_ratio * (at_four - pure_bending)) / at_four


def ct_factor(alpha: float) -> float:
    """f(a/W) of ASTM E399 for the compact specimen, with a and W from the load line."""
    polynomial = 0.886 + 4.64 * alpha - 13.32 * alpha**2 + 14.72 * alpha**3 - 5.6 * alpha**4
    return (2 + alpha) * polynomial / (1 - alpha) ** 1.5


def sent_factor(alpha: float) -> float:
    """f(a/W) of Tada's handbook for a single edge notch in tension, with ends free to rotate."""
    half = math.pi * alpha / 2
    return math.sqrt(2 * math.tan(half)) / math.cos(half) * (0.752 + 2.02 * alpha + 0.37 * (1 - math.sin(half)) ** 3)


def mt_factor(alpha: float) -> float:
    """f(2a/W) of Tada's handbook for a centre crack of half length a, in a plate of whole width W."""
    return math.sqrt(math.pi * alpha / 2 / math.cos(math.pi * alpha / 2)) * (1 - 0.025 * alpha**2 + 0.06 * alpha**4)


def crack_length(seen_mm: float, depth_mm: float | None, width_mm: float | None, compact: bool) -> float:
    """a for the standards, from the notch's length and the distance from its mouth to the far edge, both as seen.

    With both edges in view a is a share of W, which an error of scale leaves alone. In a compact specimen a and W start
    at the load line.
    """
    if depth_mm is None or width_mm is None:
        return seen_mm
    return width_mm - (depth_mm - seen_mm) if compact else seen_mm * width_mm / depth_mm


@dataclass(frozen=True)
class Specimen:
    """A standard specimen, in mm. The net thickness is that between side grooves; the offset is from mid-span.

    An "mt" has a centre crack. Its width is the whole plate's, and its crack's length counts from the middle.
    """

    kind: Literal["senb", "ct", "sent", "mt"]
    width_mm: float
    thickness_mm: float
    span_mm: float | None = None
    net_thickness_mm: float | None = None
    notch_offset_mm: float = 0.0

    def __post_init__(self) -> None:
        if self.kind not in ("senb", "ct", "sent", "mt"):
            raise InputError(f'kind must be "senb", "ct", "sent" or "mt", not {self.kind!r}.')
        if not (self.width_mm > 0 and 0 < self.net_mm <= self.thickness_mm):
            raise InputError("width_mm and thickness_mm must be positive, and net_thickness_mm at most thickness_mm.")
        if self.kind == "senb" and not (self.span_mm or 0) > 0:
            raise InputError("A SENB specimen needs span_mm, the distance between its supports.")

    @property
    def net_mm(self) -> float:
        return self.thickness_mm if self.net_thickness_mm is None else self.net_thickness_mm

    @property
    def cracked_width_mm(self) -> float:
        """From where the crack's length counts to the edge that it grows towards."""
        return self.width_mm / 2 if self.kind == "mt" else self.width_mm

    @property
    def span_ratio(self) -> float:
        return (self.span_mm or math.nan) / self.width_mm

    def objection(self, crack_mm: float) -> str:
        """Why the formula for K does not apply to this crack; empty if it does."""
        alpha, least = crack_mm / self.cracked_width_mm, 0.2 if self.kind == "ct" else 0.0
        if not least < alpha < 0.95:
            return f"a/W is {alpha:.2f}, and the formula holds from {least:g} to 0.95"
        if self.kind == "senb" and abs(self.notch_offset_mm) > 0.01 * (self.span_mm or 0):
            return (
                f"the notch is {abs(self.notch_offset_mm):g} mm off mid-span, and the formula is for one under the load"
            )
        if self.kind == "senb" and self.span_ratio < 2.5:
            return f"S/W is {self.span_ratio:.2f}, and the formula holds from 2.5 up"
        return ""

    def k(self, force_n: float, crack_mm: float) -> float:
        """K_I in MPa·√m.

        Examples
        --------
        >>> round(Specimen("senb", 40, 10.1, 160).k(204.7, 20.46), 2)
        1.12
        """
        if objection := self.objection(crack_mm):
            raise InputError(f"K cannot be found from the load: {objection}.")
        alpha = crack_mm / self.cracked_width_mm
        if self.kind == "senb":
            factor = self.span_ratio * senb_factor(alpha) * span_correction(alpha, self.span_ratio)
        else:
            factor = {"ct": ct_factor, "sent": sent_factor, "mt": mt_factor}[self.kind](alpha)
        return force_n * factor / math.sqrt(self.thickness_mm * self.net_mm * self.width_mm) / ROOT_MM_PER_ROOT_M
