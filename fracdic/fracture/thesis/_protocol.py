"""Lenti's protocol as published: the opening alone in a ring, a random search, and K of the last intact frame.

It fits no model of the specimen, makes no correction, and takes nothing from the load but a modulus that is not stated.
"""

import math
from dataclasses import replace

import numpy as np

from fracdic.fracture._result import Analysis, Toughness
from fracdic.fracture._solution import K_I, K_II, Solution, gap_between
from fracdic.fracture._test import Test
from fracdic.fracture._toughness import toughness
from fracdic.fracture.observations._clock import align
from fracdic.fracture.observations._force_match import SeenLoads
from fracdic.fracture.ring._doubts import ring_doubts
from fracdic.fracture.ring._frames import fits_of
from fracdic.fracture.ring._locate import describes
from fracdic.fracture.thesis._fit import thesis_fit, thesis_search
from fracdic.fracture.tracking._growth import crack_growth
from fracdic.fracture.tracking._track import Track


def solve_as_the_thesis(test: Test, track: Track, onset: int | None) -> Solution:
    """The full series gives each frame's tip and ring."""
    growth = crack_growth(test, track, onset)
    fits = []
    for field, full in fits_of(test, track, growth):
        fit = full and thesis_fit(field, full.crack, full.ring, full.material)
        fits.append(fit if fit and describes(fit, field) else None)
    k, std, residual = np.transpose([(one.k_i, one.k_i_std, one.residual_mm) if one else [np.nan] * 3 for one in fits])
    columns = {K_I: k, "k_i_williams_mpa_sqrt_m": k, "k_i_std_mpa_sqrt_m": std, "residual_mm": residual}
    columns |= dict.fromkeys((K_II, "t_stress_mpa"), np.full(len(fits), np.nan))
    last = int(np.flatnonzero((k > 0) & growth.is_intact).max(initial=0))
    doubts = ring_doubts(test.fields[last], fit, test.fit.free_tip) if last and (fit := fits[last]) else {}
    timing = align(test.load, test.clock, SeenLoads.in_proportion_to(np.where(growth.is_intact, k, np.nan)))
    crack_mm = test.crack_length(growth.notch)
    gap = gap_between(k[last], timing.force_n[last] * test.k_per_newton(crack_mm, test.material))
    about = growth, test.material, crack_mm, timing, columns, doubts, gap
    return Solution("williams_fit", *about, ring_factor=math.nan, fits=fits)


def toughness_as_the_thesis(test: Test, solution: Solution, found: Analysis) -> Toughness | None:
    """K is the search's best sample. It is not carried on to the moment of onset, though the interval reaches there."""
    unsearched = replace(test, fit=replace(test.fit, samples=0))
    if (result := toughness(unsearched, solution, found)) is None:
        return None
    last, timing = result.frame, solution.timing
    search = thesis_search(test.fields[last], fit, test.fit) if (fit := found.fits[last]) else None
    k = search.k_i if search else result.k_last_intact
    return replace(
        result,
        k_ic=k,
        interval=(min(result.interval[0], k), max(result.interval[1], k)),
        monte_carlo=search,
        k_last_intact=k,
        k_from_images=k,
        k_from_load=float(found.load.k[last]),
        moment=float(timing.moments[last]),
        force_n=float(timing.force_n[last]),
    )
