"""A testing machine's record."""

import math
from dataclasses import dataclass

import numpy as np

from fracdic._types import Array


@dataclass(frozen=True)
class LoadRecord:
    """Force and travel, both growing under load. Time or displacement is None if the record has none.

    `source` says which columns were taken and what was done to them. `mouth_opening_mm` is a clip gauge's.
    `images` has the names of each row's photographs, if the record is a camera program's log.
    """

    time_s: Array | None
    force_n: Array
    displacement_mm: Array | None
    source: str = ""
    mouth_opening_mm: Array | None = None
    images: list[tuple[str, ...]] | None = None

    @property
    def rise_s(self) -> float:
        """How long the force would take from none to its peak, at its rate from 10 to 80 % of that; NaN if untimed."""
        if self.time_s is None:
            return math.nan
        peak = int(np.argmax(self.force_n))
        shares = self.force_n[: peak + 1] / self.force_n[peak]
        start = int(np.flatnonzero(shares <= 0.1).max(initial=0))
        end = start + int(np.argmax(shares[start:] >= 0.8))
        rise = shares[end] - shares[start]
        return float((self.time_s[end] - self.time_s[start]) / rise) if rise > 0 else math.nan
