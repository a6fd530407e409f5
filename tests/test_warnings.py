"""Each warning is raised by its cause. Those that other files assert along the way are not repeated here."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from helpers import ROOT, Speckle, cli, codes, field_of, westergaard
from PIL import Image

import fracdic
from fracdic.fracture import FitSettings, Material, analyse, fit_williams

pytestmark = pytest.mark.usefixtures("no_figures")

PLASTIC = Material(2000, 0.35)
GRID = np.arange(-15.05, 15, 0.3) + 1j * np.arange(-15.1, 15, 0.3)[:, None]
NOISE = np.random.default_rng(0).normal(0, 1, (*GRID.shape, 2)) @ (1, 1j)


def opened(k_i=2.0, k_ii=0.0, tip=0.0):
    return westergaard(GRID - tip, k_i, k_ii, 0, PLASTIC)


def raised(result):
    return {caution.code for caution in result.cautions}


def test_every_code_is_asserted_by_a_test_and_explained_in_the_docs():
    def text(folder, pattern):
        return "\n".join(path.read_text(encoding="utf-8") for path in (ROOT / folder).rglob(pattern))

    found = set(re.findall(r'Caution\(\s*"(\w+)"', text("fracdic", "*.py")))
    tests, docs = text("tests", "test_*.py"), text("docs", "*.md")
    assert len(found) > 30
    assert {code for code in found if f'"{code}"' not in tests} == set()
    assert {code for code in found if f"`{code}`" not in docs} == set()


def test_a_clean_run_has_none(own_test):
    """The beam is made thick and strong enough on paper for ASTM D5045, with the force to match."""
    table = np.loadtxt(own_test / "load.csv", delimiter=",", skiprows=1, encoding="utf-8-sig") * (1, 1, 2)
    np.savetxt(own_test / "load.csv", table, delimiter=",", header="Time (s),Displacement (mm),Force (N)", comments="")
    changes = {"specimen": {"thickness_mm": 20}, "material": {"yield_strength_mpa": 80}}
    assert codes(fracdic.run(own_test / "test.toml", own_test / "results", changes=changes).summary) == set()
    assert raised(fit_williams(field_of(GRID, opened() + 1e-4 * NOISE), PLASTIC, (0, 0), 0)) == set()


@pytest.mark.parametrize(
    ("code", "motion"),
    [("mixed_mode", opened(2, 0.5)), ("poor_fit", opened() + 3e-3 * NOISE), ("crack_closed", -opened())],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_of_one_field(code, motion):
    assert raised(fit_williams(field_of(GRID, motion), PLASTIC, (0, 0), 0, FitSettings(free_tip=False))) == {code}


def test_a_file_without_a_unit(tmp_path):
    w = opened()
    table = np.column_stack([part.ravel() for part in (GRID.real, GRID.imag, w.real, w.imag)])
    np.savetxt(tmp_path / "field.csv", table, delimiter=",", header="x,y,u,v", comments="")
    options = "--tip", 0, 0, "--angle", 0, "--youngs-modulus", 2000, "--poisson-ratio", 0.35, "--json"
    assert codes(json.loads(cli("fit", tmp_path / "field.csv", *options).out)) == {"unit_assumed"}


@pytest.mark.parametrize(
    ("code", "changes"),
    [
        ("modulus_low", {"material": {"youngs_modulus_mpa": 200}}),
        ("scale_mismatch", {"images": {"mm_per_pixel": 0.145}}),
        ("wide_interval", {"material": {"youngs_modulus_std_mpa": 200}, "load": None}),
        ("k_integral_mismatch", {"fit": {"terms": 2, "free_tip": False}, "specimen": {"kind": "other"}}),
        ("integrals_unchecked", {"fit": {"inner_radius_mm": 12, "outer_radius_mm": 30}}),
        ("subsets_too_large", {"correlation": {"subset_size": 91, "step": 8}}),
        ("load_not_aligned", {"load": {"time_offset_s": 500}}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.usefixtures("no_outline")
def test_of_a_run(own_test, results, code, changes):
    found = fracdic.run(own_test / "test.toml", own_test / "results", changes=changes)
    assert code in codes(found.summary) - codes(results.summary)


def test_a_load_that_cannot_be_fitted_is_left_out_and_said_to_be(own_test, results, monkeypatch):
    monkeypatch.setattr(
        "fracdic.fracture.body._solution.with_load", lambda fit, *_: replace(fit, failure="it is made to")
    )
    summary = fracdic.run(own_test / "test.toml", own_test / "results").summary
    assert "load_not_fitted" in codes(summary)
    assert summary["k_ic_mpa_sqrt_m"] == pytest.approx(results.summary["k_from_images_mpa_sqrt_m"], rel=0.002)


def growing(scale=1.0):
    motions = [*(opened(k) for k in np.linspace(0, 2, 7)), *(opened(tip=tip) for tip in (1, 2, 3))]
    return [field_of(GRID, scale * w + 1e-4 * np.roll(NOISE, frame, 0)) for frame, w in enumerate(motions)]


def test_rings_that_all_fail_are_not_counted_as_agreeing(monkeypatch):
    usual = analyse(growing(), PLASTIC, (-15, 0), (0, 0))
    monkeypatch.setattr("fracdic.fracture.ring._doubts.fit_points", lambda *_: None)
    found = analyse(growing(), PLASTIC, (-15, 0), (0, 0))
    assert "rings_unchecked" in raised(found) - raised(usual)
    assert found.toughness.budget["region"] == pytest.approx(0.05 * found.toughness.k_last_intact, rel=1e-3)
    assert found.toughness.interval[0] < usual.toughness.interval[0] - found.toughness.budget["region"]


def test_a_field_that_ends_in_failed_points():
    fields = growing()[:7]
    fields.append(replace(fields[-1], u=np.nan * GRID.real, v=np.nan * GRID.real))
    assert "tip_lost" in raised(analyse(fields, PLASTIC, (-15, 0), (0, 0)))


def test_a_faint_pattern(own_test):
    for file in (own_test / "frames").iterdir():
        Image.fromarray(np.asarray(Image.open(file)) // 10 + 100).save(file)
    assert "pattern" in cli("check", own_test / "test.toml").out.split("little contrast")[0][-40:]


def test_a_tensile_test_with_few_frames_that_comes_closer(tmp_path):
    pattern, strains = Speckle(160), np.linspace(0, 0.012, 5)
    for frame, strain in enumerate(strains):
        image = pattern.image(lambda z, e=strain: z.real / (1 + 0.2 * e) + 1j * z.imag / (1 + e))
        Image.fromarray(image.clip(0, 255).astype(np.uint8)).save(tmp_path / f"{frame}.png")
    np.savetxt(tmp_path / "load.csv", 1e5 * strains, header="Force (N)", comments="")
    (tmp_path / "test.toml").write_text(
        '[specimen]\nkind = "tensile"\nwidth_mm = 10\nthickness_mm = 4\n[images]\nfiles = "*.png"\n'
        '[load]\nfile = "load.csv"\n[correlation]\nstep = 8'
    )
    assert codes(fracdic.run(tmp_path, tmp_path / "results").summary) == {
        "modulus_range",
        "poisson_ratio_odd",
        "depth_unchecked",
    }


BEAM = (ROOT / "examples/notched_beam.toml").read_text(encoding="utf-8")
SURFACE_CRACK = '[crack]\nkind = "surface"\nlength_mm = 2\nsurface_mm = 4\nthickness_mm = 10\n'


@pytest.mark.parametrize(
    ("code", "method", "text"),
    [
        ("notch_as_crack", "fad", BEAM.replace("critical_distance_mm = 0.9", "")),
        ("method_not_applicable", "energy", BEAM.replace("critical_distance_mm = 0.9", "critical_distance_mm = 12")),
        ("plate_stands_in", "crack", (ROOT / "examples/cylinder.toml").read_text(encoding="utf-8")),
        ("faces_may_overlap", "crack", SURFACE_CRACK + "[stress]\nx_mm = [0, 2]\nstress_mpa = [-5, 50]"),
        ("weak_notch_effect", "distance", '[tests]\nfile = "tests.csv"'),
    ],
    ids=lambda value: value if "[" not in value else "",
)
def test_of_a_part(tmp_path, code, method, text):
    (tmp_path / "part.toml").write_text(text, encoding="utf-8")
    (tmp_path / "tests.csv").write_text("notch_radius_mm,k_mpa_sqrt_m\n0,2.0\n1,2.05\n2,2.1\n")
    assert code in codes(json.loads(cli("assess", method, tmp_path / "part.toml", "--out", tmp_path, "--json").out))
