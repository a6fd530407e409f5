"""Whole runs of simulated tests that are not ideal. Independent ones are in ../shared/lab_cases and test_face.py."""

import json
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
from helpers import SMALL, Speckle, cli, codes, make_test, rewrite, truth_of
from PIL import Image

import fracdic
from fracdic.report.words import headline

pytestmark = pytest.mark.usefixtures("no_figures")

WIDE = replace(SMALL, frames=14, onset_share=0.7, size_px=(380, 340), tearing=0.1)
LONG = replace(WIDE, size_px=(560, 340), finite_rotation=True)
PRINTED = replace(
    WIDE,
    youngs_modulus_along_crack_mpa=1400,
    shear_modulus_mpa=560,
    notch_radius_mm=0.8,
    thickness_mm=20,
    solid_share=1,
    distance_mm=350,
    yaw_deg=8,
    pitch_deg=-5,
    approach_mm=0.3,
    twist_deg=0.2,
    finite_rotation=True,
)
EFFECTS = {"depth_motion", "oblique_view", "orthotropy", "thickness", "blunt_notch"}


def rerun(folder, **changes):
    return fracdic.run(folder / "test.toml", folder / "results", changes=changes)


def error(folder, summary):
    """Of K in the last intact frame."""
    return summary["k_last_intact_mpa_sqrt_m"] / truth_of(folder)["frames"][summary["key_frame"]]["k_i_mpa_sqrt_m"] - 1


def holds(summary, k=2.0):
    low, high = summary["k_ic_interval_mpa_sqrt_m"]
    return low < k < high


def sizes(summary):
    return {correction["name"]: correction["change"] for correction in summary["corrections"]}


@pytest.fixture(scope="module")
def printed_once(tmp_path_factory):
    return make_test(tmp_path_factory.mktemp("printed"), PRINTED)


def test_an_ideal_test_gets_none(results):
    assert (results.summary["corrections"], results.summary["k_ic_method"]) == ([], "face_model")
    sources = dict(results.summary["material"]["source"])
    assert (sources.pop("youngs_modulus_mpa"), set(sources.values())) == ("measured", {"stated", "isotropic"})


def test_a_printed_blunt_thick_beam_before_a_near_camera(printed_once):
    found, truth = rerun(printed_once), truth_of(printed_once)
    summary, key = found.summary, found.summary["key_frame"]
    assert abs(error(printed_once, summary)) < 0.015
    assert holds(summary)
    assert set(sizes(summary)) - {"dimple", "poisson_ratio"} == EFFECTS
    assert abs(sizes(summary).get("poisson_ratio", 0)) < 0.01
    assert summary["notch_tip_px"] == pytest.approx(truth["notch_tip_px"], abs=1.5)
    assert summary["notch_radius_mm"] == pytest.approx(0.8, rel=0.1)
    assert codes(summary) == {"blunt_notch", "provisional"}
    assert headline(summary).startswith("Apparent K_Ic")
    assert summary["material"]["source"]["shear_modulus_mpa"] == "measured"
    assert found.material.shear_modulus_mpa == summary["material"]["shear_modulus_mpa"] == pytest.approx(560, rel=0.05)
    true_j = 1000 * truth["frames"][key]["k_i_mpa_sqrt_m"] ** 2 / PRINTED.material.effective_modulus_mpa
    assert found.frames["j_kj_per_m2"][key] == pytest.approx(true_j, rel=0.03)
    assert found.figure("face_fit").axes


def test_a_correction_that_is_switched_off_is_shown_and_covered(printed_once):
    usual, summary = rerun(printed_once).summary, rerun(printed_once, corrections={"depth_motion": False}).summary
    assert [one["name"] for one in summary["corrections"] if not one["applied"]] == ["depth_motion"]
    corrected = summary["k_last_intact_mpa_sqrt_m"] * (1 + sizes(summary)["depth_motion"])
    assert corrected == pytest.approx(usual["k_last_intact_mpa_sqrt_m"])
    assert "correction_off" in codes(summary)
    assert holds(summary)


def test_stated_constants_and_a_stated_sharp_crack_are_taken(printed_once):
    stated = {"youngs_modulus_along_crack_mpa": 1400, "shear_modulus_mpa": 560}
    summary = rerun(printed_once, load=None, material=stated, specimen={"notch_radius_mm": 0}).summary
    assert set(summary["material"]["source"].values()) == {"stated"}
    assert not {"orthotropy", "blunt_notch"} & set(sizes(summary))


def test_the_thesis_protocol_is_as_released(own_test):
    summary = rerun(own_test, fit={"protocol": "thesis"}).summary
    assert summary["k_ic_mpa_sqrt_m"] == pytest.approx(1.8927, rel=1e-3)
    assert (summary["corrections"], summary["face_model"]) == ([], None)


@pytest.mark.usefixtures("no_outline")
def test_the_gauges_of_a_beam_that_comes_closer(tmp_path, results):
    found = rerun(make_test(tmp_path, replace(SMALL, distance_mm=200, approach_mm=0.6)))
    assert found.frames["ctod_mm"][8] == pytest.approx(results.frames["ctod_mm"][8], rel=0.01)
    assert found.frames["j_kj_per_m2"][8] == pytest.approx(results.frames["j_kj_per_m2"][8], rel=0.02)
    assert abs(error(tmp_path, found.summary)) < 0.01
    in_ring = rerun(tmp_path, specimen={"kind": "other"}).summary
    assert {"out_of_plane", "face_unchecked"} <= codes(in_ring)
    assert abs(error(tmp_path, in_ring)) < 0.05 < abs(sizes(in_ring)["depth_motion"])
    assert holds(in_ring)


@pytest.fixture(scope="module")
def preloaded(tmp_path_factory):
    return make_test(tmp_path_factory.mktemp("preloaded"), replace(WIDE, preload_share=0.15))


@pytest.mark.parametrize("evidence", ["falls when the images do", "load record has", "grown crack"])
def test_a_preload_is_added(preloaded, evidence):
    start = np.loadtxt(preloaded / "load.csv", delimiter=",", skiprows=1, encoding="utf-8-sig")[-1, 0] - 2 * 13
    changes = {"load record has": {"load": {"time_offset_s": start}}, "grown crack": {"load": None}}
    found = rerun(preloaded, **changes.get(evidence, {}))
    (correction,), first = found.summary["corrections"], truth_of(preloaded)["frames"][0]
    assert evidence in correction["evidence"]
    assert abs(error(preloaded, found.summary)) < 0.03
    assert "reference_loaded" in codes(found.summary)
    assert holds(found.summary)
    if evidence != "grown crack":
        assert found.frames["force_n"][0] == pytest.approx(first["force_n"], rel=0.1)


def test_a_thick_beams_grown_crack_shows_its_preload(tmp_path):
    folder = make_test(tmp_path, replace(WIDE, preload_share=0.1, solid_share=0.8, thickness_mm=16))
    summary = rerun(folder, load=None).summary
    assert "reference_loaded" in codes(summary)
    assert abs(error(folder, summary)) < 0.03


def test_a_uniform_aluminium_beam_gets_no_false_cause(tmp_path):
    sizes_mm = {"width_mm": 30, "thickness_mm": 15, "span_mm": 120, "crack_length_mm": 15, "mm_per_pixel": 0.1}
    folder = make_test(tmp_path, replace(WIDE, youngs_modulus_mpa=71_000, toughness=29, **sizes_mm))
    summary = rerun(folder).summary
    assert not codes(summary) & {"not_uniform", "k_load_mismatch"}
    assert summary["notch_tip_px"] == pytest.approx(truth_of(folder)["notch_tip_px"], abs=1)
    assert abs(error(folder, summary)) < 0.02


def test_friction_is_measured_from_the_face(tmp_path):
    summary = rerun(make_test(tmp_path, replace(LONG, friction=0.25))).summary
    assert summary["face_model"]["friction"] == pytest.approx(0.25, abs=0.04)
    assert summary["k_ic_mpa_sqrt_m"] == pytest.approx(2.0, rel=0.02)
    assert summary["k_from_load_mpa_sqrt_m"] > 2.15
    assert set(sizes(summary)) == {"friction"}


def test_friction_that_the_images_cannot_settle_is_said_and_covered(tmp_path):
    blurred = replace(WIDE, friction=0.16, finite_rotation=True, noise=0.03, distance_mm=400, approach_mm=0.1)
    summary = rerun(make_test(tmp_path, blurred)).summary
    assert "friction_unresolved" in codes(summary)
    stated = rerun(tmp_path, specimen={"supports": "fixed"}).summary
    assert stated["k_ic_mpa_sqrt_m"] == pytest.approx(2.0, rel=0.04)
    assert "friction_unresolved" not in codes(stated)
    assert summary["k_ic_mpa_sqrt_m"] > 2.08
    assert holds(summary)


def test_a_lens_whose_distortion_is_not_stated(tmp_path):
    summary = rerun(make_test(tmp_path, replace(LONG, lens_k1=-0.07))).summary
    assert summary["k_ic_mpa_sqrt_m"] == pytest.approx(2.0, rel=0.02)
    (correction,) = summary["corrections"]
    assert correction["name"] == "lens_distortion"
    assert correction["change"] > 0  # a barrel shrinks the picture, and so the opening
    measured = re.search(r"barrel distortion of ([\d.]+)%", correction["evidence"])[1]
    assert float(measured) == pytest.approx(7, abs=0.3)
    assert codes(summary) == {"provisional"}


def test_a_print_with_walls_gives_the_standards_k_and_its_map(tmp_path):
    found = rerun(make_test(tmp_path, replace(LONG, wall_mm=2.5, wall_stiffness=2.5)))
    assert found.summary["k_ic_mpa_sqrt_m"] == pytest.approx(2.0, rel=0.03)
    assert headline(found.summary).startswith("Apparent K_Ic")
    assert "not_uniform" in codes(found.summary)
    moduli = found._curves["map_modulus_mpa"]
    assert moduli[-1].mean() > 1.3 * moduli[len(moduli) // 2].mean()
    assert found.figure("stiffness_map").axes
    alone = rerun(tmp_path, load=None).summary
    assert {"stiffness_unknown", "wide_interval"} <= codes(alone)
    assert holds(alone)


def test_thin_walls_are_found_and_not_taken_for_friction(tmp_path):
    summary = rerun(make_test(tmp_path, replace(LONG, wall_mm=1.0, wall_stiffness=1.6))).summary
    assert set(sizes(summary)) == {"walls"}
    assert summary["k_ic_mpa_sqrt_m"] == pytest.approx(2.0, rel=0.02)


def test_a_close_view_never_takes_the_pictures_border_for_the_mouth(tmp_path):
    folder = make_test(tmp_path, replace(SMALL, mm_per_pixel=0.06, finite_rotation=True))
    rewrite(folder / "test.toml", "mouth_px = [", "mouth_px = [150, 339] # [")
    summary = rerun(folder).summary
    assert summary["crack_length_mm"] is None or summary["crack_length_mm"] == pytest.approx(20, abs=0.8)
    assert holds(summary)
    assert rerun(folder, specimen={"kind": "other"}).summary["crack_length_mm"] is None
    stated = {"crack_length_mm": 20, "supports": "rollers"}  # so close a view shows no friction
    assert rerun(folder, specimen=stated).summary["k_ic_mpa_sqrt_m"] == pytest.approx(2.0, rel=0.02)


def test_a_preload_that_cannot_be_known_is_said_and_allowed_for(own_test, results):
    summary = rerun(own_test, load=None, images={"last": 8}, onset={"frame": 8}).summary
    assert "reference_unchecked" in codes(summary)
    assert summary["k_ic_budget_mpa_sqrt_m"]["unknown_preload"] == pytest.approx(
        0.05 * summary["k_last_intact_mpa_sqrt_m"]
    )
    assert "assuming E = 2000 MPa" in headline(summary)
    assert "assuming" not in headline(results.summary)


def test_near_the_limit_load_j_leads_and_the_load_agrees(tmp_path):
    summary = rerun(make_test(tmp_path, replace(WIDE, yield_strength_mpa=12, hardening=0.1))).summary
    assert abs(error(tmp_path, summary)) < 0.02
    assert summary["k_from_load_mpa_sqrt_m"] < 0.9 * summary["k_ic_mpa_sqrt_m"]
    assert headline(summary).startswith("J = ")
    assert "k_load_mismatch" not in codes(summary)


def test_a_modulus_9_percent_high_is_warned_of_and_covered(own_test):
    summary = rerun(own_test, material={"youngs_modulus_mpa": 2180}).summary
    assert "k_load_mismatch" in codes(summary)
    assert holds(summary, summary["k_from_load_mpa_sqrt_m"])
    assert holds(summary, summary["k_ic_mpa_sqrt_m"])


def test_the_modulus_from_the_load(own_test):
    rewrite(own_test / "test.toml", "youngs_modulus_mpa = 2000.0", "")
    table = np.loadtxt(own_test / "load.csv", delimiter=",", skiprows=1, encoding="utf-8-sig") * (1, 1, 1.7)
    np.savetxt(own_test / "load.csv", table, delimiter=",", header="Time (s),Displacement (mm),Force (N)", comments="")
    summary = rerun(own_test).summary
    assert summary["material"]["youngs_modulus_mpa"] == pytest.approx(3400, rel=0.02)
    assert summary["material"]["source"]["youngs_modulus_mpa"] == "measured"
    assert "modulus_from_load" in codes(summary)
    rewrite(own_test / "test.toml", '[load]\nfile = "load.csv"', "")
    assert "material.youngs_modulus_mpa must be given" in cli("run", own_test, "--out", own_test / "new").err


def test_the_interval_is_taken_from_the_samples(results):
    samples, (low, high) = results._curves["k_ic_quantiles"], results.summary["k_ic_interval_mpa_sqrt_m"]
    assert np.mean(samples < high) == pytest.approx(0.975, abs=0.002)
    assert np.mean(samples < low) == pytest.approx(0.025, abs=0.002)
    assert np.median(samples) == pytest.approx(results.summary["k_ic_mpa_sqrt_m"], rel=0.002)


def test_a_batchs_notch_radius_reaches_assess(printed_once, tmp_path):
    shutil.copytree(printed_once, tmp_path / "tests/one")
    (row,) = fracdic.batch(tmp_path / "tests", tmp_path / "out").specimens
    part = '[toughness]\nbatch_file = "out"\n[part]\nnotch_radius_mm = {}\n[material]\ncritical_distance_mm = 0.3'
    (tmp_path / "part.toml").write_text(part.format(row["notch_radius_mm"]))
    (found,) = json.loads(cli("assess", "distance", tmp_path / "part.toml", "--out", tmp_path, "--json").out)["results"]
    assert row["notch_radius_mm"] > 0.7
    assert found["apparent_toughness_line_mpa_sqrt_m"] == pytest.approx(row["k_ic_mpa_sqrt_m"], rel=1e-4)


def test_a_tensile_specimen_that_comes_closer(tmp_path):
    pattern, strains = Speckle(200), np.linspace(0, 0.004, 9)
    for frame, strain in enumerate(strains):
        image = pattern.image(lambda z, e=strain: (z.real / (1 - 0.37 * e) + 1j * z.imag / (1 + e)) / (1 + 0.2 * e))
        Image.fromarray((200 * image).clip(0, 65535).astype(np.uint16)).save(tmp_path / f"{frame}.png")
    np.savetxt(tmp_path / "load.csv", 40 * 3000 * strains, header="Force (N)", comments="")
    (tmp_path / "test.toml").write_text(
        '[specimen]\nkind = "tensile"\nwidth_mm = 10\nthickness_mm = 4\n[images]\nfiles = "*.png"\n'
        '[load]\nfile = "load.csv"\n[correlation]\nstep = 8'
    )
    unchecked, corrected = rerun(tmp_path).summary, rerun(tmp_path, material={"poisson_ratio": 0.37}).summary
    assert "depth_unchecked" in codes(unchecked) - codes(corrected)
    assert unchecked["tensile"]["youngs_modulus_mpa"] == pytest.approx(2500, rel=0.015)
    assert corrected["tensile"]["youngs_modulus_mpa"] == pytest.approx(3000, rel=0.015)
