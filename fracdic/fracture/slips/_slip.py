"""One possible mistake, and a list of them in words."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from fracdic._message import Message

_MOST = 4  # that are named
_NEGLIGIBLE = 1e-3  # of the likeliest's weight


class Slip(NamedTuple):
    """A key of test.toml, and the value that would reconcile the test; None if no value would.

    Attributes
    ----------
    k_ic
        What would then follow, in MPa·√m.
    weight
        In proportion to its probability.
    """

    key: str
    value: float | str | None
    k_ic: float
    weight: float

    def in_words(self) -> Message:
        if self.value is None:
            cause = " is another test's"
        elif isinstance(self.value, str):
            cause = f' = "{self.value}"'
        else:
            cause = f" = {float(f'{self.value:.3g}'):g}"
        return Message.naming(self.key) + cause + f" (K_Ic = {self.k_ic:.3g} MPa·√m)" * math.isfinite(self.k_ic)


class Suspicion(NamedTuple):
    """The slips that a test may have.

    `sign` says in words what shows a slip. It is empty if only the stated modulus does, which is often wrong.
    """

    sign: str = ""
    slips: tuple[Slip, ...] = ()


def density(ratio: float, spread: float) -> float:
    """Of a ratio whose logarithm is normal about 0."""
    return math.exp(-((math.log(ratio) / spread) ** 2) / 2) / spread


def likeliest(slips: Iterable[Slip]) -> tuple[Slip, ...]:
    """The likeliest first, with each key once."""
    ranked: dict[str, Slip] = {}
    for slip in sorted(slips, key=lambda slip: -slip.weight):
        ranked.setdefault(slip.key, slip)
    first, *_ = *ranked.values(), None
    return tuple(slip for slip in ranked.values() if first and slip.weight > _NEGLIGIBLE * first.weight)[:_MOST]


def in_words(slips: tuple[Slip, ...]) -> str:
    if not slips:
        return ""
    listed = Message.joined((slip.in_words() for slip in slips), "; or ")
    if len(slips) == 1:
        return Message("It would be reconciled by {listed}.", listed=listed)
    return Message("Any one of these would reconcile it, the likeliest first: {listed}.", listed=listed)
