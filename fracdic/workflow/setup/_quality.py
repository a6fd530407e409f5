"""Whether the pictures are good enough: focus, exposure, speckle and noise, and the precision of K that they allow."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fracdic._errors import Caution
from fracdic._message import Message
from fracdic._types import Array
from fracdic.dic import Field, Tracker
from fracdic.dic.internal import Pattern, measure_pattern
from fracdic.fracture import Crack
from fracdic.fracture.internal import Fitter, without_flanks
from fracdic.workflow.specimen._inputs import Inputs

_SAMPLED_POINTS = 2500
_SOFT_EDGE_PX = 5.0  # a lens in focus gives 2 to 3
_DIM = 0.3  # of the sensor's range


def _coarse_field(inputs: Inputs, first: Array, second: Array) -> tuple[Field, float]:
    """The field from one picture to the next, and the share of its points that are solved."""
    assert inputs.photographs is not None
    settings, mask = inputs.description.correlation, inputs.photographs.mask
    step = max(settings.step, round(np.sqrt(mask.sum() / _SAMPLED_POINTS)))
    cuts = [[(end.real, end.imag) for end in inputs.notch]] if inputs.notch else []
    tracker = Tracker(first, replace(settings, step=step), mask=mask, cuts=cuts, lens=inputs.photographs.lens)
    field = tracker.correlate(second)
    return field, float(field.valid.sum() / max(mask[::step, ::step].sum(), 1))


def _precision(inputs: Inputs, field: Field) -> str:
    """Two standard deviations of the Williams fit, with the tip held."""
    given = inputs.description
    assert inputs.notch and inputs.mm_per_pixel
    if not (given.material and given.material.modulus_mpa):
        return "not known without a modulus"
    crack = Crack.between(*(end * inputs.mm_per_pixel for end in inputs.notch))
    fit = Fitter(given.material.build(), given.fit).held(field.scaled(inputs.mm_per_pixel, "mm"), crack)
    if fit is None or not math.isfinite(fit.k_i_std):
        return "not known, since too few points about the tip correlate"
    return f"K to ±{max(2 * fit.k_i_std, 1e-4):.2g} MPa·√m, as far as the noise goes"


def _faults(pattern: Pattern, subset_size: int, noise: float, solved: float) -> Iterator[Caution]:
    faults = (
        (pattern.edge_px > _SOFT_EDGE_PX, "The speckles' edges are soft. Focus again, or close the aperture a stop."),
        (pattern.white < _DIM, "The picture is dark. Add light, or lengthen the exposure."),
        (pattern.saturated > 0.2, "Much of the pattern is at the brightest grey level. Shorten the exposure."),
        (pattern.speckle_px < 2.5, Message("The speckle is finer than 2.5 px, which biases displacements. Move closer, "
         "or set {correlation.prefilter_sigma} to 0.7.")),
        (subset_size < 0.6 * pattern.subset_size,
         Message("Subsets hold too few speckles. Set {correlation.subset_size} to {size}.", size=pattern.subset_size)),
        (pattern.contrast < 0.08, "The pattern has little contrast. Add light, or use a white base coat."),
        (noise > 0.03, Message("The noise floor is high. Add light, or raise {correlation.subset_size}.")),
        (solved < 0.8, f"Only {solved:.0%} of the points correlate from one frame to the next. Check the frames' order "
         "and focus."),
    )  # fmt: skip
    return (Caution("pattern", message) for applies, message in faults if applies)


def picture_quality(inputs: Inputs, first: Array, second: Array, judged: Array) -> tuple[dict[str, str], list[Caution]]:
    """Labelled lines on two successive pictures and on the pattern of the `judged` one, and what to change."""
    assert inputs.photographs is not None
    scale = inputs.mm_per_pixel
    pattern = measure_pattern(judged, inputs.photographs.mask)
    field, solved = _coarse_field(inputs, first, second)
    noise = float(np.median(field.sigma[field.valid])) if field.valid.any() else math.nan
    faults = list(_faults(pattern, inputs.description.correlation.subset_size, noise, solved))
    speckle = f"speckles of {pattern.speckle_px:.1f} px, contrast {pattern.contrast:.0%}"
    lines = {
        "Focus, light": f"edges {pattern.edge_px:.1f} px wide; white at {pattern.white:.0%} of the sensor's range",
        "Pattern": f"{'to improve' if faults else 'good'}: {speckle}",
        "Noise floor": f"{noise:.4f} px" + (f" ({1000 * noise * scale:.2f} µm)" if scale else ""),
    }
    if inputs.notch and scale:
        if why := without_flanks(field, Crack.between(*inputs.notch)):
            lines["Can give"] = "fields, and the crack's path and length as the photographs show them; probably no K"
            faults.append(Caution("tip_not_found", f"{why} Speckle the face there, and keep the grips clear."))
        else:
            lines["Can give"] = "fields, the crack, and K_Ic if a loaded frame comes before the crack grows"
            lines["Precision"] = _precision(inputs, field)
    return lines, faults
