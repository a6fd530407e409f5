"""K by the series in a ring, for a test whose body cannot be fitted."""

import math

import numpy as np

from fracdic._errors import NoResultError
from fracdic.fracture._interval import EITHER, Doubt
from fracdic.fracture._pooling import pooled_field
from fracdic.fracture._result import Correction
from fracdic.fracture._solution import K_I, K_II, J, Solution, gap_between
from fracdic.fracture._test import Test
from fracdic.fracture.effects._yielding import ZONE_PER_DRIFT
from fracdic.fracture.observations._clock import align
from fracdic.fracture.observations._force_match import SeenLoads
from fracdic.fracture.observations._load_cell import LoadCell
from fracdic.fracture.observations._seen_loads import as_the_track_shows
from fracdic.fracture.ring._doubts import ring_doubts
from fracdic.fracture.ring._locate import Fitter
from fracdic.fracture.ring._ring_fit import with_motion_in_depth
from fracdic.fracture.tracking._growth import Growth
from fracdic.fracture.tracking._track import Track
from fracdic.mechanics import ROOT_MM_PER_ROOT_M, with_modulus

_LEAST_CHANGE = 0.01  # of K; a smaller one is within what a ring gets wrong
_FORMULA = 0.015  # the error of a standard's formula, with the friction and the crack's length that go unchecked


def by_the_ring(test: Test, track: Track, growth: Growth, key: int, first_k: float) -> Solution:
    """K follows the notch's opening in the intact frames. The standard's formula sets its size, if that applies."""
    field = pooled_field(test, track, growth, key, first_k)
    fitter = Fitter.of(test)
    crack = growth.elastic[key]
    if not (crack and (ring := fitter.held(field, crack, fitter.best_terms(field, crack, first_k), first_k))):
        raise NoResultError("no ring about the tip can be fitted")
    k = ring.k_i
    doubts = ring_doubts(field, ring, test.fit.free_tip)
    corrections = []

    # A ring cannot tell motion in depth from anisotropy, so the interval covers K without it too.
    approach, ring_factor = 0.0, 1.0
    moving = with_motion_in_depth(field, ring, test.fit.free_tip)
    if moving and abs(change := moving.k_i / moving.holding("depth_motion").k_i - 1) > _LEAST_CHANGE:
        evidence = f"The image's scale changes by {moving['approach']:+.3%}."
        corrections.append(Correction("depth_motion", change, evidence, test.corrections.depth_motion))
        if test.corrections.depth_motion:
            k, approach, ring_factor = moving.k_i, moving["approach"], 1 + change
            doubts["model"] = Doubt(moving.std_of(moving.k_jacobian(moving.free)) / k)
            doubts["out_of_plane"] = Doubt(1 / ring_factor - 1, EITHER)

    # The record gives the clock and the preload.
    shares = np.where(growth.is_intact, track.notch_opening / track.notch_opening[key], np.nan)
    seen = SeenLoads.in_proportion_to(shares)._replace(intact_frames=growth.intact_frames)
    timing = align(test.load, test.clock, as_the_track_shows(seen, track, key))
    if timing.preload and timing.preload.share:
        corrections.append(
            Correction("preload", timing.preload.share, timing.preload.evidence, test.corrections.preload)
        )
    preload = timing.preload_share * test.corrections.preload
    k *= 1 + preload

    # The load then fixes the modulus, by the formula at the tip that yielding has moved.
    crack_mm = test.crack_length(growth.notch)
    force = timing.force_n[key] * (1 + preload) / (1 + timing.preload_share)
    by_load = force * test.k_per_newton(crack_mm + growth.drift(key), test.material)
    images_share = k / by_load if by_load > 0 else None
    if images_share:
        doubts["load"] = Doubt(math.hypot(LoadCell(force, timing.force_std_n).std / force, _FORMULA))
    material = with_modulus(test.material, test.material.youngs_modulus_mpa / (images_share or 1))

    modes = np.outer(k / (images_share or 1) * (seen.load + preload) / (1 + preload), (1, ring.k_ii / ring.k_i))
    energy = ROOT_MM_PER_ROOT_M**2 * np.vecdot(modes @ material.release_matrix, modes)
    return Solution(
        "williams_fit",
        growth,
        material,
        crack_mm,
        timing,
        {K_I: modes[:, 0], K_II: modes[:, 1], J: energy},
        doubts,
        gap_between(k, force * test.k_per_newton(crack_mm, test.material)),
        images_share,
        ring_factor,
        t_ratio=ring.t_stress_mpa / ring.k_i,
        corrections=tuple(corrections),
        approach=np.nan_to_num(shares) * approach,
    )


def is_swamped(test: Test, track: Track, solution: Solution, key: int) -> bool:
    """Whether K rests on a ring that lies in the plastic or process zone, while the wide contour has a J."""
    growth, energy = solution.growth, track.energy
    if solution.rests_on_load or not (energy.is_sound[key] and energy.gives_k(growth.intact_frames)):
        return False
    inner = Fitter.of(test).ring(test.fields[key], growth.notch, solution.columns[K_I][key]).inner
    return bool(energy.strength or max(growth.yielded[key], ZONE_PER_DRIFT * growth.drift(key)) > inner)
