"""Random search about a least-squares fit.

Least squares is already the minimum for the coefficients, so the search is for the tip, the angle and the spread of K.
A sample's residue comes from the Gram matrix, at a cost that does not depend on the number of points.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fracdic._cores import available_cores
from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture.crack._path import Crack
from fracdic.fracture.fit._result import WilliamsFit
from fracdic.fracture.fit._rigid_motion import unrotated
from fracdic.fracture.fit._ring import Points, select
from fracdic.fracture.fit._ring_fit import one_more_step, ring_parts
from fracdic.fracture.fit._settings import FitSettings
from fracdic.fracture.fit._solver import least_squares
from fracdic.fracture.fit._tip import crack_turn, tip_shift
from fracdic.fracture.fit._williams import K_PER_COEFFICIENT, MODE_I

_KEPT = 4000  # samples kept for the figure
_BATCH = 20_000
_PAIRS = 3  # of draws that get a true solve
_THREADS = 2  # for those solves; half of their time is spent outside Python
_SHARED_TIP = 0.5  # the error of the tip that the intact frames share, over that of the last one's own
_ANGLE_STD = 0.01  # radians, of a notch's direction


@dataclass(frozen=True)
class MonteCarlo:
    """The outcome of a search. `a1` (MPa·√mm) and `residue` (mm²) hold the best sample first, then a random few."""

    samples: int
    k_i: float  # the mean over the tip and the angle; in the thesis's protocol, the best sample's
    k_i_std: float
    tip_std_mm: float
    angle_std_deg: float
    a1: Array
    residue: Array


class Samples(NamedTuple):
    """Steps from the optimum, the best first and then a few more; the residue that each adds; each unknown's spread."""

    steps: Array
    added: Array
    std: Array


def search(draw: Callable[[int], Array], gram: Array, samples: int) -> Samples:
    kept = np.zeros((1, len(gram)))
    added = np.array([math.inf])
    squares = np.zeros(len(gram))
    for start in range(0, samples, _BATCH):
        steps = draw(min(_BATCH, samples - start))
        extra = ((steps @ gram) * steps).sum(axis=1)
        squares += (steps**2).sum(axis=0)
        if not start:
            kept = np.vstack([kept, steps[:_KEPT]])
            added = np.append(added, extra[:_KEPT])
        if extra.min() < added[0]:
            kept[0] = steps[extra.argmin()]
            added[0] = extra.min()
    return Samples(kept, added, np.sqrt(squares / samples))


def importance_mean(judged: Callable[[Array], tuple[float, float]], covariance: Array, seed: int) -> float:
    """The mean K over draws about an optimum. `judged` gives K and χ² for a step from it, by a true solve.

    Each draw is weighted by how far its χ² lies from what the covariance expects, and comes with its mirror image.
    """
    draws = np.random.default_rng(seed).standard_normal((_PAIRS, len(covariance)))
    draws = np.vstack([0 * draws[:1], draws, -draws])
    with ThreadPoolExecutor(min(available_cores(), _THREADS)) as pool:
        k, squares = np.array(list(pool.map(judged, draws @ np.linalg.cholesky(covariance).T))).T
    excess = np.where(np.isfinite(k), squares - (draws**2).sum(axis=1), np.inf)
    return float(np.average(np.nan_to_num(k), weights=np.exp((excess.min() - excess) / 2)))


def _refined(points: Points, fit: WilliamsFit, tip_std: Array, seed: int) -> float:
    """K over draws of the tip and the angle. The fit's tip counts as known to `tip_std`, from the other frames."""
    crack, about = fit.crack, (points.z, fit.crack, fit.material, fit.coefficients)
    spread = np.append(tip_std, _ANGLE_STD)
    parts = [tip_shift(*about)._replace(spread=tip_std), crack_turn(*about)._replace(spread=_ANGLE_STD)]
    if (optimum := one_more_step(points, fit, parts)) is None:
        return fit.k_i
    index = np.r_[optimum.places["tip"], optimum.places["angle"]]

    def judged(step: Array) -> tuple[float, float]:
        along, across, turn = step = optimum.unknowns[index] + step
        moved = Crack((*crack.path[:-1], crack.tip + complex(along, across) * crack.direction), crack.angle + turn)
        measured = unrotated(points.z, points.w, moved, fit.rotation)
        found = least_squares(ring_parts(points, moved, fit.material, fit.terms), measured, optimum.weight)
        if found is None:
            return math.nan, math.inf
        squares = found.squares * points.independent / optimum.variance + np.sum((step / spread) ** 2)
        return found["series"][MODE_I] * K_PER_COEFFICIENT, squares

    return importance_mean(judged, optimum.covariance[np.ix_(index, index)], seed)


def full_search(field: Field, fit: WilliamsFit, settings: FitSettings) -> MonteCarlo | None:
    """Sample coefficients, rigid motion, tip and angle together, as widely as the residual allows."""
    crack = fit.crack
    points = select(field, crack, fit.ring)
    about = points.z, crack, fit.material, fit.coefficients
    optimum = one_more_step(points, fit, [tip_shift(*about), crack_turn(*about)] if settings.free_tip else [])
    if optimum is None:
        return None
    spread = math.sqrt(optimum.variance / points.independent)
    shape = np.linalg.inv(np.linalg.cholesky(optimum.gram)) * spread
    rng = np.random.default_rng(settings.seed)
    found = search(lambda count: rng.standard_normal((count, len(shape))) @ shape, optimum.gram, settings.samples)
    sampled = {name: (optimum.unknowns + found.steps)[:, place] for name, place in optimum.places.items()}
    std = {name: found.std[place] for name, place in optimum.places.items()}
    k_i, tip_std, angle_std = fit.k_i, 0.0, 0.0
    if settings.free_tip:
        k_i = _refined(points, fit, _SHARED_TIP * optimum.std("tip"), settings.seed)
        tip_std, angle_std = float(std["tip"][0]), math.degrees(std["angle"].item())
    a1 = fit.coefficients[MODE_I] + sampled["series"][:, MODE_I]
    k_i_std = float(std["series"][MODE_I]) * K_PER_COEFFICIENT
    return MonteCarlo(settings.samples, k_i, k_i_std, tip_std, angle_std, a1, optimum.squares + found.added)
