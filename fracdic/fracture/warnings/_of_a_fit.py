"""What speaks against K from one field."""

import math
from collections.abc import Iterator

from fracdic._errors import Caution
from fracdic._message import Message
from fracdic.dic import Field
from fracdic.fracture.effects._yielding import ZONE_PER_DRIFT
from fracdic.fracture.ring._result import WilliamsFit
from fracdic.fracture.ring._ring_fit import with_motion_in_depth

_POOR_MISFIT = 0.015  # three times that of a good test
_MIXED_MODE = 0.10  # K_II over K_I; it adds 1 % to the energy release rate
_METHODS_APART = 0.05  # the fit and the interaction integral agree within 2 % on an elastic field
_MAGNIFIED = 0.03  # of K
_CLICK_SUBSETS = 0.5  # a careful click is this near the tip,
_CLICK_SHARE = 0.03  # or this share of a long notch


def is_far_from_click(tip: complex, click: complex, subset: float, notch_length: float = 0.0) -> bool:
    return abs(tip - click) > max(_CLICK_SUBSETS * subset, _CLICK_SHARE * notch_length)


def mixed_mode(k_i: float, k_ii: float, by_design: bool = False) -> Iterator[Caution]:
    remedy = "Check that the notch lies under the load and that its direction is right."
    if by_design:
        remedy = "The notch's offset gives that, so quote K_I and K_II together."
    if abs(k_ii) > _MIXED_MODE * abs(k_i):
        yield Caution(
            "mixed_mode",
            f"K_II is {abs(k_ii):.3g} MPa·√m beside a K_I of {k_i:.3g}, so this is no pure mode I test. {remedy}",
        )


def of_fit(fit: WilliamsFit, drift: float = 0.0, mixed_by_design: bool = False) -> Iterator[Caution]:
    """About one fit. `drift` is how far yielding has moved the fitted tip."""
    if fit.misfit > _POOR_MISFIT:
        yield Caution(
            "poor_fit",
            f"The Williams series leaves a residual of {fit.misfit:.1%} of the opening, where under "
            f"{_POOR_MISFIT:.1%} is usual. Noise, yielding, anisotropy or a wrong tip can do that; K is uncertain.",
        )
    yield from mixed_mode(fit.k_i, fit.k_ii, mixed_by_design)
    plastic = fit.material.plastic_zone_mm(fit.k_i) or ZONE_PER_DRIFT * drift
    if plastic > fit.ring.inner:
        remedy = "Too little elastic material lies beyond it, so K is not valid. Quote J."
        if not fit.material.yield_strength_mpa:
            remedy = Message("Give {material.yield_strength_mpa} to keep the fit outside it.")
        yield Caution(
            "plastic_zone",
            f"The plastic zone, about {plastic:.2g} mm long, reaches the points that K is fitted to, from "
            f"{fit.ring.inner:.2g} mm. " + remedy,
        )


def of_motion_in_depth(field: Field, fit: WilliamsFit, free_tip: bool) -> Iterator[Caution]:
    """For one field, which is left as it is."""
    moving = with_motion_in_depth(field, fit, free_tip)
    if moving and abs(moving.k_i / fit.k_i - 1) > _MAGNIFIED:
        yield Caution(
            "out_of_plane",
            f"The field holds a change of scale of {moving['approach']:+.3%}. If one camera took it, the specimen may "
            f"have moved in depth, and K_I is then {moving.k_i:.3g} MPa·√m. Anisotropy and yielding can look the same.",
        )


def against_integral(k_fit: float, k_integral: float, objection: str) -> Iterator[Caution]:
    """`objection` says why there is no integral, if there is none."""
    if math.isnan(k_integral):
        yield Caution("integrals_unchecked", f"J and the interaction integral cannot check K: {objection}.")
    elif abs(k_integral - k_fit) > _METHODS_APART * abs(k_fit):
        yield Caution(
            "k_integral_mismatch",
            f"The fit gives K_I = {k_fit:.3g} MPa·√m but the interaction integral {k_integral:.3g}. The field is "
            "not that of an elastic crack, or the fit's settings do not suit it.",
        )
