"""G_Ic, the J–R curve, the T-stress and the opening at the tip, against closed forms and published tables."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from helpers import SMALL, make_test, rewrite, truth_of
from test_models import at_rest, body_of

import fracdic
from fracdic._errors import NoResultError
from fracdic.fracture import Material, Specimen
from fracdic.fracture.quantities._mixed_mode import hoop_kink_deg
from fracdic.mechanics import cantilever_curve, resistance_curve
from fracdic.mechanics._energy import calibration_mm
from fracdic.mechanics.elements import Sheet
from fracdic.report.words import headline
from fracdic.workflow.campaign._compare import other_quantities

BEAM, PLASTIC = Specimen("senb", 40, 20, 160), Material(2000, 0.35, yield_strength_mpa=50)
STEEL = Material(200_000, 0.3, yield_strength_mpa=350, tensile_strength_mpa=550)
FLOW_MPA = {PLASTIC: 50, STEEL: 450}


def test_the_t_stress_of_a_short_edge_crack():
    """In a half plane T is −0.526·σ and K is 1.1215·σ·√(πa)."""
    usual = body_of(Specimen("sent", 40, 10), crack=4.0)
    fine = replace(usual, sheet=Sheet(usual.sheet.layout, usual.sheet.notch, at_tip=0.01, coarseness=0.4))
    for body, error in ((fine, 0.01), (usual, 0.04)):
        biaxiality = body.state(at_rest(body)).t_ratio * np.sqrt(np.pi * 0.004)
        assert biaxiality == pytest.approx(-0.526 / 1.1215, abs=error)


def test_the_williams_fit_finds_its_t_stress_in_the_bodys_interval(results):
    low, high = results.summary["t_stress_interval_mpa"]
    assert 0 < low < results.summary["fit"]["t_stress_mpa"] < high


def test_the_greatest_hoop_stress_by_a_search():
    angles = np.radians(np.linspace(-90, 90, 18001))
    for ratio in (-0.3, 0.0, 0.15, 2.0):
        hoop = np.cos(angles / 2) ** 3 - 3 * ratio * np.cos(angles / 2) ** 2 * np.sin(angles / 2)
        assert hoop_kink_deg(np.array(ratio)) == pytest.approx(np.degrees(angles[hoop.argmax()]), abs=0.01)


@pytest.mark.parametrize("alpha", [0.45, 0.5, 0.55])
def test_the_energy_calibration_factor_against_d5045s_formula(alpha):
    def crack_part(x):
        return 16 * (x / (1 - x)) ** 2 * np.polyval([-25.672, 84.815, -112.952, 79.616, -33.717, 8.9], x)

    phi = (crack_part(alpha) + 18.64) * 2e-4 / (crack_part(alpha + 1e-4) - crack_part(alpha - 1e-4))
    assert calibration_mm(BEAM, 40 * alpha, PLASTIC) / 40 == pytest.approx(phi, rel=0.02)


def test_both_methods_for_a_cantilever_that_obeys_beam_theory():
    crack, force = np.linspace(50, 90, 9), np.linspace(30, 20, 9)
    travel = 1e-10 * (crack + 4) ** 3 * force
    found = cantilever_curve(force, travel, crack, 20)
    true = force**2 / (2 * 20) * 3e-10 * (crack + 4) ** 2
    assert found.delta_mm == pytest.approx(4)
    assert found.beam_theory == pytest.approx(true, rel=1e-3)
    assert found.calibration == pytest.approx(true, rel=0.02)
    assert cantilever_curve(force[:2], travel[:2], crack[:2], 20) is None


def power_law(material, c1, lengths):
    """Points of J = c1·√Δa, where Δa includes the blunting."""
    j = c1 * np.sqrt(lengths)
    return resistance_curve(lengths - j / (2 * FLOW_MPA[material]), j, material, 20, BEAM, 20)


@pytest.mark.parametrize(("material", "c1", "standard"), [(STEEL, 300, "E1820"), (PLASTIC, 10, "D6068")])
def test_j_q_of_a_power_law_against_its_closed_form(material, c1, standard):
    found, slope = power_law(material, c1, np.linspace(0.1, 2.4, 24)), c1 / (2 * FLOW_MPA[material])
    assert found.j_q == pytest.approx(c1 * (slope + np.sqrt(slope**2 + 0.8)) / 2)
    assert (found.standard, found.is_qualified) == (standard, True)


def test_j_q_is_not_qualified_on_few_points_a_small_specimen_or_no_strength():
    def unmet(found):
        return [check.requirement for check in found.checks if check.outcome != "passed" and not check.by_eye]

    lengths = np.linspace(0.1, 2.4, 24)
    assert "5 points between the exclusion lines" in unmet(power_law(STEEL, 300, lengths[5::5]))
    assert "B ≥ 25 J_Q/σ_y" in unmet(power_law(PLASTIC, 60, lengths))
    assert not resistance_curve(lengths, 10 * lengths**0.5, Material(2000, 0.35), 20, BEAM, 20).is_qualified
    with pytest.raises(NoResultError, match="a fit needs 3"):
        power_law(STEEL, 300, lengths[::12])


def test_a_metal_without_its_tensile_strength_is_not_qualified():
    torn = np.linspace(0.1, 2, 20)
    found = resistance_curve(torn, 300 * torn**0.5, replace(STEEL, tensile_strength_mpa=None), 20, BEAM, 20)
    assert not found.is_qualified
    assert "needs material.tensile_strength_mpa" in {check.detail for check in found.checks}


def test_e1820s_second_region_starts_at_half_a_millimetre():
    torn = np.linspace(0.2, 0.7, 6)
    assert resistance_curve(torn, 200 * (torn + 0.2) ** 0.4, STEEL, 20, BEAM, 20).is_qualified
    assert not resistance_curve(0.7 * torn + 0.005, 200 * (torn + 0.2) ** 0.4, STEEL, 20, BEAM, 20).is_qualified


@pytest.fixture(scope="module")
def tearing(tmp_path_factory):
    """Its J rises by 40 % over the window. The machine gives, and the beam is too thin for a valid K."""
    experiment = replace(SMALL, frames=84, onset_share=0.76, tearing=0.2, thickness_mm=1.2, crack_length_mm=20.4)
    folder = make_test(tmp_path_factory.mktemp("tearing"), experiment, correlation="step = 6\nsubset_size = 17")
    table = np.loadtxt(folder / "load.csv", delimiter=",", skiprows=1, encoding="utf-8-sig")
    table[:, 1] += 0.007 * table[:, 2]
    np.savetxt(folder / "load.csv", table, delimiter=",", header="Time (s),Displacement (mm),Force (N)", comments="")
    rewrite(folder / "test.toml", "poisson_ratio = 0.35", "poisson_ratio = 0.35\nyield_strength_mpa = 80")
    return folder, fracdic.run(folder / "test.toml", folder / "results")


def test_g_ic_leaves_out_the_machine(tearing):
    summary = tearing[1].summary
    print(summary["g_ic_kj_per_m2"] / 2 - 1)
    assert summary["standards"]["machine_compliance_mm_per_n"] * summary["standards"]["stiffness_n_per_mm"] > 0.15
    assert summary["g_ic_kj_per_m2"] == pytest.approx(2.0, rel=0.05)


def test_j_q_of_a_rising_resistance(tearing):
    folder, found = tearing
    curve = found.summary["j_r_curve"]
    print(curve["j_q_kj_per_m2"] / ((2 + 0.2 * 0.2) ** 2 / 2) - 1, curve)
    assert curve["j_q_kj_per_m2"] == pytest.approx((2 + 0.2 * 0.2) ** 2 / 2, rel=0.05)
    assert headline(found.summary).startswith("J_Ic")
    assert (folder / "results/j_r_curve.png").is_file()
    assert 'id="j_checks"' in (folder / "results/report.html").read_text(encoding="utf-8")


def test_a_valid_k_or_a_j_that_is_not_qualified_leaves_k_in_the_lead(tearing):
    summary = tearing[1].summary
    assert headline(summary | {"provisional": False}).startswith("K_Ic")
    assert headline(summary | {"j_r_curve": summary["j_r_curve"] | {"qualified": False}}).startswith("K_Ic")


def test_the_opening_angle_against_the_elastic_tips_gap(tearing):
    folder, found = tearing
    base, k = found.summary["ctoa_base_mm"], truth_of(folder)["frames"][-1]["k_i_mpa_sqrt_m"]
    gap = 8 * k * np.sqrt(1000 * base / (2 * np.pi)) / 2000
    assert found.frames["ctoa_deg"][-1] == pytest.approx(np.degrees(gap / base), rel=0.15)


def test_the_ctod_is_carried_on_to_the_onset(results):
    last, after = results.frames["ctod_mm"][results.summary["key_frame"] :][:2]
    assert last < results.summary["ctod_at_onset_mm"] < after


def test_what_cannot_be_measured_says_why(results):
    assert results.summary["j_r_curve"] is None
    assert "a fit needs 3" in results.summary["not_measured"]["j_r_curve"]


def test_groups_are_compared_on_the_quantities_that_they_share(small_test, tmp_path, no_figures):
    (row,) = fracdic.batch(small_test, tmp_path).specimens
    with (tmp_path / "batch.csv").open(encoding="utf-8-sig") as file:
        (stored,) = csv.DictReader(file)
    assert float(stored["t_stress_low_mpa"]) < row["t_stress_at_onset_mpa"] < float(stored["t_stress_high_mpa"])
    tougher = row | {"group": "b", "g_ic_kj_per_m2": 1.2 * row["g_ic_kj_per_m2"], "j_q_kj_per_m2": 3.0}
    gains = {one["quantity"]: one["gain_percent"] for one in other_quantities([row, tougher], "") if one["group"]}
    assert gains["g_ic_kj_per_m2"] == pytest.approx(20)
    assert not {"j_q_kj_per_m2", "mixity_deg"} & gains.keys()
    assert "g_ic_kj_per_m2" in (tmp_path / "comparisons.csv").read_text(encoding="utf-8-sig")
