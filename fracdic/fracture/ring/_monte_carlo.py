"""Random search about a least-squares fit.

Least squares is already the minimum for the coefficients, so the search is for the tip, the angle and the spread of K.
A sample's residue comes from the Gram matrix, at a cost that does not depend on the number of points.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture._settings import FitSettings
from fracdic.fracture.models._williams import K_PER_COEFFICIENT, MODE_I
from fracdic.fracture.ring._result import MonteCarlo, WilliamsFit
from fracdic.fracture.ring._ring_fit import solved_again
from fracdic.inverse import Fit, solve

_KEPT = 4000  # samples kept for the figure
_BATCH = 20_000
_PAIRS = 3  # of draws that get a true solve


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


def _mean_over_tips(optimum: Fit, seed: int) -> float:
    """The mean K over draws of the tip and the angle, with the series solved anew for each.

    Each draw comes with its mirror image, and is weighted by how far its χ² lies from what the posterior expects.
    """
    posterior = optimum.posterior
    index = np.r_[posterior.places["tip"], posterior.places["crack_angle"]]
    draws = np.random.default_rng(seed).standard_normal((_PAIRS, len(index)))
    draws = np.vstack([0 * draws[:1], draws, -draws])
    k = []
    excess = []
    for draw, step in zip(draws, draws @ np.linalg.cholesky(posterior.covariance[np.ix_(index, index)]).T, strict=True):
        start = optimum.values | {"tip": optimum["tip"] + step[:2], "crack_angle": optimum["crack_angle"] + step[2:]}
        other = solve(optimum.model, optimum.observations, start, {*optimum.held, "tip", "crack_angle"})
        if not other.failure:
            k.append(other.k_i)
            excess.append(posterior.weight @ other.posterior.residuals[0] ** 2 - draw @ draw)
    return float(np.average(k, weights=np.exp((min(excess) - np.array(excess)) / 2))) if k else optimum.k_i


def full_search(field: Field, fit: WilliamsFit, settings: FitSettings) -> MonteCarlo | None:
    """Sample coefficients, rigid motion, tip and angle together, as widely as the residual allows."""
    optimum = solved_again(field, fit, ["tip", "crack_angle"] if settings.free_tip else [])
    if optimum.about is None or not settings.samples:
        return None
    posterior = optimum.about
    rng = np.random.default_rng(settings.seed)
    shape = np.linalg.inv(np.linalg.cholesky(posterior.precision))
    found = search(
        lambda count: rng.standard_normal((count, len(shape))) @ shape, posterior.precision, settings.samples
    )
    first = posterior.places["series"].start + MODE_I
    k_i = optimum.k_i
    tip_std = 0.0
    angle_std = 0.0
    if settings.free_tip:
        k_i = _mean_over_tips(optimum, settings.seed)
        tip_std = float(found.std[posterior.places["tip"]][0])
        angle_std = math.degrees(found.std[posterior.places["crack_angle"]].item())
    a1 = optimum.coefficients[MODE_I] + found.steps[:, first]
    residue = (posterior.chi_squared + found.added) / np.median(posterior.weight)
    return MonteCarlo(
        settings.samples, k_i, float(found.std[first]) * K_PER_COEFFICIENT, tip_std, angle_std, a1, residue
    )
