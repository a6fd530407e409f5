"""How far K from a ring can be trusted."""

import math

import numpy as np

from fracdic.dic import Field
from fracdic.fracture._interval import Doubt
from fracdic.fracture.ring._result import WilliamsFit
from fracdic.fracture.ring._ring import select
from fracdic.fracture.ring._ring_fit import fit_points

# Standard deviations, as shares of K.
_METHOD = 0.003  # the error that is left on simulated tests at low noise
UNCHECKED_RINGS = 0.05  # about the worst spread that is seen where the other rings do settle
_FEWEST_RINGS = 3  # of the ten other fits, for their spread to count


def _spread(field: Field, fit: WilliamsFit, free_tip: bool) -> float:
    """Root-mean-square change of K_I over other rings and numbers of terms, as a share of it.

    Those are full fits, so the thesis's simpler model shows its own bias here.
    """
    inner, outer, _ = fit.ring
    radii = [
        (inner, outer),
        (min(1.4 * inner, 0.7 * outer), outer),
        (inner, max(0.75 * outer, 1.4 * inner)),
        (0.8 * inner, outer),
        (inner, 1.15 * outer),
    ]
    changes = []
    for other_inner, other_outer in radii:
        ring = fit.ring._replace(inner=other_inner, outer=other_outer)
        points = select(field, fit.crack, ring)
        for terms in (max(fit.terms - 1, 2), fit.terms + 1):
            other = fit_points(points, fit.crack, ring, fit.material, terms, free_tip)
            changes += [other.k_i / fit.k_i - 1] if other and other.converged else []
    return float(np.sqrt(np.mean(np.square(changes)))) if len(changes) >= _FEWEST_RINGS else UNCHECKED_RINGS


def ring_doubts(field: Field, fit: WilliamsFit, free_tip: bool) -> dict[str, Doubt]:
    """`free_tip` says that the tip is known only from the fields."""
    free = fit_points(select(field, fit.crack, fit.ring), fit.crack, fit.ring, fit.material, fit.terms, free_tip)
    from_tip = math.sqrt(max((free or fit).k_i_std ** 2 - fit.k_i_std**2, 0))
    return {
        "noise": Doubt(fit.k_i_std / abs(fit.k_i)),
        "tip": Doubt(from_tip / abs(fit.k_i)),
        "region": Doubt(_spread(field, fit, free_tip)),
        "method": Doubt(_METHOD),
    }
