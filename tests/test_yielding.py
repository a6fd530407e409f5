"""A beam that yields in bulk, solved here with scikit-fem alone, and so without the simulator's strip-yield zone."""

import numpy as np
import pytest
import skfem
from helpers import codes, field_of
from scipy.interpolate import RegularGridInterpolator
from skfem.helpers import ddot, sym_grad, trace

import fracdic
from fracdic.fracture import Material, analyse

MODULUS, POISSON, STRENGTH, HARDENING = 2000, 0.35, 36, 0.03
STEP = 0.1  # mm: the elements near the ligament, and the growth in a frame
INTACT_FRAMES = 17


def graded(start, fine, end):
    """Even steps up to `fine`, and growing ones after it."""
    rest = np.geomspace(1, 12, 14).cumsum()
    return np.append(np.arange(start, fine + STEP / 2, STEP), fine + (end - fine) * rest / rest[-1])


@skfem.BilinearForm
def secant_stiffness(u, v, w):
    strain, virtual = sym_grad(u), sym_grad(v)
    return w.modulus / (1 + w.nu) * (ddot(strain, virtual) + w.nu / (1 - w.nu) * trace(strain) * trace(virtual))


@pytest.fixture(scope="module")
def fields():
    """Half of a 12 mm beam with a 6 mm crack, by von Mises deformation theory, up to near its limit load."""
    x, y = graded(0, 0.8, 24), np.concatenate([np.linspace(0, 5, 10, endpoint=False), graded(5, 8.5, 12)])
    basis = skfem.Basis(skfem.MeshQuad.init_tensor(x, y), skfem.ElementVector(skfem.ElementQuad1()), intorder=2)
    nodes, (along, across) = basis.mesh.p[0] + 1j * basis.mesh.p[1], basis.nodal_dofs
    nose, support = across[(nodes.imag > 11.99) & (nodes.real < 0.85)], across[nodes == 24]
    grid = np.arange(-7.95, 8, 0.1) + 1j * np.arange(0.05, 12, 0.1)[:, None]
    modulus, rng, found = np.full(basis.dx.shape, float(MODULUS)), np.random.default_rng(0), [field_of(grid, 0 * grid)]
    for frame in range(1, INTACT_FRAMES + 5):
        ligament = along[(nodes.real == 0) & (nodes.imag > 5.99 + STEP * 2 * max(frame - INTACT_FRAMES + 1, 0))]
        moved = np.zeros(basis.N)
        moved[nose] = -0.065 * frame
        for _ in range(6):
            nu = 0.5 - (0.5 - POISSON) * modulus / MODULUS
            stiffness = secant_stiffness.assemble(basis, modulus=modulus, nu=nu)
            moved = skfem.solve(*skfem.condense(stiffness, x=moved, D=np.concatenate([ligament, nose, support])))
            (xx, xy), (_, yy) = sym_grad(basis.interpolate(moved))
            sxx, syy, sxy = (xx + nu * yy) / (1 - nu**2), (yy + nu * xx) / (1 - nu**2), xy / (1 + nu)
            strain = np.sqrt(sxx**2 + syy**2 - sxx * syy + 3 * sxy**2)
            modulus = np.minimum(MODULUS, (1 - HARDENING) * STRENGTH / strain + HARDENING * MODULUS)
        table = (moved[along] + 1j * moved[across])[np.lexsort((nodes.imag, nodes.real))].reshape(len(x), len(y))
        w = RegularGridInterpolator((x, y), table)((np.abs(grid.real), grid.imag))
        noise = 2e-4 * rng.standard_normal((*grid.shape, 2)) @ (1, 1j)
        found.append(field_of(grid, w.real * np.sign(grid.real) + 1j * w.imag + noise, subset_size=0.9))
    return found


@pytest.mark.parametrize("cracks", [True, False], ids=["cracks", "only yields"])
def test_bulk_yielding_is_reported_apart_from_growth(fields, cracks):
    found = analyse(fields if cracks else fields[:INTACT_FRAMES], Material(MODULUS, POISSON), (0, 0), (0, 6))
    assert found.onset.frame == (INTACT_FRAMES if cracks else None)
    assert found.frames["yielded_zone_mm"][INTACT_FRAMES - 1] > 0.3
    grown = 2 * STEP * np.maximum(np.arange(len(found.fits)) - INTACT_FRAMES + 1, 0)
    assert found.frames["crack_extension_mm"] == pytest.approx(grown, abs=0.015 * 12)
    assert "onset_disagreement" not in {caution.code for caution in found.cautions}


def test_photographs_of_a_ductile_beam_that_has_not_yet_cracked(shared, tmp_path, no_figures):
    summary = fracdic.run(shared / "lab_cases/ductile/test.toml", tmp_path, changes={"images": {"last": 24}}).summary
    assert summary["onset_frame"] is None
    assert "onset_disagreement" not in codes(summary)
