"""Elastic constants and strength from a tensile test, by a virtual extensometer."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture.observations._clock import align
from fracdic.fracture.observations._force_match import SeenLoads
from fracdic.fracture.observations._frame_clock import FrameClock
from fracdic.fracture.observations._timing import Timing
from fracdic.mechanics import SOFTEST_METAL_MPA, STRONGEST_PLASTIC_MPA, LoadRecord

_PLASTIC_STRAINS = (0.0005, 0.0025)  # the range of ISO 527-1
_METAL_STRESSES = (0.1, 0.4, 0.9)  # shares of the yield stress
_YIELD_STRAIN = 0.005  # the stress at this total strain stands in for the yield stress until the modulus is known
_PROOF_STRAIN = 0.002
_STILL_ELASTIC = _PROOF_STRAIN / 10  # of plastic strain
_CLEAR_OF_NOISE = 0.0003  # of strain
_FLOWING = 0.7  # of the steepest chord before
_ENOUGH_FRAMES = 4
_SIGNIFICANT = 2  # standard deviations
_PROPORTIONAL_STRAINS = 0.003 * 0.7 ** np.arange(7)  # from a plastic's down to a soft metal's
_CLEARLY_BETTER = 2  # ratio of the unexplained variances


@dataclass(frozen=True)
class Tensile:
    """Stresses in MPa. The yield strength is the 0.2 % proof stress, or NaN if the curve never reaches it."""

    youngs_modulus_mpa: float
    youngs_modulus_std_mpa: float
    poisson_ratio: float
    tensile_strength_mpa: float
    yield_strength_mpa: float
    strain_range: tuple[float, float]


def mean_gradient(field: Field, gauge: Array) -> Array:
    """∂w/∂x and ∂w/∂y of the plane through the points where `gauge` is true; NaN if under half of them are valid."""
    keep = gauge & field.valid
    if field.flag or keep.sum() < max(6, gauge.sum() / 2):
        return np.full(2, complex(math.nan, math.nan))
    rows = np.column_stack([field.x[keep] - field.x[keep].mean(), field.y[keep] - field.y[keep].mean()])
    w = field.u[keep] + 1j * field.v[keep]
    return np.linalg.lstsq(rows, w - w.mean(), rcond=None)[0]


def engineering_strain(gradients: Array, direction: complex) -> Array:
    """Stretch − 1 along a unit direction, for one gradient in each row."""
    return np.abs(direction + gradients @ (direction.real, direction.imag)) - 1


def pull_direction(gradient: Array) -> complex:
    """The direction of greatest stretch."""
    along_x, along_y = 1 + gradient[0], 1j + gradient[1]
    return cmath.rect(
        1, math.atan2(2 * (along_x * along_y.conjugate()).real, abs(along_x) ** 2 - abs(along_y) ** 2) / 2
    )


def _is_metal(axial: Array, stress: Array) -> bool:
    """By its strength, or by a chord from the first frame, which stays steep for a while after a metal has yielded."""
    strained = axial >= _CLEAR_OF_NOISE
    is_steep = np.any(stress[strained] - stress[0] >= SOFTEST_METAL_MPA * axial[strained])
    return bool(is_steep or stress.max() > STRONGEST_PLASTIC_MPA)


def _is_straight(axial: Array, stress: Array) -> bool:
    """Whether a parabola fits no better than chance would have it."""
    if len(np.unique(stress)) < _ENOUGH_FRAMES:
        return True
    (bend, *_), covariance = np.polyfit(stress / stress.max(), axial, 2, cov=True)
    return bool(abs(bend) <= _SIGNIFICANT * math.sqrt(covariance[0, 0]))


def _straight_frames(axial: Array, stress: Array) -> Array:
    """A metal's: from 10 % of its yield stress to 40 %, and on towards 90 % for as long as the curve is straight."""
    yields = float(np.interp(_YIELD_STRAIN, np.maximum.accumulate(axial), np.maximum.accumulate(stress)))
    shares = np.maximum.accumulate(stress) / yields
    # Along a plateau the stress is no guide, but the chord from the first frame falls there.
    chords = np.where(axial >= _CLEAR_OF_NOISE, (stress - stress[0]) / np.maximum(axial, _CLEAR_OF_NOISE), np.nan)
    has_flowed = np.maximum.accumulate(chords < _FLOWING * np.fmax.accumulate(chords))
    lowest, usual, highest = _METAL_STRESSES
    used = np.flatnonzero((shares >= lowest) & (shares <= highest) & ~has_flowed)
    if 2 <= len(used) < _ENOUGH_FRAMES and used[0] > 0:
        used = np.append(used[0] - 1, used)
    while len(used) > _ENOUGH_FRAMES and shares[used[-1]] > usual and not _is_straight(axial[used], stress[used]):
        used = used[:-1]
    return used


def _window_frames(axial: Array) -> Array:
    """A plastic's: within ISO 527's range of strain, or the first four beyond its start where that holds too few."""
    rising = np.flatnonzero(axial >= _PLASTIC_STRAINS[0])
    within = rising[axial[rising] <= _PLASTIC_STRAINS[1]]
    return within if len(within) >= _ENOUGH_FRAMES else rising[:_ENOUGH_FRAMES]


def _elastic_frames(axial: Array, stress: Array, kind: str | None) -> tuple[Array, bool]:
    """The frames that give the modulus, and whether they are chosen as a metal's."""
    used, is_metal = np.array([], int), False
    if len(axial) and stress.max() > 0:
        rising = slice(int(np.argmax(axial)) + 1)
        is_metal = kind == "metal" if kind else _is_metal(axial[rising], stress[rising])
        used = _straight_frames(axial[rising], stress[rising]) if is_metal else _window_frames(axial[rising])
    if len(used) < 3:
        raise InputError(
            "Fewer than three frames have both a force and an elastic strain. Check the load's timing, and "
            "photograph the elastic part of the test more often."
        )
    return used, is_metal


def _proof_stress(plastic: Array, stress: Array, last_elastic: int) -> float:
    """Where the plastic strain passes 0.2 %; NaN if the specimen breaks first."""
    unbroken = np.flatnonzero(stress > 0.5 * stress.max())[-1]
    frames = np.arange(len(stress))
    if not len(past := frames[(plastic > _PROOF_STRAIN) & (frames > last_elastic) & (frames <= unbroken)]):
        return math.nan
    at = past[0]
    proof = float(np.interp(_PROOF_STRAIN, plastic[[at - 1, at]], stress[[at - 1, at]]))
    if plastic[at - 1] < _STILL_ELASTIC and at < unbroken and plastic[at + 1] > plastic[at]:
        # The knee lies between two frames, and their chord would cut it off. The curve beyond it is carried back.
        hardening = (stress[at + 1] - stress[at]) / (plastic[at + 1] - plastic[at])
        proof = float(np.median([proof, stress[at] - hardening * (plastic[at] - _PROOF_STRAIN), stress[at]]))
    return proof


def tensile_properties(
    axial: Array, transverse: Array, stress_mpa: Array, strength_mpa: float, kind: str | None = None
) -> Tensile:
    """Modulus, Poisson's ratio and proof stress from the strains and the stress in each frame.

    `kind` is "plastic" or "metal". Left out, the curve's steepness decides.
    """
    known = np.isfinite(axial + transverse + stress_mpa)
    axial, transverse, stress = axial[known], transverse[known], stress_mpa[known]
    used, is_metal = _elastic_frames(axial, stress, kind)
    # The noise is in the strain, and would flatten a slope that is fitted against it.
    (compliance, at_no_stress), covariance = np.polyfit(stress[used], axial[used], 1, cov=True)
    # Transverse strain is small, so a plastic's Poisson's ratio takes the whole straight part of the curve.
    under_half = np.flatnonzero(stress[: np.argmax(stress) + 1] < 0.5 * strength_mpa)
    straight = used if is_metal else np.union1d(used, under_half)
    poisson = -np.polyfit(axial[straight], transverse[straight], 1)[0]
    proof = _proof_stress(axial - at_no_stress - compliance * stress, stress, used[-1])
    span = float(axial[used].min()), float(axial[used].max())
    modulus = float(1 / compliance)
    return Tensile(modulus, modulus**2 * math.sqrt(covariance[0, 0]), float(poisson), strength_mpa, proof, span)


def timing_by_strain(record: LoadRecord, clock: FrameClock, axial: Array) -> Timing:
    """The record aligned by the start of the curve, where the strain is in proportion to the force.

    How far that reaches is not known yet, so the range is narrowed wherever the two then agree clearly better.
    """
    reached = np.fmax.accumulate(axial)
    fewest = np.sort(reached[np.isfinite(axial)])[: _ENOUGH_FRAMES + 1][-1]
    trials = []
    for limit in dict.fromkeys(np.maximum(_PROPORTIONAL_STRAINS, fewest)):
        early = np.where(reached <= limit, axial, np.nan)
        timing = align(record, clock, SeenLoads.in_proportion_to(early))
        known = np.isfinite(early * timing.force_n)
        force, strain = timing.force_n[known] - timing.force_n[known][:1], early[known]
        unexplained = 1 - (force @ strain) ** 2 / (force @ force) / (strain @ strain) if force.any() else math.inf
        trials.append((unexplained, timing))
    least = min(unexplained for unexplained, _ in trials)
    return next(timing for unexplained, timing in trials if unexplained <= _CLEARLY_BETTER * abs(least))


def without_scale_change(
    axial: Array, transverse: Array, stress: Array, poisson: float, kind: str | None = None
) -> tuple[Array, Array, Array]:
    """The strains less the change of scale that makes Poisson's ratio the known one, and that change.

    It is found in the elastic frames, and taken to go on in proportion to the force.
    """
    known = np.flatnonzero(np.isfinite(axial + transverse + stress))
    used = known[_elastic_frames(axial[known], stress[known], kind)[0]]
    scale = ((transverse + poisson * axial) / (1 + poisson))[used]
    change = np.polyfit(stress[used], scale, 1)[0] * np.nan_to_num(stress - np.nan_to_num(stress[0]))
    return (axial - change) / (1 + change), (transverse - change) / (1 + change), change
