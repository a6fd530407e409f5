"""The change-point search, each detector and the verdict, on signals with known answers."""

import numpy as np
import pytest

from fracdic.fracture import Detection, Material
from fracdic.fracture.contour._integral import Energy
from fracdic.fracture.internal import Geometry
from fracdic.fracture.internal import Test as Given
from fracdic.fracture.onset._advance import Scales, by_separation, by_tip
from fracdic.fracture.onset._energy import by_energy
from fracdic.fracture.onset._signal import Signal
from fracdic.fracture.onset._verdict import settled, weigh
from fracdic.fracture.thesis import _detectors as _thesis
from fracdic.fracture.thesis._trend import leaves_its_trend
from fracdic.fracture.tracking._path import Crack
from fracdic.fracture.tracking._track import Track

SCALES = Scales(subset=3.0, notch=20.0, ligament=20.0, click=20.0)
RAMP = np.linspace(0, 1, 41)
GROWTH = np.maximum(RAMP - 0.79, 0)  # from frame 32 on


def separation(front, opening=RAMP, j=np.nan, through=False):
    count = len(opening)
    j = np.broadcast_to(j, count)
    front = np.where(opening > 0, 20 + front, np.nan)
    return Track(
        Crack.between(0, 40), 3.0, {}, [None] * count,
        front, 0.01 / np.maximum(opening, 1e-3), np.broadcast_to(through, count),
        np.zeros(count), np.zeros(count), opening, np.full(count, 0.001), Energy(j, 0 * j, 0.002 * np.sqrt(j), 0 * j),
    )  # fmt: skip


def noisy(count, seed, drift, growth):
    """With noise that neighbouring frames share, as a speckle's interpolation bias is."""
    rng, load = np.random.default_rng(seed), np.linspace(0, 1, count + 1)[1:]
    shared = np.interp(load, np.linspace(0, 1, 25), rng.standard_normal(25))
    std = 0.015 / load
    value = drift(load) + growth * np.maximum(load - 0.8, 0) + std * (shared + rng.standard_normal(count)) / 2**0.5
    return Signal(np.arange(count), load, value, std)


DRIFTS = {
    "none": lambda load: 0 * load,
    "strip yield": lambda load: load**2 + load**4,
    "bulk yield": lambda load: 2.5 * np.hypot(load, 0.2),
    "yield from a limit": lambda load: np.logaddexp(0, 25 * (load - 0.2)) / 10,
}


@pytest.mark.parametrize("drift", DRIFTS)
@pytest.mark.parametrize("count", [20, 200, 5000])
def test_false_alarms_do_not_grow_with_the_number_of_frames(count, drift):
    assert not any(leaves_its_trend(noisy(count, seed, DRIFTS[drift], 0), 0.15, 1.6) for seed in range(20))


@pytest.mark.parametrize("drift", DRIFTS)
@pytest.mark.parametrize("count", [30, 1000])
def test_a_knee_is_dated_whatever_drift_comes_before_it(count, drift):
    for seed in range(5):
        frame = leaves_its_trend(noisy(count, seed, DRIFTS[drift], 12), 0.15, 1.6)
        assert frame == pytest.approx(0.8 * count, abs=max(1, 0.025 * count))


def test_a_spike_that_does_not_last_is_no_growth():
    assert by_separation(separation(np.where(np.arange(41) == 20, 5.0, 0)), SCALES).frame is None


def test_slow_growth_is_found_before_a_later_break():
    assert by_separation(separation(12 * GROWTH + 15 * (RAMP > 0.86)), SCALES).frame == 32


def test_the_end_of_a_notch_that_comes_open_at_a_low_load_is_no_growth():
    opens = 2.0 * (RAMP > 0.15) - 2
    assert by_separation(separation(opens), SCALES).frame is None
    assert by_separation(separation(opens + 12 * GROWTH), SCALES).frame == 32


def test_a_notch_hidden_by_paint_stands_and_a_growing_crack_does_not():
    assert by_separation(separation(3 + 12 * GROWTH), SCALES).frame == 32
    late = np.append(0, RAMP[35:])
    growing = separation(12 * (late - 0.75), late, j=np.sign(late))
    assert weigh([by_separation(growing, SCALES), by_energy(growing)], growing.load).frame == 1


@pytest.mark.parametrize("frames", [6, 41, 1000])
def test_a_strip_that_grows_with_the_load_is_no_growth(frames):
    load = np.linspace(0, 1, frames)
    assert by_separation(separation(5 * load**2, load), SCALES).frame is None


@pytest.mark.parametrize(("frames", "first"), [(6, 4), (41, 33), (2000, 1777)])
@pytest.mark.parametrize("drift", [0, 1, 4])
def test_a_break_is_never_dated_before_it_happens(frames, first, drift):
    load, broken = np.linspace(0, 1, frames), np.arange(frames) >= first
    seen = separation(np.where(broken, 20, drift * load**2), np.where(broken, 9, load), through=broken)
    assert weigh([by_separation(seen, SCALES)], seen.load).frame == first


@pytest.mark.parametrize("power", [2, 1.5, 1.1], ids=["elastic", "a zone", "yielded through"])
def test_j_that_stalls_is_growth_and_j_that_keeps_up_is_not(power):
    assert by_energy(separation(0 * RAMP, j=RAMP**power)).frame is None
    assert by_energy(separation(0 * RAMP, j=np.minimum(RAMP, 0.785) ** power)).frame == 32
    assert by_energy(separation(0 * RAMP)).watched_to == 0


def test_the_tip_detector_says_when_it_has_no_tip():
    blind = by_tip(np.full(41, np.nan), np.full(41, np.nan), separation(0 * RAMP), SCALES)
    assert (blind.frame, blind.watched_to) == (None, 0)
    assert by_tip(20 + 12 * GROWTH, np.full(41, 0.02), separation(0 * RAMP), SCALES).frame == 32


def test_the_thesis_detectors_follow_the_load_until_the_crack_reaches_them():
    znssd = 0.002 + 0.03 * RAMP**2
    curves = {f"znssd_area_{n}": znssd + 8 * np.maximum(GROWTH - 0.05 * (n - 1), 0) for n in (1, 2, 3)}
    curves |= {
        "peak_znssd": curves["znssd_area_1"], "median_znssd": np.full(41, 0.002), "opening_strain": RAMP,
        "peak_radius_mm": np.full(41, 2.0), "peak_angle_deg": np.zeros(41), "opening_mm": RAMP * (0.3 + GROWTH),
    }  # fmt: skip
    still = separation(0 * RAMP)
    assert _thesis.by_correlation(curves, still, None).frame == 32
    assert _thesis.by_correlation(curves, still, 0.5).frame == 34
    assert _thesis.by_peak(curves, still, None).frame == 32
    assert _thesis.by_opening(curves, still).frame == 33  # frame 32 is only 3 % over its trend
    assert _thesis.by_peak(curves | {"peak_znssd": znssd}, still, None).frame is None
    assert _thesis.by_opening(curves | {"opening_mm": 0.3 * RAMP}, still).frame is None


def verdict(**frames):
    """The first three detectors give a likelihood, here with a peak at a frame or a range of them, or at no growth."""
    detections = []
    for name, given in frames.items():
        low, high = given if isinstance(given, tuple) else (given, given)
        likelihood = None
        if name in ("separation", "tip_advance", "energy"):
            likelihood = np.isin(np.arange(42), range(low, high + 1) if given else [41]).astype(float)
        detections.append(Detection(name, high, "", given and (low, high), 40, likelihood))
    onset, doubts = settled(Given([], Material(2000, 0.35), Geometry(0, 20)), weigh(detections, RAMP), [], RAMP)
    return onset.frame, onset.frames, {doubt.code for doubt in doubts}


AGREED = {"separation": 30, "tip_advance": 30, "energy": 30, "correlation": 32, "opening": 30}


def test_detectors_that_need_some_growth_may_come_later():
    assert verdict(**AGREED) == (30, (30, 30), set())
    assert verdict(separation=30, correlation=34, opening=33, peak_position=34) == (30, (30, 30), set())


@pytest.mark.parametrize("name", AGREED)
def test_no_single_detector_overrules_the_rest(name):
    assert verdict(**AGREED | {name: 6}) == (30, (30, 30), {"onset_disagreement"})
    assert verdict(**dict.fromkeys(AGREED) | {name: 6})[0] is None
    assert verdict(**AGREED | {name: None})[0] == 30


def test_sharp_evidence_outweighs_vague_evidence_and_what_stays_open_is_said():
    assert verdict(separation=(20, 32), tip_advance=(22, 34), energy=31) == (31, (31, 31), set())
    assert verdict(separation=(20, 32), tip_advance=(22, 34)) == (27, (22, 32), {"onset_uncertain"})
    assert verdict(**dict.fromkeys(AGREED)) == (None, None, set())
