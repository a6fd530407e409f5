"""K_J = √(E·J) from the wide contour, for a test in which no elastic tip shows."""

import numpy as np

from fracdic.fracture._interval import Doubt
from fracdic.fracture._solution import K_I, J, Solution, gap_between
from fracdic.fracture._test import Test
from fracdic.fracture.observations._clock import align
from fracdic.fracture.observations._force_match import SeenLoads
from fracdic.fracture.tracking._growth import Growth
from fracdic.fracture.tracking._track import Track

_METHOD = {False: 0.02, True: 0.05}  # its standard deviation of K: with an elastic law, and with one that yields


def by_the_contour(test: Test, track: Track, growth: Growth) -> Solution:
    """K is unknown if the intact frames have no J that is independent of the path."""
    energy = track.energy
    j = np.where(energy.is_sound & track.loaded, energy.j, np.nan)
    last = int(np.flatnonzero(np.isfinite(j) & growth.is_intact).max(initial=0))
    columns, doubts = {}, {}
    k = np.full(len(j), np.nan)
    if last and energy.gives_k(growth.intact_frames):
        j[0] = 0.0
        k = np.sqrt(j / j[last]) * test.material.k_from_j(j[last])
        zone = np.fmax(growth.yielded + track.band, energy.yielded_to - growth.notch.length - growth.extension)
        columns = {K_I: k, J: j, "yielded_zone_mm": zone}
        # K is in proportion to √J, so its relative errors are half of J's.
        doubts = {"noise": Doubt(energy.noise[last] / j[last] / 2), "region": Doubt(energy.spread[last] / j[last] / 2)}
        doubts["method"] = Doubt(_METHOD[energy.strength is not None])
    timing = align(test.load, test.clock, SeenLoads.in_proportion_to(np.where(growth.is_intact, k, np.nan)))
    crack_mm = test.crack_length(growth.notch)
    gap = gap_between(k[last], timing.force_n[last] * test.k_per_newton(crack_mm, test.material))
    return Solution("j_integral", growth, test.material, crack_mm, timing, columns, doubts, gap)
