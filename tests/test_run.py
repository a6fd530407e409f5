"""`fracdic run`: its files, its errors, and what it reuses."""

import codecs
import json
import os
import subprocess
import sys

import h5py
import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, append, cli, rewrite
from PIL import Image

import fracdic
from fracdic import InputError
from fracdic.workflow.specimen._inputs import Test as Described


def test_the_files_of_a_run(small_test, results):
    folder = small_test / "results"
    table = pd.read_csv(folder / "frames.csv")
    assert list(table)[:5] == ["frame", "k_i_mpa_sqrt_m", "k_ii_mpa_sqrt_m", "crack_extension_mm", "j_kj_per_m2"]
    assert json.loads((folder / "summary.json").read_text()) == results.summary
    for name in ("fields", "opening_fit", "onset", "k_by_frame", "monte_carlo", "load", "r_curve", "gauges"):
        assert np.asarray(Image.open(folder / f"{name}.png")).std() > 10
    with h5py.File(folder / "results.h5") as file:
        assert (file.attrs["format_version"], file.attrs["fracdic_version"]) == (1, fracdic.__version__)
        assert file["fields/u"].compression == "gzip"
        np.testing.assert_array_equal(file["fields/u"][5], results.field(5, "px").u)


def test_a_dense_grid_is_stored_whole_and_fitted_thinned(own_test, no_figures, monkeypatch):
    def run():
        return fracdic.run(own_test / "test.toml", own_test / "results", changes={"correlation": {"step": 3}})

    first = run()
    whole, points = first.summary, len(first._curves["fit_x_mm"])
    monkeypatch.setattr("fracdic.fracture._fields._ENOUGH_POINTS", 1000)
    thinned = run()
    assert thinned.field(8, "px").step == 3
    assert len(thinned._curves["fit_x_mm"]) < points / 2
    assert thinned.summary["onset_frame"] == whole["onset_frame"]
    assert thinned.summary["k_ic_mpa_sqrt_m"] == pytest.approx(whole["k_ic_mpa_sqrt_m"], rel=0.003)


def test_results_in_python(results):
    np.testing.assert_allclose(results.field(8).v, 0.135 * results.field(8, "px").v)
    assert pd.DataFrame(results.frames).shape[0] == len(results) == 12
    assert np.nanmax(results.array("energy_density", 8)) > 0
    assert results.probe("u", (100, 200))[8] == pytest.approx(results.field(8).u[40, 20])
    assert results.probe("exx", (100, 100), (200, 100)).shape == (12, 100)
    assert "K<sub>Ic</sub>" in results._repr_html_()
    with pytest.raises(InputError, match="frames 0 to 11"):
        results.field(12)


@pytest.mark.parametrize("name", ["format_1.h5", "format_1_kept_fits.h5"])
def test_results_of_format_1_still_open(name):
    stored = fracdic.open_results(ROOT / "tests/data" / name)
    assert stored.summary["k_ic_mpa_sqrt_m"] == pytest.approx(
        stored.frames["k_i_mpa_sqrt_m"][stored.summary["key_frame"]]
    )
    assert np.nanmax(stored.array("opening_strain", -1)) > 0
    assert stored.image(0).shape == (200, 200)
    assert stored.figure("onset").axes
    assert stored.material.youngs_modulus_mpa == 2000


def test_results_from_a_newer_release_are_refused(own_test):
    with h5py.File(own_test / "results/results.h5", "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(InputError, match="Upgrade"):
        fracdic.open_results(own_test / "results")


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("poisson_ratio", "poison_ratio", "Did you mean material.poisson_ratio?"),
        ("mm_per_pixel = 0.135", "", "images.mm_per_pixel"),
        ("poisson_ratio = 0.35", "poisson_ratio = 0.7", "material.poisson_ratio"),
        ("2000.0", "2.0", "GPa"),
        ("2000.0", "2e9", "in Pa"),
        ("2000.0", "2,0", "decimal point"),
        ("tip_px = [", "tip_px = [900", "notch.tip_px lies outside"),
        ("img_*", "photo_*", "images.files"),
        ("subset_size = 25", "subset_size = 24", "subset_size"),
        ("load.csv", "lost.csv", "lost.csv"),
        ("0.135", "1.35", "images.mm_per_pixel"),
    ],
)
def test_a_wrong_description_is_refused_before_any_work(own_test, old, new, named):
    rewrite(own_test / "test.toml", old, new)
    done = cli("run", own_test / "test.toml", "--out", own_test / "new")
    assert done.status == 2
    assert named in done.err
    assert not (own_test / "new").exists()


@pytest.mark.parametrize("fault", ["size", "cut off"])
def test_a_bad_frame_file_is_named_before_any_work(own_test, fault):
    file = own_test / "frames/img_10.png"
    if fault == "size":
        Image.new("L", (50, 60)).save(file)
    else:
        file.write_bytes(file.read_bytes()[:9000])
    done = cli("run", own_test / "test.toml", "--out", own_test / "new")
    assert done.status == 2
    assert "img_10.png" in done.err
    assert not (own_test / "new").exists()


@pytest.mark.parametrize(
    ("mark", "encoding"), [(codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_LE, "utf-16-le"), (b"", "cp1252")]
)
def test_a_description_as_notepad_saves_it(own_test, mark, encoding):
    path = own_test / "test.toml"
    clean = Described.read(path)
    text = path.read_text().replace("frames/", ".\\frames\\").replace("simulated", "Prüfung").replace("\n", "\r\n")
    path.write_bytes(mark + text.encode(encoding))
    assert Described.read(path).name == "Prüfung"
    assert Described.read(path).frame_files() == clean.frame_files()


def stages_of(folder, **changes):
    stages = set()
    found = fracdic.run(
        folder / "test.toml", folder / "results", changes=changes, progress=lambda stage, *_: stages.add(stage)
    )
    return stages, found.summary["k_ic_mpa_sqrt_m"]


def test_a_new_modulus_reuses_the_fields(own_test, results, no_figures):
    stages, k_ic = stages_of(own_test, material={"youngs_modulus_mpa": 1000}, onset={"window": 4})
    assert "Correlating" not in stages
    assert k_ic == pytest.approx(results.summary["k_ic_mpa_sqrt_m"], rel=0.002)


def test_new_images_or_subsets_are_correlated_again(own_test, no_figures):
    os.utime(own_test / "frames/img_04.png")
    assert "Correlating" in stages_of(own_test)[0]
    assert "Correlating" in stages_of(own_test, correlation={"step": 7})[0]


def test_a_region_and_an_opencv_calibration(own_test, results, no_figures):
    import cv2

    storage = cv2.FileStorage(str(own_test / "camera.yml"), cv2.FILE_STORAGE_WRITE)
    storage.write("camera_matrix", np.array([[900.0, 0, 150], [0, 900, 170], [0, 0, 1]]))
    storage.write("distortion_coefficients", np.array([[1e-3, 0, 0, 0, 0]]))
    storage.release()
    append(own_test / "test.toml", "[region]\ncentre_px = [150, 170]\nradius_px = 130")
    changes = {"images": {"lens_file": "camera.yml"}, "specimen": {"supports": "rollers"}}  # the disc hides friction
    found = fracdic.run(own_test / "test.toml", own_test / "results", changes=changes)
    assert 25 * found.field(3).valid.sum() == pytest.approx(np.pi * 130**2, rel=0.05)
    assert found.summary["k_ic_mpa_sqrt_m"] == pytest.approx(results.summary["k_ic_mpa_sqrt_m"], rel=0.01)


def test_help_loads_no_numerical_library():
    code = "import sys, fracdic.cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
