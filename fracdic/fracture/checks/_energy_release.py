"""Strain energy, and the rate G at which growth releases it (Lenti's Eqs. 7, 9, 10 and 18)."""

import math
from collections.abc import Sequence

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field, strain
from fracdic.fracture._fields import subset_of
from fracdic.fracture.checks._integrals import (
    LEAST_MEASURED,
    cell_area,
    dot,
    measured_state,
    patch_about,
    weight_gradient,
)
from fracdic.fracture.ring._result import WilliamsFit
from fracdic.fracture.tracking._growth import Growth
from fracdic.mechanics import Material, stress

# The stretch of growth that G is taken over, in subsets. The tip's error is a large share of a shorter one.
_WANTED_GROWTH = 1 / 2
_LEAST_GROWTH = 1 / 6
_LEAST_RATIO = 1.5  # of the radii of the ring that both frames share


def strain_energy_density(
    field: Field, material: Material, radius: float | None = None, angle_deg: float = 0.0
) -> Array:
    """½ σ:ε at each point of a gridded field.

    Parameters
    ----------
    field
        In any unit.
    material
        Taken as linear elastic.
    radius
        Of the strain's window; see `fracdic.dic.strain`.
    angle_deg
        The crack's direction in the field, which an orthotropic material's axes count from.

    Returns
    -------
    ndarray
        In MJ/m³, which is MPa.

    References
    ----------
    Lenti's thesis, where Eq. 18 takes its difference between two frames.
    """
    e = strain(field, radius)
    xx, yy, xy = stress(e.xx, e.yy, e.xy, material.turned(-math.radians(angle_deg)))
    return (xx * e.xx + yy * e.yy) / 2 + xy * e.xy


def released_energy(before: Field, first: WilliamsFit, after: Field, second: WilliamsFit) -> float:
    """Energy that growth released between two frames, per unit thickness, in N·mm/mm; NaN if it cannot be measured.

    It is the work done on a region's boundary less the gain in its stored energy. For an elastic region that is
    ½∮(t₁·u₂ − t₂·u₁) ds, which needs no data near the tip.
    """
    centre, half = (first.crack.tip + second.crack.tip) / 2, abs(second.crack.tip - first.crack.tip) / 2
    inner, outer = first.ring.inner + half, min(first.ring.outer, second.ring.outer) - half
    if before.x.ndim != 2 or outer < _LEAST_RATIO * inner:
        return math.nan
    frame, states = first.crack.direction, []
    for field, fit in ((before, first), (after, second)):
        patch, gradient = patch_about(field, fit, centre, outer)
        local = (patch.x + 1j * patch.y - centre) / frame
        keep = (np.abs(local) > inner) & (np.abs(local) < outer)
        state, known = measured_state(patch, gradient, keep, fit, frame)
        if not len(known) or known.mean() < LEAST_MEASURED:
            return math.nan
        states.append(state)
    (a, b), slope = states, weight_gradient(local[keep], inner, outer)
    work = dot(a.traction(slope, first.material), b.w) - dot(b.traction(slope, first.material), a.w)
    return -float(work.sum()) * cell_area(patch) / 2


def energy_release_rate(fields: Sequence[Field], fits: Sequence[WilliamsFit | None], growth: Growth) -> float:
    """G in kJ/m² over the first stretch of growth; NaN if it cannot be measured."""
    subset, extension = subset_of(fields[0]), growth.extension
    last_intact = max((frame for frame, fit in enumerate(fits[: growth.intact_frames]) if fit), default=0)
    grown = [frame for frame, fit in enumerate(fits) if fit and extension[frame] > 0]
    frame = next((frame for frame in grown if extension[frame] >= _WANTED_GROWTH * subset), max(grown, default=0))
    first, second = fits[last_intact], fits[frame]
    if not (first and second and extension[frame] >= _LEAST_GROWTH * subset):
        return math.nan
    return released_energy(fields[last_intact], first, fields[frame], second) / extension[frame]
