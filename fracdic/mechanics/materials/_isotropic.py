"""The crack-tip series of an isotropic material, by Williams, in complex form.

With z = x + iy from the tip, x along the crack's extension, λ = n/2 and Aₙ = aₙ − i·bₙ, term n of w = u + iv is

    2μ w = κ A z^λ − λ Ā z z̄^(λ−1) + (λ Ā + (−1)ⁿ A) z̄^λ.

Its imaginary part for real A is Eq. 24 of Lenti's thesis. K_I = a₁√(2π), K_II = b₁√(2π) and T = 4a₂; b₂ is a rotation.
The coefficients are in MPa and mm, in the order a₁, b₁, a₂, b₂, …
"""

from dataclasses import dataclass

import numpy as np

from fracdic._types import Array


def _powers(zeta: Array, terms: int) -> Array:
    """ζ^k for k = −3 … terms, one to a row."""
    table = np.empty((terms + 4, len(zeta)), complex)
    table[0] = 1 / (zeta * zeta * zeta)
    for k in range(1, len(table)):
        np.multiply(table[k - 1], zeta, out=table[k])
    return table


def _orders(terms: int) -> tuple[Array, Array]:
    n = np.arange(1, terms + 1)[:, None]
    return n / 2, (-1.0) ** n


def _interleave(with_a: Array, with_conjugate: Array) -> Array:
    rows = np.empty((2 * len(with_a), with_a.shape[1]), complex)
    np.add(with_a, with_conjugate, out=rows[0::2])
    np.multiply(with_conjugate - with_a, 1j, out=rows[1::2])
    return rows


@dataclass(frozen=True)
class Isotropic:
    """Points are given as `zeta`: the root of x + iy from the tip, with its branch cut along the crack."""

    kolosov: float
    shear_modulus_mpa: float

    def displacements(self, zeta: Array, terms: int, window_variance: float) -> Array:
        """w for a unit of each coefficient, of shape (2·terms, points).

        An affine subset measures the mean of w over its window, which is w + ½·variance·∇²w. That is modelled here.
        """
        power = _powers(zeta, terms)
        bar = power.conj()
        lam, sign = _orders(terms)
        with_a = self.kolosov * power[4:] + sign * bar[4:]
        # z̄^(λ−2) is a factor of all three terms: z̄^λ, z z̄^(λ−1) and the window's mean.
        z_bar = (zeta * zeta).conj()
        with_conjugate = bar[:-4] * (lam * (z_bar * (z_bar - z_bar.conj())) - 2 * window_variance * lam * (lam - 1))
        rows = _interleave(with_a, with_conjugate)
        rows.view(float)[:] *= 0.5 / self.shear_modulus_mpa
        return rows

    def gradients(self, zeta: Array, coefficients: Array) -> tuple[Array, Array]:
        """The derivatives of w along and across the crack."""
        a = (coefficients[0::2] - 1j * coefficients[1::2]) / (2 * self.shear_modulus_mpa)
        power = _powers(zeta, len(a))
        lam, sign = (order.ravel() for order in _orders(len(a)))
        potential = (lam * a) @ power[2:-2]
        by_z = self.kolosov * potential - potential.conj()
        by_conjugate = ((lam * (lam * a + sign * a.conj())) @ power[2:-2]).conj()
        by_conjugate -= zeta * zeta * ((lam * (lam - 1) * a) @ power[:-4]).conj()
        return by_z + by_conjugate, 1j * (by_z - by_conjugate)
