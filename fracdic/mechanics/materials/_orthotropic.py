"""The crack-tip series of an anisotropic sheet (Lekhnitskii; Sih, Paris and Irwin 1965).

With the material's roots μ₁ and μ₂ and z_k = x + μ_k·y, term n has the potentials c_k·z_k^λ for λ = n/2, and

    u = 2 Re Σ p_k c_k z_k^λ,    v = 2 Re Σ q_k c_k z_k^λ.

The c_k leave the flanks free, and are scaled so that a₁, b₁ and a₂ mean what they do in the Williams series.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fracdic._types import Array


@dataclass(frozen=True)
class Orthotropic:
    """It has the methods of `Isotropic`."""

    compliance: Array
    roots: Array

    def _amplitudes(self, terms: int) -> Array:
        """c_k for a unit of each coefficient, with a row for each root."""
        first, second = self.roots
        total, product = (first + second).imag, (first * second).imag
        odd = [(1, 0), (0, -1)]  # c₁ + c₂ and μ₁c₁ + μ₂c₂, for aₙ and for bₙ
        even = [(0, -2j / total), (1j, 1j * product / total)]
        sums, weighted = np.array([pair for n in range(terms) for pair in (even if n % 2 else odd)]).T
        return np.array([weighted - second * sums, first * sums - weighted]) / (first - second)

    def _by_root(self, zeta: Array, terms: int) -> Iterator[tuple[complex, Array, Array, Array]]:
        """For each root: itself, (p, q) times its amplitudes, z_k, and z_k^λ for each term."""
        s = self.compliance
        local = zeta * zeta
        for mu, amplitudes in zip(self.roots, self._amplitudes(terms), strict=True):
            p, q = s[0, 0] * mu**2 + s[0, 1] - s[0, 2] * mu, s[0, 1] * mu + s[1, 1] / mu - s[1, 2]
            sheared = local.real + mu * local.imag
            own_root = zeta * np.sqrt(sheared / local)  # with its branch cut along the crack's path
            powers = np.empty((terms, len(zeta)), complex)
            powers[0] = own_root
            for n in range(1, terms):
                np.multiply(powers[n - 1], own_root, out=powers[n])
            yield mu, 2 * np.outer((p, q), amplitudes), sheared, powers

    def displacements(self, zeta: Array, terms: int, window_variance: float) -> Array:
        lam = np.arange(1, terms + 1)[:, None] / 2
        rows = np.zeros((terms, 2, len(zeta), 2))  # term, aₙ or bₙ, point, u or v
        for mu, pq, sheared, powers in self._by_root(zeta, terms):
            powers *= 1 + lam * (lam - 1) * (window_variance / 2 * (1 + mu**2) / sheared**2)
            # Re(p·s) = Re p·Re s − Im p·Im s, and so for q: a real 2 × 2 matrix for each coefficient.
            mixing = np.stack([pq.real, -pq.imag]).transpose(2, 0, 1).reshape(terms, 2, 2, 2)
            rows += powers.view(float).reshape(terms, 1, len(zeta), 2) @ mixing
        return rows.reshape(2 * terms, -1).view(complex)

    def gradients(self, zeta: Array, coefficients: Array) -> tuple[Array, Array]:
        terms = len(coefficients) // 2
        scaled = coefficients * np.repeat(np.arange(1, terms + 1) / 2, 2)
        along, across = np.zeros((2, len(zeta)), complex)
        for mu, pq, sheared, powers in self._by_root(zeta, terms):
            u, v = (pq * scaled).reshape(2, terms, 2).sum(axis=2) @ powers / sheared
            along += u.real + 1j * v.real
            across += (mu * u).real + 1j * (mu * v).real
        return along, across
