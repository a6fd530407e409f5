"""The subset's size of a field that does not state it. Neighbouring subsets overlap, so they share their noise."""

import numpy as np
from numpy.polynomial import legendre

from fracdic._types import Array
from fracdic.dic import Field

_TILE = (16, 64)  # grid points to a side, the least and the most
_TILES_ACROSS = 2.2  # at least, so that some lie clear of the crack
_OF_TILE = 0.25  # a longer likeness is no noise, but deformation that the polynomial misses
_LEAST_STEPS = 2.5  # gauges and the crack's trace need a few points within a subset
_DEGREE = 4  # of the polynomial that takes a tile's deformation out
_QUIET = 1.5  # times the quietest tile's scatter; the others hold a crack or an edge
_LEAST_QUIET = 0.1  # of the tiles; noise is alike all over a field, and a computed field's error is not
_LEAST_NOISE = 1e-5  # steps; a field with less is computed, not measured
# A box's noise is half alike at half its width. This is over 2, as the polynomial takes some of the likeness.
_WIDTHS_IN_SUBSET = 2.4


def _noise_in_tiles(field: Field, side: int) -> Array:
    """What a polynomial leaves of u and of v in each whole tile, of shape (tiles, side, side)."""
    windows = np.lib.stride_tricks.sliding_window_view(np.array([field.u, field.v]), (side, side), axis=(1, 2))
    stride = max(side // 2, max(field.x.shape) // 12)
    tiles = windows[:, ::stride, ::stride].reshape(-1, side * side)
    tiles = tiles[np.isfinite(tiles).all(axis=1)]
    axis = np.linspace(-1, 1, side)
    degrees = np.add.outer(np.arange(_DEGREE + 1), np.arange(_DEGREE + 1)).ravel()
    shapes = legendre.legvander2d(*np.meshgrid(axis, axis), (_DEGREE, _DEGREE)).reshape(side * side, -1)
    basis = np.linalg.qr(shapes[:, degrees <= _DEGREE])[0]
    return (tiles - tiles @ basis @ basis.T).reshape(-1, side, side)


def subset_from_noise(field: Field) -> float:
    """Of a gridded field, in its unit; 0 if it has too few points or no noise."""
    side = min(int(min(field.x.shape) / _TILES_ACROSS), _TILE[1])
    if side < _TILE[0] or not len(noise := _noise_in_tiles(field, side)):
        return 0.0
    scatter = noise.std(axis=(1, 2))
    if scatter.min() < _LEAST_NOISE * field.step:
        return 0.0
    noise = noise[scatter < _QUIET * scatter.min()]
    if len(noise) < _LEAST_QUIET * len(scatter):
        return 0.0
    both = np.concatenate([noise, noise.transpose(0, 2, 1)])
    lags = np.arange(side // 2)
    alike = np.array([np.mean(both[:, lag:] * both[:, : side - lag]) for lag in lags]) / np.mean(both**2)
    half_width = np.interp(0.5, np.minimum.accumulate(alike)[::-1], lags[::-1])
    subset = _WIDTHS_IN_SUBSET * float(half_width)
    return max(subset, _LEAST_STEPS) * field.step if subset < _OF_TILE * side else 0.0
