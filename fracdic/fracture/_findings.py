"""Every quantity in every frame, if the crack first grows after a given frame."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fracdic._types import Array
from fracdic.fracture._frames import Gauged, Measured, measure
from fracdic.fracture._modelling import Modelled, model_test
from fracdic.fracture._test import Test
from fracdic.fracture.checks._gauges import DELTA5_GAUGE_MM
from fracdic.fracture.checks._load import LoadCheck, check_load
from fracdic.fracture.checks._timing import align
from fracdic.fracture.checks._warnings import ZONE_PER_DRIFT
from fracdic.fracture.fit._protocol import protocol_of
from fracdic.fracture.onset._verdict import Onset
from fracdic.fracture.study._face_study import FaceStudy
from fracdic.fracture.study._ring_study import RingStudy
from fracdic.fracture.tracking._history import History, crack_history
from fracdic.fracture.tracking._path import Crack
from fracdic.fracture.tracking._separation import Separation
from fracdic.fracture.tracking._tips import Followed, refitted
from fracdic.mechanics import Material, kind_of


@dataclass(frozen=True)
class Findings:
    """`followed` and `measured` hold the ring's fits with the fitted `material`.

    `model` is None if no elastic tip shows. K is then K_J = √(E·J) from the wide contour, as far as that has a J.
    """

    followed: Followed
    separation: Separation
    history: History
    model: Modelled | None
    material: Material
    measured: Measured
    crack_mm: float
    load: LoadCheck
    notch: Crack
    path: Crack

    @property
    def k(self) -> Array:
        return self.measured.table["k_i_mpa_sqrt_m"]

    @property
    def face(self) -> FaceStudy | None:
        """The study, if it is the body's."""
        return self.model.study if self.model and isinstance(self.model.study, FaceStudy) else None

    @property
    def is_by_contour(self) -> bool:
        return self.model is None and bool((self.k[: self.history.intact_frames] > 0).any())

    @property
    def zone(self) -> Array:
        """The length of the plastic or process zone ahead of the crack in each frame."""
        history = self.history
        by_law = self.separation.energy.yielded_to - history.notch.length - history.extension
        seen = history.yielded + self.separation.band
        return np.fmax(seen, by_law) if self.is_by_contour else seen

    def shows(self, effect: str) -> bool:
        return bool(self.model and self.model.study.shows(effect))

    @property
    def is_graded(self) -> bool:
        """Whether the stiffness varies over the face."""
        return bool(self.face and self.face.fit.is_graded)

    @property
    def added_force_n(self) -> Array:
        """The force that the traced crack's opening answers to, which leaves out a preload."""
        force = self.load.timing.force_n
        return force - force[0] if self.shows("preload") else force

    @property
    def load_gap(self) -> float:
        """By how much the images alone, at the stated modulus, lie over the load; NaN if there is none to compare.

        It compares their elastic K with the standard's, or their force with the load cell's where no formula holds.
        """
        if self.model is None:
            last = self.history.intact_frames - 1
            return float(self.k[last] / self.load.k[last] - 1) if self.load.k[last] > 0 else math.nan
        fit = self.model.study.fit
        frame = self.model.frame
        if self.load.k[frame] > 0:
            return float((fit.standard.k_i if self.face else fit.k_i) / self.load.k[frame] - 1)
        force = self.load.timing.force_n[frame]
        return float(fit.force / force - 1) if force > 0 else math.nan


def _history(test: Test, followed: Followed, separation: Separation, onset: Onset) -> History:
    # The fields say where the crack is. A late onset by hand would mix grown tips into that of the notch.
    intact_frames = onset.frame or test.onset.frame or len(test.fields)
    free_tip = test.fitter.settings.free_tip
    notch = test.notch if separation.loaded[:intact_frames].any() else test.given  # the first tip seen has grown
    return crack_history(notch, followed, separation, intact_frames, free_tip, test.exact_direction)


def _as_modelled(crack: Crack, history: History, model: Modelled | None) -> Crack:
    """A traced crack, moved so that it grows from the model's tip. The Williams fit's tip is biased by any effect."""
    if model is None or not isinstance(model.study, FaceStudy):
        return crack
    notch = model.study.notch
    grown = np.array(crack.path[2:]) + notch.tip - history.notch.tip
    return Crack((*notch.path, *grown.tolist()), crack.angle if len(grown) else notch.angle)


def _with_the_models_values(table: dict[str, Array], model: Modelled | None) -> dict[str, Array]:
    """The ring's own K and J stay beside them. A series with no effects is that ring, which has fitted every frame."""
    table = table | {"k_i_williams_mpa_sqrt_m": table["k_i_mpa_sqrt_m"], "j_domain_kj_per_m2": table["j_kj_per_m2"]}
    if model is None or not (isinstance(model.study, FaceStudy) or model.study.shown):
        return table
    course = model.course
    return table | {
        "k_i_mpa_sqrt_m": course.k_i,
        "k_ii_mpa_sqrt_m": course.k_ii,
        "j_kj_per_m2": course.j,
        "ctod_mm": table["ctod_mm"] - course.approach * DELTA5_GAUGE_MM,
    }


def _ring_is_swamped(test: Test, model: Modelled | None, separation: Separation, history: History) -> bool:
    """Whether K rests on a ring that lies in the plastic or process zone, while the wide contour has a J."""
    if model is None or model.cell or not isinstance(model.study, RingStudy):
        return False
    if not (protocol_of(test.fitter.settings).is_full and separation.energy.is_sound[model.frame]):
        return False
    if not separation.energy.gives_k(history.intact_frames):
        return False
    inner = test.fitter.ring(model.study.field, history.notch, model.fit.k_i).inner
    zone = max(history.yielded[model.frame], ZONE_PER_DRIFT * model.study.scene.drift)
    return bool(separation.energy.strength or zone > inner)


def _with_the_contours_values(
    table: dict[str, Array], separation: Separation, history: History, material: Material
) -> dict[str, Array]:
    """The ring keeps the frames after the onset in which the contour has no J."""
    energy = separation.energy
    is_intact = np.arange(len(energy.j)) < history.intact_frames
    j = np.where(energy.is_sound & separation.loaded, energy.j, np.nan)
    if np.isnan(j[is_intact]).all() or not energy.gives_k(history.intact_frames):
        return table
    k = np.array([material.k_from_j(one) for one in j.tolist()])
    j[0] = k[0] = 0.0
    is_taken = is_intact | np.isfinite(j)
    values = {"j_kj_per_m2": j, "k_i_mpa_sqrt_m": k}
    return table | {name: np.where(is_taken, own, table[name]) for name, own in values.items()}


def _crack_mm(test: Test, history: History, model: Modelled | None) -> float:
    """a for the standards' formulas."""
    if model:
        return model.study.crack_length
    if test.crack_length_mm or not (specimen := test.rig.specimen):
        return test.crack_length_mm or history.notch.length
    return kind_of(specimen).crack_length(history.notch.length, test.width_mm)


def _load_line(test: Test, notch: Crack, crack_mm: float) -> complex | None:
    specimen = test.rig.specimen
    is_pulled = specimen and kind_of(specimen).gauge == "load_line" and math.isfinite(crack_mm)
    return notch.tip - crack_mm * notch.direction if is_pulled else None


def find(
    test: Test, followed: Followed, separation: Separation, onset: Onset, on_frame: Callable[[], None] = lambda: None
) -> Findings:
    """Fit the model, and then check it in each frame by the ring, the integrals, the gauges and the load."""
    history = _history(test, followed, separation, onset)
    model = model_test(test, followed, separation, history)
    if _ring_is_swamped(test, model, separation, history):
        model = None
        followed = replace(followed, fits=[None] * len(followed.fits))
        history = _history(test, followed, separation, onset)
    fitter = replace(test.fitter, material=model.study.material_in(model.fit)) if model else test.fitter
    if fitter.material != test.fitter.material:
        followed = refitted(test.fields, followed, fitter)
        again = _history(test, followed, separation, onset)
        history = history if again.tip_drift is None else again
    notch, path = (_as_modelled(crack, history, model) for crack in (history.notch, history.path))
    crack_mm = _crack_mm(test, history, model)
    gauged = Gauged(notch, path, _load_line(test, notch, crack_mm))
    measured = measure(test.fields, followed, history, fitter, gauged, on_frame)
    table = _with_the_models_values(measured.table, model)
    unknown = np.full(len(test.fields), np.nan)
    if model is None:
        table = _with_the_contours_values(table, separation, history, fitter.material)
    intact_k = np.where(np.arange(len(unknown)) < history.intact_frames, table["k_i_mpa_sqrt_m"], np.nan)
    timing = model.timing if model else align(test.rig.record, test.rig.clock, intact_k)
    force_images = model.course.force if model else unknown
    load = check_load(test.rig, fitter.material, history, timing, table, crack_mm, force_images)
    return Findings(
        followed,
        separation,
        history,
        model,
        fitter.material,
        replace(measured, table=table),
        crack_mm,
        load,
        notch,
        path,
    )
