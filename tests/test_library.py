"""The library is as careful as the command, and does the whole job from arrays."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import SMALL, field_of, truth_of, westergaard

import fracdic
from fracdic import InputError
from fracdic.dic import Field, Settings, strain
from fracdic.fracture import (
    FitWarning,
    FrameClock,
    Material,
    Specimen,
    analyse,
    analyse_images,
    domain_integrals,
    fit_williams,
)

PLASTIC = Material(2000, 0.35)
GRID = np.arange(-15.05, 15, 0.25) + 1j * np.arange(-15.1, 15, 0.25)[:, None]
CRACKED = westergaard(GRID, 2, 0, 0, PLASTIC)


def noise(size):
    return np.random.default_rng(0).normal(0, size, (*GRID.shape, 2)) @ (1, 1j)


@pytest.mark.parametrize("factor", [1e-3, 1e3], ids=["metres", "micrometres"])
def test_a_field_in_another_unit_is_not_taken_for_mm(factor):
    field = field_of(GRID, CRACKED)
    with pytest.raises(InputError, match="hardly in mm"):
        fit_williams(field.scaled(factor, ""), PLASTIC, (0, 0), 0)
    with pytest.raises(InputError, match="K needs mm"):
        analyse([field.scaled(factor, "m")] * 3, PLASTIC, (-15 * factor, 0), (0, 0))
    with pytest.warns(FitWarning, match="metres or micrometres"):
        fit = fit_williams(field.scaled(factor, "mm"), PLASTIC, (0, 0), 0)
    assert "unit_doubtful" in {caution.code for caution in fit.cautions}


@pytest.mark.parametrize("motion", [0.01j * GRID.imag, 2e-4 * GRID**2, 0 * GRID], ids=["pull", "bend", "none"])
def test_a_field_with_no_crack_is_not_converged(motion):
    with pytest.warns(FitWarning):
        fit = fit_williams(field_of(GRID, motion + noise(2e-4)), PLASTIC, (0, 0), 0)
    assert not fit.converged
    assert "no_crack" in {caution.code for caution in fit.cautions}


def test_a_grid_with_x_down_its_columns():
    usual, transposed = field_of(GRID, CRACKED), field_of(GRID.T, CRACKED.T)
    fit = fit_williams(transposed, PLASTIC, (0.5, 0), 0)
    assert fit.k_i == pytest.approx(2, rel=0.003)
    assert domain_integrals(transposed, fit).j == pytest.approx(2, rel=0.015)
    np.testing.assert_allclose(strain(transposed).yy, strain(usual).yy.T)


def test_a_j_that_scatters_says_so():
    fit = fit_williams(field_of(GRID, CRACKED), PLASTIC, (0, 0), 0)
    with pytest.warns(FitWarning, match="J scatters"):
        assert domain_integrals(field_of(GRID, CRACKED + noise(0.02)), fit) is None


def test_images_in_memory_give_what_the_command_gives(small_test, results):
    notch, summary = results.settings["notch"], results.summary
    found = analyse_images(
        map(fracdic.io.read_image, sorted((small_test / "frames").iterdir())),
        SMALL.material,
        notch["mouth_px"],
        notch["tip_px"],
        SMALL.scale,
        specimen=Specimen("senb", 40, 10, 160),
        correlation=Settings(subset_size=25, step=5),
        load=fracdic.io.read_load(small_test / "load.csv"),
        clock=FrameClock(times_s=2.0 * np.arange(12)),
    )
    assert found.onset.frame == summary["onset_frame"]
    assert found.toughness.k_ic == pytest.approx(summary["k_ic_mpa_sqrt_m"], rel=1e-3)
    assert found.methods["load"] == pytest.approx(summary["methods_mpa_sqrt_m"]["load"], rel=1e-3)
    assert found.frames["crack_extension_mm"] == pytest.approx(results.frames["crack_extension_mm"], abs=0.02)
    assert [caution.code for caution in found.cautions] == [warning["code"] for warning in summary["warnings"]]


def test_the_load_checks_fields_from_any_source(small_test, results):
    load, truth = fracdic.io.read_load(small_test / "load.csv"), truth_of(small_test)
    mouth, tip = (np.array(point) * SMALL.scale for point in (SMALL.pixel(0), truth["notch_tip_px"]))
    found = analyse(
        list(results.fields()),
        SMALL.material,
        tuple(mouth),
        tuple(tip),
        specimen=Specimen("senb", 40, 10, 160),
        load=replace(load, force_n=1.3 * load.force_n),
        clock=FrameClock(times_s=2.0 * np.arange(12)),
    )
    assert "k_load_mismatch" in {caution.code for caution in found.cautions}


def test_fields_of_unlike_shapes_are_refused():
    with pytest.raises(InputError, match="one shape"):
        Field.from_arrays(GRID.real, GRID.imag, CRACKED.real, CRACKED.imag[1:])
