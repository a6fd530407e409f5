"""The body, the series and their observations: Jacobians against finite differences, and K against closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from fracdic.fracture import Crack, Material, Orthotropy, Specimen
from fracdic.fracture.effects import _anisotropy, _solid
from fracdic.fracture.effects._depth import DepthMotion
from fracdic.fracture.effects._friction import Friction
from fracdic.fracture.effects._lens import LensDistortion
from fracdic.fracture.effects._oblique import ObliqueView
from fracdic.fracture.effects._preload import Preload
from fracdic.fracture.effects._stiffness_map import StiffnessMap
from fracdic.fracture.effects._walls import Walls
from fracdic.fracture.effects._yielding import Yielding
from fracdic.fracture.models._body import Body
from fracdic.fracture.models._series import Series
from fracdic.fracture.observations._camera import Camera, Placement
from fracdic.fracture.observations._clip_gauge import ClipGauge
from fracdic.fracture.observations._edges import Edge, Edges
from fracdic.fracture.observations._load_cell import LoadCell
from fracdic.fracture.observations._noise import Points
from fracdic.inverse import solve
from fracdic.mechanics import View, kind_of
from fracdic.mechanics.elements import Law, Notch, Plate, Sheet, factorised, finite_rotation

PLASTIC, BEAM = Material(2000, 0.35), Specimen("senb", 40, 10, 160)
GRID = (np.arange(2.1, 33, 2.7) + 1j * np.arange(-21.3, 22, 2.9)[:, None]).ravel()
PLACES = GRID[(np.abs(GRID.imag) > 1.5) & (np.abs(GRID - 20) > 4)]
POINTS = Points(PLACES, 0.01 * PLACES.conj(), np.ones(len(PLACES)), 1.0, 0.3)


def body_of(specimen=BEAM, crack=20.0):
    (layout,) = kind_of(specimen).layouts(View(-22, 22, crack, 40))
    return Body(specimen, PLASTIC, Sheet(layout, Notch((layout.mouth, complex(crack)))), (crack, 1.0), 0.8)


def at_rest(*parts):
    return {parameter.name: parameter.mean for part in parts for parameter in part.parameters}


@pytest.mark.parametrize("advance, shares_stiffness", [(0.0, True), (0.005, True), (0.5, False)])
def test_a_state_from_a_nearby_one_is_that_of_a_fresh_solve(advance, shares_stiffness):
    body = body_of()
    near = body.state(at_rest(body))
    values = near.values | {"crack_length": np.array([20.0 + advance])}
    found, fresh = body.state(values, near), body.state(values)
    assert (found.solve is near.solve) == shares_stiffness
    assert np.abs(found.unknowns - fresh.unknowns).max() < 1e-6 * np.abs(fresh.unknowns).max()
    assert found.k_i == pytest.approx(fresh.k_i, rel=1e-6)


def assert_jacobians(model, observations, values, tolerance):
    """Along a random direction of each parameter: the observations' predictions, and K."""
    rng, state = np.random.default_rng(0), model.state(values)
    misfits = [one.misfit(state, values, values.keys()) for one in observations]
    k_jacobian = state.k_jacobian(values.keys())
    t_rows = state.ratio_jacobian(values.keys())[1] if isinstance(model, Body) else None
    for parameter in [*model.parameters, *observations[0].parameters]:
        size = np.minimum(np.minimum(parameter.std, parameter.reach), 1.0)
        step = 2e-3 * size * rng.choice([-1, 1], len(size))
        ends = [values | {parameter.name: values[parameter.name] + side * step} for side in (-1, 1)]
        before, after = (model.state(end) for end in ends)
        pairs = [(k_jacobian.get(parameter.name), (after.k_i - before.k_i) / 2, state.k_i)]
        if t_rows:
            pairs.append((t_rows.get(parameter.name), (after.t_ratio - before.t_ratio) / 2, 10 * abs(state.t_ratio)))
        for one, misfit in zip(observations, misfits, strict=True):
            change = (one.misfit(before, ends[0], ()).residual - one.misfit(after, ends[1], ()).residual) / 2
            pairs.append((misfit.jacobian.get(parameter.name), change, np.linalg.norm(misfit.residual)))
        for rows, change, scale in pairs:
            claimed = 0 * change if rows is None else step @ rows
            error = np.linalg.norm(claimed - change)
            assert error <= tolerance * np.linalg.norm(change) + 2e-6 * scale, parameter.name


@pytest.mark.parametrize("material", ["anisotropic", "yielding", "graded"])
def test_every_jacobian_of_the_body(material):
    """The rotations' own field and the camera's effects are held still in it, which is an error of second order."""
    plain = body_of()
    plain_state = plain.state(at_rest(plain))
    own = {
        "anisotropic": (_anisotropy.Orthotropy(PLASTIC), _anisotropy.PoissonRatio(PLASTIC), _anisotropy.TurnedAxes()),
        "yielding": (Yielding(25.0, is_stated=True),),
        "graded": (Walls(plain.sheet.layout, 20.0), StiffnessMap(plain.sheet.layout)),
    }[material]
    body = replace(plain, effects=(Friction(plain_state), *own))
    optics = ()
    if material == "anisotropic":
        solid = _solid.SolidFace.of(plain_state)
        optics = (LensDistortion(20, 30), ObliqueView(20, 40), Preload(lambda z: 1e-4 * z), DepthMotion(20, 40))
        optics += (_solid.Thickness(solid), _solid.UnevenFront(solid), _solid.Dimple(solid))
    camera = Camera(POINTS, Placement(20, 1, 20, 1.0, (1.0, 1.0, 0.03, 0.01)), optics)
    edges = Edges(camera, (Edge(0.1 + 0j, 0, 0.1), Edge(40.1 + 0j, 40, 0.1)))
    values, rng = at_rest(body, camera), np.random.default_rng(1)
    for parameter in [*body.parameters[1:], *camera.parameters]:
        size = np.minimum(np.minimum(parameter.std, parameter.reach), 1.0)
        values[parameter.name] = parameter.mean + 0.2 * size * rng.uniform(-1, 1, len(size))
    assert_jacobians(body, [camera, edges, LoadCell(100.0), ClipGauge(0.1, 0j)], values, tolerance=0.05)


@pytest.mark.parametrize("material", [PLASTIC, replace(PLASTIC, orthotropy=Orthotropy(1300, 500, 20))])
def test_every_jacobian_of_the_series(material):
    series = Series(material, Crack((-20, 0j), 0.0), 5, 1.0)
    camera = Camera(POINTS._replace(window_variance=0.0), Placement(20, 1))
    values = at_rest(series, camera) | {"series": np.array([25, 3, -2, 0.5, 0.2, 0.1, 0, 0.01, 0.01])}
    values |= {"tip": np.array([0.3, -0.2]), "crack_angle": np.array([0.01]), "turn": np.array([0.02])}
    assert_jacobians(series, [camera], values, tolerance=0.05 if material.orthotropy else 1e-3)


@pytest.mark.parametrize("specimen", [BEAM, replace(BEAM, net_thickness_mm=8), Specimen("sent", 40, 10)], ids=str)
@pytest.mark.parametrize("crack", [14.0, 20.0, 26.0])
def test_k_for_each_newton_against_the_handbook(specimen, crack):
    body = body_of(specimen, crack)
    state = body.state(at_rest(body))
    assert state.k_i == pytest.approx(specimen.k(state.force, crack), rel=0.015)
    assert abs(state.k_ii) < 0.002 * state.k_i


def test_k_changes_smoothly_with_a_compliance_that_has_no_axes_of_its_own():
    """The nearest orthotropic material jumps between two sets of axes, and a jump would ruin K's derivatives."""
    body = replace(body_of(), effects=(_anisotropy.Orthotropy(PLASTIC), _anisotropy.TurnedAxes()))
    values = at_rest(body) | {"along_modulus": np.array([0.007]), "shear_modulus": np.array([0.015])}
    k = [body.state(values | {"coupling": np.array([s, 0.7 * s])}).k_i for s in np.linspace(0, -0.01, 11)]
    assert np.abs(np.diff(k, 2)).max() < 1e-5 * k[0]


def test_a_bent_bar_turns_along_an_arc():
    """Pure bending keeps the length of the middle line, so its end draws in by L·θ²/6."""
    x, y = np.meshgrid(np.linspace(0, 40, 21), np.linspace(-1, 1, 3))
    corner = (np.arange(2)[:, None] * 21 + np.arange(20)).reshape(-1, 1)
    bar = Plate.of((x + 1j * y).ravel(), np.vstack([corner + np.array([0, 1, 22]), corner + np.array([0, 22, 21])]))
    law, turn = Law(Material(2000, 0.0).compliance), 0.1
    small = (turn / 40 * (-bar.nodes.real * bar.nodes.imag + 0.5j * bar.nodes.real**2)).view(float)
    clamped = np.flatnonzero(bar.nodes.real == 0)
    strain = bar.strain(small)
    solve_bar = factorised(bar.stiffness(law.tangent(strain)), np.append(2 * clamped, 2 * clamped + 1))
    second = finite_rotation(bar, law.stress(strain), law.tangent(strain), solve_bar, small).view(complex)
    assert second[bar.nodes == 40].real == pytest.approx(-40 * turn**2 / 6, rel=0.01)


def test_a_clip_gauge_and_a_load_cell_alone_give_the_modulus():
    """The opening is Tada's, for 300 N on a beam of 2500 MPa."""
    body = body_of()
    opening = 6 * 300 * 160 * 20 * (0.76 - 2.28 * 0.5 + 3.87 * 0.25 - 2.04 * 0.125 + 0.66 / 0.25) / (2500 * 10 * 40**2)
    fit = solve(body, [LoadCell(300.0), ClipGauge(opening, 0j)], held=("crack_length", "side_loads"))
    assert fit["youngs_modulus"] == pytest.approx(2500, rel=0.03)
    assert fit.k_i == pytest.approx(BEAM.k(300, 20), rel=0.015)
