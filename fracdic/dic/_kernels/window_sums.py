"""Sums over every subset of a tile at once, at a cost that does not grow with the subset's area.

The moments Σ product · xⁱyʲ are summed first down the columns, and then across those of each subset. Each lane has its
own part of the tile's width, so that a sum across, like a sum down, goes from one vector to the next.
"""

from typing import Any

from fracdic._types import Array
from fracdic.dic._kernels.jit import inline, kernel, unsigned
from fracdic.dic._kernels.lanes import LANES, load, prefetch, registers, store, zeros
from fracdic.dic._kernels.layout import Shape, TileWork
from fracdic.dic._kernels.products import MOST_MOMENTS, ONE

_NONE = -1  # in `TileWork.stops`
_AHEAD = 24  # vectors of subsets. The sums are stored far apart, so their places are brought into the cache early.


@inline
def _slot(of_x: int, of_y: int) -> int:
    """The place of a moment among those of its product."""
    return (of_x + of_y) * (of_x + of_y + 1) // 2 + of_y


@inline
def _moment_count(degree: int) -> int:
    return _slot(0, degree) + 1


@inline
def _run_down(first: int, second: int, degree: int, shape: Shape, work: TileWork) -> None:
    """Sum first · second · yᵏ down the columns, with y from the tile's middle. Two strips go at once."""
    planes, running, stops = work.planes, work.running, work.stops
    strip_size = planes.shape[2] * LANES
    for strip in range(0, shape.lane_width, 2):
        in_first = (first * planes.shape[1] + strip) * strip_size
        in_second = (second * planes.shape[1] + strip) * strip_size
        left, right = registers(MOST_MOMENTS), registers(MOST_MOMENTS)
        y = zeros() - shape.height // 2
        for row in range(shape.height + 1):
            kept, top = stops[unsigned(2 * row)], stops[unsigned(2 * row + 1)]
            if kept != _NONE:
                for k in range(degree + 1):
                    at = k * running.shape[1] + kept + strip * LANES
                    store(running, at, left[k])
                    store(running, at + LANES, right[k])
            if top != _NONE:
                for k in range(degree + 1):
                    at = k * running.shape[1] + top + strip * LANES
                    store(running, at, left[k] - load(running, at))
                    store(running, at + LANES, right[k] - load(running, at + LANES))
            on_left, on_right = load(planes, in_second), load(planes, in_second + strip_size)
            if first != ONE:  # every plane has the mask in it already
                on_left *= load(planes, in_first)
                on_right *= load(planes, in_first + strip_size)
            power = zeros() + 1.0
            for k in range(degree + 1):
                left[k] += on_left * power
                right[k] += on_right * power
                power *= y
            in_first += LANES
            in_second += LANES
            y += 1.0


@inline
def _shift(moments: Any, degree: int, distance: Any, along_x: bool) -> None:
    """Move the moments' origin along one axis, by Horner's scheme."""
    for other in range(degree):
        for lowest in range(1, degree - other + 1):
            for power in range(degree - other, lowest - 1, -1):
                if along_x:
                    moments[_slot(power, other)] -= moments[_slot(power - 1, other)] * distance
                else:
                    moments[_slot(other, power)] -= moments[_slot(other, power - 1)] * distance


@inline
def _add_column(moments: Any, degree: int, running: Array, at: int, x: Any, sign: float) -> None:
    power = zeros() + sign
    for of_x in range(degree + 1):
        for of_y in range(degree + 1 - of_x):
            moments[_slot(of_x, of_y)] += load(running, at + of_y * running.shape[1]) * power
        power *= x


@inline
def _across_squares(row: int, degree: int, y: Any, at: int, shape: Shape, work: TileWork) -> None:
    """A window slides along the row. It gains the columns that enter it, and loses those that leave."""
    running, places = work.running, work.places
    first = row * shape.line
    size = 2 * shape.radius + 1
    window, moments = registers(MOST_MOMENTS), registers(MOST_MOMENTS)
    left = zeros() - (shape.lane_width + size) // 2  # x counts from the middle of the columns that a lane reads
    right = left
    for column in range(size):
        _add_column(window, degree, running, first + places[unsigned(column)], right, 1.0)
        right += 1.0
    for vector in range(shape.vectors):
        for k in range(_moment_count(degree)):
            moments[k] = window[k]
        _shift(moments, degree, left + shape.radius, True)
        _store_moments(moments, degree, y, work.sums, at, vector)
        for column in range(vector * shape.step, (vector + 1) * shape.step):
            _add_column(window, degree, running, first + places[unsigned(column + size)], right, 1.0)
            _add_column(window, degree, running, first + column * LANES, left, -1.0)
            left, right = left + 1.0, right + 1.0


@inline
def _column(running: Array, first: int, ends: Array, column: int) -> Any:
    """The sum down one column of each circle."""
    return load(running, first + ends[unsigned(2 * column + 1)]) - load(running, first + ends[unsigned(2 * column)])


@inline
def _across_circles(row: int, degree: int, y: Any, at: int, shape: Shape, work: TileWork) -> None:
    """A circle takes two running sums from each of its columns. Those at −x and x are added together."""
    running = work.running
    first = row * shape.step * shape.line
    radius = shape.radius
    for vector in range(shape.vectors):
        moments = registers(MOST_MOMENTS)
        ends = work.ends[vector]
        x = zeros()
        for of_y in range(degree + 1):
            moments[_slot(0, of_y)] = _column(running, first + of_y * running.shape[1], ends, radius)
        for k in range(1, radius + 1):
            x += 1.0
            for of_y in range(degree + 1):
                left = _column(running, first + of_y * running.shape[1], ends, radius - k)
                right = _column(running, first + of_y * running.shape[1], ends, radius + k)
                power = zeros() + 1.0
                for of_x in range(degree + 1 - of_y):
                    moments[_slot(of_x, of_y)] += (right - left if of_x % 2 else right + left) * power
                    power *= x
        _store_moments(moments, degree, y, work.sums, at, vector)


@inline
def _store_moments(moments: Any, degree: int, y: Any, sums: Array, at: int, vector: int) -> None:
    """Store the moments about the subsets' centres, which lie at `y`."""
    _shift(moments, degree, y, False)
    for k in range(_moment_count(degree)):
        store(sums, at + (vector * sums.shape[1] + k) * LANES, moments[k])
        prefetch(sums, at + ((vector + _AHEAD) * sums.shape[1] + k) * LANES)


def _summing(degree: int) -> Any:
    """The kernel for products of this degree, whose moments can then be held in registers."""

    @kernel
    def sum_product(first: int, second: int, slot: int, shape: Shape, work: TileWork) -> None:
        _run_down(first, second, degree, shape, work)
        for row in range(shape.rows):
            y = zeros() + (row * shape.step + shape.radius - shape.height // 2)
            at = (row * shape.vectors * work.sums.shape[1] + slot) * LANES
            if shape.is_square:
                _across_squares(row, degree, y, at, shape, work)
            else:
                _across_circles(row, degree, y, at, shape, work)

    return sum_product


_constant, _linear, _quadratic, _quartic = map(_summing, (0, 1, 2, 4))


@inline
def _lay_out(shape: Shape, half_heights: Array, work: TileWork) -> None:
    """Fill the tables of where the running sums lie. Circles keep every row of them, and squares only their own."""
    size = 2 * shape.radius + 1
    step, line = shape.step, shape.line
    for column in range(shape.lane_width + size):
        work.places[column] = column % shape.lane_width * LANES + column // shape.lane_width
    for row in range(shape.height + 1):
        kept, top = row * line, _NONE
        if shape.is_square:
            kept = row // step * line if row % step == 0 else _NONE
            top = (row - size) // step * line if row >= size and (row - size) % step == 0 else _NONE
        work.stops[2 * row], work.stops[2 * row + 1] = kept, top
    for vector in range(shape.vectors):
        for column in range(size):
            middle = work.places[vector * step + column] + shape.radius * line
            work.ends[vector, 2 * column] = middle - half_heights[column] * line
            work.ends[vector, 2 * column + 1] = middle + (half_heights[column] + 1) * line


@kernel
def window_sums(shape: Shape, half_heights: Array, work: TileWork) -> None:
    """Fill `work.sums` from `work.planes`."""
    _lay_out(shape, half_heights, work)
    for k in range(len(work.products)):
        first, second = work.products[k, 0], work.products[k, 1]  # the planes to multiply
        degree = work.products[k, 2]
        slot = work.products[k, 3]
        if degree == 0:
            _constant(first, second, slot, shape, work)
        elif degree == 1:
            _linear(first, second, slot, shape, work)
        elif degree == 2:
            _quadratic(first, second, slot, shape, work)
        else:
            _quartic(first, second, slot, shape, work)
