"""The body set before the camera, and fitted to one field."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fracdic._errors import NoResultError
from fracdic.dic import Field
from fracdic.fracture._test import Test
from fracdic.fracture.body._placement import crack_prior, section_of
from fracdic.fracture.body._points import points_on
from fracdic.fracture.effects._effect import BodyEffect, CameraEffect, Effect
from fracdic.fracture.effects._yielding import SMALL_ZONE, ZONE_PER_DRIFT
from fracdic.fracture.models._body import ANY_ROTATION, Body, BodyState
from fracdic.fracture.observations._camera import Camera, Placement, camera_of
from fracdic.fracture.observations._edges import Edge, Edges
from fracdic.fracture.observations._noise import Points, scatter
from fracdic.inverse import Fit, Observation, Values, solve
from fracdic.mechanics import ROOT_MM_PER_ROOT_M, Layout
from fracdic.mechanics.elements import Notch, Sheet

POOR_MISFIT = 0.02  # of a flank's travel; a good test leaves a tenth of this

_LEAST_ROOM = 0.08  # widths between the tip and any side
_MESH_MOVES = 0.2  # of the room about the tip: once the tip has gone this far, the body is meshed anew
_MOST_MESHES = 6
_COARSENESS = 1.25  # it halves the time of the usual mesh, and moves K by 0.05 %
_UNKNOWN_MODULUS = 1e4  # times the starting value: the prior of a modulus that is not stated
_STRAYED = "its tip does not settle"
_NO_POINTS = Points(np.empty(0, complex), np.empty(0, complex), np.empty(0), 1.0, 0.0)


@dataclass(frozen=True)
class Face:
    """How the body and the camera are set up for a test. Lengths are in the specimen's mm.

    Attributes
    ----------
    test, field, first_k
        With the notch that the intact frames show; their pooled field; and a first value of its K.
    slot_radius, slot_end
        Of the machined part of the notch. If `slot_end` is None the notch is blunt, and ends at the tip.
    growth
        The corners of a grown crack's path, from the notch's tip on and without its own tip.
    """

    test: Test
    field: Field
    first_k: float
    layout: Layout
    placement: Placement
    edges: tuple[Edge, ...]
    effects: tuple[Effect, ...] = ()
    slot_radius: float = 0.0
    slot_end: float | None = 0.0
    growth: tuple[complex, ...] = ()
    second_order: tuple[float, float] = ANY_ROTATION

    def adding(self, *effects: Effect) -> "Face":
        """The camera's effects act in turn, and these act first."""
        return replace(self, effects=(*effects, *self.effects))

    def without(self, *names: str) -> "Face":
        return replace(self, effects=tuple(effect for effect in self.effects if effect.name not in names))

    def _notch(self, tip: complex) -> Notch:
        radius = self.slot_radius
        mouth = self.layout.mouth
        if radius and self.slot_end is None:
            return Notch((tip,), radius)
        crack = *self.growth, tip
        end = min(self.slot_end or 0.0, crack[0].real - radius)
        if not radius or end - 2 * radius < mouth.real:
            return Notch((mouth, *crack))
        return Notch((complex(end), *crack), radius)

    def body(self, tip: complex) -> Body:
        """Meshed about this tip."""
        test, layout = self.test, self.layout
        margin = _LEAST_ROOM * layout.size
        ys = [corner.imag for corner in layout.corners]
        is_along = layout.mouth.real + margin < tip.real < layout.width - margin
        if not (is_along and min(ys) + margin < tip.imag < max(ys) - margin):
            raise NoResultError("the tip lies too near an edge")
        ligament = layout.ligament(tip.real)
        travel = 10 * self.first_k * ROOT_MM_PER_ROOT_M * math.sqrt(ligament) / test.material.youngs_modulus_mpa
        modulus_doubt = _UNKNOWN_MODULUS if test.measure_modulus else test.uncertainties.get("modulus", 0.0)
        effects = tuple(effect for effect in self.effects if isinstance(effect, BodyEffect))
        sheet = Sheet(layout, self._notch(tip), coarseness=_COARSENESS)
        return Body(
            section_of(test), test.material, sheet, crack_prior(test), travel, effects, modulus_doubt, self.second_order
        )

    def fit(self, start: Values, held: Collection[str] = ()) -> Fit:
        """The mesh and the points follow the tip. A fit that fails raises `NoResultError`."""
        tip = complex(start["crack_length"].item()) if "crack_length" in start else self.placement.place
        for _ in range(_MOST_MESHES):
            body = self.body(tip)
            fit = self.fit_with(body, start | {"crack_length": np.array([tip.real])}, held)
            if not fit.failure:
                return fit
            if fit.failure != _STRAYED:
                break
            start = fit.values
            tip += body.advance(start) * body.sheet.notch.heading
        raise NoResultError(fit.failure)

    def fit_with(self, body: Body, start: Values, held: Collection[str], **options: Any) -> Fit:
        """On one mesh. The fit may have failed."""
        effects = tuple(effect for effect in self.effects if isinstance(effect, CameraEffect))
        camera = Camera(_NO_POINTS, self.placement, effects)
        first = {parameter.name: parameter.mean for parameter in camera.parameters} | start
        points = points_on(self.field, body, self.placement.anchor, lambda z: camera.on_face(z, first))
        camera = replace(camera, points=points)
        observations: list[Observation] = [camera, Edges(camera, self.edges)] if self.edges else [camera]

        def strays(values: Values) -> str:
            return _STRAYED if abs(body.advance(values)) > _MESH_MOVES * body.sheet.room else ""

        held = {*held, "youngs_modulus"}
        if not self.test.fit.free_tip:
            held |= {"crack_length", "origin"}
        return solve(body, observations, camera.first_values() | start, held, strays=strays, **options)


def residual_mm(fit: Fit) -> float:
    """The root mean square of a component of what the model leaves of the field."""
    return scatter(fit.posterior.residuals[0].view(complex), camera_of(fit).points.weight)


def flank_travel(state: BodyState) -> float:
    """In mm, one ligament behind the tip."""
    ligament = state.sheet.layout.ligament(state.values["crack_length"].item())
    return math.sqrt(8 * max(state.own_j, 0) * ligament / (math.pi * state.material.effective_modulus_mpa))


def misfit(fit: Fit) -> float:
    """The residual as a share of the flanks' travel."""
    return residual_mm(fit) / travel if (travel := flank_travel(fit.state)) else math.inf


def shown(fit: Fit) -> list[Effect]:
    """The effects that are free in a fit of the body."""
    assert isinstance(fit.model, Body)
    return [effect for effect in (*fit.model.effects, *camera_of(fit).effects) if effect.name in fit.effects]


def true_tip(face: Face, fit: Fit, drift: float) -> float:
    """The body's. A plastic zone that is too small to be modelled has still moved it, so that `drift` is undone."""
    if "yielding" in fit.effects:
        return float(fit["crack_length"])
    zone = face.test.material.plastic_zone_mm(fit.k_i)
    unseen = zone / ZONE_PER_DRIFT if zone < SMALL_ZONE * face.test.subset else 0.0
    return float(fit["crack_length"] - (drift or unseen))
