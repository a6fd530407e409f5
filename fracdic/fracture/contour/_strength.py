"""The yield strength that a few fields show: the one whose stresses come nearest to equilibrium."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy

from fracdic._types import Array
from fracdic.mechanics.elements import Law

_BLUR = 1.5  # points of the lattice, over which the stress is averaged
_FEWEST_POINTS = 50
_YIELD_STRAINS = np.geomspace(5e-4, 0.05, 11)  # from a soft steel to a tough polymer
_FINER = np.geomspace(0.75, 1 / 0.75, 5)
_HARDENINGS = 0.05, 0.2
_CLEARLY = 0.7  # of the elastic law's imbalance


def _imbalance(strains: Array, is_inside: Array, law: Law) -> float:
    """The square of div σ, as a share of the squares of its terms: 0 in equilibrium, and about 1 for noise."""
    stress = law.stress(strains)
    by_x, by_y = (
        scipy.ndimage.gaussian_filter(stress, _BLUR, order, truncate=2, axes=(1, 2))[is_inside]
        for order in ((0, 1), (1, 0))
    )
    terms = np.array([by_x[:, [0, 2]], by_y[:, [2, 1]]])
    return float((terms.sum(axis=0) ** 2).sum() / ((terms**2).sum() + 1e-300))


def balanced_law(strains: Sequence[Array], elastic: Law) -> Law:
    """The elastic law, unless one that yields balances the strains clearly better. They are NaN where unknown."""
    window = 2 * round(2 * _BLUR) + 1
    known = [np.isfinite(strain).all(axis=-1) for strain in strains]
    is_inside = np.array([scipy.ndimage.minimum_filter(one, window, mode="constant") for one in known])
    if is_inside.sum() < _FEWEST_POINTS:
        return elastic
    stack = np.nan_to_num(strains)

    def imbalance(law: Law) -> float:
        return _imbalance(stack, is_inside, law)

    strengths = (_YIELD_STRAINS / elastic.compliance[1, 1]).tolist()
    rough = min(strengths, key=lambda strength: imbalance(replace(elastic, strength=strength)))
    if imbalance(replace(elastic, strength=rough)) > _CLEARLY * imbalance(elastic):
        return elastic
    nearby = [replace(elastic, strength=rough * factor, hardening=n) for factor in _FINER.tolist() for n in _HARDENINGS]
    return min(nearby, key=imbalance)
