"""The specimen as a finite-element body: its parameters, and its equilibrium for any values of them.

The load's travel is a parameter and its force follows, so the body has an equilibrium even at its limit load. It is
solved at the stated modulus, in which the displacements do not depend on the true one and the stresses are in
proportion to it.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from fracdic._types import Array, Sparse
from fracdic.fracture.effects._effect import BodyEffect
from fracdic.fracture.models._equilibrium import Equilibrium, Section
from fracdic.fracture.models._interface import Deformation
from fracdic.inverse import Jacobian, ModelError, Parameter, Values, nudges
from fracdic.mechanics import Material
from fracdic.mechanics.elements import (
    GradedLaw,
    Law,
    NoEquilibriumError,
    Notch,
    Plate,
    Sheet,
    equilibrium,
    factorised,
    finite_rotation,
)

Solve = Callable[[Array], Array]  # displacements from forces, by the tangent stiffness

# The prior of the share of the finite rotations that shows: its mean and its standard deviation.
FINITE = (1.0, 0.08)  # in a real test, whose material is nonlinear at the same order
SMALL_STRAIN = (0.0, 0.08)  # in a field that was computed by small-strain theory
ANY_ROTATION = (0.5, 0.7)

_MODULUS_DOUBT = {False: 0.5, True: 0.02}  # of a stated modulus: a plastic's, and a metal's
_TIP_REACH = 0.2  # of the room about the tip
_MOST_CORRECTION = 1e-3  # of the displacements, in the energy norm; it leaves an error of about its square
_LOOSE = 250.0  # times a side load's usual standard deviation
_SHIELDS = 8  # of its radii: a slot that ends this far behind the tip lowers K_II by 2 %
_YIELDED = 0.25  # no law of yielding is exact: a point with this share of plastic strain counts half


def _by_nearby_stiffness(solve: Solve, plate: Plate, law: Law, load: Array) -> Array | None:
    """Elastic displacements from another state's stiffness, by one step of the modified Newton method.

    None if the step's correction is too large, so that the stiffness must be factorised anew.
    """
    first = solve(load)
    unbalanced = load - plate.forces(law.stress(plate.strain(first)))
    correction = solve(unbalanced)
    is_small = abs(correction @ unbalanced) < _MOST_CORRECTION**2 * (first @ load)
    return first + correction if is_small else None


@dataclass(frozen=True)
class Body:
    """A model of the whole specimen.

    Attributes
    ----------
    crack_mm
        The prior of the crack's length: its mean and its standard deviation.
    travel_mm
        The rough size of the load's travel.
    modulus_doubt
        The stated modulus's standard deviation, as a share of it; 0 for what is usual of its kind of material.
    loose_load
        The number of a side load that may be as large as the field asks.
    """

    specimen: Section
    stated: Material
    sheet: Sheet
    crack_mm: tuple[float, float]
    travel_mm: float
    effects: tuple[BodyEffect, ...] = ()
    modulus_doubt: float = 0.0
    second_order: tuple[float, float] = FINITE
    loose_load: int | None = None

    @cached_property
    def parameters(self) -> list[Parameter]:
        crack, crack_std = self.crack_mm
        modulus = self.stated.youngs_modulus_mpa
        modulus_std = (self.modulus_doubt or _MODULUS_DOUBT[self.stated.is_metal]) * modulus
        return [
            Parameter.of("travel", math.inf, self.travel_mm, unit="mm", reach=self.travel_mm),
            Parameter.of(
                "side_loads", np.where(np.arange(len(self.sheet.side_loads)) == self.loose_load, _LOOSE, 1), reach=20.0
            ),
            Parameter.of("crack_length", crack_std, crack, unit="mm", reach=_TIP_REACH * self.sheet.room),
            Parameter.of("second_order", self.second_order[1], self.second_order[0]),
            Parameter.of("youngs_modulus", modulus_std, modulus, unit="MPa"),
            *(parameter for effect in self.effects for parameter in effect.parameters),
        ]

    def advance(self, values: Values) -> float:
        """Of the tip from where the mesh has it, in mm."""
        return values["crack_length"].item() - self.sheet.notch.tip.real

    def law(self, plate: Plate, values: Values) -> Law:
        law = Law(self.stated.compliance)
        for effect in self.effects:
            law = effect.law(law, plate, values)
        return law

    def load(self, values: Values) -> Array:
        """The nodal forces for a unit of the machine's force."""
        load = self.sheet.main_loads + values["side_loads"] @ self.sheet.side_loads
        return load + sum(effect.loads(self.sheet, values) for effect in self.effects)

    def state(self, values: Values, near: "BodyState | None" = None) -> "BodyState":
        advance = self.advance(values)
        travel = values["travel"].item()
        if abs(advance) > 2 * _TIP_REACH * self.sheet.room:
            raise ModelError("its tip has left the mesh")
        near = near if near and near.body.sheet is self.sheet else None
        if near and near.differs_only_in_modulus(self, values):
            return near.at_modulus(self, values)
        plate = near.plate if near and near.advance == advance else self.sheet.advanced(advance)
        load = self.load(values)
        law = self.law(plate, values)
        if np.linalg.eigvalsh(law.compliance).min() <= 0:
            raise ModelError("its elastic constants become impossible")
        if not law.strength:
            return self._elastic(values, plate, law, load, near)
        start = near or self._elastic(values, plate, Law(law.compliance), load)
        try:
            unknowns = start.unknowns * travel / (load @ start.unknowns)
            unknowns, (force,) = equilibrium(plate, law, self.sheet.held, load[:, None], unknowns)
        except NoEquilibriumError as error:
            raise ModelError(str(error)) from None
        solve = factorised(plate.stiffness(law.tangent(plate.strain(unknowns))), self.sheet.held)
        return BodyState(self, values, plate, law, unknowns, force, solve)

    def _elastic(
        self, values: Values, plate: Plate, law: Law, load: Array, near: "BodyState | None" = None
    ) -> "BodyState":
        if near and (per_force := _by_nearby_stiffness(near.solve, plate, law, load)) is not None:
            solve = near.solve
        else:
            unstrained = np.zeros((len(plate.elements), 3, 3))
            solve = factorised(plate.stiffness(law.tangent(unstrained)), self.sheet.held)
            per_force = solve(load)
        force = values["travel"].item() / float(load @ per_force)
        return BodyState(self, values, plate, law, force * per_force, force, solve)

    @cached_property
    def _without_slot(self) -> Sheet:
        sheet = self.sheet
        crack = Notch((sheet.layout.mouth, *sheet.notch.path[1:-1], sheet.notch.tip))
        return Sheet(sheet.layout, crack, coarseness=sheet.coarseness)

    @property
    def sharp(self) -> Sheet:
        """The mesh, with a sharp crack as deep in place of a blunt notch."""
        return self._without_slot if self.sheet.notch.is_blunt else self.sheet

    @property
    def slit(self) -> Sheet:
        """The mesh for K_II and T: without the slot, if that ends near enough to the tip to lower K_II."""
        notch = self.sheet.notch
        return self._without_slot if abs(notch.tip - notch.path[0]) < _SHIELDS * notch.radius else self.sheet


def _over_subsets(sheet: Sheet, plate: Plate, advance: float, places: Array, variance: float) -> list[Sparse]:
    """The matrices of `Sheet.at`, for the mean of four points about each place. An affine subset measures that."""
    window = np.add.outer(places, math.sqrt(2 * variance) * np.array([1, 1j, -1, -1j])).ravel()
    shape = len(places), len(plate.nodes)
    matrices = sheet.at(plate, advance, window)
    return [scipy.sparse.csr_array((one.data / 4, one.indices, one.indptr[::4]), shape) for one in matrices]


class BodyState(Equilibrium):
    """The body in equilibrium, with the derivatives that a fit needs."""

    def __init__(
        self,
        body: Body,
        values: Values,
        plate: Plate,
        law: Law,
        unknowns: Array,
        unit_force: float,
        solve: Solve,
    ) -> None:
        super().__init__(body.specimen, body.stated, body.sheet, values, plate, law, unknowns, unit_force)
        self.body = body
        self.advance = body.advance(values)
        self.solve = solve
        self._sensitivities: dict[str, tuple[Array, Array]] = {}
        self._simpler_states: dict[tuple[Sheet, tuple[BodyEffect, ...]], BodyState] = {}

    def differs_only_in_modulus(self, body: Body, values: Values) -> bool:
        names = [one.name for one in body.parameters if one.name != "youngs_modulus"]
        return body.effects == self.body.effects and all(np.array_equal(values[one], self.values[one]) for one in names)

    def at_modulus(self, body: Body, values: Values) -> "BodyState":
        """The modulus only scales the stresses, so the displacements and their derivatives stay."""
        state = BodyState(body, values, self.plate, self.law, self.unknowns, self.unit_force, self.solve)
        state._sensitivities = self._sensitivities
        return state

    def has_stiffness_of(self, values: Values) -> bool:
        """Whether other values leave the mesh and the law as they are."""
        names = ["crack_length", *(one.name for effect in self.body.effects for one in effect.parameters)]
        return all(np.array_equal(values[name], self.values[name]) for name in names)

    def _changed(self, values: Values) -> tuple[Plate, Law]:
        if self.has_stiffness_of(values):
            return self.plate, self.law
        advance = self.body.advance(values)
        plate = self.plate if advance == self.advance else self.sheet.advanced(advance)
        return plate, self.body.law(plate, values)

    def _law_on(self, plate: Plate) -> Law:
        return self.body.law(plate, self.values)

    @cached_property
    def _strain(self) -> Array:
        return self.plate.strain(self.unknowns)

    @cached_property
    def _inner_forces(self) -> Array:
        return self.plate.forces(self.law.stress(self._strain))

    @cached_property
    def _load(self) -> Array:
        return self.body.load(self.values)

    @cached_property
    def _per_force(self) -> Array:
        """The nodal displacements that one more unit of force adds."""
        return self.solve(self._load)

    def _imbalances(self, parameter: Parameter) -> tuple[Array, Array]:
        """The derivatives of the unbalanced nodal forces and of the lacking travel, while no node moves."""
        for effect in self.body.effects:
            if parameter.effect == effect.name and (
                rows := effect.stress_jacobian(self.law, self.plate, self._strain, self.values)
            ):
                return -(rows[parameter.name] @ self.plate.forces_matrix()).toarray(), np.zeros(len(parameter.std))

        def imbalance(values: Values) -> Array:
            plate, law = self._changed(values)
            load = self.body.load(values)
            inner = self._inner_forces if law is self.law else plate.forces(law.stress(plate.strain(self.unknowns)))
            return np.append(self.unit_force * load - inner, values["travel"] - load @ self.unknowns)

        here = imbalance(self.values)
        both = np.array([(imbalance(values) - here) / step for values, step in nudges(parameter, self.values)])
        return both[:, :-1], both[:, -1]

    def _sensitivity(self, parameter: Parameter) -> tuple[Array, Array]:
        """The derivatives of the nodal displacements and of the force, with equilibrium and the travel kept."""
        if parameter.name not in self._sensitivities:
            unbalanced, lacking = self._imbalances(parameter)
            relaxing = self.solve(unbalanced.T).T
            more_force = (lacking - relaxing @ self._load) / (self._load @ self._per_force)
            self._sensitivities[parameter.name] = relaxing + np.outer(more_force, self._per_force), more_force
        return self._sensitivities[parameter.name]

    def _solve_unheld(self, forces: Array) -> Array:
        """Displacements under forces whose moment the whole body takes up, and not the few nodes that are held."""
        turning = (1j * (self.plate.nodes - self.plate.nodes.mean())).view(float)
        return self.solve(forces - turning * (turning @ forces) / (turning @ turning))

    @cached_property
    def turning(self) -> Array:
        """The nodal displacements that finite rotations add."""
        about = self.law.stress(self._strain), self.law.tangent(self._strain), self._solve_unheld
        return finite_rotation(self.plate, *about, self.unknowns)

    def _own(self, free: Collection[str]) -> list[Parameter]:
        return [parameter for parameter in self.body.parameters if parameter.name in free]

    def at(self, places: Array, window_variance: float, free: Collection[str]) -> Deformation:
        mean, gradient = _over_subsets(self.sheet, self.plate, self.advance, places, window_variance)
        turning = self.turning
        share = self.values["second_order"].item()
        nodal = self.unknowns + share * turning
        u = gradient @ nodal[0::2]
        v = gradient @ nodal[1::2]
        along = u.real + 1j * v.real
        across = u.imag + 1j * v.imag
        rows = {}
        for parameter in self._own(free):
            moves = self._sensitivity(parameter)[0]
            if parameter.name == "second_order":
                moves = turning[None]
            elif parameter.name == "travel":
                moves = moves + 2 * share * turning / self.values["travel"]
            rows[parameter.name] = (mean @ np.ascontiguousarray(moves).view(complex).T).T
        if "crack_length" in rows:  # the nodes move under points that stay
            drift = mean @ (self.sheet.advanced(1.0).nodes - self.sheet.plate.nodes)
            rows["crack_length"] -= along * drift.real + across * drift.imag
        plastic = self.law.plastic_share(np.column_stack([u.real, v.imag, u.imag + v.real]))
        return Deformation(mean @ nodal.view(complex), along, across, rows, 1 / (1 + (plastic / _YIELDED) ** 2))

    def force_shares(self, free: Collection[str]) -> Jacobian:
        """The derivatives of the force's logarithm."""
        rows = {parameter.name: self._sensitivity(parameter)[1] / self.unit_force for parameter in self._own(free)}
        if "youngs_modulus" in rows:
            rows["youngs_modulus"] = 1 / self.values["youngs_modulus"]
        return rows

    def force_jacobian(self, free: Collection[str]) -> Jacobian:
        return {name: self.force * shares for name, shares in self.force_shares(free).items()}

    def _simpler(self, sheet: Sheet, *without: str) -> "BodyState":
        """The body with another mesh or without some effects, under the same force."""
        effects = tuple(effect for effect in self.body.effects if effect.name not in without)
        if sheet is self.sheet and effects == self.body.effects:
            return self
        if (key := (sheet, effects)) not in self._simpler_states:
            other = replace(self.body, sheet=sheet, effects=effects).state(self.values)
            ratio = self.unit_force / other.unit_force
            values = self.values | {"travel": ratio * self.values["travel"]}
            about = other.plate, other.law, ratio * other.unknowns, self.unit_force, other.solve
            self._simpler_states[key] = BodyState(other.body, values, *about)
        return self._simpler_states[key]

    @property
    def elastic(self) -> "BodyState":
        """Under the same force, if nothing yielded."""
        return self._simpler(self.sheet, "yielding")

    def _ideal(self, sheet: Sheet) -> "BodyState":
        is_plain = not (self.is_graded or self.law.strength)
        others = [] if is_plain else [effect.name for effect in self.body.effects if not effect.is_in_standards]
        return self._simpler(sheet, *others)

    @property
    def standard(self) -> "BodyState":
        """The body that a standard assumes, under the same force: elastic, uniform and with a sharp crack."""
        return self._ideal(self.body.sharp)

    @property
    def is_graded(self) -> bool:
        return isinstance(self.law, GradedLaw)

    @property
    def j(self) -> float:
        """The energy that a straight advance of a sharp crack releases."""
        return self._simpler(self.body.sharp, "yielding").own_j * self._plastic_gain

    @property
    def _plastic_gain(self) -> float:
        """J over its elastic part."""
        return max(self.own_j / self.elastic.own_j, 0) if self.law.strength else 1.0

    @property
    def k_i(self) -> float:
        """K_I of the body that a standard assumes. Where the real body yields, it grows as √J does."""
        return float(self.standard.own_modes[0] * math.sqrt(self._plastic_gain))

    @property
    def k_ii(self) -> float:
        modes = self._ideal(self.body.slit).own_modes
        return float(self.k_i * modes[1] / modes[0]) if modes[0] else 0.0

    @property
    def t_ratio(self) -> float:
        return float(self._ideal(self.body.slit).own_ratios[1])

    def _rows_of(self, quantity: Callable[[Equilibrium], Array], free: Collection[str]) -> Jacobian:
        """By finite differences along each parameter's sensitivity, which takes no further solve."""
        rows = {}
        for parameter in self._own(free):
            changes = []
            for (values, step), moves in zip(
                nudges(parameter, self.values), self._sensitivity(parameter)[0], strict=True
            ):
                about = *self._changed(values), self.unknowns + step * moves, self.unit_force
                other = Equilibrium(self.specimen, self.stated, self.sheet, values, *about)
                changes.append((quantity(other) - quantity(self)) / step)
            rows[parameter.name] = np.array(changes)
        return rows

    def ratio_jacobian(self, free: Collection[str]) -> tuple[Jacobian, Jacobian]:
        both = self._ideal(self.body.slit)._rows_of(lambda state: state.own_ratios, free)
        return {name: rows[:, 0] for name, rows in both.items()}, {name: rows[:, 1] for name, rows in both.items()}

    def k_jacobian(self, free: Collection[str]) -> Jacobian:
        if self.is_graded:  # K is the force times the uniform body's K for each newton
            uniform = self.standard
            k_jacobian = uniform.k_jacobian(free)
            of_force = uniform.force_shares(free)
            shares = {name: k_jacobian[name] / uniform.k_i - of_force[name] for name in k_jacobian}
            return {name: self.k_i * (rows + shares.get(name, 0)) for name, rows in self.force_shares(free).items()}
        own = self._rows_of(lambda state: state.own_modes[0], free)
        return {name: self.k_i / self.own_modes[0] * rows for name, rows in own.items()}
