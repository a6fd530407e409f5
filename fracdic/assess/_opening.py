"""The profile of an open crack, from its weight function (Kiciak, Glinka and Burns, Eq. 12)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fracdic._types import Array
from fracdic.assess._cracks import Through, through_function
from fracdic.assess._domain import as_curve
from fracdic.mechanics import ROOT_MM_PER_ROOT_M, Material

_PLACES, _NODES = 61, 32


@dataclass(frozen=True)
class Opening:
    """The full gap between the faces along the crack."""

    x_mm: Array
    gap_mm: Array

    @property
    def overlaps_mm(self) -> list[tuple[float, float]]:
        """Stretches of x where the faces would pass through each other. Real faces touch there, and K is higher."""
        x, gap = self.x_mm[:-1], self.gap_mm[:-1]
        turns = np.flatnonzero(np.diff(gap < 0))
        ends = (x[turns] - gap[turns] * np.diff(x)[turns] / np.diff(gap)[turns]).tolist()
        ends = [0.0] * bool(gap[0] < 0) + ends + [self.x_mm[-1]] * bool(gap[-1] < 0)
        return [(float(start), float(end)) for start, end in zip(ends[::2], ends[1::2], strict=True)]


def crack_opening(
    x_mm: ArrayLike, stress_mpa: ArrayLike, crack_mm: float, width_mm: float, material: Material, kind: Through = "edge"
) -> Opening:
    """The opening of an edge or centre crack, with the arguments of `edge_crack_k` or `centre_crack_k`.

    The gap at x is 2/E′ ∫ K(α) m(x, α) dα from x to a. With α = x + (a − x)t² the weight's singularity cancels, and
    Gauss's rule in t converges quickly.

    Parameters
    ----------
    x_mm, stress_mpa, crack_mm, width_mm
        See `edge_crack_k`.
    material
        It gives E′.
    kind
        "edge" or "centre".

    Returns
    -------
    Opening
        The gap in mm along the crack.

    References
    ----------
    Kiciak, Glinka and Burns (2003), J. Pressure Vessel Technol. 125, doi 10.1115/1.1593080. Eq. 12.
    """
    through_function(kind, crack_mm, width_mm)
    x, stress = as_curve(x_mm, stress_mpa, 0, crack_mm)
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    t, places = (nodes + 1) / 2, crack_mm * np.sin(np.linspace(0, np.pi / 2, _PLACES))

    def integrand(place: float, length: float) -> float:
        function = through_function(kind, length, width_mm)
        return function.k(x, stress, length) * ROOT_MM_PER_ROOT_M * float(function.weight(place, length))

    half = [
        (crack_mm - at) * (weights * t) @ [integrand(at, a) for a in at + (crack_mm - at) * t**2] for at in places[:-1]
    ]
    return Opening(places, 2 * np.append(half, 0) / material.effective_modulus_mpa)
