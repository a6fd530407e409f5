"""The change-point search, each detector and the verdict, on signals with known answers."""

import numpy as np
import pytest

from fracdic.fracture.onset import _thesis
from fracdic.fracture.onset._advance import Scales, by_separation, by_tip
from fracdic.fracture.onset._change_point import Signal, find_change
from fracdic.fracture.onset._compliance import by_compliance
from fracdic.fracture.onset._detection import Detection
from fracdic.fracture.onset._verdict import weigh
from fracdic.fracture.tracking._path import Crack
from fracdic.fracture.tracking._separation import Separation

SCALES = Scales(subset=3.0, notch=20.0, ligament=20.0)
RAMP = np.linspace(0, 1, 41)
GROWTH = np.maximum(RAMP - 0.79, 0)  # from frame 32 on


def separation(front, opening=RAMP, torn=np.nan):
    count = len(opening)
    front = np.where(opening > 0, 20 + front, np.nan)
    return Separation(
        Crack.between(0, 40), 3.0, front, 0.01 / np.maximum(opening, 1e-3), np.zeros(count, bool),
        20 + np.broadcast_to(torn, count), np.zeros(count), opening, np.full(count, 0.001),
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
    assert not any(find_change(noisy(count, seed, DRIFTS[drift], 0), 0.15, 1.6) for seed in range(20))


@pytest.mark.parametrize("drift", DRIFTS)
@pytest.mark.parametrize("count", [30, 1000])
def test_a_knee_is_dated_whatever_drift_comes_before_it(count, drift):
    for seed in range(5):
        change = find_change(noisy(count, seed, DRIFTS[drift], 12), 0.15, 1.6)
        assert change.frame == pytest.approx(0.8 * count, abs=max(1, 0.025 * count))
        assert change.earliest <= change.frame <= change.latest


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
    assert by_separation(separation(12 * (late - 0.75), late), SCALES).frame == 1


def test_growth_with_no_knee_is_found_once_the_material_is_torn():
    drift = 5 * RAMP**2
    assert by_separation(separation(drift), SCALES).frame is None
    earliest, latest = by_separation(separation(drift, torn=drift), SCALES).frames
    assert earliest < 15 < 25 < latest


def test_the_tip_detector_says_when_it_has_no_tip():
    blind = by_tip(np.full(41, np.nan), np.full(41, np.nan), separation(0 * RAMP), SCALES)
    assert (blind.frame, blind.watched_to) == (None, 0)
    assert by_tip(20 + 12 * GROWTH, np.full(41, 0.02), separation(0 * RAMP), SCALES).frame == 32


def test_compliance_rises_with_growth():
    assert by_compliance(separation(0 * RAMP), 100 * RAMP / (1 + 2 * GROWTH)).frame == 32
    assert by_compliance(separation(0 * RAMP), 100 * RAMP).frame is None
    assert by_compliance(separation(0 * RAMP), np.full(41, np.nan)).watched_to == 0


@pytest.mark.parametrize("hold", ["creep", "relaxation"])
def test_compliance_that_rises_in_a_hold_is_no_growth(hold):
    steps, softening = np.insert(RAMP, 20, np.full(15, 0.5)), 1 + np.clip(np.arange(56) - 20, 0, 15) / 100
    opening, force = (steps * softening, steps) if hold == "creep" else (steps, steps / softening)
    assert by_compliance(separation(0 * steps, opening), 100 * force).frame is None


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
    assert _thesis.by_opening(curves, still).frame == 32
    assert _thesis.by_peak(curves | {"peak_znssd": znssd}, still, None).frame is None
    assert _thesis.by_opening(curves | {"opening_mm": 0.3 * RAMP}, still).frame is None


def vote(far=False, **frames):
    detections = [Detection(name, frame, "", frame and (frame, frame), 40) for name, frame in frames.items()]
    onset, doubt = weigh(detections, RAMP, far)
    return onset.frame, onset.frames, bool(doubt)


AGREED = {"separation": 30, "tip_advance": 30, "compliance": 30, "correlation": 32, "opening": 30, "peak_position": 33}


def test_detectors_that_need_some_growth_may_come_later():
    assert vote(**AGREED) == (30, (30, 30), False)
    assert vote(separation=30, correlation=34, opening=33, peak_position=34) == (30, (30, 30), False)


@pytest.mark.parametrize("name", AGREED)
def test_no_single_detector_overrules_the_rest_but_its_frame_enters_the_interval(name):
    assert vote(**AGREED | {name: 6}) == (30, (6, 30), True)
    assert vote(**dict.fromkeys(AGREED) | {name: 6}) == (None, None, True)


@pytest.mark.parametrize("name", ["separation", "tip_advance"])
def test_a_prompt_detector_that_stays_silent_is_outvoted_and_warned_of(name):
    assert vote(**AGREED | {name: None}) == (30, (30, 40), True)


def test_a_long_crack_that_only_one_detector_sees_is_doubted():
    assert vote(far=True, separation=30, correlation=None, opening=None, peak_position=None)[2]
    assert vote(**dict.fromkeys(AGREED)) == (None, None, False)
