"""Which body a field shows: its loads, its notch, whether it yields, and whether its stiffness varies."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from fracdic._errors import NoResultError
from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture._pooling import first_strength, pooled_field
from fracdic.fracture._test import Test
from fracdic.fracture.body._face import POOR_MISFIT, Face, misfit, residual_mm
from fracdic.fracture.body._free_loads import layout_from
from fracdic.fracture.body._piece import OnPart
from fracdic.fracture.body._placement import clicked_edges, in_notch_axes, placement_of, seen_edges
from fracdic.fracture.effects._anisotropy import Orthotropy, PoissonRatio, TurnedAxes
from fracdic.fracture.effects._depth import DepthMotion
from fracdic.fracture.effects._effect import Effect
from fracdic.fracture.effects._friction import Friction
from fracdic.fracture.effects._lens import LensDistortion
from fracdic.fracture.effects._oblique import ObliqueView
from fracdic.fracture.effects._solid import Dimple, SolidFace, Thickness, UnevenFront
from fracdic.fracture.effects._stiffness_map import StiffnessMap
from fracdic.fracture.effects._walls import Walls
from fracdic.fracture.effects._yielding import SMALL_ZONE, Yielding
from fracdic.fracture.observations._camera import Placement, camera_of
from fracdic.fracture.tracking._growth import Growth
from fracdic.fracture.tracking._track import Track
from fracdic.inverse import Fit, Values, log_bayes_factor
from fracdic.mechanics import View, kind_of

_PLACING = "crack_length", "origin", "angle", "scale"
_EARLY_LOAD = 0.4  # of the key frame's: hardly anything has yielded under it
_BENT = 0.15  # subsets: an outline that moves less is within its own error
_SAME_EDGE = 3  # standard deviations
_MESH_MISFIT = 1e-3  # a fine camera can leave less, and a map would then take up the error of the mesh
_STRONG = 5  # the logarithm of a Bayes factor: very strong evidence, by Kass and Raftery (1995)
_BETTER = 1.02  # the residual of an elastic fit over that of one which yields

# Whether the notch is blunt, by how far the field's tip lies ahead of the slot's end, in subsets.
_MAY_BE_BLUNT = 0.5  # by the ring's tip
_SHORTEST_CRACK = 0.12  # by the body's; a shorter one is within the error of the slot's end
_OF_ZONE = 0.15  # and so is this share of a plastic zone
_LEAST_RADIUS = 0.04  # a narrower slot is as good as a crack


def _view(field: Field, placement: Placement) -> View:
    seen = placement.scale * ((field.x + 1j * field.y)[field.valid] - placement.anchor) / placement.direction
    tip = placement.place.real
    limits = seen.imag.min(initial=0), seen.imag.max(initial=0), tip, tip + seen.real.max(initial=0)
    return View(*np.round(limits, 3).tolist())


def _plain_fit(test: Test, field: Field, first_k: float, on_part: OnPart) -> tuple[Face, Fit]:
    """The ideal body, in whichever layout fits best. A standard specimen's follow from statics."""
    placement = placement_of(test)
    if test.specimen:
        layouts = kind_of(test.specimen).layouts(_view(field, placement))
    else:
        layouts = [layout_from(field, test, on_part, first_k)]
    faces = [Face(test, field, first_k, layout, placement, tuple(seen_edges(test))) for layout in layouts]
    # The side loads could run wild in place of an effect that is not yet in the fit.
    fits = [(face, face.fit({}, (*_PLACING, "side_loads"))) for face in faces]
    return min(fits, key=lambda pair: residual_mm(pair[1]))


def _possible_effects(face: Face, plain: Fit) -> list[Effect]:
    """All but those that are costly to try. A material in plane strain is taken as it is stated."""
    test, field, width = face.test, face.field, face.layout.size
    low = complex(np.nanmin(field.x), np.nanmin(field.y))
    high = complex(np.nanmax(field.x), np.nanmax(field.y))
    centre = (low + high) / 2
    effects: list[Effect] = [LensDistortion(centre, abs(high - centre)), ObliqueView(centre, width)]
    if face.layout.friction:
        effects.append(Friction(plain.state, test.specimen.supports if test.specimen else None))
    if test.material.plane == "stress":
        effects += [Orthotropy(test.material), PoissonRatio(test.material), TurnedAxes()]
        if test.specimen:  # an outline from the picture is less exact than a wall is thick
            effects.append(Walls(face.layout, plain["crack_length"]))
        if test.specimen or (test.outline and test.outline.thickness_mm):
            solid = SolidFace.of(plain.state)
            effects += [Thickness(solid), UnevenFront(solid), Dimple(solid)]
    return [*effects, DepthMotion(face.placement.place, width)]


def _with_slot(face: Face) -> Face:
    """The notch is first taken as blunt if the ring's tip lies near the slot's end."""
    test, slot, scale = face.test, face.test.geometry.slot, face.placement.scale
    if slot is None or slot.radius_mm < _LEAST_RADIUS * test.subset:
        return face
    end = test.notch.tip if slot.end_mm is None else complex(*slot.end_mm)
    crack = ((test.notch.tip - end) / test.notch.direction).real
    if crack < -_MAY_BE_BLUNT * test.subset:  # what was taken for a slot bears load, so it is a groove or a stain
        return face
    slot_end = None if crack < _MAY_BE_BLUNT * test.subset else face.placement.place.real - scale * crack
    return replace(face, slot_radius=scale * slot.radius_mm, slot_end=slot_end)


def _full_fit(test: Test, field: Field, first_k: float, on_part: OnPart) -> tuple[Face, Fit]:
    """With all the possible effects free."""
    face, plain = _plain_fit(test, field, first_k, on_part)
    face = _with_slot(face).adding(*_possible_effects(face, plain))
    return face, face.fit(plain.values)


def _with_true_outline(face: Face, fit: Fit) -> tuple[Face, Fit]:
    """A lens or an oblique view bends a part's outline too, so that is taken through the fitted camera."""
    test, camera = face.test, camera_of(fit)

    def on_part(z: Array) -> Array:
        tip = camera.on_face(np.array(test.notch.tip), fit.values)
        return test.notch.length + camera.on_face(z, fit.values) - tip

    bend = np.abs(on_part(camera.points.z) - in_notch_axes(test, camera.points.z)).max()
    if test.specimen or bend < _BENT * test.subset:
        return face, fit
    again = _full_fit(test, face.field, face.first_k, on_part)
    return (face, fit) if residual_mm(again[1]) > _BETTER * residual_mm(fit) else again


def _with_yielding(strength: float | None, face: Face, elastic: Fit) -> tuple[Face, Fit]:
    """If the plastic zone is large enough to matter, and is as expected or fits better than none."""
    if not strength:
        return face, elastic
    effect = Yielding(strength, strength == face.test.material.yield_strength_mpa)
    fit = face.adding(effect).fit({name: elastic.values[name] for name in ("travel", "turn", "shift")})
    is_expected = abs(fit["yield_strain"]) < effect.parameters[0].std
    is_better = residual_mm(elastic) > _BETTER * residual_mm(fit)
    matters = fit.plastic_zone >= SMALL_ZONE * face.test.subset
    return (face.adding(effect), fit) if matters and (is_expected or is_better) else (face, elastic)


def _with_clicked_edge(face: Face, fit: Fit) -> tuple[Face, Fit]:
    """A mouth at which no edge is found counts as one only if the field puts an edge there."""
    for edge in clicked_edges(face.test):
        x = camera_of(fit).on_face(np.array([edge.seen]), fit.values).real.item()
        if abs(x - edge.x) < _SAME_EDGE * math.hypot(edge.std, fit.std("origin")[0]):
            edged = replace(face, edges=(edge,))
            return edged, edged.fit(fit.values)
    return face, fit


def _with_crack_if_shown(face: Face, fit: Fit) -> tuple[Face, Fit]:
    """A blunt notch's root must lie where the picture shows the slot's end. Otherwise a crack runs on from that."""
    slot = face.test.geometry.slot
    if not fit.sheet.notch.is_blunt or slot is None or slot.end_mm is None:
        return face, fit
    end = camera_of(fit).on_face(np.array([complex(*slot.end_mm)]), fit.values).real.item()
    blurred = _OF_ZONE * fit.plastic_zone if fit.law.strength else 0.0
    if fit["crack_length"] - end < _SHORTEST_CRACK * face.test.subset + blurred:
        return face, fit
    cracked = replace(face, slot_end=end)
    return cracked, cracked.fit(fit.values)


def _mapped(face: Face) -> Face:
    """The map acts on the law as the other effects have left it, so it comes last."""
    return replace(face, effects=(*face.effects, StiffnessMap(face.layout)))


def _step_towards_a_map(face: Face, uniform: Fit) -> Values | None:
    """The values after one step towards a varying stiffness, if that stands out: a score test."""
    mapped = _mapped(face)
    step = mapped.fit_with(mapped.body(uniform.sheet.notch.tip), uniform.values, (), steps=1)
    return step.values if log_bayes_factor(step, "stiffness_map") > _STRONG else None


def _with_map(early: Field, face: Face, uniform: Fit) -> tuple[Face, Fit]:
    """Yielding that the law does not quite hold looks like a soft place, so a map is sought in an `early` field."""
    if misfit(uniform) < _MESH_MISFIT:
        return face, uniform
    if uniform.law.strength:
        elastic_face = replace(face.without("yielding"), field=early)
        elastic = elastic_face.fit({"crack_length": uniform.values["crack_length"]})
        start = _step_towards_a_map(elastic_face, elastic) and uniform.values
    else:
        start = _step_towards_a_map(face, uniform)
    if not start:
        return face, uniform
    mapped = _mapped(face)
    fit = mapped.fit(start)
    return (mapped, fit) if log_bayes_factor(fit, "stiffness_map") > _STRONG else (face, uniform)


def fit_body(test: Test, track: Track, growth: Growth, key: int, first_k: float) -> tuple[Face, Fit]:
    """To the intact frames, under the load of frame `key` and with every effect free; or a `NoResultError`."""
    has_outline = test.outline and growth.tip_drift is not None  # free loads could mimic a tip that is not there
    if not (test.specimen or has_outline):
        raise NoResultError("the specimen is of no standard kind, and its outline is not known")
    test = replace(test, found_notch=growth.notch)
    field = pooled_field(test, track, growth, key, first_k)
    face, full = _full_fit(test, field, first_k, partial(in_notch_axes, test))
    shares = track.notch_opening[: key + 1] / track.notch_opening[key]
    early = int(np.argmin(np.nan_to_num(np.abs(shares - _EARLY_LOAD), nan=np.inf)))
    refinements = (
        _with_true_outline,
        partial(_with_yielding, first_strength(test, first_k, growth.drift(key))),
        _with_clicked_edge,
        _with_crack_if_shown,
        partial(_with_map, test.fields[early or key]),
    )
    for refined in refinements:
        with suppress(NoResultError):  # one that cannot be fitted is left out
            face, full = refined(face, full)
    if misfit(full) > POOR_MISFIT:
        raise NoResultError(f"its fit leaves a residual of {misfit(full):.1%} of the opening")
    return face, full
