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
        for k in range(3):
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


@inline
def _column(running: Array, first: int, ends: Any) -> Any:
    return load(running, first + ends[1]) - load(running, first + ends[0])


@inline
def _gather(running: Array, ends: Array, degree: int, first: int) -> Any:
    """The moments of one vector of subsets. The columns at −x and x are taken together."""
    plane, radius = running.shape[1], len(ends) // 4
    middle = ends[unsigned(4 * radius)], ends[unsigned(4 * radius + 1)]
    m_x = m_y = m_xx = m_xy = m_yy = x = zeros()
    m0 = _column(running, first, middle)
    if degree > 0:
        m_y = _column(running, first + plane, middle)
    if degree > 1:
        m_yy = _column(running, first + 2 * plane, middle)
    for k in range(radius):
        x += 1.0
        left = ends[unsigned(4 * k)], ends[unsigned(4 * k + 1)]
        right = ends[unsigned(4 * k + 2)], ends[unsigned(4 * k + 3)]
        a, b = _column(running, first, left), _column(running, first, right)
        m0 += a + b
        if degree > 0:
            c, d = _column(running, first + plane, left), _column(running, first + plane, right)
            m_x, m_y = m_x + (b - a) * x, m_y + (c + d)
            if degree > 1:
                m_xx, m_xy = m_xx + (a + b) * (x * x), m_xy + (d - c) * x
                m_yy += _column(running, first + 2 * plane, left) + _column(running, first + 2 * plane, right)
    return m0, m_x, m_y, m_xx, m_xy, m_yy


@kernel
def window_sums(products: Array, rows: int, vectors: int, step: int, height: int, pitch: int, work: TileWork) -> None:
    """Fill `work.sums` for the wanted vectors. A row of `products` has two planes, a degree and the first slot."""
    running, ends, sums, wanted = work.running, work.ends, work.sums, work.wanted
    for k in range(len(products)):
        degree, slot = products[k, 2], products[k, 3]
        _run_down(work.planes, products[k, 0], products[k, 1], degree, height, pitch, running)
        for row in range(rows):
            y = zeros() + (row * step + len(ends) // 4 - height // 2)  # of the centres, from the tile's middle
            for vector in range(vectors):
                if not wanted[unsigned(row * vectors + vector)]:
                    continue
                m0, m_x, m_y, m_xx, m_xy, m_yy = _gather(running, ends, degree, row * step * pitch + vector * LANES)
                at = ((row * vectors + vector) * sums.shape[1] + slot) * LANES
                store(sums, at, m0)
                if degree > 0:
                    store(sums, at + LANES, m_x)
                    store(sums, at + 2 * LANES, m_y - m0 * y)
                if degree > 1:
                    store(sums, at + 3 * LANES, m_xx)
                    store(sums, at + 4 * LANES, m_xy - m_x * y)
                    store(sums, at + 5 * LANES, m_yy - (m_y * 2.0 - m0 * y) * y)
