"""Displacement gradients by a least-squares plane through each point's neighbours."""

import math

from fracdic._types import Array
from fracdic.dic._kernels.jit import entry
from fracdic.dic._kernels.subset import crosses

_MIN_POINTS = 5


@entry
def plane_fit(u: Array, v: Array, offsets: Array, segments: Array, near_cut: Array, seen: Array, out: Array) -> None:
    """Fill out[:, row, column] with ∂u/∂x, ∂u/∂y, ∂v/∂x, ∂v/∂y, all in grid steps.

    `offsets` lists dx, dy and the index of the previous offset on the way from the centre. A neighbour counts only if
    that whole way is valid and crosses no segment, so a plane spans neither a cut nor a band of failed points.
    """
    rows, columns = u.shape
    for row in range(rows):
        for column in range(columns):
            if math.isnan(u[row, column]):
                continue
            n = sx = sy = sxx = sxy = syy = su = sux = suy = sv = svx = svy = 0.0
            for k in range(len(offsets)):
                dx, dy = offsets[k, 0], offsets[k, 1]
                r, c = row + dy, column + dx
                seen[k] = k == 0 or (
                    seen[offsets[k, 2]] and 0 <= r < rows and 0 <= c < columns and not math.isnan(u[r, c])
                )
                if seen[k] and near_cut[row, column] and crosses(segments, column, row, dx, dy):
                    seen[k] = False
                if seen[k]:
                    a, b = u[r, c] - u[row, column], v[r, c] - v[row, column]
                    n, sx, sy, sxx, sxy, syy = n + 1, sx + dx, sy + dy, sxx + dx * dx, sxy + dx * dy, syy + dy * dy
                    su, sux, suy, sv, svx, svy = su + a, sux + a * dx, suy + a * dy, sv + b, svx + b * dx, svy + b * dy
            sxx, sxy, syy = sxx - sx * sx / n, sxy - sx * sy / n, syy - sy * sy / n
            determinant = sxx * syy - sxy * sxy
            if n >= _MIN_POINTS and determinant > 0.01 * (sxx + syy) ** 2:
                sux, suy, svx, svy = sux - su * sx / n, suy - su * sy / n, svx - sv * sx / n, svy - sv * sy / n
                out[0, row, column] = (sux * syy - suy * sxy) / determinant
                out[1, row, column] = (suy * sxx - sux * sxy) / determinant
                out[2, row, column] = (svx * syy - svy * sxy) / determinant
                out[3, row, column] = (svy * sxx - svx * sxy) / determinant
