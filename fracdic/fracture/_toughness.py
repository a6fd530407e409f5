"""K_Ic from whichever method leads, and everything that its interval has to cover."""

import math
from dataclasses import replace

import numpy as np

from fracdic._types import Array
from fracdic.fracture._state import Seen, Test
from fracdic.fracture.checks import _interval
from fracdic.fracture.checks._interval import Doubts, Measurement, Toughness
from fracdic.fracture.corrections._outcome import Remedy
from fracdic.fracture.corrections._preload import UNKNOWN_PRELOAD
from fracdic.fracture.fit._protocol import protocol_of
from fracdic.fracture.onset._verdict import Onset
from fracdic.mechanics import ROOT_MM_PER_ROOT_M, Material

BEYOND_THE_RING = ("thickness", "blunt_notch", "yielding")  # no series holds these

# Shares of K.
_FACE_METHOD = 0.005  # the standard deviation that is left on simulated tests,
_YIELD_LAW = 0.01  # and what a law of yielding that is not the material's adds to it


def with_the_faces_k(
    table: dict[str, Array], remedy: Remedy, intact_frames: int, material: Material
) -> dict[str, Array]:
    """The table with K scaled to the face's, and J with it where the ring's J is not that of the tip."""
    ring, face = table["k_i_mpa_sqrt_m"], remedy.face
    table = table | {"k_i_williams_mpa_sqrt_m": ring, "j_domain_kj_per_m2": table["j_kj_per_m2"]}
    if face is None or not remedy.face_leads or not ring[face.frame] > 0:
        return table
    is_intact = np.arange(len(ring)) < intact_frames
    factor = np.full(len(ring), face.k / (1 + remedy.left_out) / ring[face.frame])
    factor[~is_intact] /= 1 + remedy.change("blunt_notch")  # a crack that has grown is sharp
    load_squared = np.minimum(np.nan_to_num(ring / ring[face.frame]) ** 2, 1)
    factor *= (1 + remedy.change("yielding") * np.where(is_intact, load_squared, 1)) / (1 + remedy.change("yielding"))
    table["k_i_mpa_sqrt_m"] = factor * ring
    if remedy.applies(*BEYOND_THE_RING):
        modes = ROOT_MM_PER_ROOT_M * np.array([factor * ring, table["k_ii_mpa_sqrt_m"]])
        table["j_kj_per_m2"] = (modes * (material.release_matrix @ modes)).sum(axis=0)
    return table


def _measured(test: Test, seen: Seen, last: int) -> Measurement:
    remedy, fit, k = seen.remedy, seen.measured.fits[last], float(seen.k[last])
    assert fit is not None
    ring = float(seen.measured.table["k_i_williams_mpa_sqrt_m"][last])
    found = _interval.measure_k(
        test.fields[last], fit, ring, seen.followed.fits[last], seen.measured.terms, test.fitter.settings
    )
    if (face := remedy.face) is None:
        return found
    model = face.model_std / face.k
    if not remedy.face_leads:
        apart = np.nan_to_num(face.k / (1 + remedy.left_out) / seen.k[face.frame] - 1)
        return found._replace(budget=found.budget | {"model": math.hypot(model, apart / 2) * abs(k)})
    method = math.hypot(_FACE_METHOD, _YIELD_LAW * remedy.applies("yielding"))
    shares = {"noise": face.k_std / face.k, "model": model, "method": method}
    return Measurement(k, {name: share * abs(k) for name, share in shares.items()}, found.search)


def _doubts(test: Test, seen: Seen, k: float, last: int, onset_frames: tuple[int, int]) -> Doubts:
    remedy, (earliest, latest) = seen.remedy, onset_frames
    rises = {"frame_gap": _interval.rise_until(seen.k, seen.load.timing.moments, last, latest)}
    shares = {}
    if protocol_of(test.fitter.settings).is_full:
        rises |= {"unknown_preload": UNKNOWN_PRELOAD * abs(k)} if remedy.preload is None else {}
        shares = {"load_gap": 1 / (1 + seen.load_gap(last)) - 1, "switched_off": remedy.left_out}
    if remedy.face is None:  # a ring cannot tell motion in depth from anisotropy
        shares["out_of_plane"] = 1 / (1 + remedy.change("depth_motion")) - 1
    shifts = {name: share * k for name, share in shares.items() if share and math.isfinite(share)}
    return Doubts(rises, shifts, _interval.drop_until(seen.k, last, earliest))


def toughness(test: Test, seen: Seen, onset: Onset, stated: dict[str, float]) -> Toughness | None:
    """`stated` are further standard deviations, as shares of K."""
    last, remedy = seen.measured.last_fitted(onset.frame), seen.remedy
    if onset.frames is None or seen.history.tip_drift is None or not last:
        return None
    found = _measured(test, seen, last)
    shares = stated | {"preload": remedy.preload.std if remedy.preload else 0.0}
    found.budget.update({name: share * abs(found.k) for name, share in shares.items() if share})
    doubts = _doubts(test, seen, found.k, last, onset.frames)
    interval, quantiles = _interval.distribution(found, doubts, test.fitter.settings)
    return Toughness(
        found.k,
        last,
        interval,
        budget=found.budget | {name: abs(shift) for name, shift in doubts.shifts.items()} | doubts.rises,
        window_mean=_interval.window_mean(seen.k, last, test.onset.window),
        monte_carlo=found.search,
        magnification=remedy.magnification,
        rings_checked=found.rings_checked,
        method="face_model" if remedy.face_leads else "williams_fit",
        distribution=quantiles,
    )


def in_step_with(seen: Seen, result: Toughness) -> Seen:
    """With K in every frame refined as the Monte Carlo samples have refined it in the last intact one."""
    table = seen.measured.table | {"k_i_mpa_sqrt_m": seen.k * result.k_ic / seen.k[result.frame]}
    return replace(seen, measured=replace(seen.measured, table=table))
