"""Against other people's photographs and results."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
from helpers import cli, codes

import fracdic
from fracdic import dic
from fracdic.io import read_image


def images_in(folder):
    return [read_image(path) for path in sorted(folder.iterdir()) if path.suffix in (".tif", ".tiff", ".bmp", ".png")]


def test_an_open_hole_agrees_with_dice(shared):
    folder = shared / "public/open_hole_tension"
    images, theirs = images_in(folder), pd.read_csv(folder / "DICe_solution_11.txt", comment="*")
    field = dic.correlate(images[0], images[11], subset_size=27, step=1)
    at = theirs.COORDINATE_Y.astype(int), theirs.COORDINATE_X.astype(int)
    share = np.mean(np.hypot(field.u[at] - theirs.DISPLACEMENT_X, field.v[at] - theirs.DISPLACEMENT_Y) < 0.02)
    print(f"{share:.1%} within 0.02 px")
    assert share >= 0.95


def test_a_sine_wave(shared):
    folder = shared / "public/sine_wave"
    field = dic.correlate(*images_in(folder)[::-1])[14:-14, 14:-14]
    x, u = pd.read_csv(folder / "true_u.csv").to_numpy().T
    rms = np.sqrt(np.nanmean((field.u - np.interp(field.x, x, u)) ** 2))
    print(f"RMS error {rms:.4f} px")
    assert field.valid.mean() > 0.99
    assert rms <= 0.0135


def test_a_turn_of_170_degrees(shared):
    field = dic.correlate(*images_in(shared / "public/rotation"), step=8)
    z, moved = (field.x + 1j * field.y)[field.valid], (field.x + field.u + 1j * (field.y + field.v))[field.valid]
    turn = np.vdot(z - z.mean(), moved - moved.mean()) / np.vdot(z - z.mean(), z - z.mean())
    assert len(z) > 1000
    assert abs(np.degrees(np.angle(turn))) == pytest.approx(170, abs=0.02)
    assert np.percentile(np.abs(moved - moved.mean() - turn * (z - z.mean())), 95) < 0.05


def test_a_crack_between_grips_gets_fields_and_a_plain_refusal(shared, tmp_path, no_figures):
    (tmp_path / "test.toml").write_text(f"""
        [material]
        youngs_modulus_mpa = 2000
        poisson_ratio = 0.35
        [images]
        files = '{shared}/public/real_crack/*.png'
        mm_per_pixel = 0.02
        [notch]
        mouth_px = [0, 615]
        tip_px = [200, 615]
        [correlation]
        step = 12
    """)
    found = fracdic.run(tmp_path / "test.toml", tmp_path / "results")
    last = found.field(-1, "px")
    assert last.valid.sum() > 0.85 * found.field(0).valid.sum()
    assert np.nanmedian(np.hypot(last.u, last.v)) > 50
    assert np.median(last.zncc[last.valid]) > 0.9
    assert found.summary["k_ic_mpa_sqrt_m"] is None
    assert "tip_not_found" in codes(found.summary)
    # Model-labelled: the crack passes the click at about frame 4, and ends near x = 280 in the reference's pixels.
    assert found.summary["onset_frame"] == pytest.approx(4, abs=1)
    assert found.crack(14).path_px[-1] == pytest.approx([280, 615], abs=31)
    said = cli("check", tmp_path / "test.toml").out
    assert "probably no K" in said
    assert "Precision" not in said


def test_the_clevises_of_a_compact_specimen_are_left_out(shared, tmp_path, no_figures):
    case = shared / "public/printed_ct"
    found = fracdic.run(case / "test.toml", tmp_path / "results")
    last = found.field(-1, "px")
    assert not last.valid[(np.abs(last.x - 950) < 220) & (last.y > 1060)].any()
    assert np.nanmax(np.abs(found.array("opening_strain", -1))[last.x < 1400]) < 0.01
    assert np.isfinite(found.frames["cmod_mm"]).all()
    assert "out_of_plane" in codes(found.summary)
    assert "Williams fit" in [text.get_text() for text in found.figure("k_by_frame").axes[0].get_legend().texts]

    shutil.copytree(case, tmp_path / "new", ignore=shutil.ignore_patterns("*.toml"))
    cli("init", tmp_path / "new")
    texts = (tmp_path / "new/test.toml").read_text(encoding="utf-8"), cli("check", case / "test.toml").out
    by_init, by_check = (float(re.search(r"speckles of ([\d.]+) px", text)[1]) for text in texts)
    assert by_init == pytest.approx(by_check, rel=0.05)
