"""What each detector says of the onset, and what they say together."""

from dataclasses import dataclass, field

import numpy as np

from fracdic._types import Array


@dataclass(frozen=True)
class Detection:
    """One detector's answer, and why.

    Attributes
    ----------
    frame, frames
        The first frame in which it sees growth, and the range that its data allow; None if it sees none.
    watched_to
        The last frame that it can judge; 0 if it can judge none.
    likelihood
        Of its signal, if each frame were the first with growth and lastly if none were. None if it has no vote.
    """

    name: str
    frame: int | None
    reason: str
    frames: tuple[int, int] | None = None
    watched_to: int = 0
    likelihood: Array | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True)
class Onset:
    """The first frame in which the crack has grown, or None.

    Attributes
    ----------
    frames
        The range that the data allow.
    probability
        For each frame, that it is the first with growth. What is left of 1 is the chance that the crack never grows.
    """

    frame: int | None
    frames: tuple[int, int] | None
    verdict: str
    detections: tuple[Detection, ...]
    probability: Array = field(default_factory=lambda: np.empty(0), repr=False, compare=False)
