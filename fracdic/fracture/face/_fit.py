"""The whole face fitted to one field. Each Gauss–Newton step also brings the finite elements nearer to equilibrium."""

import cmath
import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fracdic._types import Array, Sparse
from fracdic.fracture.face._model import OF_THE_BODY, Face, Values
from fracdic.fracture.fit._ring import Points
from fracdic.fracture.fit._solver import Estimate, ModelPart, least_squares, outlier_weights
from fracdic.mechanics.elements import FaceEffect, Law, Plate, equilibrium, factorised

_NUDGE = 1e-5  # of an unknown's spread, for its derivative
_LONGEST_STEP = 0.5  # of an unknown's spread
_SETTLED = 0.02  # of an unknown's spread
_J_SETTLED = 0.02  # of J; the last step's own error is about the square of this
_MOST_STEPS = 15
_YIELDED = 0.25  # a point whose plastic strain is this share of its elastic one has half its weight
_BLOCK = 2.0  # subsets: the side of the squares whose mean residuals show how far the misfit is correlated


def window(at: Array, variance: float) -> Array:
    """Four points about each, whose mean displacement is what an affine subset measures."""
    return (at + math.sqrt(2 * variance) * np.array([[1], [1j], [-1], [-1j]])).ravel()


def window_mean(matrix: Sparse) -> Sparse:
    count = matrix.shape[0] // 4
    return sum(matrix[i * count : (i + 1) * count] for i in range(4)) / 4


def _imbalance(face: Face, plate: Plate, law: Law, unknowns: Array) -> Array:
    return face.body.loads(plate) @ face.values["loads"] - plate.forces(law.stress(plate.strain(unknowns)))


def _nudged(face: Face, name: str, spread: Array) -> list[tuple[Face, float]]:
    sizes = _NUDGE * np.where(np.isfinite(spread), spread, 1.0)
    return [(face.changed(**{name: face.values[name] + step}), float(step.sum())) for step in np.diag(sizes)]


def _balanced(face: Face, unknowns: Array) -> tuple[Face, Array]:
    """A face that yields, brought to equilibrium. An elastic one gets there in the fit's own step."""
    if not face.strength:
        return face, unknowns
    plate = face.plate
    unknowns, loads = equilibrium(plate, face.law, face.body.held, face.body.loads(plate), unknowns)
    return face.changed(loads=loads), unknowns


def _complex_rows(columns: Array) -> Array:
    return np.ascontiguousarray(columns.T).view(complex)


@dataclass(frozen=True)
class Linearised:
    """A face near equilibrium, and how the field and J change with each of its unknowns.

    Attributes
    ----------
    unknowns
        The nodal displacements.
    nodal
        Their derivatives, for the parts that have any.
    left
        What the model leaves of the measured displacements.
    """

    face: Face
    unknowns: Array
    nodal: dict[str, Array]
    parts: dict[str, ModelPart]
    left: Array
    j: float
    j_rows: dict[str, Array]
    plastic_share: Array


def _plane_bulge(face: Face, strain: Array, thickness: float) -> Array:
    """The face's travel towards the camera in plane stress."""
    stress, material = face.law.stress(strain), face.material
    plastic = (strain - stress @ material.compliance)[:, :2].sum(axis=1)
    return -thickness / 2 * (material.poisson_ratio / material.youngs_modulus_mpa * stress[:, :2].sum(axis=1) + plastic)


@dataclass(frozen=True)
class Problem:
    """One field's points, the spread of each unknown, and what the thickness would add to that field.

    `before` is the deformation that a preload of 1 would have given the points in the reference.
    """

    points: Points
    subset: float
    spreads: dict[str, Array]
    thickness: float
    effect: FaceEffect | None = None
    before: Array | float = 0.0

    def linearised(self, face: Face, unknowns: Array, free: Collection[str]) -> Linearised:
        body, plate, law = face.body, face.plate, face.law
        solve = factorised(plate.stiffness(law.tangent(plate.strain(unknowns))), body.held)
        imbalance, j_before = _imbalance(face, plate, law, unknowns), body.j(plate, law, unknowns)
        nodal, j_rows, moves = {"loads": solve(body.loads(plate)).T}, {}, []
        for name in (name for name in OF_THE_BODY if name in free):
            forces, j_changes = [], []
            for other, step in _nudged(face, name, self.spreads[name]):
                moved, other_law = other.plate if name == "shape" else plate, other.law
                forces.append((_imbalance(other, moved, other_law, unknowns) - imbalance) / step)
                j_changes.append((body.j(moved, other_law, unknowns) - j_before) / step)
                moves += [(moved.nodes - plate.nodes).real / step] * (name == "shape")
            nodal[name], j_rows[name] = solve(np.transpose(forces)).T, np.array(j_changes)
        unknowns = unknowns + solve(imbalance)
        j_gradient = body.j_gradient(plate, law, unknowns)
        j_rows = {name: rows @ j_gradient + j_rows.get(name, 0) for name, rows in nodal.items()}

        at = face.on_specimen(self.points.z)
        matrices = body.at(plate, face.values["shape"], window(at, self.points.window_variance))
        values, gradients = map(window_mean, matrices)
        u, v = gradients @ unknowns[0::2], gradients @ unknowns[1::2]
        along, across = u.real + 1j * v.real, u.imag + 1j * v.imag
        turn = cmath.rect(1, face.motion.turn)
        rows = {name: turn * (values @ _complex_rows(rows.T).T).T for name, rows in nodal.items()}
        if moves:  # the nodes move under points that stay
            rows["shape"] -= turn * along * (values @ np.transpose(moves)).T
        strain = np.column_stack([u.real, v.imag, u.imag + v.real])
        flat, flat_bulge = values @ unknowns.view(complex), _plane_bulge(face, strain, self.thickness)
        extra, extra_bulge = 0.0, 0.0
        if self.effect:
            extra, extra_bulge = values @ self.effect.in_plane, values @ self.effect.bulge - flat_bulge

        def misfit(other: Face) -> Array:
            place, share = other.on_specimen(self.points.z), other.values["thickness"][0]
            shift = place - at
            moved = flat + along * shift.real + across * shift.imag + share * extra
            moved = moved - other.values["preload"][0] * self.before
            moved = moved + (flat_bulge + share * extra_bulge) * other.lean(place)
            return other.on_specimen(self.points.z + self.points.w) - other.motion.applied(place + moved)

        left = misfit(face)
        for name in (name for name in free if name not in rows):
            rows[name] = np.array(
                [(left - misfit(other)) / step for other, step in _nudged(face, name, self.spreads[name])]
            )
        parts = {
            name: ModelPart(name, rows[name], self.spreads[name], face.expected(name) - face.values[name])
            for name in free
        }
        plastic = law.plastic_share(strain)
        return Linearised(face, unknowns, nodal, parts, left, body.j(plate, law, unknowns), j_rows, plastic)

    def correlated_noise(self, residual: Array, weight: Array) -> float:
        """The standard deviation that independent points would need, to scatter as the means over blocks do."""
        z = self.points.z / (_BLOCK * self.subset)
        block = np.unique(np.floor(z.real) + 1j * np.floor(z.imag), return_inverse=True)[1]
        sums = sum(np.bincount(block, weight * part) ** 2 for part in (residual.real, residual.imag))
        in_blocks = float(np.sum(sums) / (2 * weight.sum())) * self.points.independent
        return math.sqrt(max(in_blocks, float(weight @ np.abs(residual) ** 2) / (2 * len(weight)), 1e-24))


@dataclass(frozen=True)
class FaceFit:
    """The face after a step. `estimate` holds that step, and `noise` scales its covariance."""

    problem: Problem
    about: Linearised
    estimate: Estimate
    noise: float
    converged: bool = False

    @cached_property
    def face(self) -> Face:
        return self.about.face.changed(
            **{name: self.about.face.values[name] + self.estimate[name] for name in self.free}
        )

    @property
    def free(self) -> tuple[str, ...]:
        return tuple(self.estimate.places)

    @cached_property
    def unknowns(self) -> Array:
        nodal = self.about.nodal
        return self.about.unknowns + sum(self.estimate[name] @ nodal[name] for name in nodal if name in self.estimate)

    @property
    def covariance(self) -> Array:
        return self.estimate.inverse * self.noise**2 / self.estimate.independent

    @cached_property
    def j_row(self) -> Array:
        """How J changes with each unknown, in the order of the covariance."""
        return np.concatenate([self.about.j_rows.get(name, 0 * self.estimate[name]) for name in self.free])

    @property
    def j(self) -> float:
        return self.about.j + float(self.j_row @ self.estimate.unknowns)

    @cached_property
    def deformation(self) -> Array:
        """What the model gives at the points, in the specimen's axes and without the face's own motion."""
        face, points = self.face, self.problem.points
        seen = face.motion.flattened(face.on_specimen(points.z + points.w) - self.estimate.residual)
        return (seen - face.motion.shift) / cmath.rect(1, face.motion.turn) - face.on_specimen(points.z)

    def deformation_at(self, at: Array) -> Array:
        """The same at other points, without what the camera sees of the bulge."""
        face, effect = self.face, self.problem.effect
        matrix = face.body.at(face.plate, face.values["shape"], window(at, self.problem.points.window_variance))[0]
        solid = face.values["thickness"][0] * effect.in_plane if effect else 0.0
        return window_mean(matrix) @ (self.unknowns.view(complex) + solid)

    def given(self, values: Values) -> "FaceFit | None":
        """The best fit, with the same weights, if some unknowns have these values."""
        face, unknowns = _balanced(self.face.changed(**values), self.unknowns)
        about = self.problem.linearised(face, unknowns, [name for name in self.free if name not in values])
        other = _step(self.problem, about, self.estimate.weight, self.noise)
        return other and replace(other, noise=self.noise)

    @property
    def chi_squared(self) -> float:
        """Of the residual, and of the unknowns against what was known of them."""
        face, spreads = self.face, self.problem.spreads
        known = sum(
            np.sum(((values - face.expected(name)) / spreads[name]) ** 2) for name, values in face.values.items()
        )
        return float(self.estimate.squares * self.estimate.independent / self.noise**2 + known)

    def believing(self, name: str, spread: Array) -> "FaceFit":
        """The same step with another spread for one unknown."""
        problem = replace(self.problem, spreads=self.problem.spreads | {name: spread})
        parts = self.about.parts | {name: self.about.parts[name]._replace(spread=spread)}
        return self._again(problem, replace(self.about, parts=parts))

    def _again(self, problem: Problem, about: Linearised) -> "FaceFit":
        other = _step(problem, about, self.estimate.weight, self.noise)
        assert other is not None
        return replace(other, converged=self.converged)

    def without(self, names: Collection[str]) -> "FaceFit":
        """The same step with some unknowns held at zero."""
        about, gone = self.about, [name for name in names if name in self.estimate]
        back = {name: about.face.values[name] for name in gone}
        about = replace(
            about,
            face=about.face.changed(**{name: 0 * values for name, values in back.items()}),
            unknowns=about.unknowns - sum(back[name] @ about.nodal[name] for name in gone if name in about.nodal),
            parts={name: part for name, part in about.parts.items() if name not in gone},
            left=about.left + sum(back[name] @ about.parts[name].rows for name in gone),
            j=about.j - sum(back[name] @ about.j_rows[name] for name in gone if name in about.j_rows),
        )
        return self._again(self.problem, about)

    @property
    def residual_mm(self) -> float:
        return math.sqrt(self.estimate.variance / self.estimate.weight.mean())

    def std(self, name: str) -> Array:
        return np.sqrt(np.diag(self.covariance)[self.estimate.places[name]])


def _step(problem: Problem, about: Linearised, weight: Array, noise: float) -> FaceFit | None:
    estimate = least_squares(list(about.parts.values()), about.left, weight, problem.points.independent, noise)
    return FaceFit(problem, about, estimate, problem.correlated_noise(estimate.residual, weight)) if estimate else None


def _shortened(fit: FaceFit) -> FaceFit:
    """The step cut to a length over which the body stays near to linear."""
    spreads = fit.problem.spreads | {"shape": fit.problem.spreads["shape"][1]}
    length = max([np.abs(fit.estimate[name] / spreads[name]).max() for name in fit.free if name in OF_THE_BODY] or [0])
    share = _LONGEST_STEP / max(length, _LONGEST_STEP)
    return replace(fit, estimate=replace(fit.estimate, unknowns=share * fit.estimate.unknowns))


def _has_settled(fit: FaceFit) -> bool:
    """Whether the step was short enough for its own linearisation, or within the noise."""
    spreads = fit.problem.spreads
    small = [
        np.abs(fit.estimate[name]) < np.maximum(_SETTLED * spreads[name], fit.std(name))
        for name in fit.free
        if name in (*OF_THE_BODY, "preload")
    ]
    return all(part.all() for part in small) and abs(fit.j - fit.about.j) < _J_SETTLED * abs(fit.j)


def fit_face(
    problem: Problem, face: Face, free: Collection[str], start: FaceFit | None = None, steps: int = _MOST_STEPS
) -> FaceFit | None:
    """The unknowns that are not `free` stay as they are in `face`. `start` lends its displacements and weights."""
    points, fit = problem.points, start
    for _ in range(steps):
        face, unknowns = _balanced(face, fit.unknowns if fit else np.zeros(2 * len(face.body.plate.nodes)))
        about = problem.linearised(face, unknowns, free)
        # No law of yielding is exact, so the points that have yielded count for less.
        weight = points.weight / (1 + (about.plastic_share / _YIELDED) ** 2)
        trial = _step(problem, about, weight, fit.noise if fit else 1e-4 * problem.subset)
        fit = trial and _step(problem, about, outlier_weights(trial.estimate.residual, weight), trial.noise)
        if fit is None:
            return None
        fit = _shortened(fit)
        face = fit.face
        if _has_settled(fit):
            return replace(fit, converged=True)
    return fit
