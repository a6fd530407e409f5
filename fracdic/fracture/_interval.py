"""The posterior of K, drawn from all that is uncertain about it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from fracdic._types import Array

_DRAWS = 20_000  # the interval's ends are then good to 0.03 % of K
_KEPT = 2000
LEVELS = (np.arange(_DRAWS) + 0.5) / _DRAWS  # the probabilities at which every distribution is sampled
NORMAL = ndtri(LEVELS) / ndtri(LEVELS).std()
EITHER = 1.0 * (LEVELS > 0.5)  # none of it, or as likely all
UP_TO = np.maximum(2 * LEVELS - 1, 0)  # none of it, or as likely any part


class Doubt(NamedTuple):
    """A share by which K may be wrong: its `size` times a random number, of which `shape` holds draws."""

    size: float
    shape: Array = NORMAL

    @classmethod
    def of(cls, draws: Array) -> "Doubt":
        """From draws of the share itself. The size is their standard deviation."""
        std = float(draws.std())
        return cls(std, np.resize(draws, _DRAWS) / (std or 1))


def posterior(k: float, doubts: Iterable[Doubt], seed: int) -> tuple[tuple[float, float], Array]:
    """The 95 % interval and evenly spaced quantiles, by Latin hypercube sampling."""
    rng = np.random.default_rng(seed)
    draws = k * np.prod([1 + size * rng.permutation(shape) for size, shape in doubts], axis=0)
    low, high = np.quantile(draws, (0.025, 0.975)).tolist()
    return (min(low, k), max(high, k)), np.sort(draws)[_DRAWS // _KEPT // 2 :: _DRAWS // _KEPT]
