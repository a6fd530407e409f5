"""Each frame's own load and K, by projecting its field onto the fitted body.

The shared parameters stay as they are, so a frame takes no solve. The body is solved again only once its crack has
grown by a few per cent of the ligament, or its plastic zone has changed.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fracdic._errors import NoResultError
from fracdic.dic import Field
from fracdic.fracture._fields import is_usable
from fracdic.fracture.body._expansion import Expansion, FrameModel, Solved
from fracdic.fracture.body._face import POOR_MISFIT, Face, flank_travel, residual_mm, true_tip
from fracdic.fracture.body._points import FEW_POINTS, MOST_POINTS, points_on
from fracdic.fracture.observations._camera import Camera, Placement, camera_of
from fracdic.fracture.tracking._path import Crack
from fracdic.inverse import Fit, Parameter, Values, solve

# How far a frame may lie from the solve that it is projected onto.
_NEAR_TIP = 0.04  # of the ligament
_NEAR_LOAD = 1.4  # the ratio from one load of a yielding body to the next,
_ELASTIC_LOAD = 0.35  # down to this share of the key frame's

# The path of a grown crack, in subsets.
_TRACED_TIP = 0.1  # the standard deviation of its end
_STRAIGHT = 0.15  # one that strays less from the notch's line is meshed as straight
_NEARLY_STRAIGHT = 0.5  # or this, for the preload: a lens can put a ring's tip so far aside
_LEG = 1.5  # the length of the straight legs that any other is meshed in

# Standard deviations.
_ANY_PRELOAD = 0.3
_SOLID = 0.3  # of what a solid adds at a grown tip, which only roughly goes with K


class Projection(NamedTuple):
    """The force and K in one frame, as shares of the key frame's, if the first frame was unloaded.

    Attributes
    ----------
    force_by_preload, k_by_preload
        What a preload of 1 would add to each.
    mode_ratio, j_by_k_squared
        K_II over K_I, and the share of J over the square of K's.
    approach
        The picture's change of scale.
    """

    force: float = math.nan
    force_std: float = 0.0
    force_by_preload: float = 1.0
    k_i: float = math.nan
    k_by_preload: float = 1.0
    mode_ratio: float = math.nan
    j_by_k_squared: float = 1.0
    approach: float = 0.0


def _without_preload(fit: Fit, expansion: Expansion) -> tuple[float, float, float]:
    """A quantity if there is no preload, its standard deviation then, and what a preload of 1 would add to it."""
    (value,), rows = expansion.at(fit.values)
    rows = {name: own[:, 0] for name, own in rows.items()}
    std = fit.std_of(rows)
    if "preload" not in fit.free:
        return float(value), std, math.nan
    with_preload = fit.gradient(rows) @ fit.posterior.covariance[fit.posterior.places["preload"].start]
    slope = float(with_preload / fit.std("preload") ** 2)
    return float(value - slope * fit["preload"]), math.sqrt(max(std**2 - slope * with_preload, 0)), slope


class Projector:
    """Projects the frames of a test one by one, in any order."""

    def __init__(self, face: Face, key: Fit, drift: float) -> None:
        """`key` is the fit under the key frame's load, and `drift` how far yielding moves an elastic tip by then."""
        self._face = face
        self._key = key
        self._tip = true_tip(face, key, drift)
        self._yields = "yielding" in key.effects
        self._intact = {1.0: Solved(key, key.state, (), 0.0)}
        self._grown: Solved | None = None

    def _travel(self, share: float) -> Values:
        return self._key.values | {"travel": share * self._key.values["travel"]}

    def _before_growth(self, share: float) -> Solved:
        steps = round(math.log(max(share, _ELASTIC_LOAD), _NEAR_LOAD)) if self._yields else 0
        if (load := _NEAR_LOAD**steps) not in self._intact:
            key = self._key.state
            self._intact[load] = Solved(self._key, key.body.state(self._travel(load), key), (), 0.0)
        return self._intact[load]

    def _legs(self, grown: Crack, straight_within: float) -> list[complex]:
        """The corners of a grown crack on the face, from the notch's tip to its own."""
        start, subset = self._face.test.notch.length, self._face.test.subset
        arcs = np.linspace(start, grown.length, max(round((grown.length - start) / (_LEG * subset)), 1) + 1)
        on_face = camera_of(self._key).on_face(grown.at(arcs), self._key.values)
        corners = self._tip + on_face - on_face[0]
        is_straight = np.abs(corners.imag).max() < straight_within * subset
        return [complex(corners[-1].real)] if is_straight else corners.tolist()

    def _after_growth(self, grown: Crack, share: float, straight_within: float = _STRAIGHT) -> Solved:
        extension = grown.length - self._face.test.notch.length
        face = self._face
        if last := self._grown:
            travels = self._travel(share)["travel"].item() / last.state.values["travel"].item()
            is_alike = not self._yields or 1 / _NEAR_LOAD < travels**2 < _NEAR_LOAD
            ligament = face.layout.ligament(last.state.sheet.notch.tip.real)
            if is_alike and abs(extension - last.extension) < _NEAR_TIP * ligament:
                return last
        *corners, tip = self._legs(grown, straight_within)
        slot_end = self._key["crack_length"] if face.slot_end is None else face.slot_end
        body = replace(face, slot_end=slot_end, growth=tuple(corners)).body(tip)
        state = body.state(self._travel(share) | {"crack_length": np.array([body.sheet.notch.tip.real])})
        # The law of yielding knows nothing of a grown crack's wake, and the loads would try to make up for that.
        changing = ("crack_length",) if self._yields else ("crack_length", "side_loads")
        self._grown = Solved(self._key, state, changing, extension)
        return self._grown

    def _fit(self, field: Field, solved: Solved, share: float, extension: float, most_points: int) -> Fit:
        key = self._key
        camera = camera_of(key)
        points = points_on(
            field, solved.state.body, camera.placement.anchor, lambda z: camera.on_face(z, key.values), most_points
        )
        places, displaced = (camera.on_face(z, key.values) for z in (points.z, points.z + points.w))
        points = points._replace(
            z=places, w=displaced - places, window_variance=points.window_variance * camera.placement.scale**2
        )
        # A grown crack shows a preload only faintly, and the least motion in depth could hide that.
        may_move = extension or "depth_motion" in key.effects
        moving = tuple(effect for effect in camera.effects if effect.name == "depth_motion" and may_move)
        centre = camera.placement.place
        on_the_face = Camera(points, Placement(centre, 1, centre), moving)

        # The mesh leaves a kinked crack's tip little room to move, so that stays where it was traced.
        is_kinked = solved.state.sheet.notch.heading.imag != 0
        tip_std = _TRACED_TIP * self._face.test.subset / (100 if is_kinked else 1)
        load = self._travel(share)["travel"] / solved.state.values["travel"]
        parameters = (
            Parameter.of("load", math.inf, load, reach=1.0),
            Parameter.of("preload", _ANY_PRELOAD),
            Parameter.of("solid", _SOLID),
            Parameter.of("crack_length", tip_std, extension - solved.extension),
            Parameter.of("side_loads", np.ones(len(key.values["side_loads"]))),
        )
        held = {"crack_length", "side_loads"} - {*solved.changing}
        if not extension:
            held |= {"preload", "solid"}
        fit = solve(FrameModel(solved, parameters, {}), [on_the_face], on_the_face.first_values(), held)
        allowed = POOR_MISFIT * flank_travel(solved.state) * max(fit["load"], load.item() / share if share else 1)
        if fit.failure or residual_mm(fit) > allowed:
            raise NoResultError(fit.failure or "the body does not fit it")
        return fit

    def project(self, field: Field, share: float, grown: Crack | None = None) -> Projection:
        """`share` is roughly the frame's deformation over the key frame's, and `grown` its crack if that has grown."""
        if not is_usable(field) or math.isnan(share):
            return Projection()
        key = self._key.state
        extension = grown.length - self._face.test.notch.length if grown else 0.0
        try:
            solved = self._after_growth(grown, share) if grown else self._before_growth(share)
            fit = self._fit(field, solved, share, extension, FEW_POINTS)
        except NoResultError:
            return Projection()
        force, k = solved.force_and_k
        force_n, force_std, force_by_preload = np.divide(_without_preload(fit, force), key.force).tolist()
        k_i, _, k_by_preload = np.divide(_without_preload(fit, k), key.k_i).tolist()
        state = solved.state
        found = Projection(
            force=force_n,
            force_std=force_std,
            k_i=k_i,
            mode_ratio=solved.mode_ratio,
            j_by_k_squared=state.j / key.j * (key.k_i / state.k_i) ** 2,
            approach=fit["approach"] if "depth_motion" in self._key.effects else 0.0,
        )
        if not grown:
            return found
        return found._replace(force_by_preload=force_by_preload, k_by_preload=k_by_preload)

    def preload(self, field: Field, share: float, grown: Crack) -> tuple[float, float] | None:
        """The preload's mean and standard deviation, from the old tip's field that a grown crack's still holds.

        None with a kink, or with loads that statics does not tie down, since either could feign one.
        """
        if len(self._legs(grown, _NEARLY_STRAIGHT)) > 1 or not self._face.layout.is_weighed:
            return None
        self._grown = None  # and so could a solve for another length
        try:
            solved = self._after_growth(grown, share, _NEARLY_STRAIGHT)
            fit = self._fit(field, solved, share, solved.extension, MOST_POINTS)
        except NoResultError:
            return None
        return fit["preload"], fit.std("preload")
