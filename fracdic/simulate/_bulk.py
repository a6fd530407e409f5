"""A beam that yields in bulk, by von Mises's deformation theory. Like the strip, its plastic zone leaves no wake."""

from collections.abc import Callable

import numpy as np

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic.mechanics import Material
from fracdic.mechanics.elements import Law, Model, NoEquilibriumError, Part, equilibrium
from fracdic.simulate._growth import State

_ELEMENTS_IN_WIDTH = 160
_GROWS_TO = 0.3  # of the ligament
_CONTACT = 0.08  # of the width, to each side of a roller; a narrower one would sink in
_J_RING = (0.4, 0.7)  # of the way to the nearer edge
_J_STEP = 1e-6  # mm
_CLOSE = 3e-4  # of the wanted force or K
_MOST_STEPS = 25


class YieldingBeam:
    """The crack's tip lies at corner nodes, which `tip` counts from the notch's."""

    load_steps = 12

    def __init__(self, part: Part, material: Material, hardening: float, friction: float = 0.0) -> None:
        step, start = part.width_mm / _ELEMENTS_IN_WIDTH, part.notch_depth_mm
        end = start + _GROWS_TO * part.ligament_mm

        def size(z: Array) -> Array:
            return step + 0.4 * np.abs(z - 1j * np.clip(z.imag, start, end))

        self.model = model = Model(part, material, size, 1.2, _CONTACT, friction)
        self._law = Law(model.compliance, material.yield_strength_mpa, hardening)
        self._ligament = model.on_plane(start, part.width_mm)
        self._y = model.nodes[self._ligament[::2]].imag
        self.notch_mm, self.last_tip = start, int(np.searchsorted(self._y, end))
        self._latest = model.solver(self._ligament)(model.load)

    def extension_mm(self, tip: int) -> float:
        return float(self._y[tip]) - self.notch_mm

    def _k(self, unknowns: Array, tip: int) -> float:
        plate, y = self.model.plate, self._y[tip]
        ring = np.multiply(_J_RING, min(y, self.model.part.width_mm - y))
        advanced = plate.moved(1j * _J_STEP * np.interp(np.abs(plate.nodes - 1j * y), ring, (1, 0)))
        before, after = (one.total(self._law.energy(one.strain(unknowns))) for one in (plate, advanced))
        return self.model.material.k_from_j(2 * (before - after) / _J_STEP)

    def _at_deflection(self, deflection: float, tip: int) -> State:
        model, held = self.model, self._ligament[2 * tip :]
        start = self._latest * deflection / (2 * model.load @ self._latest)
        start[2 * held] = 0
        loads = model.load[:, None] / model.part.thickness_mm
        fixed = np.append(2 * held, 2 * held[-1] + 1)
        try:
            unknowns, (force,) = equilibrium(model.plate, self._law, fixed, loads, start)
        except NoEquilibriumError as error:
            raise InputError(
                f"The beam cannot be simulated: {error}. Raise the yield strength or the hardening."
            ) from None
        unknowns[1::2] -= model.support @ unknowns
        self._latest = unknowns
        return State(float(force), deflection, self._k(unknowns, tip), self.extension_mm(tip), unknowns)

    def _where(self, quantity: Callable[[State], float], wanted: float, tip: int) -> State:
        """By the secant method on logarithms, from the deflection of the last state."""
        state, power = self._at_deflection(float(2 * self.model.load @ self._latest), tip), 1.0
        for _ in range(_MOST_STEPS):
            if abs(miss := np.log(wanted / quantity(state))) < _CLOSE:
                return state
            step = miss / power
            before, state = state, self._at_deflection(state.deflection_mm * np.exp(step), tip)
            power = np.clip(np.log(quantity(state) / quantity(before)) / step, 0.2, 1.5)
        raise InputError("The ligament collapses before K reaches the toughness. Raise the yield strength.")

    def state(self, force_n: float, tip: int = 0) -> State:
        if not force_n:
            return State(0.0, 0.0, 0.0, 0.0, 0 * self._latest)
        return self._where(lambda state: state.force_n, force_n, tip)

    def state_at_k(self, k: float, tip: int = 0) -> State:
        return self._where(lambda state: state.k, k, tip)

    def displacements(self, state: State) -> Array:
        return state.motion.view(complex)
