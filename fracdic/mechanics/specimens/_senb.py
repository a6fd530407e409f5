"""The single-edge-notched beam in three-point bending."""

import math

import numpy as np

from fracdic.mechanics._layout import Layout, Load, Stretch, change, rectangle
from fracdic.mechanics.materials._elastic import ROOT_MM_PER_ROOT_M, Material
from fracdic.mechanics.specimens._kind import REACH, SETTLING, Kind

# Shares of the width.
_CLEAR_OF_SUPPORT = 0.2  # between a support and a cut
_NOSE = 0.1  # half the length over which the nose may press
_CLEAR_OF_NOSE = 0.17
_MISPLACED = 0.02  # standard deviation of the nose's place, and of the beam's on its supports

_SPAN_ERROR = 0.002  # of the span
_NOSE_DRAG = 0.03  # of the force, along the beam
_STEPS = 200


def senb_factor(alpha: float) -> float:
    """f(a/W) of ASTM E399 and D5045 for a span of 4W (Lenti's Eq. 20)."""
    bracket = 1.99 - alpha * (1 - alpha) * (2.15 - 3.93 * alpha + 2.7 * alpha**2)
    return 3 * math.sqrt(alpha) * bracket / (2 * (1 + 2 * alpha) * (1 - alpha) ** 1.5)


def span_correction(alpha: float, span_ratio: float) -> float:
    """f at this S/W over f at 4, interpolated in W/S between pure bending and 4W (Guinea et al. 1998)."""
    at_four = 1.9 + 0.41 * alpha + 0.51 * alpha**2 - 0.17 * alpha**3
    pure_bending = 1.99 + 0.83 * alpha - 0.31 * alpha**2 + 0.14 * alpha**3
    return (pure_bending + 4 / span_ratio * (at_four - pure_bending)) / at_four


class Senb(Kind):
    title = "single-edge-notched bend specimen"
    label = "Bend (SENB)"
    has_span = True
    in_standards = True

    @property
    def _span(self) -> float:
        return self.specimen.span_mm or math.nan

    def factor(self, alpha: float) -> float:
        ratio = self.specimen.span_ratio
        return ratio * senb_factor(alpha) * span_correction(alpha, ratio)

    def objection(self) -> str:
        offset = abs(self.specimen.notch_offset_mm)
        if offset > 0.01 * self._span:
            return f"the notch is {offset:g} mm off mid-span, and the formula is for one under the load"
        if self.specimen.span_ratio < 2.5:
            return f"S/W is {self.specimen.span_ratio:.2f}, and the formula holds from 2.5 up"
        return ""

    def compliance(self, crack_mm: float, material: Material) -> float:
        """Bending and shear of the whole beam, and the energy that the crack released while it grew to this length."""
        specimen = self.specimen
        bending = specimen.span_ratio**3 / 4 / material.youngs_modulus_mpa
        shear = specimen.span_ratio / 4 / material.shear_modulus_mpa
        lengths = (np.arange(_STEPS) + 0.5) * crack_mm / _STEPS
        k = ROOT_MM_PER_ROOT_M * np.array([specimen.k(1, length) for length in lengths])
        released = 2 * specimen.net_mm * crack_mm * float(np.mean(k**2)) / material.effective_modulus_mpa
        return (bending + shear) / specimen.thickness_mm + released

    def limit_load(self, crack_mm: float, yield_strength_mpa: float) -> float:
        return self.specimen.net_mm * (self.specimen.width_mm - crack_mm) ** 2 * yield_strength_mpa / self._span

    def eta(self, crack_mm: float) -> tuple[float, float]:
        """That of a deep crack at the standard span."""
        if 3.8 <= self.specimen.span_ratio <= 4.2 and crack_mm >= 0.3 * self.specimen.width_mm:
            return 1.9, 2.0
        return super().eta(crack_mm)

    def layouts(self, seen: tuple[float, float]) -> list[Layout]:
        """The side of an offset is not stated, so there is one for each."""
        offset = self.specimen.notch_offset_mm
        return [self._layout(mid_span) for mid_span in sorted({offset, -offset})]

    def _layout(self, mid_span: float) -> Layout:
        width = self.specimen.width_mm
        left = mid_span - self._span / 2
        right = mid_span + self._span / 2
        low = max(-REACH * width, left + _CLEAR_OF_SUPPORT * width)
        high = min(REACH * width, right - _CLEAR_OF_SUPPORT * width)
        low = min(low, mid_span - 3 * _NOSE * width)
        high = max(high, mid_span + 3 * _NOSE * width)
        corners = rectangle(0, width, low, high)
        left_cut = Stretch(corners[0], corners[1], SETTLING * width, degree=2, unevenness=0.1)
        right_cut = Stretch(corners[2], corners[3], SETTLING * width, degree=2, unevenness=0.1)
        contact = complex(width, mid_span - _NOSE * width), complex(width, mid_span + _NOSE * width)
        nose = Stretch(*contact, _CLEAR_OF_NOSE * width, degree=2, unevenness=1.0, is_contact=True)

        def balanced(
            at: float = mid_span, left: float = left, right: float = right, drag: float = 0, friction: float = 0
        ) -> tuple[Load, ...]:
            """The nose's force and the supports' reactions. Friction pulls the supported edge together."""
            on_right = (at - left + drag * width) / (right - left)
            squeeze = friction * min(on_right, 1 - on_right)
            return (
                Load(nose, complex(width, at), complex(-1, drag)),
                Load(left_cut, 1j * left, complex(1 - on_right, squeeze - drag / 2)),
                Load(right_cut, 1j * right, complex(on_right, -squeeze - drag / 2)),
            )

        main = balanced()
        shift = _MISPLACED * width
        wider = _SPAN_ERROR * self._span / 2
        misalignments = (
            change(main, balanced(at=mid_span + shift)),
            change(main, balanced(left=left + shift, right=right + shift)),
            change(main, balanced(left=left - wider, right=right + wider)),
            change(main, balanced(drag=_NOSE_DRAG)),
        )
        return Layout(corners, main, misalignments, change(main, balanced(friction=1)).loads)
