"""The warps of a vector of subsets, from their window sums.

With p the warp less the tile's, the deformed subset is G = f + r + K·p. The per-subset iteration stops where
Σ J (G − Ḡ) = q Σ J (f − f̄), with q the ratio of G's contrast to f's. `fixed_point` sets up that equation.

A subset with pattern along one side only cannot fix its whole warp, and its fixed point follows the noise by a pixel or
more. `one_step` takes a single Gauss–Newton step from the prediction instead. That corrects what the pattern shows, and
leaves the rest as the neighbours have it.
"""

from typing import Any

from fracdic._types import Array
from fracdic.dic._kernels.jit import inline, kernel
from fracdic.dic._kernels.lanes import LANES, greater, load, root, solve_in_place, store, zeros
from fracdic.dic._kernels.layout import CLEAR, COUNT, OFF_CENTRE, REGULAR, SIGMA, STRAY, VARIANCE, ZNCC
from fracdic.dic._kernels.products import GREY, ONE, RESIDUAL, SHIFT, TABLES, J

_LEAST_PIVOT = 1e-3  # of its diagonal entry; a subset nearer to singular needs float64
_LEAST_SHARED = 0.5  # of a pivot of ΣJ·J that ΣJ·K must keep; below it the gradients are mostly noise
_ROUNDS = 3  # of q and p, which hardly depend on each other


def vector_solver(terms: int) -> Any:
    """The kernel for warps of so many terms, whose loops are then compiled with their lengths."""
    slots = TABLES[terms].slots
    n = 2 * terms  # unknowns
    width = n + 2  # of a system, with two right-hand sides; two more rows hold the limits of its pivots
    K = J + n

    @inline
    def place(row: int, column: int) -> int:
        """The flat index of an entry of the system."""
        return (row * width + column) * LANES

    @inline
    def sum_of(sums: Array, i: int, j: int) -> Any:
        """Σ of the product of two functions of `products`."""
        return load(sums, slots[i, j] * LANES)

    @inline
    def about_means(sums: Array, i: int, j: int, share: Any) -> Any:
        """Σ of the product of two functions, each less its mean. `share` is 1 over the number of pixels."""
        return sum_of(sums, i, j) - sum_of(sums, i, ONE) * share * sum_of(sums, j, ONE)

    @kernel
    def eliminate(system: Array) -> Any:
        """Solve in place, and leave the pivots on the diagonal. Returns 1 where they are sound."""
        for i in range(n):
            store(system, place(n, i), load(system, place(i, i)) * _LEAST_PIVOT)
        solve_in_place(system, n)
        sound = zeros() + 1.0
        for i in range(n):
            pivot = load(system, place(i, i))
            sound *= (load(system, place(n, i)) < pivot) * (zeros() < pivot)
        return sound

    @kernel
    def with_p(sums: Array, p: Array, other: int) -> Any:
        """Σ (K·p) times another function."""
        result = zeros()
        for i in range(n):
            result += load(p, i * LANES) * sum_of(sums, K + i, other)
        return result

    @inline
    def noise_gain(sums: Array, system: Array) -> tuple[Any, Any]:
        """1 where the pattern fixes a warp, and the mean variance of u and v for a grey residual of variance 1."""
        for i in range(n):
            for j in range(n):
                store(system, place(i, j), sum_of(sums, J + i, J + j))
            store(system, place(i, n), zeros() + int(i == 0))
            store(system, place(i, n + 1), zeros() + int(i == terms))
        sound = eliminate(system)
        return sound, (load(system, place(0, n)) + load(system, place(terms, n + 1))) * 0.5

    @inline
    def fixed_point(sums: Array, system: Array) -> None:
        """Set up ΣJ·K p = (q − 1) ΣJ·f − ΣJ·r."""
        share = 1.0 / sum_of(sums, ONE, ONE)
        for i in range(n):
            store(system, place(n + 1, i), load(system, place(i, i)) * _LEAST_SHARED)  # from `noise_gain`
            for j in range(n):
                store(system, place(i, j), about_means(sums, J + i, K + j, share))
            store(system, place(i, n), about_means(sums, J + i, GREY, share))
            store(system, place(i, n + 1), about_means(sums, J + i, RESIDUAL, share))

    @kernel
    def one_step(sums: Array, system: Array, start: Array) -> None:
        """Set up ΣJ·J (p − p₀) = (q − 1) ΣJ·f − ΣJ·(r + K·p₀). The `start` p₀ is the warp nearest to the prediction."""
        for i in range(n):
            for j in range(n):
                store(system, place(i, j), sum_of(sums, K + i, K + j))
            store(system, place(i, n), sum_of(sums, K + i, SHIFT))
        eliminate(system)
        for i in range(n):
            store(start, i * LANES, load(system, place(i, n)))
        share = 1.0 / sum_of(sums, ONE, ONE)
        for i in range(n):
            residual = about_means(sums, J + i, RESIDUAL, share)
            for j in range(n):
                store(system, place(i, j), sum_of(sums, J + i, J + j))
                difference = about_means(sums, J + i, K + j, share) - sum_of(sums, J + i, J + j)
                residual += difference * load(start, j * LANES)
            store(system, place(i, n), about_means(sums, J + i, GREY, share))
            store(system, place(i, n + 1), residual)

    @inline
    def off_centre(sums: Array) -> Any:
        """How far the pattern lies from the subset's centre, in px: the centroid of the squared gradient."""
        for_u, for_v = J, J + terms
        weight = sum_of(sums, for_u, for_u) + sum_of(sums, for_v, for_v)
        x = sum_of(sums, for_u, for_u + 1) + sum_of(sums, for_v, for_v + 1)
        y = sum_of(sums, for_u, for_u + 2) + sum_of(sums, for_v, for_v + 2)
        return root(x * x + y * y) / weight

    @kernel
    def solve_vector(sums: Array, in_one_step: bool, system: Array, out: Array) -> None:
        """Fill the rows of `out`.

        REGULAR is 1 where the reference's gradients fix a warp. CLEAR is 1 where they also stand clear of the noise,
        which only the fixed point can tell. STRAY is the mean of |W − U|² along the gradient.
        """
        regular, gain = noise_gain(sums, system)
        if in_one_step:
            one_step(sums, system, out)
        else:
            fixed_point(sums, system)
        clear = eliminate(system)
        count = sum_of(sums, ONE, ONE)
        share = 1.0 / count
        mean_f = sum_of(sums, GREY, ONE) * share
        squares_f = about_means(sums, GREY, GREY, share)
        ratio = zeros() + 1.0
        crossed = moved = zeros()
        for _ in range(_ROUNDS):
            for i in range(n):
                store(out, i * LANES, load(system, place(i, n)) * (ratio - 1.0) - load(system, place(i, n + 1)))
            moved = zeros()
            for i in range(n):
                moved += load(out, i * LANES) * with_p(sums, out, K + i)
            # Of the difference G − f: its sum, its product with f − f̄, and its squares about its mean.
            plain = sum_of(sums, RESIDUAL, ONE) + with_p(sums, out, ONE)
            crossed = sum_of(sums, RESIDUAL, GREY) + with_p(sums, out, GREY) - mean_f * plain
            squares = sum_of(sums, RESIDUAL, RESIDUAL) + with_p(sums, out, RESIDUAL) * 2.0 + moved
            ratio = root((crossed * 2.0 + squares - plain * plain * share) / squares_f + 1.0)
        if not in_one_step:
            for i in range(n):
                clear *= load(system, place(n + 1, i)) * ratio < load(system, place(i, i))
            store(out, CLEAR * LANES, clear)
        stray = moved - with_p(sums, out, SHIFT) * 2.0 + sum_of(sums, SHIFT, SHIFT)
        zncc = (crossed / squares_f + 1.0) / ratio
        variance = squares_f * share
        store(out, REGULAR * LANES, regular)
        store(out, COUNT * LANES, count)
        store(out, ZNCC * LANES, zncc)
        store(out, SIGMA * LANES, root(greater((1.0 - zncc) * 2.0, zeros() + 1e-7) * variance * gain))
        store(out, STRAY * LANES, stray * 2.0 / (sum_of(sums, K, K) + sum_of(sums, K + terms, K + terms)))
        store(out, VARIANCE * LANES, variance)
        store(out, OFF_CENTRE * LANES, off_centre(sums))

    return solve_vector
