"""A simulated three-point bending test with known answers."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from fracdic._errors import check_ranges
from fracdic._types import Array, Point
from fracdic.mechanics import LoadRecord, Material
from fracdic.mechanics.elements import Part
from fracdic.simulate._camera import Face, digitised
from fracdic.simulate._growth import CrackedBeam, State, states_at

_ROWS_PER_FRAME = 10
_LOAD_NOISE = 0.001  # of the highest force
_SLOT = (0.012, 0.75)  # half the width over W, and the depth over a


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """A SENB test at a steady rate of deflection, and the camera that watches it.

    Attributes
    ----------
    toughness
        K in MPa·√m at which the crack starts.
    tearing
        Rise of that resistance for each mm of growth.
    yield_strength_mpa
        Gives the tip a strip-yield zone. K is then √(E·J).
    onset_share
        The crack starts within the frame interval that follows this share of the test, at a moment set by the seed.
    mm_per_pixel
        Default: the specimen's width fills 85 % of the image's shorter side.
    noise
        The sensor's standard deviation, as a share of its full scale.
    camera_angle_deg
        At 0 the notch points up.
    drift_px, rotation_deg, scale_change
        Rigid motion by the last frame. A move towards the camera by 1/1000 of its distance is a scale change of 0.001.
    """

    toughness: float = 2.4
    seed: int = 0
    tearing: float = 0.0
    youngs_modulus_mpa: float = 2000.0
    poisson_ratio: float = 0.35
    yield_strength_mpa: float | None = None
    width_mm: float = 40.0
    thickness_mm: float = 10.0
    span_mm: float | None = None
    crack_length_mm: float | None = None
    frames: int = 40
    seconds_per_frame: float = 2.0
    onset_share: float = 0.82
    size_px: tuple[int, int] = (640, 512)
    mm_per_pixel: float | None = None
    speckle_px: float = 4.0
    noise: float = 0.006
    bit_depth: int = 8
    camera_angle_deg: float = 0.0
    drift_px: Point = (2.0, 1.0)
    rotation_deg: float = 0.1
    scale_change: float = 0.0

    def __post_init__(self) -> None:
        check_ranges(
            self,
            toughness=(0 < self.toughness < math.inf, "positive"),
            seed=(self.seed >= 0, "0 or more"),
            tearing=(0 <= self.tearing < math.inf, "0 or more"),
            width_mm=(0 < self.width_mm < math.inf, "positive"),
            crack_length_mm=(
                0.2 <= (self.crack_length_mm or self.width_mm / 2) / self.width_mm <= 0.7,
                "0.2 to 0.7 widths",
            ),
            frames=(4 <= self.frames <= 100_000, "from 4 to 100,000"),
            seconds_per_frame=(0 < self.seconds_per_frame < math.inf, "positive"),
            onset_share=(0.3 <= self.onset_share <= 10, "from 0.3 to 10; above 1 the crack never grows"),
            size_px=(all(64 <= side <= 6000 for side in self.size_px), "from 64 to 6000 a side"),
            mm_per_pixel=(self.scale > 0 and 50 <= self.width_mm / self.scale <= 6000, "1/6000 to 1/50 of the width"),
            speckle_px=(1 <= self.speckle_px <= 50, "from 1 to 50"),
            noise=(0 <= self.noise <= 0.3, "from 0 to 0.3"),
            bit_depth=(4 <= self.bit_depth <= 16, "from 4 to 16"),
            camera_angle_deg=(abs(self.camera_angle_deg) <= 360, "from −360 to 360"),
            drift_px=(math.hypot(*self.drift_px) <= 1000, "at most 1000"),
            rotation_deg=(abs(self.rotation_deg) <= 360, "from −360 to 360"),
            scale_change=(abs(self.scale_change) <= 0.2, "from −0.2 to 0.2"),
        )

    @property
    def scale(self) -> float:
        """mm per pixel."""
        return (
            float(f"{self.width_mm / (0.85 * min(self.size_px)):.3g}")
            if self.mm_per_pixel is None
            else self.mm_per_pixel
        )

    @property
    def part(self) -> Part:
        return Part(
            width_mm=self.width_mm, thickness_mm=self.thickness_mm, span_mm=self.span_mm or 4 * self.width_mm,
            notch_depth_mm=self.crack_length_mm or self.width_mm / 2,
        )  # fmt: skip

    @property
    def material(self) -> Material:
        return Material(self.youngs_modulus_mpa, self.poisson_ratio, "stress", self.yield_strength_mpa)

    def _axes(self) -> tuple[complex, complex]:
        """The image's centre, and the direction of the beam's x in it. The beam's y is a quarter turn clockwise on."""
        return complex(self.size_px[0] - 1, self.size_px[1] - 1) / 2, -cmath.rect(
            1, math.radians(self.camera_angle_deg)
        )

    def pixel(self, y_mm: float) -> Point:
        """Where a point of the notch's plane lies in the first frame."""
        centre, turn = self._axes()
        at = centre + 1j * turn * (y_mm - self.width_mm / 2) / self.scale
        return at.real, at.imag


@dataclass(frozen=True)
class Recording:
    """What the instruments recorded, and what really happened. `truth` is the contents of truth.json."""

    experiment: Experiment
    load: LoadRecord
    truth: dict[str, Any]
    _beam: CrackedBeam
    _states: list[State]

    def images(self) -> Iterator[Array]:
        """Each frame, rendered when it is asked for."""
        test, rng = self.experiment, np.random.default_rng([self.experiment.seed, 1])
        (centre, turn), width = test._axes(), test.width_mm / test.scale
        half_length = test.part.full_length_mm / 2 / test.scale
        reach = math.ceil(min(abs(centre) + math.hypot(*test.drift_px) + 0.2 * width, half_length))
        slot = _SLOT[0] * width, _SLOT[1] * self._beam.notch_mm / test.scale
        face = Face.painted(reach, width, half_length, slot, test.speckle_px, rng)
        grid = face.grid()
        to_grid = self._beam.model.values_at(grid.ravel() * test.scale)
        pixels = (np.arange(test.size_px[0]) + 1j * np.arange(test.size_px[1])[:, None] - centre).astype(np.complex64)
        for share, state in zip(np.linspace(0, 1, test.frames).tolist(), self._states, strict=True):
            camera = turn * cmath.rect(1 + share * test.scale_change, math.radians(share * test.rotation_deg))
            sight = (pixels - share * complex(*test.drift_px)) / camera + 0.5j * width
            motion = (to_grid @ self._beam.displacements(state)).reshape(grid.shape) / test.scale
            yield digitised(face.seen(sight, motion), test.noise, test.bit_depth, rng)


def _truth(test: Experiment, beam: CrackedBeam, states: list[State]) -> dict[str, Any]:
    return {
        "about": "Simulated by fracdic from a plane-stress finite-element solution.",
        "onset_frame": next((frame for frame, state in enumerate(states) if state.extension_mm > 0), None),
        "k_ic_mpa_sqrt_m": test.toughness, "crack_length_mm": beam.notch_mm, "notch_tip_px": test.pixel(beam.notch_mm),
        "mm_per_pixel": test.scale, "youngs_modulus_mpa": test.youngs_modulus_mpa,
        "frames": [
            {
                "frame": frame, "force_n": state.force_n, "deflection_mm": state.deflection_mm,
                "k_i_mpa_sqrt_m": state.k, "abs_k_ii_mpa_sqrt_m": 0.0, "crack_extension_mm": state.extension_mm,
            }
            for frame, state in enumerate(states)
        ],
    }  # fmt: skip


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
    beam = CrackedBeam(experiment.part, experiment.material)
    rows_per_frame = _ROWS_PER_FRAME if last < 1000 else 1
    moments = np.arange(rows_per_frame * last + 1) / rows_per_frame
    states = states_at(beam, experiment.toughness, experiment.tearing, moments / onset)
    force, deflection = np.array([state[:2] for state in states]).T
    force = force + _LOAD_NOISE * force.max() * rng.standard_normal(len(force))
    load = LoadRecord(moments * experiment.seconds_per_frame, force, deflection, "simulated")
    frames = states[::rows_per_frame]
    return Recording(experiment, load, _truth(experiment, beam, frames), beam, frames)
