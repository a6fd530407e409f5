"""A simulated test solved and photographed, with its known answers."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fracdic._types import Array, Point
from fracdic.mechanics import LoadRecord
from fracdic.mechanics.elements import Part, finite_rotation
from fracdic.simulate._bulk import YieldingBeam
from fracdic.simulate._camera import Face, digitised, paint, projected, undistorted
from fracdic.simulate._experiment import Experiment
from fracdic.simulate._growth import ApparentBeam, Beam, CrackedBeam, State, states_at
from fracdic.simulate._solid import SolidBeam
from fracdic.simulate._walls import Walls

_ROWS_PER_FRAME = 10
_LOAD_NOISE = 0.001  # of the highest force
_SLOT = (0.012, 0.75)  # of a pre-cracked notch: half the width over W, and the depth over a


@dataclass(frozen=True)
class Recording:
    """What the instruments recorded, and what really happened. `truth` is the contents of truth.json."""

    experiment: Experiment
    load: LoadRecord
    truth: dict[str, Any]
    _beam: Beam
    _states: list[State]

    def _face(self, rng: np.random.Generator) -> Face:
        test, depth = self.experiment, self._beam.notch_mm / self.experiment.scale
        width, half_length = test.width_mm / test.scale, test.part.full_length_mm / 2 / test.scale
        in_view = abs(test._axes()[0]) / test._camera().turn[2, 2] ** 2
        reach = math.ceil(min(in_view + math.hypot(*test.drift_px) + 0.2 * width, half_length))
        radius = test.notch_radius_mm / test.scale
        slot = (radius, depth) if radius else (_SLOT[0] * width, _SLOT[1] * depth)
        texture = paint((math.ceil(width) + 1, 2 * reach + 1), test.speckle_px, rng)
        return Face(texture, reach, width, half_length, slot, radius > 0)

    def _displacements(self, state: State) -> Array:
        """u + iv at every node."""
        small, model = self._beam.displacements(state), self._beam.model
        if not self.experiment.finite_rotation:
            return small
        ligament = model.on_plane(self._beam.notch_mm + state.extension_mm, model.part.width_mm)
        tangent = model.tangent * model.part.thickness_mm
        unknowns = small.view(float)
        stress = (tangent @ model.plate.strain(unknowns)[..., None])[..., 0]
        return small + finite_rotation(model.plate, stress, tangent, model.solver(ligament), unknowns).view(complex)

    def _motions(self, face: Face) -> Iterator[tuple[Array, Array]]:
        """For `Face.seen` in each frame, in pixels."""
        test, grid = self.experiment, face.grid()
        to_grid = self._beam.model.values_at(grid.ravel() * test.scale)
        solid = []
        if test.solid_share:
            in_plane, bulge = SolidBeam(test.part, test.material).on(grid * test.scale)
            at = grid - 0.5j * face.width
            leans = test._camera().lean(at), -test._camera().lean(-at.conj()).conj()
            solid = [test.solid_share * (in_plane + bulge * lean) for lean in leans]
        for state in self._states:
            motion = (to_grid @ self._displacements(state)).reshape(grid.shape)
            rows = np.maximum(np.arange(len(grid)) - round(state.extension_mm / test.scale), 0)
            right, left = [motion + state.force_n * extra[rows] for extra in solid] or (motion, motion)
            yield right / test.scale, left / test.scale

    def images(self) -> Iterator[Array]:
        """Each frame, rendered when it is asked for."""
        test, rng = self.experiment, np.random.default_rng([self.experiment.seed, 1])
        (centre, turn), face = test._axes(), self._face(rng)
        pixels = (np.arange(test.size_px[0]) + 1j * np.arange(test.size_px[1])[:, None] - centre).astype(np.complex64)
        pixels = undistorted(pixels, test.lens_k1, abs(centre))
        for share, motions in zip(np.linspace(0, 1, test.frames).tolist(), self._motions(face), strict=True):
            sensor = turn * cmath.rect(1 + share * test.scale_change, math.radians(share * test.rotation_deg))
            to_picture = test._camera().homography(
                share * test.approach_mm / test.scale, math.radians(share * test.twist_deg)
            )
            sight = projected(np.linalg.inv(to_picture), (pixels - share * complex(*test.drift_px)) / sensor)
            yield digitised(face.seen(sight + 0.5j * face.width, motions), test.noise, test.bit_depth, rng)


def _beam(test: Experiment) -> Beam:
    def of(part: Part, walls: Walls | None) -> Beam:
        if test.hardening:
            return YieldingBeam(part, test.material, test.hardening, test.friction)
        return CrackedBeam(part, test.material, test.friction, walls)

    real = of(test.part, Walls(test.part, test.wall_mm, test.wall_stiffness) if test.wall_mm else None)
    is_ideal = not (test.notch_radius_mm or test.wall_mm)
    return real if is_ideal else ApparentBeam(real, of(replace(test.part, notch_radius_mm=0), None))


def _first_tip(test: Experiment, beam: Beam, first: State) -> Point:
    """In the first frame, which a preload has already bent."""
    (moved,) = beam.model.values_at(np.array([1j * beam.notch_mm])) @ beam.displacements(first)
    return test.pixel(beam.notch_mm + moved.imag)


def _truth(test: Experiment, beam: Beam, states: list[State]) -> dict[str, Any]:
    return {
        "about": "Simulated by fracdic from a finite-element solution.",
        "onset_frame": next((frame for frame, state in enumerate(states) if state.extension_mm > 0), None),
        "k_ic_mpa_sqrt_m": test.toughness,
        "crack_length_mm": beam.notch_mm,
        "notch_tip_px": _first_tip(test, beam, states[0]),
        "mm_per_pixel": test.scale,
        "youngs_modulus_mpa": test.youngs_modulus_mpa,
        "frames": [
            {
                "frame": frame,
                "force_n": state.force_n,
                "deflection_mm": state.deflection_mm,
                "k_i_mpa_sqrt_m": state.k,
                "abs_k_ii_mpa_sqrt_m": 0.0,
                "crack_extension_mm": state.extension_mm,
            }
            for frame, state in enumerate(states)
        ],
    }


def record(experiment: Experiment) -> Recording:
    """Solve the test. The same experiment always gives the same recording.

    Parameters
    ----------
    experiment
        The specimen, its loading and the camera.

    Returns
    -------
    Recording
        The load record, the true values, and the images on request.

    Examples
    --------
    >>> recording = record(Experiment(toughness=1.5, noise=0.02))
    >>> next(recording.images()).shape
    (512, 640)
    """
    rng, last = np.random.default_rng([experiment.seed, 0]), experiment.frames - 1
    onset = math.floor(experiment.onset_share * last) + rng.uniform()
    beam, preload = _beam(experiment), experiment.preload_share
    rows_per_frame = _ROWS_PER_FRAME if last < 1000 else 1
    early_rows = round(rows_per_frame * onset * preload / (1 - preload))  # the machine starts before the camera
    moments = np.arange(early_rows + rows_per_frame * last + 1) / rows_per_frame
    states = states_at(beam, experiment.toughness, experiment.tearing, moments / (onset + early_rows / rows_per_frame))
    force, deflection = np.array([state[:2] for state in states]).T
    force = force + _LOAD_NOISE * force.max() * rng.standard_normal(len(force))
    load = LoadRecord(moments * experiment.seconds_per_frame, force, deflection, "simulated")
    frames = states[early_rows::rows_per_frame]
    return Recording(experiment, load, _truth(experiment, beam, frames), beam, frames)
