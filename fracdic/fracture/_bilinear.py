"""Bilinear interpolation from a field's grid to other places."""

from functools import cached_property

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field


class Bilinear:
    """To the fixed places `z`. A value is NaN outside the grid, and beside a point that has none.

    `corners` has the flat indices of the four points about each place.
    """

    def __init__(self, grid: Field, z: Array) -> None:
        rows, columns = grid.x.shape
        column = (z.real - grid.x[0, 0]) / (grid.x[0, 1] - grid.x[0, 0])
        row = (z.imag - grid.y[0, 0]) / (grid.y[1, 0] - grid.y[0, 0])
        inside = (column >= 0) & (row >= 0) & (column <= columns - 1) & (row <= rows - 1)
        column, row = np.fmin(np.fmax(column, 0), columns - 1), np.fmin(np.fmax(row, 0), rows - 1)
        left, top = np.minimum(column.astype(int), columns - 2), np.minimum(row.astype(int), rows - 2)
        self.corners = np.add.outer([0, 1, columns, columns + 1], top * columns + left)
        self._right, self._down = column - left, row - top
        self._across = np.where(inside, self._right, np.nan)

    @cached_property
    def nearest(self) -> Array:
        """The flat index of the point that is nearest to each place."""
        return np.choose(2 * (self._down > 0.5) + (self._right > 0.5), self.corners)

    def between(self, at_corners: Array) -> Array:
        """From the values at the flat indices `corners`."""
        upper_left, upper_right, lower_left, lower_right = at_corners
        upper = upper_left + self._across * (upper_right - upper_left)
        lower = lower_left + self._across * (lower_right - lower_left)
        return upper + self._down * (lower - upper)

    def __call__(self, values: Array) -> Array:
        return self.between(values.take(self.corners))
