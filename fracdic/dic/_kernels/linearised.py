"""The fixed point of IC-GN for a vector of subsets, from their window sums.

With p the warp less the tile's, the deformed subset is G = f + r + K·p. It solves Σ J (G − Ḡ) = q Σ J (f − f̄), where q
is the ratio of G's contrast to f's. That is the equation at which the per-subset iteration stops.
"""

from typing import Any

from fracdic._types import Array
from fracdic.dic._kernels.jit import inline, kernel
from fracdic.dic._kernels.lanes import LANES, greater, load, root, store, zeros
from fracdic.dic._kernels.layout import COUNT, SIGMA, STRAY, VARIANCE, ZNCC
from fracdic.dic._kernels.products import GREY, ONE, RESIDUAL, SHIFT, TABLES, J

_LEAST_PIVOT = 1e-3  # of its diagonal entry; a subset nearer to singular needs float64
_LEAST_SHARED = 0.5  # of a pivot of ΣJ·J that ΣJ·K must keep; below it the gradients are mostly noise
_ROUNDS = 3  # of q and p, which hardly depend on each other


def _solver(terms: int) -> Any:
    """The kernel for warps of so many terms, whose loops are then compiled with their lengths."""
    slots = TABLES[terms].slots
    n = 2 * terms  # unknowns
    width = n + 2  # of a system, with two right-hand sides; two more rows hold the limits of its pivots
    K = J + n

    @inline
    def sum_of(sums: Array, i: int, j: int) -> Any:
        """Σ of the product of two functions of `products`."""
        return load(sums, slots[i, j] * LANES)

    @kernel
    def eliminate(system: Array) -> Any:
        """Solve in place by Gauss–Jordan, and leave the pivots on the diagonal. Returns 1 where they are sound."""
        sound = zeros() + 1.0
        for i in range(n):
            store(system, (n * width + i) * LANES, load(system, (i * width + i) * LANES) * _LEAST_PIVOT)
        for i in range(n):
            pivot = load(system, (i * width + i) * LANES)
            sound *= (load(system, (n * width + i) * LANES) < pivot) * (zeros() < pivot)
            inverse = 1.0 / pivot
            for j in range(i + 1, width):
                value = load(system, (i * width + j) * LANES) * inverse
                for k in range(n):
                    at = (k * width + j) * LANES
                    store(system, at, load(system, at) - load(system, (k * width + i) * LANES) * value)
                store(system, (i * width + j) * LANES, value)
        return sound

    @kernel
    def with_p(sums: Array, p: Array, other: int) -> Any:
        """Σ (K·p) times another function."""
        result = zeros()
        for i in range(n):
            result += load(p, i * LANES) * sum_of(sums, K + i, other)
        return result

    @kernel
    def solve_vector(sums: Array, system: Array, out: Array) -> None:
        """Fill the rows of `out`. STRAY is the mean of |W − U|² along the gradient. ZNCC is 0 for an unsound fit."""
        count = sum_of(sums, ONE, ONE)
        share = 1.0 / count
        for i in range(n):
            for j in range(width):
                entry = sum_of(sums, J + i, J + j) if j < n else zeros() + int(i == terms * (j - n))
                store(system, (i * width + j) * LANES, entry)
        sound = eliminate(system)
        spread = (load(system, n * LANES) + load(system, (terms * width + n + 1) * LANES)) * 0.5
        for i in range(n):
            store(system, ((n + 1) * width + i) * LANES, load(system, (i * width + i) * LANES) * _LEAST_SHARED)
            mean = sum_of(sums, J + i, ONE) * share
            for j in range(width):
                other = K + j if j < n else GREY + j - n
                store(system, (i * width + j) * LANES, sum_of(sums, J + i, other) - mean * sum_of(sums, other, ONE))
        sound *= eliminate(system)
        mean_f = sum_of(sums, GREY, ONE) * share
        squares_f = sum_of(sums, GREY, GREY) - mean_f * sum_of(sums, GREY, ONE)
        ratio = zeros() + 1.0
        crossed = moved = zeros()
        for _ in range(_ROUNDS):
            for i in range(n):
                at = (i * width + n) * LANES
                store(out, i * LANES, load(system, at) * (ratio - 1.0) - load(system, at + LANES))
            moved = zeros()
            for i in range(n):
                moved += load(out, i * LANES) * with_p(sums, out, K + i)
            # Of the difference G − f: its sum, its product with f − f̄, and its squares about its mean.
            plain = sum_of(sums, RESIDUAL, ONE) + with_p(sums, out, ONE)
            crossed = sum_of(sums, RESIDUAL, GREY) + with_p(sums, out, GREY) - mean_f * plain
            squares = sum_of(sums, RESIDUAL, RESIDUAL) + with_p(sums, out, RESIDUAL) * 2.0 + moved
            ratio = root((crossed * 2.0 + squares - plain * plain * share) / squares_f + 1.0)
        for i in range(n):
            sound *= load(system, ((n + 1) * width + i) * LANES) * ratio < load(system, (i * width + i) * LANES)
        stray = moved - with_p(sums, out, SHIFT) * 2.0 + sum_of(sums, SHIFT, SHIFT)
        store(out, COUNT * LANES, count)
        zncc = (crossed / squares_f + 1.0) / ratio
        store(out, ZNCC * LANES, zncc * sound)
        store(out, SIGMA * LANES, root(greater((1.0 - zncc) * 2.0, zeros() + 1e-7) * squares_f * share * spread))
        store(out, STRAY * LANES, stray * 2.0 / (sum_of(sums, K, K) + sum_of(sums, K + terms, K + terms)))
        store(out, VARIANCE * LANES, squares_f * share)

    return solve_vector


solve_affine, solve_quadratic = _solver(3), _solver(6)
