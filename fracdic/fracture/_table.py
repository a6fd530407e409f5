"""Every quantity in every frame: the model's K beside the ring's, the integrals, the gauges and the probes."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fracdic._errors import NoResultError
from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture._fields import gridded, is_usable
from fracdic.fracture._result import Openings
from fracdic.fracture._solution import K_I, K_II, J, Solution
from fracdic.fracture._test import Test
from fracdic.fracture.checks import _gauges
from fracdic.fracture.checks._integrals import integrals_over_ring
from fracdic.fracture.ring._frames import fits_of
from fracdic.fracture.ring._result import WilliamsFit
from fracdic.fracture.thesis._detectors import Reading, read_probes
from fracdic.fracture.tracking._opening import jump_along
from fracdic.fracture.tracking._track import Track
from fracdic.mechanics import kind_of

_MEASURED = (
    K_I, K_II, "crack_extension_mm", J, "j_spread_kj_per_m2", "k_i_interaction_mpa_sqrt_m",
    "k_ii_interaction_mpa_sqrt_m", "k_i_std_mpa_sqrt_m", "t_stress_mpa", "tip_x_mm", "tip_y_mm", "tip_advance_mm",
    "residual_mm", "cmod_mm", "ctod_mm", "deflection_mm", *Reading._fields,
)  # fmt: skip
_MOST_STATIONS = 200  # at which the opening is kept
_LEAST_FORCE = 0.15  # of the highest; below it the rollers are still seating, and the compliance means nothing


def at_kink(k_i: float, k_ii: float, angle: float) -> tuple[float, float]:
    """K_I and K_II at the end of a short kink at this angle to the crack (Cotterell and Rice 1980)."""
    c, s = np.cos(angle / 2), np.sin(angle / 2)
    return float(c**3 * k_i - 3 * s * c * c * k_ii), float(s * c * c * k_i + c * (1 - 3 * s * s) * k_ii)


def _by_the_ring(field: Field, fit: WilliamsFit, kink: float) -> dict[str, float]:
    row = dict(zip((K_I, K_II), at_kink(fit.k_i, fit.k_ii, kink), strict=True))
    row |= {"t_stress_mpa": fit.t_stress_mpa, "k_i_std_mpa_sqrt_m": fit.k_i_std, "residual_mm": fit.residual_mm}
    row["tip_x_mm"], row["tip_y_mm"] = fit.tip_mm
    with suppress(NoResultError):
        found = integrals_over_ring(field, fit)
        k_i, k_ii = at_kink(found.k_i, found.k_ii, kink)
        # Domains that enclose a kink give J for straight growth; the kink itself releases only a share of that.
        share = (k_i**2 + k_ii**2) / (found.k_i**2 + found.k_ii**2)
        row |= {J: share * found.j, "j_spread_kj_per_m2": share * found.j_spread}
        row |= {"k_i_interaction_mpa_sqrt_m": k_i, "k_ii_interaction_mpa_sqrt_m": k_ii}
    return row


def _by_the_gauges(test: Test, solution: Solution, field: Field) -> dict[str, float]:
    notch = solution.growth.notch
    row = read_probes(field, notch, solution.growth.path)._asdict()
    row |= {"cmod_mm": _gauges.mouth_opening(field, notch), "ctod_mm": _gauges.tip_opening(field, notch)}
    if test.specimen and kind_of(test.specimen).gauge == "load_line" and math.isfinite(solution.crack_length_mm):
        load_line = notch.tip - solution.crack_length_mm * notch.direction
        row["deflection_mm"] = _gauges.flank_opening(field, load_line, notch.direction)
    elif test.far_edge:
        row["deflection_mm"] = _gauges.deflection(field, notch, test.far_edge.tip)
    return row


def _of_the_track(track: Track, solution: Solution) -> dict[str, Array]:
    """The crack's growth, and the signals of the detectors that found it."""
    growth = solution.growth
    offset = (track.tips - growth.notch.tip) / growth.notch.direction
    force = solution.timing.force_n - np.nan_to_num(solution.timing.force_n[0])
    is_seated = track.loaded & (force > _LEAST_FORCE * np.fmax.reduce(force, initial=0))
    return {
        "crack_extension_mm": growth.extension,
        "tip_advance_mm": np.where(growth.is_intact, offset.real, np.copysign(np.abs(offset), offset.real)),
        "yielded_zone_mm": growth.yielded + track.band,
        "j_contour_kj_per_m2": np.where(track.energy.is_sound, track.energy.j, np.nan),
        "crack_length_mm": solution.crack_length_mm + growth.extension,
        "notch_opening_mm": track.notch_opening,
        "compliance_mm_per_n": track.notch_opening / np.where(is_seated, force, np.nan),
        "front_advance_mm": track.front - track.path.arc_of(growth.notch.tip),
    }


def _with_the_models_values(table: dict[str, Array], solution: Solution) -> dict[str, Array]:
    rings = {"k_i_williams_mpa_sqrt_m": table[K_I], "j_domain_kj_per_m2": table[J]}
    own = dict(solution.columns)
    for name, power in (K_I, 1), (K_II, 1), (J, 2):
        if name in own:
            own[name] = np.where(np.isnan(own[name]), solution.ring_factor**power * table[name], own[name])
    return table | rings | own | {"ctod_mm": table["ctod_mm"] - solution.approach * _gauges.DELTA5_GAUGE_MM}


def tabulate(
    test: Test, track: Track, solution: Solution, on_frame: Callable[[], None]
) -> tuple[dict[str, Array], list[WilliamsFit | None], Openings]:
    """The table with an array for each quantity, the ring's fit in each frame, and the gap along the crack."""
    growth, subset = solution.growth, track.subset
    table = {name: np.full(len(test.fields), np.nan) for name in _MEASURED}
    stations = np.linspace(0, growth.path.length, min(int(4 * growth.path.length / subset) + 2, _MOST_STATIONS))
    jumps = np.full((len(test.fields), len(stations)), complex(math.nan, math.nan), np.complex64)
    fits = []
    for frame, (field, fit) in enumerate(fits_of(replace(test, material=solution.material), track, growth)):
        if is_usable(field):
            row = _by_the_gauges(test, solution, field)
            row |= _by_the_ring(field, fit, growth.kink(frame, fit.crack, subset)) if fit else {}
            for name, value in row.items():
                table[name][frame] = value
            is_open = stations <= (1 + 1e-9) * (growth.notch.length + growth.extension[frame])
            arc, jump, _ = jump_along(gridded(field), growth.path, subset)
            jumps[frame, is_open] = np.interp(stations[is_open], arc, jump)
        fits.append(fit)
        on_frame()
    table = _with_the_models_values(table | _of_the_track(track, solution), solution)
    return table, fits, Openings(stations, jumps.real, jumps.imag)
