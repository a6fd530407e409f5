"""Gauss–Newton iteration of one subset on the zero-normalised sum of squared differences (ZNSSD)."""

import math

from fracdic._types import Array
from fracdic.dic._kernels.hessian import POWER_X, POWER_Y, backward, copy_reference, factor_hessian, forward, project
from fracdic.dic._kernels.jit import kernel
from fracdic.dic._kernels.lanes import LANES, load, total, zeros
from fracdic.dic._kernels.layout import (
    LEFT_IMAGE,
    LOW_CORRELATION,
    NO_PATTERN,
    NOT_CONVERGED,
    OK,
    Options,
    Scratch,
    Solution,
    Subsets,
)
from fracdic.dic._kernels.sample import displacement, sample
from fracdic.dic._kernels.subset import select_pixels, touches

FLAT = 1e-6  # variance of a subset, as a share of the image's, below which it shows nothing
_MAX_STRETCH = 4.0  # in area, either way; a warp beyond it has run away
_LEVEL = 0.001  # a smaller gain in ZNCC shows that the match is found, as far as the pattern holds one


@kernel
def stays_in_image(warp: Array, box: Array, x: int, y: int, width: int, height: int) -> bool:
    for corner in range(4):
        dx, dy = box[corner & 1], box[2 + (corner >> 1)]
        s, t = x + dx + displacement(warp, 0, dx, dy), y + dy + displacement(warp, 1, dx, dy)
        if not (-0.5 <= s <= width - 0.5 and -0.5 <= t <= height - 0.5):
            return False
    return True


@kernel
def _compare(work: Scratch, count: float, squares_f: float) -> tuple[float, float, float]:
    """ZNCC of the sampled subset, its mean, and the gain that matches its contrast to the reference's."""
    plain = squared = crossed = zeros()
    for at in range(0, len(work.weight), LANES):
        g = load(work.sampled, at) * load(work.weight, at)
        plain, squared, crossed = plain + g, squared + g * g, crossed + g * load(work.centred, at)
    mean = total(plain) / count
    squares_g = total(squared) - count * mean * mean
    if not squares_g > FLAT * count:
        return 0.0, mean, 0.0
    gain = math.sqrt(squares_f / squares_g)
    return min(total(crossed) * gain / squares_f, 1.0), mean, gain


@kernel
def _step(options: Options, work: Scratch, mean: float, gain: float) -> float:
    """Compose the warp with the inverse of the Gauss–Newton step, to first order. Returns the step in pixels."""
    terms, warp, sums, step = options.terms, work.warp, work.sums, work.sums[3]
    project(work.sampled, work.slope_x, work.slope_y, options.radius, terms, sums[2])
    for k in range(2 * terms):
        step[k] = gain * (sums[2, k] - mean * sums[0, k]) - sums[1, k]
    forward(work.hessian, 2 * terms, step)
    backward(work.hessian, 2 * terms, step)
    xx, xy, yx, yy = 1 + warp[0, 1], warp[0, 2], warp[1, 1], 1 + warp[1, 2]
    size, reach = 0.0, float(options.radius) ** 2
    for k in range(terms):
        du, dv = step[k], step[terms + k]
        warp[0, k] -= xx * du + xy * dv
        warp[1, k] -= yx * du + yy * dv
        degree = POWER_X[k] + POWER_Y[k]
        size += (du * du + dv * dv) * (1.0 if degree == 0 else reach if degree == 1 else reach * reach)
    return math.sqrt(size)


@kernel
def _iterate(
    spline: Array, x: int, y: int, count: float, squares: float, options: Options, work: Scratch
) -> tuple[int, float]:
    """Refine `work.warp`. Returns the status and the ZNCC."""
    pad, warp, zncc, step = options.pad, work.warp, math.nan, 0.0
    for iteration in range(options.max_iterations):
        if not stays_in_image(warp, work.box, x, y, spline.shape[1] - 2 * pad, spline.shape[0] - 2 * pad):
            return LEFT_IMAGE, zncc
        sample(spline, warp, x + pad, y + pad, options, work)
        before = zncc
        zncc, mean, gain = _compare(work, count, squares)
        stalled = iteration > 2 and zncc < options.min_zncc and zncc < before + 0.005
        if gain == 0 or stalled:
            return LOW_CORRELATION, zncc
        earlier, step = step, _step(options, work, mean, gain)
        # Steps shrink by a steady ratio q, so those to come add up to step · q/(1 − q). Twice that is allowed for.
        if step < options.tolerance or 2 * step * step < options.tolerance * (earlier - step):
            return (OK if zncc >= options.min_zncc else LOW_CORRELATION), zncc
        area = (1 + warp[0, 1]) * (1 + warp[1, 2]) - warp[0, 2] * warp[1, 1]
        # Where the gradients are mostly noise the steps only creep, and their ratio shows early that time will run out.
        last_step = step * (step / max(earlier, 1e-30)) ** (options.max_iterations - iteration - 1)
        creeps = iteration > 2 and zncc < before + _LEVEL and last_step > options.tolerance
        if creeps or not 1 / _MAX_STRETCH < area < _MAX_STRETCH:
            break
    return (NOT_CONVERGED if zncc >= options.min_zncc else LOW_CORRELATION), zncc


@kernel
def _noise_gain(work: Scratch, terms: int, kept: Array) -> float:
    """The mean variance of u and v for a grey residual of variance 1. It is the last of `kept`, if that has room."""
    unit, diagonal, last = work.sums[3], 0.0, len(kept) - 1
    if last > 0 and kept[last] > 0:
        return kept[last]
    for axis in range(2):
        for k in range(2 * terms):
            unit[k] = k == axis * terms
        forward(work.hessian, 2 * terms, unit)
        for k in range(2 * terms):
            diagonal += unit[k] * unit[k]
    if last > 0:
        kept[last] = diagonal / 2
    return diagonal / 2


@kernel
def solve_point(
    subsets: Subsets, spline: Array, row: int, column: int, options: Options, work: Scratch, out: Solution
) -> bool:
    """Solve a grid point from the start in `work.warp`. A failure keeps the best ZNCC of all its attempts."""
    x, y = subsets.centre[row, column, 0], subsets.centre[row, column, 1]
    radius, pad = options.radius, options.pad
    count = select_pixels(subsets, row, column, len(subsets.segments), radius, pad, work)
    if not stays_in_image(work.warp, work.box, x, y, spline.shape[1] - 2 * pad, spline.shape[0] - 2 * pad):
        out.status[row, column] = LEFT_IMAGE if count >= options.min_pixels else NO_PATTERN
        return False
    squares = copy_reference(subsets, x + pad, y + pad, radius, count, work)
    stride = subsets.factor_stride
    keeps = row % stride == 0 and column % stride == 0 and not touches(subsets.segments, 0, x, y, radius)
    kept = subsets.factors[row // stride, column // stride, : subsets.factors.shape[2] * keeps]
    if not (count >= options.min_pixels and squares > FLAT * count and factor_hessian(options, work, kept)):
        out.status[row, column] = NO_PATTERN
        return False
    status, zncc = _iterate(spline, x, y, count, squares, options, work)
    out.status[row, column] = status
    if status != OK:
        if not zncc < out.zncc[row, column] and not math.isnan(zncc):
            out.zncc[row, column] = out.uncut_zncc[row, column] = zncc
        return False
    out.zncc[row, column] = out.uncut_zncc[row, column] = zncc
    variance = max(2 * (1 - zncc), 1e-7) * squares / count
    out.sigma[row, column] = math.sqrt(variance * _noise_gain(work, options.terms, kept))
    for k in range(options.terms):
        out.warp[row, column, 0, k], out.warp[row, column, 1, k] = work.warp[0, k], work.warp[1, k]
    if touches(subsets.segments, subsets.notch_segments, x, y, radius):
        count = select_pixels(subsets, row, column, subsets.notch_segments, radius, pad, work)
        squares = copy_reference(subsets, x + pad, y + pad, radius, count, work)
        out.uncut_zncc[row, column] = _compare(work, count, squares)[0]
    return True
