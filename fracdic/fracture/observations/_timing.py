"""What the match of the load record to the frames gives."""

from dataclasses import dataclass
from typing import NamedTuple

from fracdic._errors import Caution
from fracdic._types import Array
from fracdic.mechanics import LoadRecord

UNKNOWN_PRELOAD = 0.05  # the most that a specimen is usually seated with


class FirstLoad(NamedTuple):
    """The preload, as a share of the load that the key frame adds to it. A share of 0 says that there is none.

    `rests_on_the_clock` says that only the record's timing shows it, so that a wrong clock would look the same.
    """

    share: float = 0.0
    std: float = 0.0
    evidence: str = ""
    rests_on_the_clock: bool = False


class OtherPace(NamedTuple):
    """The factor on the frames' intervals that fits best. With it: each frame's force, and the highest by then."""

    factor: float
    force_n: Array
    highest_n: Array


@dataclass(frozen=True)
class Timing:
    """The frames set against the load record. Arrays have a value for each frame, NaN where it is unknown.

    Attributes
    ----------
    times_s
        The frames' times with any pause or dropped frame, or None.
    moments
        The same on a clock that stops while the machine holds; without times, the frames counted with any that are
        missing.
    alignment
        How the record was matched to the frames, in words; "none" if it was not.
    running
        The record's force against `moments`, if it is matched by time.
    force_std_n
        What the doubt about the clock adds to the error of the key frame's force.
    preload
        None if nothing shows whether there is one.
    other_pace
        What the frames' clock would need to match the record; None if it does match, or nothing shows it.
    """

    force_n: Array
    displacement_mm: Array
    times_s: Array | None
    moments: Array
    alignment: str = "none"
    time_offset_s: float | None = None
    time_offset_estimated: bool = False
    cautions: tuple[Caution, ...] = ()
    running: LoadRecord | None = None
    force_std_n: float = 0.0
    preload: FirstLoad | None = None
    other_pace: OtherPace | None = None

    @property
    def preload_share(self) -> float:
        """0 if there is none, or nothing shows it."""
        return self.preload.share if self.preload else 0.0
