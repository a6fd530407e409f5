"""A displacement field, from our correlation or any other source."""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fracdic._errors import InputError
from fracdic._types import Array

_ARRAYS = ("x", "y", "u", "v", "zncc", "status", "sigma", "uncut_zncc")
_SLANT = 0.5  # steps that a row or a column of a grid may stray from its axis


class Status(IntEnum):
    """Why a point has a displacement, or has none."""

    OK = 0
    OUTSIDE = 1  # not in the region
    NO_PATTERN = 2  # too few pixels or too little contrast in the subset
    LOW_CORRELATION = 3
    NOT_CONVERGED = 4
    LEFT_IMAGE = 5
    NO_START = 6  # no search and no solved neighbour led to it


@dataclass(frozen=True)
class Field:
    """Displacements at points of the reference image.

    All arrays have one shape: (rows, columns) on a grid, (points,) if scattered.

    Attributes
    ----------
    x, y, u, v
        Position and displacement in `unit`; u and v are NaN where invalid.
    zncc
        Zero-normalised cross-correlation, 1 at best. Failed points keep the best value reached.
    status
        A `Status` for each point.
    sigma
        Estimated standard deviation of u and v from image noise; NaN if unknown.
    uncut_zncc
        The ZNCC of subsets that are cut at the notch but not at the growing crack, so it falls where the crack runs.
    cuts
        Polylines, each of shape (n, 2), that subsets and strain windows do not cross.
    subset_size
        Width of the window that each value averages over; 0 if none or unknown.
    window_variance
        Mean of dx² over that window for affine subsets, else 0. A value is high by half this times the Laplacian.
    unit
        "px", "mm", or "" when the source does not say.
    flag
        Empty, or why the whole frame is suspect: "blurred", "dark" or "blocked".
    source
        For a field from a file: its format, and what was taken from it.
    """

    x: Array
    y: Array
    u: Array
    v: Array
    zncc: Array
    status: Array
    sigma: Array
    uncut_zncc: Array
    cuts: tuple[Array, ...] = ()
    subset_size: float = 0.0
    window_variance: float = 0.0
    unit: str = "px"
    flag: str = ""
    source: str = ""

    @classmethod
    def from_arrays(
        cls, x: ArrayLike, y: ArrayLike, u: ArrayLike, v: ArrayLike, zncc: ArrayLike | None = None, **more: Any
    ) -> "Field":
        """Make a field from positions and displacements, with NaN for missing values."""
        x, y, u, v = (np.asarray(a, dtype=float) for a in (x, y, u, v))
        if not x.shape == y.shape == u.shape == v.shape:
            raise InputError(f"x, y, u and v must have one shape, not {x.shape}, {y.shape}, {u.shape}, {v.shape}.")
        valid = np.isfinite(x) & np.isfinite(y) & np.isfinite(u) & np.isfinite(v)
        unknown = np.broadcast_to(np.nan, x.shape)
        quality = unknown if zncc is None else np.asarray(zncc, dtype=float)
        status = np.where(valid, Status.OK, Status.OUTSIDE).astype(np.uint8)
        u, v = np.where(valid, u, np.nan), np.where(valid, v, np.nan)
        return cls(x, y, u, v, quality, status, unknown, quality, **more)

    @property
    def valid(self) -> Array:
        """True where the point has a displacement."""
        return np.isfinite(self.u)

    @property
    def znssd(self) -> Array:
        """Ncorr's "correlation coefficient", 2(1 − ZNCC): 0 at best."""
        return 2 * (1 - self.zncc)

    @property
    def step(self) -> float:
        """Spacing of the grid, or the mean spacing of scattered points."""
        if self.x.ndim == 2 and self.x.shape[1] > 1:
            return float(np.hypot(self.x[0, 1] - self.x[0, 0], self.y[0, 1] - self.y[0, 0]))
        area = (np.nanmax(self.x) - np.nanmin(self.x)) * (np.nanmax(self.y) - np.nanmin(self.y))
        return float(np.sqrt(area / self.x.size))

    def __getitem__(self, index: Any) -> "Field":
        """The same selection from every array, such as `field[::2, ::2]`."""
        return type(self)(**vars(self) | {name: getattr(self, name)[index] for name in _ARRAYS})

    def scaled(self, factor: float, unit: str) -> "Field":
        """The field with every length multiplied by `factor`, such as `field.scaled(0.09, "mm")`."""
        lengths = {name: getattr(self, name) * factor for name in ("x", "y", "u", "v", "sigma", "subset_size")}
        cuts = tuple(cut * factor for cut in self.cuts)
        return replace(self, **lengths, cuts=cuts, window_variance=self.window_variance * factor**2, unit=unit)


def is_transposed(field: Field) -> bool:
    """Whether x runs down the columns of a grid, as from `np.meshgrid(..., indexing="ij")`."""
    if field.x.ndim != 2 or min(field.x.shape) < 2:
        return False
    return bool(abs(field.x[1, 0] - field.x[0, 0]) > abs(field.x[0, 1] - field.x[0, 0]))


def in_rows(field: Field) -> Field:
    """The field with x along its rows and y down its columns; as scattered points if its grid is turned."""
    if is_transposed(field):
        field = replace(field, **{name: getattr(field, name).T for name in _ARRAYS})
    if field.x.ndim != 2:
        return field
    slant = max(np.ptp(field.x[:, 0]), np.ptp(field.y[0]))
    return field[np.ones(field.x.shape, bool)] if slant > _SLANT * field.step else field
