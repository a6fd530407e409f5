"""What K would be under the other probable sets of effects."""

from dataclasses import dataclass

import numpy as np

from fracdic._types import Array
from fracdic.inverse import Fit, Hypotheses, Rows


def shares_of_k(fit: Fit, per_newton: bool = False) -> Rows:
    """The derivatives of the logarithm of K, or of K for each newton, which is all that matters beside a load cell."""
    state = fit.near
    rows = {name: rows / state.k_i for name, rows in state.k_rows(fit.free).items()}
    force_rows = state.force_rows(fit.free) if per_newton else {}
    return {name: own - force_rows.get(name, 0) / state.force for name, own in rows.items()} if per_newton else rows


@dataclass(frozen=True)
class Alternatives:
    """Draws of the share by which K changes, listed by the effects that each set lacks."""

    by_absent: dict[tuple[str, ...], Array]

    @classmethod
    def of(cls, hypotheses: Hypotheses, has_load: bool) -> "Alternatives":
        return cls(hypotheses.changes(shares_of_k(hypotheses.full, per_newton=has_load)))

    @property
    def changes(self) -> Array:
        return np.concatenate(list(self.by_absent.values()))

    @property
    def root_mean_square(self) -> float:
        return float(np.sqrt(np.mean(self.changes**2)))

    def having(self, effect: str) -> tuple[float, float]:
        """The probability that the test has this effect, and the mean change of K if it does."""
        changes = np.concatenate([[], *(drawn for absent, drawn in self.by_absent.items() if effect not in absent)])
        return len(changes) / len(self.changes), float(changes.mean()) if len(changes) else 0.0
