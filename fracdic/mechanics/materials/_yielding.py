"""Stress from strain, elastic or yielding. Arrays end in (xx, yy, xy), with engineering shear strain.

Yielding follows von Mises's deformation theory in plane stress, ε = S·σ + α·P·σ. Past the yield strength the
equivalent stress is σ_y·(1 + E·α)^n, which is a power law in a tensile test.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from fracdic._types import Array

_MISES = np.array([[1, -0.5, 0], [-0.5, 1, 0], [0, 0, 3]])  # P, with σ·P·σ the square of the equivalent stress
_NEWTON_STEPS = 6  # the equation is nearly linear in log(1 + E·α)


class _State(NamedTuple):
    """In the axes that make both S and P diagonal."""

    stress: Array
    softening: Array  # 1/(1 + α·P)
    alpha: Array
    equivalent_squared: Array


@dataclass(frozen=True)
class Law:
    """`hardening` is n. Without a strength the material stays elastic.

    Inside a thick specimen σzz holds yielding back. `constraint` is its mean as a share of σxx + σyy: 0 in plane
    stress, and 0.5 in plane strain.
    """

    compliance: Array
    strength: float | None = None
    hardening: float = 0.1
    constraint: float = 0.0

    @cached_property
    def _axes(self) -> tuple[Array, Array]:
        relief = self.constraint * (1 - self.constraint) * np.outer([1, 1, 0], [1, 1, 0])
        return scipy.linalg.eigh(_MISES - relief, self.compliance)

    @property
    def _modulus(self) -> float:
        return float(1 / self.compliance[1, 1])

    def _alpha(self, strain: Array) -> Array:
        """For strains beyond yield."""
        mises, log = self._axes[0], np.zeros(len(strain))
        for _ in range(_NEWTON_STEPS):
            softening = 1 / (1 + np.expm1(log)[:, None] / self._modulus * mises)
            terms = mises * (strain * softening) ** 2
            squared = terms.sum(axis=1)
            slope = (terms * softening) @ mises / squared * np.exp(log) / self._modulus + self.hardening
            log += (np.log(np.sqrt(squared) / self.strength) - self.hardening * log) / slope
        return np.expm1(log) / self._modulus

    def _state(self, strain: Array) -> _State:
        mises, axes = self._axes
        own, alpha = strain @ axes, np.zeros(strain.shape[:-1])
        if self.strength:
            beyond = own**2 @ mises > self.strength**2
            alpha[beyond] = self._alpha(own[beyond])
        softening = 1 / (1 + alpha[..., None] * mises)
        return _State(own * softening, softening, alpha, (own * softening) ** 2 @ mises)

    @cached_property
    def _stiffness(self) -> Array:
        return np.linalg.inv(self.compliance)

    def stress(self, strain: Array) -> Array:
        if not self.strength:
            return strain @ self._stiffness
        return self._state(strain).stress @ self._axes[1].T

    def plastic_share(self, strain: Array) -> Array:
        """The plastic strain over the elastic one."""
        return self._state(strain).alpha * self._modulus

    def tangent(self, strain: Array) -> Array:
        """∂σ/∂ε, with two axes of three at the end."""
        (mises, axes), state = self._axes, self._state(strain)
        own = state.softening[..., None] * np.eye(3)
        beyond = state.alpha > 0
        flow = (mises * state.softening * state.stress)[beyond]
        hardening = self.hardening * (state.equivalent_squared / (1 / self._modulus + state.alpha))[beyond]
        resistance = (flow * state.stress[beyond]) @ mises + hardening
        own[beyond] -= flow[:, :, None] * flow[:, None, :] / resistance[:, None, None]
        return axes @ own @ axes.T

    def energy(self, strain: Array) -> Array:
        """∫σ·dε."""
        if not self.strength:
            return np.vecdot(strain @ self._stiffness, strain) / 2
        state = self._state(strain)
        elastic = (state.stress**2).sum(axis=-1) / 2
        squared, at_yield = np.maximum(state.equivalent_squared, self.strength**2), self.strength**2
        powered = (squared * (1 + self._modulus * state.alpha) - at_yield) / (2 + 1 / self.hardening)
        return elastic + squared * state.alpha - (powered - (squared - at_yield) / 2) / self._modulus
