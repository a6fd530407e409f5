"""K averaged over the combinations of effects, each by its probability."""

import math
from dataclasses import replace

import numpy as np

from fracdic._errors import NoResultError
from fracdic._types import Array
from fracdic.fracture.body._face import Face
from fracdic.fracture.models._body import FINITE, SMALL_STRAIN, Body
from fracdic.inverse import SIGNIFICANT, Fit, Hypotheses, Jacobian

_SECOND_ORDERS = {FINITE: 0.9, SMALL_STRAIN: 0.1}  # with their prior probabilities


def weighed(face: Face, full: Fit) -> tuple[Face, Hypotheses]:
    """From a fit with every effect free. Rotations are finite or small, whichever is more probable."""
    assert isinstance(full.model, Body)
    chances = {effect.name: effect.chance for effect in face.effects if effect.chance}
    grave = [effect.name for effect in face.effects if effect.is_grave]
    misses = {prior: abs(full["second_order"] - prior[0]) for prior in _SECOND_ORDERS}
    allowed = min(misses.values()) + SIGNIFICANT * math.hypot(full.std("second_order"), FINITE[1])
    both = {
        prior: Hypotheses(full.with_priors_of(replace(full.model, second_order=prior)), chances, grave)
        for prior in _SECOND_ORDERS
        if misses[prior] < allowed
    }
    best = max(both, key=lambda prior: both[prior].log_evidence + math.log(_SECOND_ORDERS[prior]))
    if failure := both[best].likeliest.failure:
        raise NoResultError(failure)
    return replace(face, second_order=best), both[best]


def shares_of_k(fit: Fit) -> Jacobian:
    """The derivatives of the logarithm of K."""
    return {name: rows / fit.near.k_i for name, rows in fit.near.k_jacobian(fit.free).items()}


def draws_of_k(hypotheses: Hypotheses) -> tuple[Array, Array, Array]:
    """Random draws of K over that of the likeliest combination, and whether the supports rub in each.

    The first are of the images alone. The second are of K for each newton, which is what counts beside a load cell.
    """
    full = hypotheses.full
    shares = shares_of_k(full)
    per_newton = {name: shares[name] - rows for name, rows in full.near.force_shares(full.free).items()}
    alone, with_load = (hypotheses.changes(rows) for rows in (shares, per_newton))
    may_rub = "friction" in full.effects
    rubs = [np.full(len(changes), may_rub and "friction" not in absent) for absent, changes in alone.items()]
    return 1 + np.concatenate([*alone.values()]), 1 + np.concatenate([*with_load.values()]), np.concatenate(rubs)
