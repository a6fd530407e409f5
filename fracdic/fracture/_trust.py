"""Reasons not to trust an analysis, each said plainly."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from fracdic._errors import Caution
from fracdic.dic import Field
from fracdic.fracture._fit import WilliamsFit
from fracdic.fracture._locate import MAX_MISFIT
from fracdic.fracture._zone import resolution
from fracdic.fracture.crack._path import Crack

if TYPE_CHECKING:
    from fracdic.fracture._series import Analysis

_POOR_MISFIT = 0.015
_WIDE_INTERVAL = 0.10
_MIXED_MODE = 0.10
_METHODS_APART = 0.05
_MAGNIFIED = 0.03  # of K


def describes(fit: WilliamsFit, field: Field) -> bool:
    """Whether the series fits the field, as a crack's or as an unloaded one."""
    return fit.misfit < 2 * MAX_MISFIT or fit.residual_mm < 0.003 * resolution(field)


def of_fit(fit: WilliamsFit, drift: float = 0.0) -> Iterator[Caution]:
    """About one fit. `drift` is how far yielding has moved the fitted tip."""
    if fit.misfit > _POOR_MISFIT:
        yield Caution(
            "poor_fit",
            f"The Williams series leaves a residual of {fit.misfit:.1%} of the opening, where under "
            f"{_POOR_MISFIT:.1%} is usual. Noise, yielding, anisotropy or a wrong tip can do that; K is uncertain.",
        )
    if abs(fit.k_ii) > _MIXED_MODE * abs(fit.k_i):
        yield Caution(
            "mixed_mode",
            f"K_II is {abs(fit.k_ii):.3g} MPa·√m beside a K_I of {fit.k_i:.3g}, so this is no pure mode I test. "
            "Check that the notch lies under the load and that its direction is right.",
        )
    # A strip-yield zone moves the equivalent elastic tip by a third of its length.
    plastic = fit.material.plastic_zone_mm(fit.k_i) or 3 * drift
    if plastic > fit.zone.inner:
        remedy = "The ring cannot clear it, so K is not valid here; use J."
        if not fit.material.yield_strength_mpa:
            remedy = "Give material.yield_strength_mpa to keep the fit outside it."
        yield Caution(
            "plastic_zone",
            f"The plastic zone, about {plastic:.2g} mm long, reaches the fitting region, which starts at "
            f"{fit.zone.inner:.2g} mm. {remedy}",
        )


def _of_toughness(analysis: "Analysis") -> Iterator[Caution]:
    result, onset = analysis.toughness, analysis.onset.frame
    if result is None or onset is None:
        return
    low, high = result.interval
    if high - low > 2 * _WIDE_INTERVAL * abs(result.k_ic):
        largest = max(result.budget, key=lambda name: result.budget[name] * (0.3 if name == "frame_gap" else 1))
        yield Caution(
            "wide_interval",
            f"K_Ic is known only to lie between {low:.3g} and {high:.3g} MPa·√m. The largest part of that is "
            f"{largest.replace('_', ' ')}.",
        )
    scale_change, k_change = result.magnification
    if abs(k_change) > _MAGNIFIED:
        yield Caution(
            "out_of_plane",
            f"The field holds a change of scale of {scale_change:+.3%}, as when the specimen moves "
            f"{'towards' if scale_change > 0 else 'away from'} the camera. Allowing for it would make K_Ic "
            f"{result.k_ic * (1 + k_change):.3g} MPa·√m, so the interval is widened. Use a longer lens.",
        )
    if result.frame < onset - 1:
        yield Caution(
            "frames_missing_at_onset",
            f"Frame {onset - 1}, the last before growth, has no K. K_Ic is from frame {result.frame} and may be low.",
        )
    other = analysis.frames["k_i_interaction_mpa_sqrt_m"][result.frame]
    if abs(other - result.k_ic) > _METHODS_APART * abs(result.k_ic):
        yield Caution(
            "k_integral_mismatch",
            f"The fit gives K_I = {result.k_ic:.3g} MPa·√m but the interaction integral {other:.3g}. The field is "
            "not that of an elastic crack, or the fit's settings do not suit it.",
        )


def _flanks_in_view(field: Field, notch: Crack) -> float:
    """The valid share of the half disc behind the tip."""
    radius = min(0.8 * notch.length, 4 * resolution(field))
    local = (field.x + 1j * field.y - notch.tip)[field.valid] / notch.direction
    return float(np.sum((local.real < 0) & (np.abs(local) < radius)) * field.step**2 / (math.pi * radius**2 / 2))


def cautions(
    analysis: "Analysis", given: Crack, drift: float, reference: Field, had_intact_load: bool
) -> Iterator[Caution]:
    """Everything that the fields themselves say against the result."""
    size = resolution(reference)
    if analysis.onset.frame is not None and not had_intact_load:
        yield Caution(
            "no_intact_frame",
            f"The crack has already grown in frame {analysis.onset.frame}, and no loaded frame comes before it, so "
            "there is no K_Ic. The extension counts from the notch tip as it was given. Photograph the test from "
            "before the first load, and more often.",
        )
    elif not analysis.tip_found:
        cause = "Check notch.mouth_px and notch.tip_px, and that the first frame is unloaded."
        if (seen := _flanks_in_view(reference, given)) < 0.6:
            cause = f"Only {seen:.0%} of the area beside the notch shows speckle, and the fit needs both flanks."
        yield Caution(
            "tip_not_found",
            "No frame before growth shows the field of an elastic crack tip, so K cannot be trusted and there is no "
            f"K_Ic. {cause}",
        )
    elif (miss := abs(analysis.notch.tip - given.tip)) > max(size / 2, 0.03 * given.length):
        yield Caution(
            "tip_far_from_click",
            f"The field puts the tip {miss:.2f} mm from notch.tip_px, and that tip is used. Paint may hide the end of "
            "the notch; check it on the broken specimen.",
        )
    if analysis.tip_found and (fit := analysis.fits[analysis.key_frame]):
        yield from of_fit(fit, drift)
    yield from _of_toughness(analysis)
    if flags := analysis.flags:
        listed = ", ".join(f"{frame} ({why})" for frame, why in list(flags.items())[:10])
        yield Caution("bad_frames", f"{len(flags)} frame(s) were left out: {listed}{' …' * (len(flags) > 10)}.")
    k = analysis.frames["k_i_mpa_sqrt_m"]
    if analysis.tip_found and analysis.onset.frame is None and math.isnan(k[-1]) and np.isfinite(k).any():
        lost = int(np.flatnonzero(np.isfinite(k))[-1]) + 1
        yield Caution(
            "tip_lost",
            f"K cannot be measured from frame {lost} on. If the specimen broke there, set onset.frame = {lost}.",
        )
