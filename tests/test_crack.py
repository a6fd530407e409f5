"""The crack traced with no elastic model: against closed forms, a winding crack, and real photographs."""

import numpy as np
import pytest
from helpers import WindingCrack, codes, field_of, westergaard
from PIL import Image

import fracdic
from fracdic.dic import Field
from fracdic.fracture import Material, analyse
from fracdic.fracture.checks._gauges import tip_opening
from fracdic.fracture.thesis._detectors import read_probes
from fracdic.fracture.tracking._opening import Profile, find_front, profile_along, stretched_length, torn_up_to
from fracdic.fracture.tracking._path import Crack
from fracdic.fracture.tracking._tracer import CrackTracer

PLASTIC = Material(2000, 0.35)
GRID = np.arange(-15, 15, 0.2) + 0.1 + 1j * (np.arange(-12, 12, 0.2)[:, None] + 0.1)
# Where the crack ends, and how far it is open: it stands for two loads, and then runs 400 px.
STAGES = [(100, 0), (100, 0.1), (100, 0.2), (160, 0.3), (250, 0.45), (350, 0.6), (450, 0.9)]
WINDING_TOML = """
[specimen]
kind = "other"
[material]
youngs_modulus_mpa = 3000
poisson_ratio = 0.3
[images]
files = "*.png"
mm_per_pixel = 0.1
[notch]
mouth_px = [0, 200]
tip_px = [100, 200]
[correlation]
step = 5
"""


@pytest.mark.parametrize("k_ii", [0, 1])
@pytest.mark.parametrize("turn", [0, 0.3], ids=["still", "rotated"])
def test_the_front_and_the_opening_of_westergaards_crack(k_ii, turn):
    moved = (GRID + westergaard(GRID, 2, k_ii, 0, PLASTIC)) * np.exp(1j * turn)
    profile = profile_along(field_of(GRID, moved - GRID), Crack.between(-15, -3), 1.0)
    assert find_front(profile).arc == pytest.approx(15, abs=0.15)
    behind = 15 - profile.arc[(profile.arc > 1) & (profile.arc < 12)]
    exact = 8 * np.sqrt(1000 * behind / (2 * np.pi)) / 2000 * (2 + 1j * k_ii)
    measured = profile.jump[(profile.arc > 1) & (profile.arc < 12)]
    assert measured.real == pytest.approx(exact.real, rel=0.04)
    assert np.abs(measured.imag) == pytest.approx(exact.imag, rel=0.04, abs=1e-3)


@pytest.mark.parametrize("shift", [0, 0.1, 0.1 + 0.17j])
def test_the_gauges_at_the_tip_can_be_read_with_three_steps_to_a_subset(shift):
    z = (np.arange(-30, 30) + 1j * np.arange(-30, 30)[:, None]) / 3 + shift + 0.01j
    field, notch = field_of(z, westergaard(z, 2, 0, 0, PLASTIC), subset_size=1.0), Crack.between(-10, 0)
    beside, across_5_mm = 2 * westergaard(np.array([1j, 2.5j]), 2, 0, 0, PLASTIC).imag
    assert read_probes(field, notch, notch).opening_mm == pytest.approx(beside, rel=0.03)
    assert tip_opening(field, notch) == pytest.approx(across_5_mm, rel=0.01)


def test_a_short_crack_is_not_taken_for_a_yielded_zone_where_the_points_beside_the_notch_match():
    arc = np.arange(0, 15, 1 / 6)
    jump = 0.2 * np.sqrt(np.maximum(11.3 - arc, 0))
    znssd = np.where((arc >= 10) & (arc < 11.1), 0.6, 0)
    profile = Profile(arc, jump, 0 * arc, znssd, noise=1e-3, subset=1, traced=11.3)
    torn = torn_up_to(profile, notch_length=10)
    assert torn == pytest.approx(11.1, abs=1 / 6)
    assert stretched_length(profile, torn) == 0


def test_a_crack_that_runs_forty_subsets_at_an_angle_in_one_frame_is_traced_to_its_tip():
    z = np.arange(-8, 50, 0.2) + 0.1 + 1j * (np.arange(-10, 30, 0.2)[:, None] + 0.1)
    heading = np.exp(0.4j)
    hinged = 0.002j * (z - 40 * heading) * ((z / heading).real < 40)
    is_above = z.imag > np.maximum(z.real, 0) * np.tan(0.4)
    noise = 1e-4 * np.random.default_rng(0).standard_normal(z.shape)
    tracer = CrackTracer(Crack.between(-8, 0))
    tracer.update(field_of(z, np.where(is_above, -hinged, hinged) + noise, subset_size=1.0))
    assert tracer.path.distance(np.arange(2, 36) * heading).max() < 0.3


def run_winding(folder, stages, grey=10):
    crack, rng = WindingCrack(grey), np.random.default_rng(0)
    for frame, stage in enumerate(stages):
        Image.fromarray(crack.image(*stage, rng)).save(folder / f"{frame}.png")
    (folder / "test.toml").write_text(WINDING_TOML)
    return crack, fracdic.run(folder / "test.toml", folder / "results")


def assert_on_the_crack(crack, points, end):
    line = np.linspace(100, end, 400) + 1j * crack.height(np.linspace(100, end, 400))
    grown = Crack(tuple(points[1:]), 0)
    assert grown.distance(line[line.real < end - 8]).max() < 6
    assert abs(points[-1] - line[-1]) < 12


@pytest.mark.parametrize("grey", [10, 250], ids=["dark", "whitened"])
def test_a_winding_branched_crack_is_traced_in_every_frame(tmp_path, no_figures, grey):
    crack, found = run_winding(tmp_path, STAGES, grey)
    assert found.summary["onset_frame"] == 3
    assert found.summary["notch_tip_px"] == pytest.approx((100, 200), abs=5)
    assert codes(found.summary) == {"tip_not_found"}
    lengths = [crack.length(end) for end, _ in STAGES]
    print("error of the extension, px:", np.round(10 * found.frames["crack_extension_mm"] - lengths, 1))
    assert 10 * found.frames["crack_extension_mm"] == pytest.approx(lengths, abs=10)
    for frame, (end, opening) in list(enumerate(STAGES))[3:]:
        traced = found.crack(frame)
        assert_on_the_crack(crack, traced.path_px @ (1, 1j), end)
        assert 10 * traced.length_mm == pytest.approx(100 + lengths[frame], abs=10)
        assert 10 * np.interp(5, traced.distance_mm, traced.opening_mm) == pytest.approx(
            opening * np.sqrt(end - 50), rel=0.03
        )
    assert_on_the_crack(crack, found.field(-1, "px").cuts[-1] @ (1, 1j), 450)


@pytest.mark.parametrize("frames", [(0, 3, 4, 5), (0, 6, 6)], ids=["still growing", "arrested"])
def test_a_crack_that_has_grown_in_the_first_loaded_frame_gives_no_toughness(tmp_path, no_figures, frames):
    crack, found = run_winding(tmp_path, [STAGES[frame] for frame in frames])
    assert (found.summary["onset_frame"], found.summary["k_ic_mpa_sqrt_m"]) == (1, None)
    assert codes(found.summary) == {"no_intact_frame"}
    assert found.summary["notch_tip_px"] == [100, 200]
    assert 10 * found.frames["crack_extension_mm"][-1] == pytest.approx(crack.length(STAGES[frames[-1]][0]), abs=10)


@pytest.mark.parametrize("scattered", [False, True], ids=["grid", "scattered"])
def test_fields_without_images_are_traced_from_their_jumps(scattered):
    crack, rng = WindingCrack(), np.random.default_rng(1)
    z = np.arange(2, 520, 5) + 1j * np.arange(102, 350, 5)[:, None]
    z = (z + rng.uniform(-1, 1, z.shape) * (1 + 1j)).ravel() if scattered else z
    noise = 0.01 * rng.standard_normal((len(STAGES), *z.shape))
    fields = [field_of(z, crack.motion(z, *stage) + noise[k] * bool(k)) for k, stage in enumerate(STAGES)]
    found = analyse([Field.scaled(field, 0.1, "mm") for field in fields], PLASTIC, (0, 20), (10, 20))
    assert found.onset.frame == 3
    assert 10 * found.frames["crack_extension_mm"] == pytest.approx([crack.length(end) for end, _ in STAGES], abs=10)
    assert_on_the_crack(crack, 10 * np.array(found.path.path), 450)


def test_a_printed_compact_specimen_that_is_cracked_from_its_first_frame(shared, tmp_path):
    """The labels are model-labelled from the photographs, by the README beside them."""
    found = fracdic.run(shared / "public/printed_ct/test.toml", tmp_path)
    assert (found.summary["onset_frame"], found.summary["k_ic_mpa_sqrt_m"]) == (1, None)
    assert codes(found.summary) == {"no_intact_frame", "frames_missing", "out_of_plane", "onset_uncertain"}
    assert found.summary["notch_tip_px"] == pytest.approx((1605, 855), abs=17)
    assert found.frames["crack_extension_mm"] / 0.041 == pytest.approx([0, 50, 75, 170, 290, 310], abs=40)
    assert all((tmp_path / f"{name}.png").is_file() for name in ("crack", "r_curve"))
