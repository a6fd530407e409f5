"""`fracdic init` is right, or says that it is unsure."""

import math
import shutil
import tomllib

import cv2
import numpy as np
import pytest
from helpers import cli, codes, rewrite, truth_of
from PIL import Image

import fracdic

LAB = "blunt crossed ductile fixed_rollers near_camera oblique preloaded printed_lab raster thick yielding"


def proposed(source, folder, *options):
    """What init says and writes for a copy of the source's pictures."""
    for path in [*source.glob("*.png"), *source.glob("*.tif"), *source.glob("*.jpg")]:
        shutil.copy(path, folder)
    said = cli("init", folder, "--force", *options).out
    return said, tomllib.loads((folder / "test.toml").read_text(encoding="utf-8"))


def test_from_a_folder_of_images_to_a_result(own_test, results, no_figures):
    (own_test / "test.toml").unlink()
    (own_test / "frames/Thumbs.db").write_bytes(b"x")
    first = cli("init", own_test, "--width", 40)
    assert "youngs_modulus_mpa" in first.out
    assert (own_test / "fracdic_preview.png").is_file()
    assert cli("check", own_test / "test.toml").status == cli("init", own_test).status == 2
    typed = {
        "thickness_mm": 10,
        "span_mm": 160,
        "youngs_modulus_mpa": 2000,
        "poisson_ratio": 0.35,
        "seconds_per_frame": 2,
    }
    for key, value in typed.items():
        rewrite(own_test / "test.toml", f"# {key} =", f"{key} = {value}")
    assert all(
        label in cli("check", own_test / "test.toml").out for label in ("Noise floor", "Pattern", '"Force" in N')
    )
    said = cli("run", own_test / "test.toml", "--out", own_test / "new").out
    assert "K_Ic = " in said
    assert "The load and the images agree" in said
    assert said.count("MPa·√m") == 1
    summary = fracdic.open_results(own_test / "new").summary
    assert "tip_far_from_click" not in codes(summary)
    assert summary["mm_per_pixel"] == pytest.approx(0.135, rel=0.005)
    assert summary["onset_frame"] == truth_of(own_test)["onset_frame"]
    assert summary["k_ic_mpa_sqrt_m"] == pytest.approx(results.summary["k_ic_mpa_sqrt_m"], rel=0.015)


def test_the_scale_from_a_ruler(own_test):
    cli("init", own_test, "--force", "--ruler", 10, 10, 40, 50, "--ruler-mm", 5, "--notch", 150, 318, 150, 170)
    assert "mm_per_pixel = 0.1 " in (own_test / "test.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize("case", [*(f"lab_cases/{name}" for name in LAB.split()), "cases/painted", "cases/brittle"])
def test_the_reference_cases(shared, tmp_path, case):
    stated = tomllib.loads((shared / case / "test.toml").read_text())
    said, found = proposed(shared / case / "frames", tmp_path, "--width", stated["specimen"]["width_mm"])
    assert "Unsure" not in said
    assert found["specimen"]["kind"] == "senb"
    assert math.dist(found["notch"]["tip_px"], truth_of(shared / case)["notch_tip_px"]) <= 8
    assert math.dist(found["notch"]["mouth_px"], stated["notch"]["mouth_px"]) <= 8
    assert found["images"]["mm_per_pixel"] == pytest.approx(stated["images"]["mm_per_pixel"], rel=0.006)


@pytest.mark.parametrize("case", ["thesis_optimised", "compact", "cantilever", "grooved", "semicircle", "close_up"])
def test_the_hard_cases_are_within_half_a_subset(shared, tmp_path, case):
    stated = tomllib.loads((shared / "hard_cases" / case / "test.toml").read_text())["notch"]
    tip = truth_of(shared / "hard_cases" / case).get("path_px", [stated["tip_px"]])[0]
    said, found = proposed(shared / "hard_cases" / case / "frames", tmp_path)
    assert "Unsure of the notch" not in said
    assert math.dist(found["notch"]["tip_px"], tip) <= 15
    assert math.dist(found["notch"]["mouth_px"], stated["mouth_px"]) <= 15
    if case == "semicircle":
        region = np.array(Image.open(tmp_path / found["region"]["mask"]))
        assert region[round(tip[1]) - 40, round(tip[0])]
        assert (region[: len(region) // 6] > 0).mean() < 0.01  # which shows only the nose


def test_a_video(small_test, tmp_path):
    video = cv2.VideoWriter(str(tmp_path / "test.avi"), cv2.VideoWriter_fourcc(*"MJPG"), 10, (300, 340))
    for path in sorted((small_test / "frames").glob("*.png")):
        video.write(cv2.imread(str(path)))
    video.release()
    said, found = proposed(tmp_path / "nothing", tmp_path)
    assert "Unsure" not in said
    assert math.dist(found["notch"]["tip_px"], truth_of(small_test)["notch_tip_px"]) <= 8


def test_a_real_compact_specimen(shared, tmp_path):
    """Against model-labelled points."""
    said, found = proposed(shared / "public/printed_ct", tmp_path, "--width", 50)
    assert "Unsure" not in said
    assert found["specimen"]["kind"] == "ct"
    assert math.dist(found["notch"]["tip_px"], (1605, 855)) <= 8
    assert math.dist(found["notch"]["mouth_px"], (575, 870)) <= 12
    assert found["images"]["mm_per_pixel"] == pytest.approx(50 / (2185 - 965), rel=0.015)
    region = np.array(Image.open(tmp_path / found["region"]["mask"])) > 0
    assert region[500:1300, 1750:2100].all()
    assert max(region[rows, 800:1100].mean() for rows in (slice(100, 650), slice(1150, 2000))) < 0.1  # the grips


def test_flanks_hidden_by_grips_leave_the_notch_to_the_user(shared, tmp_path):
    said, found = proposed(shared / "public/real_crack", tmp_path)
    assert "Unsure of the notch" in said
    assert found["notch"] == {}


@pytest.mark.parametrize("turns", [1, 2, 3])
def test_a_notch_from_any_side(small_test, tmp_path, turns):
    marker = np.zeros((340, 300))
    marker[tuple(np.rint(truth_of(small_test)["notch_tip_px"][::-1]).astype(int))] = 1
    (tmp_path / "turned").mkdir()
    for path in (small_test / "frames").glob("*.png"):
        Image.open(path).rotate(90 * turns, expand=True).save(tmp_path / "turned" / path.name)
    _, found = proposed(tmp_path / "turned", tmp_path)
    assert math.dist(found["notch"]["tip_px"], np.argwhere(np.rot90(marker, turns))[0][::-1]) <= 8


def test_a_specimen_that_never_moves(small_test, tmp_path):
    first = min((small_test / "frames").glob("*.png"))
    for frame in range(3):
        shutil.copy(first, tmp_path / f"still_{frame}.png")
    assert "Unsure of the notch" in cli("init", tmp_path).out


def test_the_load_line_of_a_compact_specimen_without_pins(small_test, tmp_path):
    """The beam's 40 mm, at 0.135 mm a pixel, stand for its whole depth."""
    said, found = proposed(small_test / "frames", tmp_path, "--kind", "CT", "--width", 32)
    assert "Unsure of the load line" in said
    assert found["images"]["mm_per_pixel"] == pytest.approx(0.135, rel=0.005)
    y = found["notch"]["mouth_px"][1] - 10 / 0.135
    said, found = proposed(small_test / "frames", tmp_path, "--load-line", 150, y, "--width", 30)
    assert "Unsure" not in said
    assert found["images"]["mm_per_pixel"] == pytest.approx(0.135, rel=0.005)


def test_a_tensile_test_has_no_notch(small_test, tmp_path):
    _, found = proposed(small_test / "frames", tmp_path, "--kind", "tensile")
    assert set(found) == {"specimen", "images", "correlation"}
    assert "Choose from senb" in cli("init", tmp_path, "--force", "--kind", "beam").err
