"""What IC-GN needs from the reference subset: its grey values, steepest-descent sums and Hessian.

The Jacobian is a gradient times a monomial xⁱyʲ, so every sum is a moment. Down a strip x is fixed: the moments in y
come from running sums of running sums, with no multiplication, and the powers of x are applied once a strip.
"""

import math
from typing import Any

from fracdic._types import Array
from fracdic.dic._kernels.gradient import gradient
from fracdic.dic._kernels.jit import inline, kernel
from fracdic.dic._kernels.lanes import LANES, load, ramp, store, total, zeros
from fracdic.dic._kernels.layout import Options, Scratch, Subsets

POWER_X = (0, 1, 0, 2, 1, 0)
POWER_Y = (0, 0, 1, 0, 1, 2)


@kernel
def copy_reference(subsets: Subsets, x0: int, y0: int, radius: int, count: float, work: Scratch) -> float:
    """Copy the weighted subset at padded pixel (x0, y0) into `work`. Returns Σ (f − mean)²."""
    stride, at, grey_sum = subsets.grey.shape[1], 0, zeros()
    for left in range(-radius, radius + 1, LANES):
        for dy in range(-radius, radius + 1):
            index, weight = (y0 + dy) * stride + x0 + left, load(work.weight, at)
            grey = load(subsets.grey, index) * weight
            grey_sum += grey
            store(work.centred, at, grey)
            slope_x, slope_y = gradient(subsets.grey, index)
            store(work.slope_x, at, slope_x * weight)
            store(work.slope_y, at, slope_y * weight)
            at += LANES
    mean, squares = total(grey_sum) / count, zeros()
    for at in range(0, len(work.weight), LANES):
        centred = load(work.centred, at) - load(work.weight, at) * mean
        squares += centred * centred
        store(work.centred, at, centred)
    return total(squares)


@inline
def _add_row(running: Any, q: Any) -> Any:
    first = running[0] + q
    second = running[1] + first
    return first, second, running[2] + second


@inline
def _add_strip(sums: Any, running: Any, left: int, radius: int) -> Any:
    """Add a strip to the sums of q times the six monomials. Its running sums weigh q by 1, k and k(k + 1)/2, where
    k = radius + 1 − y."""
    m0, by_k, x, end = running[0], running[1], ramp() + left, zeros() + (radius + 1)
    m1 = m0 * end - by_k
    m2 = (m1 - by_k) * end + (running[2] * 2.0 - by_k)
    return sums[0] + m0, sums[1] + m0 * x, sums[2] + m1, sums[3] + m0 * x * x, sums[4] + m1 * x, sums[5] + m2


@kernel
def project(values: Array, slope_x: Array, slope_y: Array, radius: int, terms: int, out: Array) -> None:
    """out = Σ J · values."""
    z, at = zeros(), 0
    for_u = for_v = (z, z, z, z, z, z)
    for left in range(-radius, radius + 1, LANES):
        a = b = (z, z, z)
        for _ in range(2 * radius + 1):
            value = load(values, at)
            a, b, at = _add_row(a, load(slope_x, at) * value), _add_row(b, load(slope_y, at) * value), at + LANES
        for_u, for_v = _add_strip(for_u, a, left, radius), _add_strip(for_v, b, left, radius)
    for k in range(terms):
        out[k], out[terms + k] = total(for_u[k]), total(for_v[k])


@kernel
def _affine_moments(slope_x: Array, slope_y: Array, radius: int, out: Array) -> None:
    """`_moments` of all three products of the gradients, up to degree 2, in one pass."""
    z, at = zeros(), 0
    xx = xy = yy = (z, z, z, z, z, z)
    for left in range(-radius, radius + 1, LANES):
        a = b = c = (z, z, z)
        for _ in range(2 * radius + 1):
            p, q = load(slope_x, at), load(slope_y, at)
            a, b, c, at = _add_row(a, p * p), _add_row(b, p * q), _add_row(c, q * q), at + LANES
        xx, xy, yy = _add_strip(xx, a, left, radius), _add_strip(xy, b, left, radius), _add_strip(yy, c, left, radius)
    for k in range(6):
        i, j = POWER_X[k], POWER_Y[k]
        out[0, i, j], out[1, i, j], out[2, i, j] = total(xx[k]), total(xy[k]), total(yy[k])


@kernel
def _moments(first: Array, second: Array, radius: int, out: Array) -> None:
    """out[i, j] = Σ first · second · xⁱyʲ for i + j ≤ 4."""
    for i in range(5):
        for j in range(5 - i):
            out[i, j] = 0.0
    at = 0
    for left in range(-radius, radius + 1, LANES):
        m0 = m1 = m2 = m3 = m4 = zeros()
        y = zeros() - radius
        for _ in range(2 * radius + 1):
            q, yy = load(first, at) * load(second, at), y * y
            m0, m1, m2, m3, m4 = m0 + q, m1 + q * y, m2 + q * yy, m3 + q * yy * y, m4 + q * yy * yy
            at, y = at + LANES, y + 1.0
        by_power = (m0, m1, m2, m3, m4)
        for j in range(5):
            moment = by_power[j]
            for i in range(5 - j):
                out[i, j] += total(moment)
                moment *= ramp() + left


@kernel
def _cholesky(matrix: Array, n: int) -> bool:
    """Factor the lower triangle in place, keeping reciprocals on the diagonal; false if it is singular."""
    for j in range(n):
        pivot = matrix[j, j]
        for k in range(j):
            pivot -= matrix[j, k] * matrix[j, k]
        if not pivot > 1e-5 * matrix[j, j]:
            return False
        matrix[j, j] = 1 / math.sqrt(pivot)
        for i in range(j + 1, n):
            value = matrix[i, j]
            for k in range(j):
                value -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = value * matrix[j, j]
    return True


@inline
def forward(factor: Array, n: int, vector: Array) -> None:
    """vector ← L⁻¹ vector."""
    for i in range(n):
        vector[i] *= factor[i, i]
        for k in range(i + 1, n):
            vector[k] -= factor[k, i] * vector[i]


@inline
def backward(factor: Array, n: int, vector: Array) -> None:
    """vector ← L⁻ᵀ vector."""
    for i in range(n - 1, -1, -1):
        vector[i] *= factor[i, i]
        for k in range(i):
            vector[k] -= factor[i, k] * vector[i]


@inline
def _exchange(kept: Array, hessian: Array, sums: Array, n: int, recall: bool) -> None:
    """Copy the factor and the sums to `kept`, or back from it."""
    at = 0
    for i in range(n):
        if recall:
            for j in range(i + 1):
                hessian[i, j] = kept[at + j]
            sums[0, i], sums[1, i] = kept[at + i + 1], kept[at + i + 2]
        else:
            for j in range(i + 1):
                kept[at + j] = hessian[i, j]
            kept[at + i + 1], kept[at + i + 2] = sums[0, i], sums[1, i]
        at += i + 3


@kernel
def factor_hessian(options: Options, work: Scratch, kept: Array) -> bool:
    """Fill `work.sums[:2]` and the Cholesky factor `work.hessian`; false if the pattern fixes no warp.

    `kept` holds them from one frame to the next, unless it is empty.
    """
    radius, terms, moments = options.radius, options.terms, work.moments
    is_known = len(kept) > 0 and kept[0] > 0
    if is_known:
        _exchange(kept, work.hessian, work.sums, 2 * terms, is_known)
        return True
    project(work.weight, work.slope_x, work.slope_y, radius, terms, work.sums[0])
    project(work.centred, work.slope_x, work.slope_y, radius, terms, work.sums[1])
    if terms == 3:
        _affine_moments(work.slope_x, work.slope_y, radius, moments)
    else:
        _moments(work.slope_x, work.slope_x, radius, moments[0])
        _moments(work.slope_x, work.slope_y, radius, moments[1])
        _moments(work.slope_y, work.slope_y, radius, moments[2])
    for a in range(terms):
        for b in range(terms):
            i, j = POWER_X[a] + POWER_X[b], POWER_Y[a] + POWER_Y[b]
            work.hessian[a, b] = moments[0, i, j]
            work.hessian[terms + a, b] = moments[1, i, j]
            work.hessian[terms + a, terms + b] = moments[2, i, j]
    is_regular = _cholesky(work.hessian, 2 * terms)
    if is_regular and len(kept):
        _exchange(kept, work.hessian, work.sums, 2 * terms, is_known)
    return is_regular
