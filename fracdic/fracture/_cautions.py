"""Everything that speaks against an analysis, with the gravest first."""

from collections.abc import Iterable, Iterator

import numpy as np

from fracdic._errors import Caution
from fracdic.fracture._fields import doubtful_unit, subset_of
from fracdic.fracture._result import Analysis
from fracdic.fracture._state import Seen, Test
from fracdic.fracture._toughness import BEYOND_THE_RING
from fracdic.fracture.checks import _sequence, _warnings
from fracdic.fracture.checks._against_load import against_load, provisional
from fracdic.fracture.checks._load import load_cautions
from fracdic.fracture.checks._preload import hidden_preload
from fracdic.fracture.checks._timing import PRELOAD
from fracdic.fracture.corrections._outcome import Remedy
from fracdic.fracture.corrections._preload import UNKNOWN_PRELOAD

_WORTH_A_WORD = 0.01  # of K, for a correction that is switched off or is the ring's


def _of_the_crack(test: Test, seen: Seen, analysis: Analysis) -> Iterator[Caution]:
    separation, intact = seen.separation, slice(analysis.intact_frames)
    is_measured = np.isfinite(separation.notch_opening).any()
    never_loaded = is_measured and not (separation.loaded[intact].any() or any(seen.followed.fits[intact]))
    if analysis.onset.frame is not None and never_loaded:
        yield _warnings.no_intact_frame(analysis.onset.frame)
    elif seen.history.tip_drift is None:
        clearness = separation.notch_opening[intact] / np.maximum(separation.noise[intact], 1e-12)
        yield _warnings.tip_not_found(test.fields[0], test.notch, float(np.fmax.reduce(clearness, initial=0)))
    else:
        yield from _warnings.of_notch(analysis.notch, test.notch, subset_of(test.fields[0]))
        if fit := analysis.fits[analysis.key_frame]:
            # The ring's own faults matter only while K_Ic rests on it.
            for caution in _warnings.of_fit(fit, float(seen.history.tip_drift[-1])):
                if caution.code == "mixed_mode" or not seen.remedy.applies(*BEYOND_THE_RING):
                    yield caution
        if analysis.onset.frame is None:
            yield from _warnings.tip_lost(seen.k)


def _of_the_preload(remedy: Remedy, has_toughness: bool) -> Iterator[Caution]:
    if remedy.preload is None and has_toughness:
        yield Caution(
            "reference_unchecked",
            "Nothing shows that the first frame is unloaded. K is too low by any load that it carried, and the "
            f"interval allows for {UNKNOWN_PRELOAD:.0%}. A load record that runs on past the onset would show it.",
        )
    elif remedy.preload and remedy.preload.share > PRELOAD:
        done = "It is added to K and J" if remedy.applies("preload") else "K lacks it, and the interval covers that"
        share = remedy.preload.share / (1 + remedy.preload.share)
        yield Caution(
            "reference_loaded",
            f"The first frame already carries {share:.0%} of the load. {remedy.preload.evidence} {done}. If an "
            "unloaded photograph exists, rename it or list it first in images.files.",
        )


def _of_the_corrections(remedy: Remedy, analysis: Analysis) -> Iterator[Caution]:
    face = remedy.face
    if face and face.root_radius_mm:
        yield Caution(
            "blunt_notch",
            f"The notch has a root radius of {face.root_radius_mm:.2g} mm and no crack, so K_Ic is an apparent "
            "toughness: K of a sharp crack as deep, under the same load. It is higher than the material's; "
            "`fracdic assess` allows for that. If the notch was pre-cracked, set specimen.notch_radius_mm = 0.",
        )
    if face and remedy.applies("yielding") and face.is_near_limit_load:
        yield Caution(
            "plastic_zone",
            f"The ligament is near its limit load, so only J has a meaning. The result is K_J = √(E·J), which is "
            f"{face.k / face.k_elastic - 1:.0%} over the elastic K under the same load.",
        )
    if off := [one for one in remedy.corrections if not one.applied and abs(one.change) > _WORTH_A_WORD]:
        listed = ", ".join(f"{one.name} ({one.change:+.1%})" for one in off)
        yield Caution("correction_off", f"K lacks what [corrections] switches off: {listed}. The interval covers it.")
    if face is None and abs(remedy.change("depth_motion")) > _WORTH_A_WORD:
        scale, change = remedy.magnification
        yield Caution(
            "out_of_plane",
            f"The field holds a change of scale of {scale:+.3%}, as when the specimen moves "
            f"{'towards' if scale > 0 else 'away from'} the camera, and K is changed by {change:+.0%} for it. "
            "Anisotropy can look the same in a ring, so the interval also covers K without that.",
        )
    if remedy.objection and analysis.toughness:
        yield Caution(
            "face_unchecked",
            f"The whole face is not modelled, because {remedy.objection}. So anisotropy, an oblique view, the "
            "thickness and a blunt notch are neither checked nor corrected. Each can move K by 10 %.",
        )


def cautions_of(test: Test, seen: Seen, analysis: Analysis) -> Iterator[Caution]:
    rig, table, key = test.rig, analysis.frames, analysis.key_frame
    separation, remedy = seen.separation, seen.remedy
    yield from doubtful_unit(test.fields[0])
    if remedy.preload and remedy.preload.share:
        yield from _of_the_preload(remedy, bool(analysis.toughness))
    frames = np.arange(len(seen.k))
    yield from _sequence.closing_notch(separation.notch_opening, separation.noise, frames, "K is too low by its load.")
    yield from against_load(seen.load_gap(key), float(seen.load.k[key]), remedy.material)
    yield from _of_the_crack(test, seen, analysis)
    yield from _of_the_corrections(remedy, analysis)
    if analysis.toughness and analysis.onset.frame:
        yield from _warnings.of_toughness(analysis.toughness, analysis.onset.frame)
        if not remedy.applies(*BEYOND_THE_RING):
            fitted, integral = analysis.methods["williams_fit"], float(table["k_i_interaction_mpa_sqrt_m"][key])
            yield from _warnings.against_integral(fitted, integral, seen.measured.integral_objections.get(key, ""))
    yield from _warnings.bad_frames(analysis.flags)
    yield from load_cautions(seen.load, rig, key)
    if remedy.preload is None:
        hidden = []
        if rig.record and analysis.tip_found:
            about = seen.load.timing, seen.k, seen.load.k, analysis.intact_frames, analysis.parted
            hidden = list(hidden_preload(rig.record, *about))
        yield from hidden or _of_the_preload(remedy, bool(analysis.toughness))
    if analysis.toughness and (rig.record or rig.specimen):
        yield from provisional(seen.load.standards)


def once_each(cautions: Iterable[Caution]) -> tuple[Caution, ...]:
    first: dict[str, Caution] = {}
    for caution in cautions:
        first.setdefault(caution.code, caution)
    return tuple(first.values())
