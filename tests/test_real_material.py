"""The onset in simulated series with a cohesive zone, a blunting notch, coarse grains or flaking paint."""

import shutil
from itertools import product

import numpy as np
import pytest
from helpers import cli, codes
from real_material import KINDS, MODULUS, PIXEL, POISSON, ZONE_STRESS, Aggregate, Series, X

import fracdic
from fracdic.dic import Settings
from fracdic.fracture import Material, OnsetSettings, analyse, analyse_images, track_crack

pytestmark = pytest.mark.usefixtures("no_figures")

MATERIAL = Material(MODULUS, POISSON)
SEED = 5


def from_fields(series, **options):
    return analyse(list(series.coarse_fields()), MATERIAL, (-8, 0), (0.2, 0.1), **options)


def from_photographs(series):
    fields = track_crack(series.photographs(), (10, 150), (132, 151), Settings(subset_size=21, step=5, threads=1))
    return analyse([field.scaled(PIXEL, "mm") for field in fields], MATERIAL, (1, 15), (13.2, 15.1))


def test_the_onset_is_within_a_frame_in_95_percent():
    late = {}
    for kind, frames, source in product(KINDS, (6, 12, 40), (from_fields, from_photographs)):
        series = Series(kind, frames, seed=SEED)
        late[kind, frames, source.__name__] = (source(series).onset.frame or np.nan) - series.onset
    misses = {case: frames for case, frames in late.items() if not abs(frames) <= 1}
    assert len(misses) <= 0.05 * len(late), misses


@pytest.mark.parametrize("kind", KINDS)
def test_no_crack_is_found_where_there_is_none(kind):
    for frames, source in product((6, 12, 40), (from_fields, from_photographs)):
        found = source(Series(kind, frames, cracks=False, seed=SEED))
        assert (found.onset.frame, found.toughness) == (None, None), (frames, source.__name__)
        assert not found.frames["crack_extension_mm"].any()


def test_j_on_the_wide_contour_is_the_work_of_the_cohesive_zone_which_is_no_part_of_the_crack():
    """By Rice, J is the zone's stress times the opening at its root."""
    series = Series("cohesive zone", 12, cracks=False, seed=SEED)
    found = from_photographs(series)
    upper, lower = series.tables(series.shares[-1])[:, :, 0]
    opening = (upper - lower).imag
    assert found.frames["j_contour_kj_per_m2"][-1] == pytest.approx(ZONE_STRESS * np.interp(0, X, opening), rel=0.06)
    assert found.frames["yielded_zone_mm"][-1] == pytest.approx(X[opening > 1e-9].max(), abs=1.5)


def test_an_onset_by_hand_gives_a_toughness_or_says_what_is_lacking():
    series = Series("blunting", 12, cracks=False, seed=SEED)
    assert from_fields(series, onset=OnsetSettings(frame=9)).toughness.k_ic > 0
    narrow = [field[16:23] for field in series.coarse_fields()]
    found = analyse(narrow, MATERIAL, (-8, 0), (0, 0), onset=OnsetSettings(frame=9))
    (message,) = (caution.message for caution in found.cautions if caution.code == "tip_not_found")
    assert found.toughness is None
    assert "the field reaches less than 2 subsets" in message
    unloaded = list(series.coarse_fields())
    found = analyse([unloaded[0]] * 3 + unloaded[6:], MATERIAL, (-8, 0), (0, 0), onset=OnsetSettings(frame=2))
    assert "no_k_before_onset" in {caution.code for caution in found.cautions}


def run_input(shared, tmp_path, name, **changes):
    return fracdic.run(shared / "inputs" / name / "test.toml", tmp_path / name, changes=changes)


def test_a_steel_beam_that_only_blunts(shared, tmp_path):
    found = run_input(shared, tmp_path, "blunting")
    assert (found.summary["onset_frame"], found.summary["kink_angle_deg"]) == (None, None)
    assert (np.diff(found.frames["j_kj_per_m2"]) > 0).all()
    assert found.summary["zone_mm"] > 5
    assert codes(found.summary) == {"plastic_zone"}
    said = cli("run", shutil.copytree(shared / "inputs/blunting", tmp_path / "copy"), "-o", tmp_path / "out", "-v").out
    assert ") mm" in said
    assert "px" not in said


def test_coarse_fields_with_a_masked_notch_whatever_the_click(shared, tmp_path):
    found = run_input(shared, tmp_path, "softening")
    assert found.summary["onset_frame"] == 3
    assert found.frames["crack_extension_mm"] == pytest.approx([0, 0, 0, 1.6, 8, 14.4], abs=0.35)
    for tip in ([1.3, 0], [-1.3, 0], [0, 1.3], [0, -1.3]):
        summary = run_input(shared, tmp_path, "softening", notch={"tip_mm": tip}).summary
        assert summary["onset_frame"] == 3
        assert summary["k_ic_mpa_sqrt_m"] == pytest.approx(found.summary["k_ic_mpa_sqrt_m"], rel=0.01)


def test_a_long_zone_leaves_k_to_the_wide_contour():
    found = from_photographs(Series("cohesive zone", 12, seed=0))
    assert found.toughness.method == "j_integral"
    assert "k_from_j" in {caution.code for caution in found.cautions}


@pytest.mark.parametrize(("seed", "miss"), [(0, (0, 0)), (1, (12, 8)), (2, (-10, -10))])
def test_a_zone_that_stretches_between_stones_is_no_crack_until_it_tears(seed, miss):
    series = Aggregate(seed)
    mouth, tip = series.NOTCH
    settings = Settings(subset_size=31, step=4, threads=1)
    found = analyse_images(series.photographs(), MATERIAL, mouth, np.add(tip, miss), 0.035, correlation=settings)
    assert series.tip(4) is None
    assert found.onset.frame == 5
    ours = found.path.at(found.notch.length + found.frames["crack_extension_mm"]) / 0.035
    assert max(abs(ours[frame] - series.tip(frame)) for frame in range(5, 9)) < 31
    assert found.frames["yielded_zone_mm"][5] > 31 * 0.035
