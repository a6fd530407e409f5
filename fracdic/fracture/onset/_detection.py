"""What one detector says."""

from dataclasses import dataclass, field

from fracdic._types import Array
from fracdic.fracture.onset._change_point import Change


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
        Of its signal, if each frame were the first with growth and lastly if none were. None if it gives only a frame.
    """

    name: str
    frame: int | None
    reason: str
    frames: tuple[int, int] | None = None
    watched_to: int = 0
    likelihood: Array | None = field(default=None, repr=False, compare=False)

    @classmethod
    def of(cls, name: str, change: Change | None, reason: str, watched_to: int) -> "Detection":
        if change is None:
            return cls(name, None, reason, None, watched_to)
        return cls(name, change.frame, reason, (change.earliest, change.latest), watched_to)
