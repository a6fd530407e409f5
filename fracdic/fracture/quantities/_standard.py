"""What the standards ask for beside K_Ic: G_Ic, a cantilever's G_I, the J–R curve, and the opening at the tip."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from fracdic._errors import NoResultError
from fracdic._types import Array
from fracdic.fracture._result import Analysis, Toughness
from fracdic.fracture._solution import J, Solution
from fracdic.fracture._test import Test
from fracdic.fracture.quantities._mixed_mode import mixed_mode
from fracdic.fracture.quantities._result import Quantities
from fracdic.fracture.tracking._track import Track
from fracdic.mechanics import (
    CantileverCurve,
    Resistance,
    cantilever_curve,
    kind_of,
    resistance_curve,
    toughness_from_energy,
)

_Result = TypeVar("_Result")
_EXTENSION = "crack_extension_mm"
_ANGLE_BASE_MM = 1.0  # behind the tip, as in ASTM E2472; but at least a subset, which blurs the gap any nearer


def _carried_on(values: Array, toughness: Toughness, power: int) -> float:
    """From the last intact frame to the onset, for a quantity that goes with this power of K."""
    return float(values[toughness.frame] * (toughness.k_ic / toughness.k_last_intact) ** power)


def _from_energy(test: Test, found: Analysis, toughness: Toughness) -> float:
    standards = found.load.standards
    if not (test.load and test.specimen and standards):
        raise NoResultError(found.load.objection or "there is no load record")
    timing = found.load.timing
    travel = float(np.interp(toughness.moment, timing.moments, timing.displacement_mm))
    return toughness_from_energy(
        test.load, standards, test.specimen, found.crack_length_mm, found.material, toughness.force_n, travel
    )


def _own_travel(found: Analysis) -> Array:
    """The load line's opening in each frame: the machine's travel less its own give, or else as the images show it."""
    timing = found.load.timing
    if standards := found.load.standards:
        give = standards.toe_mm + standards.machine_compliance_mm_per_n * timing.force_n
        if np.isfinite(travel := timing.displacement_mm - give).any():
            return travel
    return found.frames["deflection_mm"] * (math.nan if timing.preload_share else 1)


def _cantilever(test: Test, found: Analysis, toughness: Toughness, is_grown: Array) -> CantileverCurve:
    specimen = test.specimen
    if not (specimen and test.load):
        raise NoResultError("there is no load record")
    force = np.where(is_grown & np.isfinite(found.load.k), found.load.timing.force_n, np.nan)
    travel = _own_travel(found)
    last = toughness.frame
    at_onset = travel[last] * toughness.force_n / found.load.timing.force_n[last]
    curve = cantilever_curve(
        np.append(toughness.force_n, force),
        np.append(at_onset, travel),
        found.crack_length_mm + np.append(0.0, found.frames[_EXTENSION]),
        specimen.net_mm,
        specimen.pin_offset_mm,
    )
    if curve is None:
        raise NoResultError(found.load.objection or "the crack is seen to grow too little under a known load")
    return curve


def _resistance(test: Test, found: Analysis, is_grown: Array) -> Resistance:
    frames = is_grown & np.isfinite(found.frames[J])
    specimen = test.specimen
    ligament = test.ligament
    if specimen and (stated := specimen.cracked_width_mm - found.crack_length_mm) < math.inf:
        ligament = stated
    about = found.material, ligament, specimen, found.crack_length_mm
    return resistance_curve(found.frames[_EXTENSION][frames], found.frames[J][frames], *about)


def _opening_angles(found: Analysis, base: float, is_grown: Array) -> Array:
    """In the frames in which the crack has grown by the base's length."""
    openings = found.openings
    angles = np.full(len(is_grown), np.nan)
    for frame in np.flatnonzero(is_grown):
        if (extension := found.frames[_EXTENSION][frame]) >= base:
            behind = found.notch.length + extension - base
            gap = np.interp(behind, openings.distance_mm, openings.opening_mm[frame])
            angles[frame] = 2 * np.degrees(np.arctan(gap / (2 * base)))
    return angles


def quantities(test: Test, track: Track, solution: Solution, found: Analysis) -> Quantities | None:
    if (toughness := found.toughness) is None:
        return None
    is_grown = (solution.growth.extension > 0) & track.loading & ~track.through
    table = found.frames
    specimen = test.specimen
    lacking = {}

    def tried(name: str, measure: Callable[[], _Result]) -> _Result | None:
        try:
            return measure()
        except NoResultError as error:
            lacking[name] = error.why
            return None

    g_ic = tried("g_ic", lambda: _from_energy(test, found, toughness))
    is_cantilever = specimen is not None and kind_of(specimen).own_standard == "D5528"
    cantilever = tried("cantilever", lambda: _cantilever(test, found, toughness, is_grown)) if is_cantilever else None
    resistance = None if is_cantilever else tried("j_r_curve", lambda: _resistance(test, found, is_grown))
    if cantilever:  # which then gives G_Ic
        lacking.pop("g_ic", None)
    base = max(_ANGLE_BASE_MM, track.subset)
    return Quantities(
        mixed_mode(solution, toughness),
        j=_carried_on(table[J], toughness, power=2),
        ctod_mm=_carried_on(table["ctod_mm"], toughness, power=1),
        g_ic=math.nan if g_ic is None else g_ic,
        cantilever=cantilever,
        resistance=resistance,
        ctoa_deg=_opening_angles(found, base, is_grown),
        ctoa_base_mm=base,
        lacking=lacking,
    )
