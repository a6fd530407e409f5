"""The method, step by step: from the fields of a test to its K_Ic."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fracdic._errors import Caution, InputError
from fracdic._types import Array, Point
from fracdic.dic import Field
from fracdic.fracture._fields import InMillimetres, doubtful_unit, subset_of
from fracdic.fracture._frames import Measured, measure
from fracdic.fracture._result import Analysis
from fracdic.fracture.checks import _sequence, _warnings
from fracdic.fracture.checks._against_load import against_load, provisional
from fracdic.fracture.checks._energy_release import energy_release_rate
from fracdic.fracture.checks._interval import Toughness, measure_k, reaching_up, toughness
from fracdic.fracture.checks._load import LoadCheck, Rig, check_load, load_cautions
from fracdic.fracture.checks._preload import hidden_preload
from fracdic.fracture.checks._timing import FrameClock
from fracdic.fracture.crack._history import History, crack_history
from fracdic.fracture.crack._path import Crack
from fracdic.fracture.crack._separation import Separation, measure_separation
from fracdic.fracture.crack._tips import Followed, follow
from fracdic.fracture.fit._locate import Fitter
from fracdic.fracture.fit._settings import FitSettings
from fracdic.fracture.onset import _thesis
from fracdic.fracture.onset._advance import Scales, by_separation, by_tip
from fracdic.fracture.onset._compliance import by_compliance, compliance
from fracdic.fracture.onset._detection import Detection
from fracdic.fracture.onset._verdict import Onset, OnsetSettings, settle, weigh
from fracdic.mechanics import LoadRecord, Material, Specimen, crack_length

PASSES = 3  # through the fields
_FAR = 2.5  # subsets: a crack that has grown this far has passed every detector's probes


@dataclass(frozen=True)
class _Test:
    """What is given."""

    fields: Sequence[Field]
    notch: Crack
    exact_direction: bool
    width_mm: float | None
    crack_length_mm: float | None
    fitter: Fitter
    onset: OnsetSettings
    rig: Rig


@dataclass(frozen=True)
class _Seen:
    """What the fields show, if the crack first grows after a given frame."""

    followed: Followed
    separation: Separation
    history: History
    measured: Measured
    crack_mm: float
    load: LoadCheck

    @property
    def k(self) -> Array:
        return self.measured.table["k_i_mpa_sqrt_m"]


def analyse(
    fields: Sequence[Field],
    material: Material,
    mouth_mm: Point,
    tip_mm: Point,
    *,
    exact_direction: bool = False,
    width_mm: float | None = None,
    fit: FitSettings | None = None,
    onset: OnsetSettings | None = None,
    uncertainties: dict[str, float] | None = None,
    on_frame: Callable[[], None] = lambda: None,
    specimen: Specimen | None = None,
    crack_length_mm: float | None = None,
    load: LoadRecord | None = None,
    clock: FrameClock | None = None,
) -> Analysis:
    """Find the crack, the onset and K_Ic in the fields of one test.

    Parameters
    ----------
    fields
        One for each frame, in mm, from the reference on. They are read in three passes and not kept.
    material
        Its modulus scales K.
    mouth_mm, tip_mm
        Rough ends of the notch.
    exact_direction
        Whether the direction from mouth to tip is exact, so that the mouth moves sideways with the fitted tip.
    width_mm
        The specimen's width from the mouth, if the fields may reach beyond it.
    fit, onset
        Settings.
    uncertainties
        Further relative standard deviations of K by name, such as {"modulus": 0.03}.
    on_frame
        Called after each frame of each pass.
    specimen, load, clock
        With these the load checks the images, and helps to find the onset.
    crack_length_mm
        a for the standards' formulas, if it was measured. By default it is taken from the fields.

    Returns
    -------
    Analysis
        K in MPa·√m and lengths in mm.

    References
    ----------
    Lenti, *Fracture Toughness Assessment using Digital Image Correlation in Additive Manufacturing*, MSc thesis,
    Politecnico di Torino.

    Examples
    --------
    >>> found = analyse([field.scaled(0.135, "mm") for field in fields], Material(2000, 0.35), (20.2, 42.9), (20.2, 23))
    >>> found.onset.frame, round(found.toughness.k_ic, 1)
    (9, 2.0)
    """
    fields = InMillimetres(fields)
    onset = onset or OnsetSettings()
    if onset.frame is not None and onset.frame >= len(fields):
        raise InputError(f"onset.frame is {onset.frame}, but the last frame is {len(fields) - 1}. Choose one of them.")
    notch, cautions = _sequence.the_right_way_round(fields, Crack.between(complex(*mouth_mm), complex(*tip_mm)))
    far_edge = notch.with_tip(notch.path[0] + width_mm * notch.direction) if width_mm else None
    fitter = Fitter(material, fit or FitSettings(), far_edge)
    rig = Rig(specimen, load, clock or FrameClock())
    test = _Test(fields, notch, exact_direction, width_mm, crack_length_mm, fitter, onset, rig)

    # 1. Trace the crack, and measure how far it has come apart in each frame.
    followed = follow(fields, notch, fitter, on_frame)
    separation = measure_separation(fields, followed.path, notch.length, on_frame)

    # 2. Its end's advance gives a first onset. That fixes the notch tip, and so K, the gauges and the load's clock.
    advance = _watch_the_end(test, followed, separation)
    first_verdict, _ = weigh(advance, separation.load, far=False)
    seen = _measure(test, followed, separation, first_verdict, on_frame)

    # 3. All six detectors vote. If that moves the onset, measure again.
    verdict, doubt = _vote(test, seen, advance)
    if verdict.frame != first_verdict.frame:
        seen = _measure(test, followed, separation, verdict, lambda: None)
    verdict, doubts = settle(verdict, doubt, onset)

    # 4. K_Ic is K in the last intact frame. Check it by the other methods, and say what speaks against it.
    analysis = _assembled(test, seen, verdict, _toughness(test, seen, verdict, uncertainties or {}))
    analysis = replace(analysis, methods=_methods(analysis, material))
    return replace(analysis, cautions=_once_each([*cautions, *_cautions(test, seen, analysis), *doubts]))


def _watch_the_end(test: _Test, followed: Followed, separation: Separation) -> tuple[Detection, Detection]:
    subset = separation.subset
    scales = Scales(subset, test.notch.length, max(test.fitter.ligament(test.fields[0], test.notch), subset))
    tip = by_tip(followed.arcs(followed.path), followed.tip_std, separation, scales)
    return tip, by_separation(separation, scales)


def _measure(
    test: _Test, followed: Followed, separation: Separation, verdict: Onset, on_frame: Callable[[], None]
) -> _Seen:
    # The fields say where the crack is. A late onset by hand would mix grown tips into that of the notch.
    intact_frames = verdict.frame or test.onset.frame or len(test.fields)
    free_tip = test.fitter.settings.free_tip
    history = crack_history(test.notch, followed, separation, intact_frames, free_tip, test.exact_direction)
    measured = measure(test.fields, followed, history, test.fitter, on_frame)
    crack_mm = ((history.notch.tip - test.notch.path[0]) / test.notch.direction).real
    if specimen := test.rig.specimen:
        crack_mm = crack_length(crack_mm, test.width_mm, specimen.width_mm, compact=specimen.kind == "ct")
    crack_mm = test.crack_length_mm or crack_mm
    load = check_load(test.rig, test.fitter.material, history, measured.table["k_i_mpa_sqrt_m"], crack_mm)
    return _Seen(followed, separation, history, measured, crack_mm, load)


def _vote(test: _Test, seen: _Seen, advance: Sequence[Detection]) -> tuple[Onset, str]:
    table, separation = seen.measured.table, seen.separation
    detections = (
        _thesis.by_correlation(table, separation, test.onset.znssd_threshold),
        _thesis.by_opening(table, separation),
        _thesis.by_peak(table, separation, test.onset.znssd_threshold),
        *advance,
        by_compliance(separation, seen.load.timing.force_n),
    )
    far = np.fmax.reduce(seen.history.extension, initial=0) > _FAR * separation.subset
    return weigh(detections, separation.load, far)


def _toughness(test: _Test, seen: _Seen, onset: Onset, stated: dict[str, float]) -> Toughness | None:
    last = seen.measured.last_fitted(onset.frame)
    fit = seen.measured.fits[last]
    if onset.frames is None or seen.history.tip_drift is None or not (last and fit):
        return None
    free = seen.followed.fits[last]
    found = measure_k(test.fields[last], fit, float(seen.k[last]), free, seen.measured.terms, test.fitter.settings)
    found.budget.update({name: share * abs(found.k) for name, share in stated.items() if share})
    result = toughness(found, seen.k, seen.load.timing.moments, last, onset.frames, test.onset.window)
    opening = seen.separation.notch_opening
    closed = _sequence.closure(opening, seen.separation.noise)
    return reaching_up(result, closed / opening[last]) if opening[last] > 0 else result


def _assembled(test: _Test, seen: _Seen, onset: Onset, result: Toughness | None) -> Analysis:
    history, separation = seen.history, seen.separation
    last_intact = seen.measured.last_fitted(history.intact_frames)
    rate = energy_release_rate(test.fields, seen.followed.fits, history.extension, last_intact) if result else math.nan
    columns = {
        "yielded_zone_mm": history.yielded,
        "crack_length_mm": seen.crack_mm + history.extension,
        "notch_opening_mm": separation.notch_opening,
        "compliance_mm_per_n": compliance(separation, seen.load.timing.force_n),
        "front_advance_mm": separation.front - separation.path.arc_of(history.notch.tip),
    }
    return Analysis(
        notch=history.notch,
        path=history.path,
        tip_found=history.tip_drift is not None,
        intact_frames=history.intact_frames,
        parted=separation.parted,
        fits=tuple(seen.measured.fits),
        frames=seen.measured.table | columns,
        onset=onset,
        toughness=result,
        energy_release_rate=rate,
        flags=seen.followed.flags,
        cautions=(),
        openings=seen.measured.openings,
        crack_length_mm=seen.crack_mm,
        load=seen.load,
    )


def _methods(analysis: Analysis, material: Material) -> dict[str, float]:
    assert analysis.load is not None
    at = {name: float(values[analysis.key_frame]) for name, values in analysis.frames.items()}
    standards = analysis.load.standards
    return {
        "williams_fit": analysis.toughness.k_ic if analysis.toughness else at["k_i_mpa_sqrt_m"],
        "interaction_integral": at["k_i_interaction_mpa_sqrt_m"],
        "j_integral": material.k_from_j(at["j_kj_per_m2"]),
        "energy_release_rate": material.k_from_j(analysis.energy_release_rate),
        "load": float(analysis.load.k[analysis.key_frame]),
        "k_q": standards.k_q_mpa_sqrt_m if standards and analysis.toughness else math.nan,
    }


def _of_the_crack(test: _Test, seen: _Seen, analysis: Analysis) -> Iterator[Caution]:
    separation, intact = seen.separation, slice(analysis.intact_frames)
    is_measured = np.isfinite(separation.notch_opening).any()
    never_loaded = is_measured and not (separation.loaded[intact].any() or any(seen.followed.fits[intact]))
    if analysis.onset.frame is not None and never_loaded:
        yield _warnings.no_intact_frame(analysis.onset.frame)
    elif seen.history.tip_drift is None:
        yield _warnings.tip_not_found(test.fields[0], test.notch)
    else:
        yield from _warnings.of_notch(analysis.notch, test.notch, subset_of(test.fields[0]))
        if fit := analysis.fits[analysis.key_frame]:
            yield from _warnings.of_fit(fit, float(seen.history.tip_drift[-1]))
        if analysis.onset.frame is None:
            yield from _warnings.tip_lost(seen.k)


def _cautions(test: _Test, seen: _Seen, analysis: Analysis) -> Iterator[Caution]:
    """The gravest first."""
    rig, methods, separation = test.rig, analysis.methods, seen.separation
    yield from doubtful_unit(test.fields[0])
    effect = "K is too low by what it carried, and the interval reaches up by that."
    yield from _sequence.closing_notch(separation.notch_opening, separation.noise, np.arange(len(seen.k)), effect)
    yield from against_load(methods["williams_fit"], methods["load"], test.fitter.material)
    yield from _of_the_crack(test, seen, analysis)
    if analysis.toughness and analysis.onset.frame:
        yield from _warnings.of_toughness(analysis.toughness, analysis.onset.frame)
        objection = seen.measured.integral_objections.get(analysis.key_frame, "")
        yield from _warnings.against_integral(methods["williams_fit"], methods["interaction_integral"], objection)
    yield from _warnings.bad_frames(analysis.flags)
    yield from load_cautions(seen.load, rig, analysis.key_frame)
    if rig.record and analysis.tip_found:
        timing = seen.load.timing
        yield from hidden_preload(rig.record, timing, seen.k, seen.load.k, analysis.intact_frames, analysis.parted)
    if analysis.toughness and (rig.record or rig.specimen):
        yield from provisional(seen.load.standards)


def _once_each(cautions: Sequence[Caution]) -> tuple[Caution, ...]:
    first: dict[str, Caution] = {}
    for caution in cautions:
        first.setdefault(caution.code, caution)
    return tuple(first.values())
