"""Fields that other labs measured, and fields that do not state their subset."""

import json
from dataclasses import replace

import pytest
from helpers import cli, codes

import fracdic
from fracdic.fracture._subset import subset_from_noise

ALUMINIUM = "--angle", 0, "--youngs-modulus", 72000, "--poisson-ratio", 0.33, "--yield-strength", 350, "--json"


def fitted(file, *options):
    return json.loads(cli("fit", file, *ALUMINIUM, *options).out)


@pytest.mark.parametrize("options", [(), ("--subset-size", 0.3), ("--tip", 31.0, -4.8)], ids=str)
def test_a_small_field_about_a_plastic_zone(shared, options):
    found = fitted(shared / "public/measured_fields/43-MT160_45.txt", "--tip", 31.22, -4.92, *options)
    assert found["k_i_mpa_sqrt_m"] == pytest.approx(16.0, rel=0.08)
    assert found["inner_radius_mm"] > 0.7
    assert "j_kj_per_m2" not in found
    assert "integrals_unchecked" in codes(found)
    assert not {"tip_not_found", "plastic_zone"} & codes(found)


@pytest.mark.parametrize(("stage", "tip", "k"), [("007", (11.0, 0.1), 12.5), ("807", (42.5, -1.5), 29.6)])
def test_a_fatigue_crack_in_a_wide_plate(shared, stage, tip, k):
    found = fitted(shared / f"public/measured_fields/mt160_stage_{stage}.csv", "--tip", *tip)
    assert found["k_i_mpa_sqrt_m"] == pytest.approx(k, rel=0.1)
    assert found["k_i_interaction_mpa_sqrt_m"] == pytest.approx(k, rel=0.1)


def test_the_subset_shows_in_the_noise(shared):
    first, *_, last = sorted((shared / "public/open_hole_tension").glob("*.tiff"))
    for size in (17, 33):
        field = fracdic.dic.correlate(*map(fracdic.io.read_image, (first, last)), subset_size=size)
        assert subset_from_noise(replace(field, subset_size=0)) == pytest.approx(size, rel=0.3)
