"""The load that the first frame already carried, as a share of what a later intact frame adds to it.

Before growth the images show only the added load. The record, a closing notch or a grown crack shows the rest.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture._fields import subset_of
from fracdic.fracture.checks._timing import PRELOAD, Timing
from fracdic.fracture.face._fit import fit_face
from fracdic.fracture.face._layout import Root
from fracdic.fracture.face._model import EFFECTS
from fracdic.fracture.face._study import Study, first_fit, with_thickness
from fracdic.mechanics import LoadRecord

UNKNOWN_PRELOAD = 0.05  # the most that a specimen is usually seated with
_LEAST_RECORDED = 0.005  # a load cell's zero is no better
_LEAST_STD = 0.005  # of a share that is estimated
_BEST_KNOWN = 0.08  # the range of shares that an estimate must rule out all others from

# From the record's clock.
_OFFSETS = 400
_FORCE_ERROR = 0.01  # of the highest force from the images, beside each frame's own
_RULED_OUT = 9  # in χ², three standard deviations

# From a grown crack, with lengths in subsets.
_LEAST_GROWTH = 0.3
_STRAIGHT = 0.15
_SIGNIFICANT = 3
_THICKNESS_STD = 0.025  # the error of the coarse solve through the thickness can look like this much preload


@dataclass(frozen=True)
class Preload:
    """A share of 0 says that there is none worth the name. Where it is not known, there is no `Preload`."""

    share: float = 0.0
    std: float = 0.0
    evidence: str = ""


def by_the_record(timing: Timing, frame: int) -> Preload | None:
    """With a clock that the user has set, or a row for each frame."""
    first, added = timing.force_n[0], timing.force_n[frame] - timing.force_n[0]
    if timing.time_offset_estimated or not added > 0:
        return None
    if first < _LEAST_RECORDED * added:
        return Preload()
    return Preload(float(first / added), 0.0, f"The load record has {first:.3g} N at the first frame.")


def by_the_clock(
    record: LoadRecord, timing: Timing, force: Array, std: Array, frame: int, parted: int | None
) -> Preload | None:
    """The record's peak or its break must come when the images show it. `force` is theirs, NaN where not measured."""
    if record.time_s is None or timing.times_s is None or timing.time_offset_s is None:
        return None
    times, known = timing.times_s, np.isfinite(force)
    offsets = timing.time_offset_s + np.linspace(-0.1, 1, _OFFSETS) * (times[frame] - times[0])
    recorded = np.interp(offsets[:, None] + times, record.time_s, record.force_n, right=0.0)
    weight = 1 / np.hypot(std[known], _FORCE_ERROR * np.nanmax(force))
    added, seen = (recorded - recorded[:, :1])[:, known] * weight, force[known] * weight
    # The scale is left free, so that a wrong modulus cannot pass for a preload.
    squares = seen @ seen - np.maximum(added @ seen, 0) ** 2 / np.maximum((added**2).sum(axis=1), 1e-300)
    rise = recorded[:, frame] - recorded[:, 0]
    possible = rise > 0
    if parted is not None:
        possible &= offsets + times[parted] > record.time_s[np.argmax(record.force_n)]
    if not possible.any():
        return None
    squares, shares = squares[possible], recorded[possible, 0] / rise[possible]
    excess = (squares - squares.min()) / max(squares.min() / known.sum(), 1)
    allowed, likelihood = shares[excess < _RULED_OUT], np.exp(-excess / 2)
    one_frame = (times[min(frame + 1, len(times) - 1)] - times[frame]) / (times[frame] - times[0])
    share = float(np.average(shares, weights=likelihood))
    if np.ptp(allowed) > _BEST_KNOWN + (1 + share) * one_frame:
        return None
    if share < PRELOAD or allowed.min() < _LEAST_RECORDED:
        return Preload()
    spread = math.sqrt(np.average((shares - share) ** 2, weights=likelihood))
    evidence = "The load record falls when the images do only if it had reached {:.3g} N by the first frame."
    return Preload(
        share, max(spread, _LEAST_STD), evidence.format(np.average(recorded[possible, 0], weights=likelihood))
    )


def by_growth(study: Study, grown: Field, tip: complex) -> Preload | None:
    """A grown crack's field, less the first frame's, still holds a closing singularity at the old tip.

    `grown` is rectified, and `tip` is roughly its crack's. The intact field is the model's, since the measured one
    shares the reference image's noise.
    """
    setting, notch, subset = study.setting, study.notch, subset_of(grown)
    advance = (tip - notch.tip) / notch.direction
    if "yielding" in study.kept or advance.real < _LEAST_GROWTH * subset or abs(advance.imag) > _STRAIGHT * subset:
        return None
    root = study.fit.face.body.layout.root
    setting = replace(
        setting,
        material=study.fit.face.material,
        notch=notch.with_tip(notch.tip + advance.real * notch.direction),
        ligament=study.ligament - advance.real,
        root=root and Root(root.radius, root.behind + advance.real),
    )
    if (fit := first_fit(grown, setting)) is None:
        return None
    problem, (origin, direction) = with_thickness(fit), study.fit.face.axes
    problem = replace(problem, before=study.fit.deformation_at((problem.points.z - origin) / direction))
    free = ["loads", "rigid", "shape", "axes", *EFFECTS["depth"], "preload"]
    # The thickness's share is known better from the intact frame.
    face = fit.face.changed(thickness=study.fit.face.values["thickness"])
    if (fit := fit_face(problem, face, free, fit)) is None or not fit.converged:
        return None
    share = fit.face.values["preload"].item()
    std = math.hypot(fit.std("preload").item(), _LEAST_STD, _THICKNESS_STD * face.values["thickness"][0])
    if share < max(UNKNOWN_PRELOAD, _SIGNIFICANT * std):
        return Preload() if abs(share) + 2 * std < UNKNOWN_PRELOAD else None
    return Preload(share, std, f"The grown crack's field lacks {share:.1%} ± {std:.1%} of the intact one's.")
