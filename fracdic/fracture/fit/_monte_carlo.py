"""Random search about a least-squares fit.

Least squares is already the minimum for the coefficients, so the search is for the tip, the angle and the spread of K.
A sample's residue comes from the Gram matrix, at a cost that does not depend on the number of points.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture.crack._path import Crack
from fracdic.fracture.fit._result import WilliamsFit
from fracdic.fracture.fit._ring import select
from fracdic.fracture.fit._ring_fit import fit_points, one_more_step
from fracdic.fracture.fit._settings import FitSettings
from fracdic.fracture.fit._tip import crack_turn, tip_shift
from fracdic.fracture.fit._williams import K_PER_COEFFICIENT, MODE_I

_KEPT = 4000  # samples kept for the figure
_BATCH = 20_000


@dataclass(frozen=True)
class MonteCarlo:
    """The outcome of a search. `a1` (MPa·√mm) and `residue` (mm²) hold the best sample first, then a random few."""

    samples: int
    k_i: float  # of the best sample, or of least squares if no sample beat it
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
        # The residue above is linearised in the tip and the angle, so the best sample is judged by a true fit.
        tip = crack.tip + complex(*sampled["tip"][0]) * crack.direction
        moved = Crack((*crack.path[:-1], tip), crack.angle + sampled["angle"][0].item())
        trial = fit_points(points, moved, fit.ring, fit.material, fit.terms, free_tip=False)
        k_i = trial.k_i if trial and trial.residual_mm < fit.residual_mm else k_i
        tip_std, angle_std = float(std["tip"][0]), math.degrees(std["angle"].item())
    a1 = fit.coefficients[MODE_I] + sampled["series"][:, MODE_I]
    k_i_std = float(std["series"][MODE_I]) * K_PER_COEFFICIENT
    return MonteCarlo(settings.samples, k_i, k_i_std, tip_std, angle_std, a1, optimum.squares + found.added)
