"""A whole test analysed: the crack, the onset, K in every frame, and K_Ic."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fracdic._errors import Caution, InputError
from fracdic._types import Array, Point
from fracdic.dic import Field
from fracdic.fracture import _trust
from fracdic.fracture._depth import Magnification, magnification
from fracdic.fracture._fit import WilliamsFit
from fracdic.fracture._integrals import released_energy
from fracdic.fracture._load import LoadRecord
from fracdic.fracture._locate import Fitter
from fracdic.fracture._material import Material
from fracdic.fracture._monte_carlo import monte_carlo
from fracdic.fracture._second_pass import Measured, Openings, measure
from fracdic.fracture._specimen import Specimen, crack_length
from fracdic.fracture._toughness import Toughness, region_spread, toughness
from fracdic.fracture._zone import FitSettings, require_mm, resolution
from fracdic.fracture.checks import _sequence
from fracdic.fracture.checks._against_load import against_load, provisional
from fracdic.fracture.checks._load import LoadCheck, Rig, check_load, load_cautions
from fracdic.fracture.checks._preload import hidden_preload
from fracdic.fracture.checks._timing import FrameClock
from fracdic.fracture.crack._history import History, crack_history
from fracdic.fracture.crack._path import Crack
from fracdic.fracture.crack._separation import Separation, measure_separation
from fracdic.fracture.crack._tips import Followed, follow
from fracdic.fracture.onset import _thesis
from fracdic.fracture.onset._advance import Scales, by_separation, by_tip
from fracdic.fracture.onset._compliance import by_compliance, compliance
from fracdic.fracture.onset._verdict import Onset, OnsetSettings, settle, weigh

PASSES = 3  # through the fields
_FAR = 2.5  # subsets: a crack that has grown this far has passed every detector's probes


@dataclass(frozen=True)
class Analysis:
    """What the fields of one test show.

    Attributes
    ----------
    notch, path
        The crack before growth and at its longest. The path starts with the notch.
    tip_found
        Whether the frames before growth show the field of an elastic tip.
    intact_frames
        How many frames come before growth. An onset set by hand counts only if no growth is found.
    parted
        The first frame in which the specimen is in two pieces, or None.
    fits
        The Williams fit in each frame, or None.
    frames
        One array for each quantity, with a value for each frame; NaN where it cannot be measured.
    toughness
        None if the crack never grew or K cannot be measured.
    energy_release_rate
        G in kJ/m² over the first stretch of growth, or NaN.
    flags
        The frames that were left out, and why.
    openings
        The gap along the crack in each frame.
    crack_length_mm
        a for the standards' formulas.
    load
        The force and K from it in each frame, and the standards' checks.
    """

    notch: Crack
    path: Crack
    tip_found: bool
    intact_frames: int
    parted: int | None
    fits: tuple[WilliamsFit | None, ...]
    frames: dict[str, Array]
    onset: Onset
    toughness: Toughness | None
    energy_release_rate: float
    flags: dict[int, str]
    cautions: tuple[Caution, ...]
    openings: Openings | None = None
    crack_length_mm: float = math.nan
    load: LoadCheck | None = None

    @property
    def key_frame(self) -> int:
        """The frame of K_Ic; without one, that of the highest K, or else the last."""
        k = self.frames["k_i_mpa_sqrt_m"]
        if self.toughness:
            return self.toughness.frame
        return int(np.nanargmax(k)) if self.tip_found and np.isfinite(k).any() else len(k) - 1


def _last_fitted(fits: Sequence[WilliamsFit | None]) -> int:
    return max((frame for frame, fit in enumerate(fits) if fit), default=0)


def _toughness(
    fields: Sequence[Field], followed: Followed, measured: Measured, separation: Separation, settings: FitSettings,
    onset: Onset, moments: Array, window: int, stated: dict[str, float],
) -> Toughness | None:  # fmt: skip
    last, k = _last_fitted(measured.fits[: onset.frame]), measured.table["k_i_mpa_sqrt_m"]
    if onset.frames is None or not last:
        return None
    field, fit, free = fields[last], measured.fits[last], followed.fits[last]
    assert fit is not None
    search, k_ic, noise = None, float(k[last]), fit.k_i_std
    if settings.samples:
        search = monte_carlo(field, fit, settings.protocol, settings.samples, settings.seed, settings.free_tip)
    if search and settings.protocol == "thesis":
        k_ic, noise = search.k_i, search.k_i_std
    with_tip = search.k_i_std if search else free.k_i_std if free else noise
    budget = {"noise": noise, "tip": math.sqrt(max(with_tip**2 - noise**2, 0))}
    # Against full fits, so that the thesis's simpler model shows its own bias here.
    budget["region"] = region_spread(field, replace(fit, coefficients=_padded(fit, measured.terms)), settings.free_tip)
    depth = magnification(field, fit, settings.free_tip) if settings.protocol == "full" else Magnification()
    # The shift counts as 1.5 standard deviations, so that the interval reaches past the corrected value.
    shares = {"out_of_plane": abs(depth.k_change) / 1.5, **stated}
    budget |= {name: share * abs(k_ic) for name, share in shares.items() if share}
    closed, opened = _sequence.closure(separation.notch_opening, separation.noise), separation.notch_opening[last]
    unseen = k_ic * closed / opened if opened > 0 else 0.0
    result = toughness(k, moments, last, k_ic, onset.frames, budget, window, search, unseen)
    return replace(result, magnification=depth)


def _padded(fit: WilliamsFit, terms: int | None) -> Array:
    return np.pad(fit.coefficients, (0, 2 * max((terms or 0) - fit.terms, 0)))


def _energy_release_rate(fields: Sequence[Field], followed: Followed, history: History, last: int) -> float:
    extension, size = history.extension, resolution(fields[0])
    grown = [frame for frame, fit in enumerate(followed.fits) if fit and extension[frame] > 0]
    frame = next((frame for frame in grown if extension[frame] >= size / 2), grown[-1] if grown else last)
    first, second = followed.fits[last], followed.fits[frame]
    if not (first and second and extension[frame] >= size / 6):
        return math.nan
    return released_energy(fields[last], first, fields[frame], second) / extension[frame]


def _the_right_way_round(fields: Sequence[Field], given: Crack) -> tuple[Crack, list[Caution]]:
    samples = (fields[frame] for frame in {len(fields) // 3, 2 * len(fields) // 3, len(fields) - 1})
    if _sequence.is_backwards(*_sequence.notch_openings(samples, given)):
        return Crack.between(given.tip, given.path[0]), [_sequence.BACKWARDS]
    return given, []


def _load_cautions(analysis: Analysis, rig: Rig, material: Material) -> Iterator[Caution]:
    check, key, k = analysis.load, analysis.key_frame, analysis.frames["k_i_mpa_sqrt_m"]
    assert check is not None
    yield from load_cautions(check, rig, key)
    if rig.record and analysis.tip_found:
        yield from hidden_preload(rig.record, check.timing, k, check.k, analysis.intact_frames, analysis.parted)
    if analysis.toughness and (rig.record or rig.specimen):
        yield from provisional(check.standards)


def _once_each(cautions: Sequence[Caution]) -> tuple[Caution, ...]:
    first: dict[str, Caution] = {}
    for caution in cautions:
        first.setdefault(caution.code, caution)
    return tuple(first.values())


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
    mouth_mm, tip_mm
        Rough ends of the notch.
    exact_direction
        Whether the direction from mouth to tip is exact, so that the mouth moves sideways with the fitted tip.
    width_mm
        The specimen's width from the mouth, if the fields may reach beyond it.
    uncertainties
        Further relative standard deviations of K by name, such as {"modulus": 0.03}.
    on_frame
        Called after each frame of each pass.
    specimen, load, clock
        With these the load checks the images, and helps to find the onset.
    crack_length_mm
        a for the standards' formulas, if it was measured. By default it is taken from the fields.

    Examples
    --------
    >>> found = analyse([field.scaled(0.09, "mm") for field in fields], Material(1200, 0.35), (34, 45), (34, 25))
    >>> found.onset.frame, found.toughness.k_ic
    """
    settings, first, rig = onset or OnsetSettings(), require_mm(fields[0]), Rig(specimen, load, clock or FrameClock())
    if settings.frame is not None and settings.frame >= len(fields):
        raise InputError(
            f"onset.frame is {settings.frame}, but the last frame is {len(fields) - 1}. Choose one of them."
        )
    given, cautions = _the_right_way_round(fields, Crack.between(complex(*mouth_mm), complex(*tip_mm)))
    far_edge = given.with_tip(given.path[0] + width_mm * given.direction) if width_mm else None
    fitter, size = Fitter(material, fit or FitSettings(), far_edge), resolution(first)
    followed = follow(fields, given, fitter, on_frame)
    separation = measure_separation(fields, followed.path, given.length, on_frame)
    scales = Scales(size, given.length, max(fitter.ligament(first, given), size))
    moving = (
        by_tip(followed.arcs(followed.path), followed.tip_std, separation, scales), by_separation(separation, scales)
    )  # fmt: skip
    verdict, doubt = weigh(moving, separation.load, False)
    for attempt in range(2):
        # The fields say where the crack is. A late onset by hand would mix grown tips into that of the notch.
        intact_frames = verdict.frame or settings.frame or len(fields)
        history = crack_history(given, followed, separation, intact_frames, fitter.settings.free_tip, exact_direction)
        measured = measure(fields, followed, history, fitter, on_frame if attempt == 0 else lambda: None)
        table, threshold = measured.table, settings.znssd_threshold
        k = table["k_i_mpa_sqrt_m"]
        seen = ((history.notch.tip - given.path[0]) / given.direction).real
        compact = bool(specimen and specimen.kind == "ct")
        crack_mm = crack_length_mm or crack_length(seen, width_mm, specimen.width_mm if specimen else None, compact)
        check = check_load(rig, material, history, k, crack_mm)
        if attempt == 0:
            detections = (
                _thesis.by_correlation(table, separation, threshold), _thesis.by_opening(table, separation),
                _thesis.by_peak(table, separation, threshold), *moving, by_compliance(separation, check.timing.force_n),
            )  # fmt: skip
            far = np.fmax.reduce(history.extension, initial=0) > _FAR * size
            verdict, doubt = weigh(detections, separation.load, far)
        if (verdict.frame or settings.frame or len(fields)) == intact_frames:
            break
    verdict, doubts = settle(verdict, doubt, settings)
    unloaded = np.isfinite(separation.notch_opening).any() and not separation.loaded[:intact_frames].any()
    had_intact_load = not unloaded or any(followed.fits[:intact_frames])
    result = None
    if history.tip_drift is not None:
        result = _toughness(
            fields, followed, measured, separation, fitter.settings, verdict, check.timing.moments, settings.window,
            uncertainties or {},
        )  # fmt: skip
    rate = (
        _energy_release_rate(fields, followed, history, _last_fitted(measured.fits[:intact_frames]))
        if result
        else math.nan
    )
    table = table | {
        "yielded_zone_mm": history.yielded, "notch_opening_mm": separation.notch_opening,
        "crack_length_mm": crack_mm + history.extension,
        "compliance_mm_per_n": compliance(separation, check.timing.force_n),
        "front_advance_mm": separation.front - followed.path.arc_of(history.notch.tip),
    }  # fmt: skip
    analysis = Analysis(
        history.notch, history.path, history.tip_drift is not None, intact_frames, separation.parted,
        tuple(measured.fits), table, verdict, result, rate, followed.flags, (), measured.openings, crack_mm, check,
    )  # fmt: skip
    drift = 0.0 if history.tip_drift is None else float(history.tip_drift[-1])
    key = analysis.key_frame
    cautions += [
        *_sequence.closing_notch(
            separation.notch_opening, separation.noise, np.arange(len(fields)),
            "K is too low by what it carried, and the interval reaches up by that.",
        ),
        *against_load(result.k_ic if result else k[key], check.k[key], material),
        *_trust.cautions(analysis, given, drift, first, had_intact_load), *doubts,
        *_load_cautions(analysis, rig, material),
    ]  # fmt: skip
    return replace(analysis, cautions=_once_each(cautions))
