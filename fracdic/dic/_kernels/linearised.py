"""The fixed point of IC-GN for a vector of subsets, from their window sums.

With p the warp less the tile's, the deformed subset is G = f + r + K·p. It solves Σ J (G − Ḡ) = q Σ J (f − f̄), where q
is the ratio of G's contrast to f's. That is the equation at which the per-subset iteration stops.
"""

from typing import Any

from fracdic._types import Array
from fracdic.dic._kernels.jit import inline, kernel
from fracdic.dic._kernels.lanes import LANES, load, root, store, zeros
from fracdic.dic._kernels.products import GREY, ONE, RESIDUAL, SHIFT, SLOTS, J, K

_LEAST_PIVOT = 1e-3  # of its diagonal entry; a subset nearer to singular needs float64
_LEAST_SHARED = 0.5  # of a pivot of ΣJ·J that ΣJ·K must keep; below it the gradients are mostly noise
_ROUNDS = 3  # of q and p, which hardly depend on each other
_WIDTH = 8  # of a system: six unknowns and two right-hand sides
COUNT, ZNCC, SPREAD, STRAY, VARIANCE = range(6, 11)  # the rows of the answer after the six of p


@inline
def _sum(sums: Array, i: int, j: int) -> Any:
    """Σ of the product of two functions of `products`."""
    return load(sums, SLOTS[i, j] * LANES)


@kernel
def _eliminate(system: Array) -> Any:
    """Solve in place by Gauss–Jordan, and leave the pivots on the diagonal. Returns 1 where they are sound."""
    sound = zeros() + 1.0
    for i in range(6):
        store(system, (6 * _WIDTH + i) * LANES, load(system, (i * _WIDTH + i) * LANES) * _LEAST_PIVOT)
    for i in range(6):
        pivot = load(system, (i * _WIDTH + i) * LANES)
        sound *= (load(system, (6 * _WIDTH + i) * LANES) < pivot) * (zeros() < pivot)
        inverse = 1.0 / pivot
        for j in range(i + 1, _WIDTH):
            value = load(system, (i * _WIDTH + j) * LANES) * inverse
            for k in range(6):
                at = (k * _WIDTH + j) * LANES
                store(system, at, load(system, at) - load(system, (k * _WIDTH + i) * LANES) * value)
            store(system, (i * _WIDTH + j) * LANES, value)
    return sound


@kernel
def _with_p(sums: Array, p: Array, other: int) -> Any:
    """Σ (K·p) times another function."""
    result = zeros()
    for i in range(6):
        result += load(p, i * LANES) * _sum(sums, K + i, other)
    return result


@kernel
def solve_vector(sums: Array, system: Array, out: Array) -> None:
    """Fill the rows of `out`. STRAY is the mean of |W − U|² along the gradient; ZNCC is 0 where the fit is unsound."""
    count = _sum(sums, ONE, ONE)
    share = 1.0 / count
    for i in range(6):
        for j in range(_WIDTH):
            store(
                system, (i * _WIDTH + j) * LANES, _sum(sums, J + i, J + j) if j < 6 else zeros() + int(i == 3 * (j - 6))
            )
    sound = _eliminate(system)
    spread = (load(system, 6 * LANES) + load(system, (3 * _WIDTH + 7) * LANES)) * 0.5
    for i in range(6):
        store(system, (7 * _WIDTH + i) * LANES, load(system, (i * _WIDTH + i) * LANES) * _LEAST_SHARED)
        mean = _sum(sums, J + i, ONE) * share
        for j in range(_WIDTH):
            other = K + j if j < 6 else GREY + j - 6
            store(system, (i * _WIDTH + j) * LANES, _sum(sums, J + i, other) - mean * _sum(sums, other, ONE))
    sound *= _eliminate(system)
    mean_f = _sum(sums, GREY, ONE) * share
    squares_f = _sum(sums, GREY, GREY) - mean_f * _sum(sums, GREY, ONE)
    ratio = zeros() + 1.0
    crossed = moved = zeros()
    for _ in range(_ROUNDS):
        for i in range(6):
            at = (i * _WIDTH + 6) * LANES
            store(out, i * LANES, load(system, at) * (ratio - 1.0) - load(system, at + LANES))
        moved = zeros()
        for i in range(6):
            moved += load(out, i * LANES) * _with_p(sums, out, K + i)
        # Of the difference G − f: its sum, its product with f − f̄, and its squares about its mean.
        plain = _sum(sums, RESIDUAL, ONE) + _with_p(sums, out, ONE)
        crossed = _sum(sums, RESIDUAL, GREY) + _with_p(sums, out, GREY) - mean_f * plain
        squares = _sum(sums, RESIDUAL, RESIDUAL) + _with_p(sums, out, RESIDUAL) * 2.0 + moved - plain * plain * share
        ratio = root((crossed * 2.0 + squares) / squares_f + 1.0)
    for i in range(6):
        sound *= load(system, (7 * _WIDTH + i) * LANES) * ratio < load(system, (i * _WIDTH + i) * LANES)
    stray = moved - _with_p(sums, out, SHIFT) * 2.0 + _sum(sums, SHIFT, SHIFT)
    store(out, COUNT * LANES, count)
    store(out, ZNCC * LANES, (crossed / squares_f + 1.0) / ratio * sound)
    store(out, SPREAD * LANES, spread)
    store(out, STRAY * LANES, stray * 2.0 / (_sum(sums, K, K) + _sum(sums, K + 3, K + 3)))
    store(out, VARIANCE * LANES, squares_f * share)
