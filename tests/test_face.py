"""The model of the whole face and its parts, against closed forms and an independent finite-element solve."""

import numpy as np
import pytest
from helpers import Speckle
from sheet import Sheet, turned_stiffness

from fracdic.dic.internal import measure_slot
from fracdic.fracture import Material, Orthotropy, Specimen, analyse
from fracdic.mechanics.elements import Law, Plate, Solid

STATED, TRUE = Material(2400, 0.33), Material(2400, 0.33, orthotropy=Orthotropy(1500, 560))
STIFFNESS = turned_stiffness(2400, 0.33, 1500, 560)

# The specimen; the sheet's sides and depth; where it is pulled; and the force on the sheet that gives a K near 2.
KINDS = {
    "sent": (Specimen("sent", 32, 1), (-16, 16, 48), lambda x, y: y > 42, 100),
    "ct": (Specimen("ct", 32, 1), (-24, 16, 19.2), lambda x, y: np.hypot(x + 16, y - 8.8) < 2.5, 37),
    "mt": (Specimen("mt", 64, 1), (-12, 20, 64), lambda x, y: y > 56, 300),
}


def approaching(z, moved, share):
    """The specimen comes 0.08 % closer, and tilts."""
    return z, moved * (1 + share * (8e-4 + 1e-5 * moved.real))


@pytest.mark.parametrize("kind", KINDS)
def test_a_printed_specimen_of_each_kind_before_a_near_camera(kind):
    specimen, (left, right, depth), pull, force = KINDS[kind]
    sheet = Sheet(STIFFNESS, left, right, depth, pull, mirrored=kind == "mt")
    reach = min(depth, 24) - 0.1
    grid = np.arange(left + 0.15, right, 0.3) + 1j * np.linspace(-reach, reach, 2 * round(reach / 0.3))[:, None]
    fields = list(sheet.fields(grid, force, [1.0, 2.0, 3.0], seen=approaching))
    found = analyse(fields, STATED, (left, 0), (0.3, 0), exact_direction=True, width_mm=right - left, specimen=specimen)
    true = force * TRUE.k_from_j(sheet.release_rate(0))
    print(
        kind, found.toughness.k_last_intact / true - 1, "uncorrected", found.methods["williams_uncorrected"] / true - 1
    )
    assert found.toughness.method == "face_model"
    assert {correction.name for correction in found.corrections} == {"depth_motion", "orthotropy"}
    assert found.toughness.k_last_intact == pytest.approx(true, rel=0.01)
    assert found.material.shear_modulus_mpa == pytest.approx(560, rel=0.03)
    assert found.material.youngs_modulus_along_crack_mpa == pytest.approx(1500, rel=0.03)
    assert found.face.force_n == pytest.approx(force * (2 if kind == "mt" else 1), rel=0.02)
    assert found.frames["k_i_mpa_sqrt_m"][-1] == pytest.approx(force * TRUE.k_from_j(sheet.release_rate(3)), rel=0.02)


def strip(stiffness=STIFFNESS, pull=KINDS["sent"][2], seen=lambda z, moved, share: (z, moved)):
    """The analysis of an edge notch in tension, and its true J."""
    specimen, (left, right, depth), _, force = KINDS["sent"]
    sheet = Sheet(stiffness, left, right, depth, pull)
    grid = np.arange(left + 0.15, right, 0.3) + 1j * np.linspace(-23.9, 23.9, 160)[:, None]
    fields = list(sheet.fields(grid, force, [1.0, 2.0, 3.0], seen=seen))
    found = analyse(fields, STATED, (left, 0), (0.3, 0), exact_direction=True, width_mm=right - left, specimen=specimen)
    return found, force**2 * sheet.release_rate(0)


def test_axes_at_an_angle_that_is_not_stated():
    stiffness = turned_stiffness(2400, 0.33, 1500, 560, degrees=25)
    found, _ = strip(stiffness)
    measured = found.material
    assert {correction.name for correction in found.corrections} >= {"orthotropy", "material_axes"}
    assert measured.orthotropy.angle_deg == pytest.approx(25, abs=2)
    assert measured.youngs_modulus_along_crack_mpa / measured.youngs_modulus_mpa == pytest.approx(1500 / 2400, rel=0.05)


def test_an_oblique_camera_keeps_the_modes_apart():
    """The picture is sheared and converges, which a ring takes for mode II."""

    def askew(z, moved, share):
        return tuple((one + 0.012j * one.conj()) / (1 + 4e-4 * one.imag) for one in (z, moved))

    found, j = strip(turned_stiffness(2400, 0.33, 2400, 2400 / 2.66), seen=askew)
    assert [correction.name for correction in found.corrections] == ["oblique_view"]
    assert found.toughness.k_last_intact == pytest.approx(STATED.k_from_j(j), rel=0.01)
    assert abs(found.toughness.k_ii) < 0.005 * found.toughness.k_ic


def test_the_formula_for_a_centre_crack():
    specimen, sides, pull, _ = KINDS["mt"]
    sheet = Sheet(turned_stiffness(2400, 0.33, 2400, 2400 / 2.66), *sides, pull, mirrored=True)
    assert specimen.k(2, 12) == pytest.approx(STATED.k_from_j(sheet.release_rate(0)), rel=0.01)


def test_the_law_is_a_power_law_in_a_tensile_test():
    law, stress = Law(STATED.compliance, strength=30, hardening=0.125), 39.0
    plastic = stress / 2400 * ((stress / 30) ** 8 - 1)
    strain = np.array([[-0.33 * stress / 2400 - plastic / 2, stress / 2400 + plastic, 0]])
    assert law.stress(strain)[0] == pytest.approx((0, stress, 0), abs=1e-6)
    steps = 1e-7 * np.eye(3)
    assert (law.energy(strain + steps) - law.energy(strain - steps)) / 2e-7 == pytest.approx((0, stress, 0), abs=1e-4)
    assert (law.stress(strain + steps) - law.stress(strain - steps)) / 2e-7 == pytest.approx(
        law.tangent(strain)[0], abs=0.01
    )


def test_a_thick_bar_in_pure_bending_against_saint_venant():
    """Under σyy = x the face bulges by −ν·x·B/2E, and moves along x by ν·B²/12E more than the mean of the thickness."""
    x, y = np.meshgrid(np.linspace(-5, 5, 6), np.linspace(0, 20, 9))
    corner = (np.arange(8)[:, None] * 6 + np.arange(5)).reshape(-1, 1)
    bar = Plate.of((x + 1j * y).ravel(), np.vstack([corner + np.array([0, 1, 7]), corner + np.array([0, 7, 6])]))
    forces = 1j * bar.line_weights(bar.nodes.imag == 20) * bar.nodes.real
    on_plane = np.flatnonzero(bar.nodes.imag == 0)
    effect = Solid(bar, 2 * on_plane[:1], STATED.compliance, 0.33, 8, clamped=2 * on_plane + 1).under(forces)
    assert effect.bulge == pytest.approx(-0.33 * bar.nodes.real * 8 / 2 / 2400, abs=1e-9)
    assert effect.in_plane == pytest.approx(np.full(len(forces), 0.33 * 64 / 12 / 2400), abs=1e-9)


@pytest.mark.parametrize("grey", [10, 250], ids=["dark", "bright"])
@pytest.mark.parametrize("radius", [3, 12])
def test_a_slots_radius_and_end(radius, grey):
    pattern = Speckle(300)
    local = (pattern.z - (200 + 150j)) * np.exp(-0.05j)
    outside = np.hypot(np.maximum(local.real + radius, 0), local.imag) - radius
    image = grey + np.clip(outside + 0.5, 0, 1) * (pattern.image() - grey)
    found, end = measure_slot(image.astype(np.float32), 2 + 138j, 195 + 152j)
    assert found == pytest.approx(radius, abs=0.5)
    assert abs(end - (200 + 150j)) < 3
    assert measure_slot(pattern.image().astype(np.float32), 2 + 138j, 195 + 152j) is None
