"""One possible mistake, and a list of them in words."""

import math
from collections.abc import Iterable
from typing import NamedTuple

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

    def __str__(self) -> str:
        if self.value is None:
            cause = f"{self.key} is another test's"
        elif isinstance(self.value, str):
            cause = f'{self.key} = "{self.value}"'
        else:
            cause = f"{self.key} = {float(f'{self.value:.3g}'):g}"
        return cause + f" (K_Ic = {self.k_ic:.3g} MPa·√m)" * math.isfinite(self.k_ic)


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
    listed = "; or ".join(map(str, slips))
    if len(slips) < 2:
        return f"It would be reconciled by {listed}." * len(slips)
    return f"Any one of these would reconcile it, the likeliest first: {listed}."
