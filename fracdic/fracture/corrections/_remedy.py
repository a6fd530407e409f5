"""From a first look at a test to its corrected fields."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture.checks._load import Rig
from fracdic.fracture.checks._sequence import closure
from fracdic.fracture.checks._timing import align
from fracdic.fracture.corrections import _preload, _sizes
from fracdic.fracture.corrections._fields import CorrectedFields, Corrector
from fracdic.fracture.corrections._in_ring import scale_changes
from fracdic.fracture.corrections._kinds import Correction, CorrectionSettings
from fracdic.fracture.corrections._outcome import FaceResult, Remedy, moved_back
from fracdic.fracture.corrections._preload import Preload
from fracdic.fracture.crack._geometry import Slot
from fracdic.fracture.crack._history import History
from fracdic.fracture.crack._path import Crack
from fracdic.fracture.crack._separation import Separation
from fracdic.fracture.crack._tips import Followed
from fracdic.fracture.face._camera import Motion
from fracdic.fracture.face._frames import FrameFits, force_row
from fracdic.fracture.face._refine import linear_k, sampled_k
from fracdic.fracture.face._study import Setting, Study, elastic_j, sharp_share, study_face
from fracdic.fracture.fit._locate import SMALL_ZONE, Fitter
from fracdic.fracture.fit._magnification import Magnification, magnification
from fracdic.fracture.fit._result import WilliamsFit
from fracdic.fracture.fit._settings import FitSettings
from fracdic.mechanics import ROOT_MM_PER_ROOT_M

_FAINT_CHANCE = 0.3  # that the effects which do not stand out are there all the same
_LEAST_IN_RING = 0.01  # of K; a smaller change is within what a ring gets wrong
_TIMED_FRAMES = 30  # before the onset, and as many after it
_WANTED_GROWTH = 2.0  # subsets, in the frame that is searched for a preload
_ELASTIC_LOAD = 0.4  # of the last intact frame's, where that one has yielded


@dataclass(frozen=True)
class FirstLook:
    """A test with its crack traced, and nothing corrected. Lengths are in mm.

    Attributes
    ----------
    crack_mm, ligament_mm
        From the tip to the specimen's notched edge or middle, and to its far edge.
    edges_seen
        Whether the image shows those edges.
    """

    fields: Sequence[Field]
    followed: Followed
    separation: Separation
    history: History
    fitter: Fitter
    rig: Rig
    crack_mm: float
    ligament_mm: float
    edges_seen: bool
    slot: Slot | None


def _first_strength(look: FirstLook, fit: WilliamsFit) -> float | None:
    """A yield strength to start from, if the tip has drifted or the stated one gives a zone that could show."""
    material, drift = look.fitter.material, look.history.tip_drift
    if material.plastic_zone_mm(fit.k_i) > SMALL_ZONE * look.separation.subset:
        return material.yield_strength_mpa
    if drift is None or not drift[-1] > 0:
        return None
    return fit.k_i * ROOT_MM_PER_ROOT_M / math.sqrt(2 * math.pi * drift[-1])  # by Irwin's correction


def _studied(look: FirstLook, frame: int, fit: WilliamsFit) -> Study | str:
    if look.rig.specimen is None:
        return "the specimen is of no standard kind"
    seen = look.history.notch
    notch = Crack((seen.tip - look.crack_mm * seen.direction, seen.tip), seen.angle)
    setting = Setting(
        look.rig.specimen,
        look.fitter.material,
        notch,
        look.ligament_mm,
        look.edges_seen,
        root=None,
        k=abs(fit.k_i),
        strength=_first_strength(look, fit),
    )
    return study_face(look.fields[frame], setting, look.slot)


def _forces(look: FirstLook, frames: FrameFits) -> tuple[Array, Array]:
    """The force from the images in a spread of frames, and its standard deviation. The other frames have NaN."""
    intact, end = look.history.intact_frames, look.separation.parted or len(look.fields)
    chosen = np.append(np.linspace(0, intact - 1, _TIMED_FRAMES), np.linspace(intact - 1, end - 1, _TIMED_FRAMES))
    table = np.full((len(look.fields), 2), np.nan)
    for frame in np.unique(chosen.round().astype(int)).tolist():
        if found := frames[frame]:
            table[frame] = found.force_n, found.force_std_n
    return table[:, 0], table[:, 1]


def _by_growth(look: FirstLook, frame: int, study: Study, flattened: Sequence[Field]) -> Preload | None:
    extension, fits = look.history.extension, look.followed.fits
    grown = [at for at, fit in enumerate(fits) if fit and extension[at] > 0 and look.separation.loading[at]]
    if not grown:
        return None
    best = min(grown, key=lambda at: abs(extension[at] - _WANTED_GROWTH * look.separation.subset))
    advance = look.followed.tips[best] - look.followed.tips[frame]
    return _preload.by_growth(study, flattened[best], study.notch.tip + advance)


def _by_any_record(look: FirstLook, frame: int, forces: tuple[Array, Array] | None) -> Preload | None:
    opening, record = look.separation.notch_opening, look.rig.record
    if (closed := closure(opening, look.separation.noise)) and opening[frame] > 0:
        evidence = f"The notch is {closed:.2g} mm narrower in frame {np.nanargmin(opening)}."
        return Preload(closed / opening[frame], 0.0, evidence)
    if record is None:
        return None
    is_intact = np.arange(len(opening)) < look.history.intact_frames
    timing = align(record, look.rig.clock, np.where(is_intact, forces[0] if forces else opening, np.nan))
    found = _preload.by_the_record(timing, frame)
    return found or (forces and _preload.by_the_clock(record, timing, *forces, frame, look.separation.parted))


def _preload_field(look: FirstLook, frame: int, fields: Sequence[Field], frames: FrameFits | None) -> Array:
    """The elastic displacements under the load that `frame` adds. With `frames` they come from before it yielded."""
    early, scale = frame, 1.0
    if frames and (last := frames[frame]):
        load = look.separation.notch_opening
        early = int(np.nanargmin(np.abs(load[: frame + 1] - _ELASTIC_LOAD * load[frame])))
        early, scale = (early, last.force_n / first.force_n) if early and (first := frames[early]) else (frame, 1.0)
    return scale * (fields[early].u + 1j * fields[early].v)


def _with_preload(
    remedy: Remedy, preload: Preload | None, applied: bool, added: CorrectedFields, change: float
) -> Remedy:
    if not (preload and preload.share):
        return replace(remedy, preload=preload)
    corrections = (*remedy.corrections, Correction("preload", change, preload.evidence, applied))
    return replace(remedy, fields=added if applied else remedy.fields, corrections=corrections, preload=preload)


def _by_the_ring(look: FirstLook, frame: int, fit: WilliamsFit, switches: CorrectionSettings, objection: str) -> Remedy:
    found = magnification(look.fields[frame], fit, look.fitter.settings.free_tip)
    remedy = Remedy(look.fields, look.fitter.material, objection=objection, magnification=found)
    scales = np.zeros(len(look.fields))
    corrector = Corrector(look.fields[0], None, fit.crack.tip, 1)
    fields = CorrectedFields(look.fields, corrector, lambda at, _: Motion(scale=scales[at]))
    if abs(found.k_change) > _LEAST_IN_RING:
        evidence = f"In the fitting ring the image's scale changes by {found.scale_change:+.3%}."
        correction = Correction("depth_motion", found.k_change, evidence, switches.depth_motion)
        remedy = replace(remedy, corrections=(correction,))
        if switches.depth_motion:
            scales[:] = scale_changes(look.fields, look.followed.fits, look.separation.load)
            remedy = replace(remedy, fields=fields)
    preload = _by_any_record(look, frame, None)
    share = preload.share if preload else 0.0
    added = fields.adding(share * _preload_field(look, frame, fields, None)) if share else fields
    return _with_preload(remedy, preload, switches.preload, added, share)


def _flattened(look: FirstLook, study: Study, frames: FrameFits, view: bool, depth: bool) -> CorrectedFields:
    face, is_moving = study.fit.face, depth and "depth" in study.kept

    def motion(frame: int, field: Field | None) -> Motion | None:
        return found.motion if is_moving and (found := frames.of(frame, field)) else None

    return CorrectedFields(look.fields, Corrector(look.fields[0], face.view if view else None, *face.axes), motion)


def _face_result(study: Study, frame: int, ring: WilliamsFit, settings: FitSettings, sharp: float) -> FaceResult:
    """Before any preload is added. `sharp` is a sharp crack's J over the notch's."""
    fit, material, layout = study.fit, study.fit.face.material, study.fit.face.body.layout
    # J holds K_II too, in the ratio that the ring finds. An oblique view only feigns one.
    modes = np.array([1, 0 if "view" in study.kept else ring.k_ii / ring.k_i])
    to_k_i = math.sqrt(sharp / (modes @ material.release_matrix @ modes * material.effective_modulus_mpa))
    lean, all_free = linear_k(fit), linear_k(study.full)
    k = sampled_k(fit, settings.seed) if settings.samples and not study.is_ideal else lean.k
    # The dropped effects are either absent or too faint to show. Were they there, K would be off by this.
    if_present = math.sqrt((all_free.k - k) ** 2 + max(all_free.std**2 - lean.std**2, 0))
    return FaceResult(
        frame,
        k=to_k_i * k,
        k_std=to_k_i * lean.std,
        model_std=to_k_i * if_present * math.sqrt(_FAINT_CHANCE),
        k_elastic=to_k_i * (material.k_from_j(elastic_j(fit, fit.face.body)) if "yielding" in study.kept else k),
        force_n=float(force_row(study) @ fit.face.values["loads"]),
        notch=study.notch,
        ligament_mm=study.ligament,
        root_radius_mm=layout.root.radius if layout.root and layout.is_blunt else 0.0,
        residual_mm=fit.residual_mm,
        points=fit.face.on_specimen(fit.problem.points.z) - fit.face.values["shape"][1],
        residuals=fit.estimate.residual,
    )


def _loaded(face: FaceResult, share: float, applied: bool) -> FaceResult:
    """What a preload adds to K is elastic, even where the specimen yields later."""
    more = share * face.k_elastic
    force_n = face.force_n * (1 + share * applied)
    return replace(face, k=face.k + more, k_elastic=face.k_elastic + more, force_n=force_n)


def _by_the_face(look: FirstLook, frame: int, fit: WilliamsFit, switches: CorrectionSettings, study: Study) -> Remedy:
    model, sharp = study.fit.face, sharp_share(study.fit)
    face = _face_result(study, frame, fit, look.fitter.settings, sharp)
    assert look.history.tip_drift is not None
    drift, yields = float(look.history.tip_drift[frame]), "yielding" in study.kept
    face = face if yields else moved_back(face, drift)
    sizes = {} if study.is_ideal else _sizes.changes(study, look.fitter, fit, face.k, sharp)
    corrections = tuple(
        Correction(name, change, _sizes.evidence(study, name), getattr(switches, name))
        for name, change in sizes.items()
    )
    frames = FrameFits(look.fields, study, look.history.path, look.history.intact_frames)
    is_oblique = "view" in study.kept
    rectifies, flattens = is_oblique and switches.oblique_view, "depth" in study.kept and switches.depth_motion
    fields = _flattened(look, study, frames, rectifies, flattens)
    forces = _forces(look, frames) if look.rig.record else None
    preload = _by_any_record(look, frame, forces)
    preload = preload or _by_growth(look, frame, study, _flattened(look, study, frames, is_oblique, True))
    share = preload.share if preload else 0.0
    loaded = _loaded(face, share, switches.preload)
    remedy = Remedy(
        fields if rectifies or flattens else look.fields,
        model.material if "orthotropy" in sizes and switches.orthotropy else look.fitter.material,
        corrections,
        view=model.view if rectifies else None,
        face=loaded,
        magnification=Magnification(model.motion.scale, sizes.get("depth_motion", 0.0)),
        force_n=forces[0] + loaded.force_n - face.force_n if forces and yields else None,
        uncorrected_k=fit.k_i,
        shows_no_yielding=not (yields or drift),
        quoted_mpa=_sizes.quoted_mpa(study),
    )
    added = fields.adding(share * _preload_field(look, frame, fields, frames if yields else None)) if share else fields
    return _with_preload(remedy, preload, switches.preload, added, loaded.k / face.k - 1)


def find_remedy(look: FirstLook, switches: CorrectionSettings) -> Remedy:
    """From the intact frame under the highest load."""
    fits, opening = look.followed.fits[: look.history.intact_frames], np.nan_to_num(look.separation.notch_opening)
    fitted = [(frame, fit) for frame, fit in enumerate(fits) if fit and fit.k_i > 0]
    if look.history.tip_drift is None or not fitted:
        return Remedy(look.fields, look.fitter.material, objection="no intact frame shows a crack tip", preload=None)
    frame, fit = max(fitted, key=lambda pair: (opening[pair[0]], pair[0]))
    study = _studied(look, frame, fit)
    if isinstance(study, str):
        return _by_the_ring(look, frame, fit, switches, study)
    return _by_the_face(look, frame, fit, switches, study)
