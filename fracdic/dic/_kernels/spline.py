"""B-spline weights at a fraction t of a cell, for scalars and vectors alike."""

from typing import Any

from fracdic.dic._kernels.jit import inline
from fracdic.dic._kernels.lanes import shifted


@inline
def cubic(t: Any) -> Any:
    """Weights of the coefficients at −1 … 2."""
    s = 1.0 - t
    tt, ss = t * t, s * s
    return ss * (s * (1 / 6)), tt * (t * 0.5 - 1.0) + 2 / 3, ss * (s * 0.5 - 1.0) + 2 / 3, tt * (t * (1 / 6))


@inline
def _quintic_half(t: Any) -> Any:
    tt = t * t
    near = tt * (tt * (0.25 - t * (1 / 12)) - 0.5) + 11 / 20
    middle = t * (t * (t * (t * (t * (1 / 24) - 1 / 6) + 1 / 6) + 1 / 6) - 5 / 12) + 13 / 60
    return middle, near, tt * tt * (t * (1 / 120))


@inline
def quintic(t: Any) -> Any:
    """Weights of the coefficients at −2 … 3."""
    w1, w2, w5 = _quintic_half(t)
    w4, w3, w0 = _quintic_half(1.0 - t)
    return w0, w1, w2, w3, w4, w5


@inline
def cubic_over_two_cells(t: Any) -> Any:
    """Weights at −1 … 3, for a vector of t from 0 to 2."""
    return shifted(cubic(t - (t >= 1.0)), t)


@inline
def cubic_slope_over_two_cells(t: Any) -> Any:
    """The weights that give the spline's derivative."""
    part = t - (t >= 1.0)
    rest = 1.0 - part
    return shifted((rest * rest * -0.5, part * (part * 1.5 - 2.0), rest * (2.0 - rest * 1.5), part * part * 0.5), t)


@inline
def quintic_over_two_cells(t: Any) -> Any:
    """Weights at −2 … 4."""
    return shifted(quintic(t - (t >= 1.0)), t)
