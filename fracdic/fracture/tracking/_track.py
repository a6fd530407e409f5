"""What the fields show of the crack in every frame, before any model of the specimen."""

import math
from dataclasses import dataclass

import numpy as np

from fracdic._types import Array
from fracdic.fracture.contour._integral import Energy
from fracdic.fracture.ring._result import WilliamsFit
from fracdic.fracture.tracking._path import Crack

_UNLOADED = 0.98  # of the widest opening so far; a frame below it is taken on the way down, or back up
CLEAR_OF_NOISE = 8  # standard deviations


@dataclass(frozen=True)
class Track:
    """The traced crack. Arrays have a value for each frame, or NaN. Places are lengths along `path` from the mouth.

    Attributes
    ----------
    flags
        The frames that are left out, and why.
    fits
        The Williams fit with a free tip.
    front, front_std, through
        Where the jump in displacement ends, and whether it runs on to the end of the field.
    stretched, band
        The length behind the front that is widely stretched and has not parted; that of a band of strain ahead.
    notch_opening, noise
        The gap at the notch's widest place in view, and its deviation. It measures the load with no material model.
    energy
        J on a wide contour.
    is_photographed
        Whether `front` is where the photographs' new surface ends, and `band` the process zone ahead of that.
    """

    path: Crack
    subset: float
    flags: dict[int, str]
    fits: list[WilliamsFit | None]
    front: Array
    front_std: Array
    through: Array
    stretched: Array
    band: Array
    notch_opening: Array
    noise: Array
    energy: Energy
    is_photographed: bool = False

    @property
    def load(self) -> Array:
        """The widest opening of the notch so far. Yielding follows it, and stays when the load is taken off."""
        return np.fmax.accumulate(np.fmax(self.notch_opening, 0))

    @property
    def loaded(self) -> Array:
        """True for the frames in which the notch is clearly open."""
        return self.notch_opening > CLEAR_OF_NOISE * self.noise

    @property
    def loading(self) -> Array:
        """True for the frames at the highest load so far. Only they can tell of growth."""
        unloaded = self.notch_opening < _UNLOADED * self.load - 3 * self.noise
        return ((self.load > 0) | self.is_photographed) & ~unloaded

    @property
    def parted(self) -> int | None:
        """The first frame from which the jump runs through for good."""
        last_whole = np.flatnonzero(np.isfinite(self.front) & ~self.through).max(initial=0)
        return next((int(frame) for frame in np.flatnonzero(self.through) if frame > last_whole), None)

    @property
    def tips(self) -> Array:
        return np.array([fit.crack.tip if fit else complex(math.nan) for fit in self.fits])

    @property
    def tip_std(self) -> Array:
        return np.array([fit.tip_std_mm if fit else math.nan for fit in self.fits])

    def tips_along(self, path: Crack) -> Array:
        return np.array([path.arc_of(fit.crack.tip) if fit else math.nan for fit in self.fits])
