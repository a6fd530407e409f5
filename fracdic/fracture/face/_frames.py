"""The face's motion in depth and the force on it in any frame, with the view and the material already known.

Where the crack has grown or the ligament yields, a band along the crack is left out. Free forces within it stand in
for whatever happens there, so the rest of the face still follows from one factorisation.
"""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture.crack._path import Crack
from fracdic.fracture.face._camera import Motion
from fracdic.fracture.face._fit import window, window_mean
from fracdic.fracture.face._study import Study, plastic_zone, sampled
from fracdic.fracture.fit._rigid_motion import mean_rotation, translation
from fracdic.fracture.fit._ring import weights
from fracdic.fracture.fit._solver import ModelPart, least_squares, outlier_weights
from fracdic.mechanics.elements import factorised

_BAND = 1.3  # subsets past the crack's path,
_BAND_IN_ZONES = 0.8  # or this many plastic zones,
_BAND_IN_THICKNESS = 0.35  # or this share of the thickness, if that shows;
_WIDEST_BAND = 0.5  # but at most this share of the view
_FORCES_AT = 0.55  # of the way across the band
_FORCES_IN_ROW = 6  # along the crack's growth, and as many beyond it
_FORCE_SPREAD = 20  # times the widest load's spread, over the whole width
_CHANGE_OF_LOADS = 0.04  # of their spread: how far the loads of an intact frame may stray from being in proportion
_LEAST_VALID = 0.3  # of the points


class FrameFit(NamedTuple):
    """`force_n` counts from the first frame."""

    motion: Motion
    force_n: float
    force_std_n: float


def force_row(study: Study) -> Array:
    """The force on the specimen in N for a unit of each free load, by statics."""
    face, specimen = study.fit.face, study.setting.specimen
    pull, moment = face.body.through_ligament(face.plate)
    if specimen.span_mm and specimen.kind == "senb":
        return 4 * moment / (specimen.span_mm - 2 * abs(specimen.notch_offset_mm)) * specimen.thickness_mm
    return pull * specimen.thickness_mm * (2 if specimen.kind == "mt" else 1)


def _half_band(study: Study, path: Crack) -> float:
    fit = study.fit
    stray = np.abs(fit.face.on_specimen(np.array(path.path[1:])).imag).max()
    wanted = [_BAND * fit.problem.subset + stray]
    wanted += [_BAND_IN_ZONES * plastic_zone(fit)] if "yielding" in study.kept else []
    wanted += [_BAND_IN_THICKNESS * fit.problem.thickness] if "thickness" in study.kept else []
    return min(max(wanted), _WIDEST_BAND * fit.face.body.layout.seen)


class FrameFits:
    """Each frame is fitted when it is first asked for. None stands for one with too few points."""

    def __init__(self, fields: Sequence[Field], study: Study, path: Crack, intact_frames: int) -> None:
        self._fields, self._study, self._found = fields, study, dict[int, FrameFit | None]()
        fit, face = study.fit, study.fit.face
        body, plate, layout = face.body, face.plate, face.body.layout
        self._proportional = 0 if "yielding" in study.kept else intact_frames
        self._radius = max(layout.behind, layout.ahead, layout.seen)
        thin = sampled(fields[0], face.origin, self._radius)
        self._chosen = np.isin(thin.x + 1j * thin.y, fit.problem.points.z)
        self._at = at = face.on_specimen(fit.problem.points.z)
        band = _half_band(study, path)
        self._outside = (np.abs(at.imag) > band) | (at.real < -band)

        past_tip = min(face.on_specimen(np.array(path.path)).real.max() + band, layout.ahead)
        places = np.linspace(-band / 2, past_tip, _FORCES_IN_ROW), np.linspace(past_tip, layout.ahead, _FORCES_IN_ROW)
        row = np.concatenate(places) + 1j * _FORCES_AT * band
        nodes = np.unique(np.abs(plate.nodes - np.append(row, row.conj())[:, None]).argmin(axis=1))
        forces = np.zeros((2 * len(plate.nodes), 2 * len(nodes)))
        forces[np.append(2 * nodes, 2 * nodes + 1), np.arange(2 * len(nodes))] = 1
        solve = factorised(plate.stiffness(face.material.stiffness), body.held)
        nodal = np.ascontiguousarray(solve(np.hstack([body.loads(plate), forces])).T).view(complex)
        values = window_mean(body.at(plate, face.values["shape"], window(at, fit.problem.points.window_variance))[0])
        self._loads, self._band = np.split((values @ nodal.T).T, [len(body.load_sizes)])
        self._force_row = force_row(study)

    def __getitem__(self, frame: int) -> FrameFit | None:
        return self.of(frame, None)

    def of(self, frame: int, field: Field | None) -> FrameFit | None:
        """For a caller that may have read the frame's field already."""
        if frame not in self._found:
            field = field or self._fields[frame]
            self._found[frame] = self._fitted(field, frame < self._proportional) if frame else FrameFit(Motion(), 0, 0)
        return self._found[frame]

    def _body_parts(self, is_proportional: bool) -> list[ModelPart]:
        fit = self._study.fit
        spread = fit.problem.spreads["loads"]
        if is_proportional:
            return [
                ModelPart("share", fit.deformation[None]),
                ModelPart("loads", self._loads, _CHANGE_OF_LOADS * spread),
            ]
        force = _FORCE_SPREAD * spread.max() * fit.face.body.layout.width
        return [ModelPart("loads", self._loads, spread), ModelPart("band", self._band, force)]

    def _fitted(self, field: Field, is_proportional: bool) -> FrameFit | None:
        fit, face = self._study.fit, self._study.fit.face
        thin = sampled(field, face.origin, self._radius)[self._chosen]
        keep = thin.valid & (self._outside | is_proportional)
        if field.flag or keep.mean() < _LEAST_VALID:
            return None
        at, seen = self._at[keep], face.on_specimen((thin.x + thin.u + 1j * (thin.y + thin.v))[keep])
        body = [part._replace(rows=part.rows[:, keep]) for part in self._body_parts(is_proportional)]
        own_weight = weight = weights(thin.sigma[keep])
        motion = Motion(turn=mean_rotation(at, seen - at))
        motion = Motion(complex(np.mean(seen - motion.applied(at))), motion.turn)
        for _ in range(2):  # the second time about the finite rotation, and with outliers weighted down
            turn = cmath.rect(1, motion.turn)
            z = (seen - motion.shift) / turn
            depth = {"scale": z[None], "tilt": np.outer((1, 1j), z.conj()), "keystone": z * [z.real, z.imag]}
            parts = [*body, translation(z), ModelPart("turn", 1j * z[None])]
            parts += [
                ModelPart(name, rows, fit.problem.spreads[name]) for name, rows in depth.items() if name in fit.free
            ]
            found = least_squares(parts, z - at, weight, fit.problem.points.independent, fit.noise)
            if found is None:
                return None
            weight = outlier_weights(found.residual, own_weight)
            motion = Motion(motion.shift + turn * complex(*found["translation"]), motion.turn + found["turn"].item())
        assert found is not None
        if "scale" in found:
            scale, tilt, keystone = found["scale"].item(), complex(*found["tilt"]), complex(*found["keystone"])
            motion = Motion(motion.shift, motion.turn, scale, tilt, keystone)
        row = np.zeros(len(found.unknowns))
        row[found.places["loads"]] = self._force_row
        if is_proportional:
            row[found.places["share"]] = self._force_row @ face.values["loads"]
        return FrameFit(motion, float(row @ found.unknowns), math.sqrt(abs(row @ found.covariance @ row)))
