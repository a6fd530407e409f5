"""G_I of a double cantilever beam from its load record alone: by the crack lengths in it, or else by its compliance."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fracdic._errors import NoResultError
from fracdic._types import Array
from fracdic.mechanics._cantilever import Arms, CantileverCurve, cantilever_curve
from fracdic.mechanics._load import LoadRecord
from fracdic.mechanics._standards import initial_line, secant_row
from fracdic.mechanics.materials._elastic import Material
from fracdic.mechanics.specimens._dcb import DoubleCantilever
from fracdic.mechanics.specimens._specimen import Specimen

_BROKEN = 0.1  # of the highest force; under less the arms have parted
_SEATED = 0.1  # of the force at the onset
_CLOSELY_WATCHED = 0.05  # of the crack's length: a longer first step of the readings does not show the onset
_REFINEMENTS = 4  # of a length that enters its own correction for a wide opening


@dataclass(frozen=True)
class RecordedCantilever:
    """A cantilever's curve, and what it rests on.

    Attributes
    ----------
    lengths_from
        Where the crack's lengths are from.
    onset_by
        The first "reading" of growth, or the "secant" of 5 % more compliance or the highest force before that.
    modulus_mpa
        Along the arms, as the first crack's length and compliance give it.
    """

    curve: CantileverCurve
    lengths_from: Literal["record", "compliance"]
    onset_by: Literal["reading", "secant"]
    modulus_mpa: float = math.nan


def _opening_further(force: Array, travel: Array, onset: int) -> Array:
    """True for the rows after the onset, without unloadings, pauses and what follows the break."""
    furthest = np.append(-math.inf, np.maximum.accumulate(travel)[:-1])
    return (np.arange(len(force)) > onset) & (travel > furthest) & (force > _BROKEN * force.max())


def _slack(force: Array, travel: Array, onset: int) -> float:
    """The travel at no force, as far as lines through the whole rise and through its lower half agree on it.

    The rest is a bend in the rise, which belongs to the specimen.
    """
    shares = force[: onset + 1] / force[onset]
    stretches = (np.flatnonzero((shares >= _SEATED) & (shares <= top)) for top in (0.5, math.inf))
    at_no_force = [np.polyfit(force[rows], travel[rows], 1)[1] for rows in stretches if len(set(force[rows])) > 1]
    return float(np.clip(0, min(at_no_force, default=0), max(at_no_force, default=0)))


def _by_readings(
    force: Array, travel: Array, lengths: Array, specimen: Specimen, crack_mm: float, secant: int
) -> RecordedCantilever | None:
    """None if the readings show too little growth."""
    read = np.flatnonzero(np.isfinite(lengths))
    if not len(read):
        return None
    first_mm = lengths[read[0]] if read[0] <= secant else crack_mm
    last_intact = int(read[lengths[read] <= first_mm].max(initial=-1))
    if not len(grown := read[read > last_intact]):
        return None
    is_seen = grown[0] == last_intact + 1 and lengths[grown[0]] < (1 + _CLOSELY_WATCHED) * first_mm
    onset = min(last_intact, int(np.argmax(force))) if is_seen else min(int(grown[0]) - 1, secant)
    # A reading that is repeated until the next one is made holds only in its first row.
    fresh = grown[np.diff(lengths[grown], prepend=first_mm) != 0]
    rows = np.append(onset, fresh[_opening_further(force, travel, onset)[fresh]])
    opening = travel[rows] - _slack(force, travel, min(onset, secant))
    crack = np.append(first_mm, lengths[rows[1:]])
    curve = cantilever_curve(force[rows], opening, crack, specimen.net_mm, specimen.pin_offset_mm)
    return RecordedCantilever(curve, "record", "reading" if is_seen else "secant") if curve else None


def _by_compliance(
    force: Array, travel: Array, specimen: Specimen, crack_mm: float, material: Material | None, onset: int
) -> RecordedCantilever:
    """The crack is as long as beam theory needs for the compliance (de Moura, Campilho and Gonçalves 2008).

    Δ is at least that of the arms' rotation at the tip. A layer of adhesive or a process zone adds to it, which only
    a known modulus can show.
    """
    beam = DoubleCantilever(specimen)
    slope, toe = initial_line(travel, force)
    rows = np.append(onset, np.flatnonzero(_opening_further(force, travel, onset)))
    arms = Arms(force[rows], travel[rows] - toe, np.full(len(rows), crack_mm), specimen.pin_offset_mm)
    first_length = beam.arm_length(crack_mm, material)
    modulus = beam.bending_modulus(first_length, 1 / slope)
    if material and material.is_modulus_known:
        first_length *= max(1, np.cbrt(1 / material.compliance[0, 0] / modulus))
    delta = float(first_length - crack_mm)
    compliance = arms.travel / arms.force
    for _ in range(_REFINEMENTS):
        arms = replace(arms, crack=first_length * np.cbrt(compliance * slope) - delta)
        compliance = arms.compliance
    g = 3 * arms.work(specimen.net_mm) / (arms.crack + delta)
    kept = arms.crack < beam.longest_crack_mm
    kept[0] = True
    curve = CantileverCurve(arms.crack[kept], g[kept], np.full(kept.sum(), math.nan), delta, math.nan)
    return RecordedCantilever(curve, "compliance", "secant", modulus)


def recorded_cantilever(
    record: LoadRecord, specimen: Specimen, crack_mm: float, material: Material | None = None
) -> RecordedCantilever:
    """G_I from the onset on, or a `NoResultError`. `crack_mm` is the crack's first length, from the load line."""
    force = record.force_n
    travel = record.mouth_opening_mm if record.displacement_mm is None else record.displacement_mm
    if travel is None:
        raise NoResultError("the load record has no displacement column")
    if (secant := secant_row(travel, force, "D5045")) is None:
        raise NoResultError("the load record has no straight rise")
    lengths = record.crack_lengths(crack_mm)
    found = None if lengths is None else _by_readings(force, travel, lengths, specimen, crack_mm, secant)
    return found or _by_compliance(force, travel, specimen, crack_mm, material, secant)
