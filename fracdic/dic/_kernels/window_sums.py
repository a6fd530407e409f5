"""Sums over every subset of a tile at once, at a cost that does not grow with the subset's area.

Running sums go down the columns, so a subset takes two values from each of its columns, whatever its shape. A row of a
plane is sorted by column modulo the step, which puts the same column of neighbouring subsets into one vector.
"""

from typing import Any

from fracdic._types import Array
from fracdic.dic._kernels.jit import inline, kernel, unsigned
from fracdic.dic._kernels.lanes import LANES, load, store, zeros
from fracdic.dic._kernels.layout import TileWork


@kernel
def _run_down(planes: Array, first: int, second: int, degree: int, height: int, pitch: int, running: Array) -> None:
    """running[k, row] = Σ first · second · yᵏ over the rows above, with y from the tile's middle."""
    plane = running.shape[1]
    for at in range(0, pitch, LANES):
        for k in range(degree + 1):
            store(running, k * plane + at, zeros())
    for row in range(height):
        y = zeros() + (row - height // 2)
        for vector in range(pitch // LANES):
            at = row * pitch + vector * LANES
            product = load(planes, first * plane + at) * load(planes, second * plane + at)
            store(running, at + pitch, load(running, at) + product)
            if degree > 0:
                store(running, plane + at + pitch, load(running, plane + at) + product * y)
            if degree > 1:
                store(running, 2 * plane + at + pitch, load(running, 2 * plane + at) + product * y * y)
        for k in range(3, degree + 1):
            power = y * y * y * (y if k == 4 else zeros() + 1.0)
            for at in range(row * pitch, (row + 1) * pitch, LANES):
                product = load(planes, first * plane + at) * load(planes, second * plane + at)
                store(running, k * plane + at + pitch, load(running, k * plane + at) + product * power)


@inline
def _column(running: Array, first: int, ends: Array, column: int, is_square: bool) -> Any:
    """The sum down one column of each subset. The columns of squares are all alike, and are subtracted beforehand."""
    top = load(running, first + ends[unsigned(2 * column)])
    return top if is_square else load(running, first + ends[unsigned(2 * column + 1)]) - top


@inline
def _gather(running: Array, ends: Array, degree: int, first: int, is_square: bool) -> Any:
    """The moments of one vector of subsets. The columns at −x and x are taken together."""
    radius, by_y, by_yy = len(ends) // 4, first + running.shape[1], first + 2 * running.shape[1]
    m_x = m_y = m_xx = m_xy = m_yy = x = zeros()
    m0 = _column(running, first, ends, 2 * radius, is_square)
    if degree > 0:
        m_y = _column(running, by_y, ends, 2 * radius, is_square)
    if degree > 1:
        m_yy = _column(running, by_yy, ends, 2 * radius, is_square)
    for k in range(radius):
        x, left, right = x + 1.0, 2 * k, 2 * k + 1
        a, b = _column(running, first, ends, left, is_square), _column(running, first, ends, right, is_square)
        m0 += a + b
        if degree > 0:
            c, d = _column(running, by_y, ends, left, is_square), _column(running, by_y, ends, right, is_square)
            m_x, m_y = m_x + (b - a) * x, m_y + (c + d)
            if degree > 1:
                m_xx, m_xy = m_xx + (a + b) * (x * x), m_xy + (d - c) * x
                m_yy += _column(running, by_yy, ends, left, is_square) + _column(running, by_yy, ends, right, is_square)
    return m0, m_x, m_y, m_xx, m_xy, m_yy


@inline
def _specialised(running: Array, ends: Array, degree: int, first: int, is_square: bool) -> Any:
    """`_gather` with constants, so that each of its loops is compiled without branches."""
    if degree == 0:
        return _gather(running, ends, 0, first, True) if is_square else _gather(running, ends, 0, first, False)
    if degree == 1:
        return _gather(running, ends, 1, first, True) if is_square else _gather(running, ends, 1, first, False)
    return _gather(running, ends, 2, first, True) if is_square else _gather(running, ends, 2, first, False)


@inline
def _slot(of_x: int, of_y: int) -> int:
    return ((of_x + of_y) * (of_x + of_y + 1) // 2 + of_y) * LANES


@kernel
def _gather_quartic(running: Array, ends: Array, first: int, is_square: bool, y: Any, sums: Array, at: int) -> None:
    """Store the moments up to the fourth degree, which quadratic subsets need. Their centres lie at `y`."""
    radius = len(ends) // 4
    for of_y in range(5):
        plane = first + of_y * running.shape[1]
        m0 = _column(running, plane, ends, 2 * radius, is_square)
        m1 = m2 = m3 = m4 = x = zeros()
        for k in range(radius):
            x += 1.0
            left = _column(running, plane, ends, 2 * k, is_square)
            right = _column(running, plane, ends, 2 * k + 1, is_square)
            even, odd, xx = left + right, (right - left) * x, x * x
            m0, m1, m2, m3, m4 = m0 + even, m1 + odd, m2 + even * xx, m3 + odd * xx, m4 + even * xx * xx
        by_power = m0, m1, m2, m3, m4
        for of_x in range(5 - of_y):
            store(sums, at + _slot(of_x, of_y), by_power[of_x])
    # From the tile's middle to the centres, by Horner's shift.
    for of_x in range(4):
        for lowest in range(1, 5 - of_x):
            for of_y in range(4 - of_x, lowest - 1, -1):
                here = at + _slot(of_x, of_y)
                store(sums, here, load(sums, here) - load(sums, at + _slot(of_x, of_y - 1)) * y)


@inline
def _subtract_rows(running: Array, degree: int, first: int, pitch: int, rows: int) -> None:
    """Put the sums over so many rows in place of the row at `first`, which no later subset needs."""
    for k in range(degree + 1):
        for vector in range(pitch // LANES):
            at = k * running.shape[1] + first + vector * LANES
            store(running, at, load(running, at + rows * pitch) - load(running, at))


@kernel
def window_sums(rows: int, vectors: int, step: int, height: int, pitch: int, is_square: bool, work: TileWork) -> None:
    """Fill `work.sums` for the wanted vectors."""
    products = work.products
    running, ends, sums, wanted, radius = work.running, work.ends, work.sums, work.wanted, len(work.ends) // 4
    for k in range(len(products)):
        degree, slot = products[k, 2], products[k, 3]
        _run_down(work.planes, products[k, 0], products[k, 1], degree, height, pitch, running)
        for row in range(rows):
            y = zeros() + (row * step + radius - height // 2)  # of the centres, from the tile's middle
            if is_square:
                _subtract_rows(running, degree, row * step * pitch, pitch, 2 * radius + 1)
            for vector in range(vectors):
                if not wanted[unsigned(row * vectors + vector)]:
                    continue
                first = row * step * pitch + vector * LANES
                at = ((row * vectors + vector) * sums.shape[1] + slot) * LANES
                if degree > 2:
                    _gather_quartic(running, ends, first, is_square, y, sums, at)
                    continue
                m0, m_x, m_y, m_xx, m_xy, m_yy = _specialised(running, ends, degree, first, is_square)
                store(sums, at, m0)
                if degree > 0:
                    store(sums, at + LANES, m_x)
                    store(sums, at + 2 * LANES, m_y - m0 * y)
                if degree > 1:
                    store(sums, at + 3 * LANES, m_xx)
                    store(sums, at + 4 * LANES, m_xy - m_x * y)
                    store(sums, at + 5 * LANES, m_yy - (m_y * 2.0 - m0 * y) * y)
