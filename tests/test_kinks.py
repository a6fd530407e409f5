"""A crack that turns, solved here with scikit-fem alone. Its true energy release rate is the fall of its energy."""

import numpy as np
import pytest
import skfem
from helpers import field_of
from scipy.interpolate import RegularGridInterpolator
from scipy.sparse import block_diag, csr_array
from skfem.models.elasticity import linear_elasticity

from fracdic.fracture import Material, analyse
from fracdic.fracture._frames import at_kink

PLASTIC = Material(2000, 0.35)
STEP = 0.25  # mm along x, for an element and for a frame's growth in four of them
SLOPE = np.tan(np.radians(30))
INTACT_FRAMES, GROWN_FRAMES = 6, 6


def height(x):
    """The crack's line: a notch along y = 0 up to x = 0, and a kink after it."""
    return SLOPE * np.clip(x, 0, 10)


class Plate:
    """Two blocks that meet along the line, each with x from −16 to 16 and a depth of 16 mm. They are pulled apart."""

    def __init__(self):
        self.x = np.concatenate([np.arange(-16, -2, 1.0), np.arange(-2, 8, STEP), np.arange(8, 16.1, 1.0)])
        self.depth = 16 * np.linspace(0, 1, 15) ** 2
        mu = PLASTIC.shear_modulus_mpa
        law = linear_elasticity(2 * mu * 0.35 / 0.65, mu)
        self.blocks = []
        for side in (1, -1):
            flat = skfem.MeshQuad.init_tensor(self.x, self.depth)
            bent = skfem.MeshQuad(np.array([flat.p[0], height(flat.p[0]) + side * flat.p[1]]), flat.t)
            element = skfem.ElementVector(skfem.ElementQuad2())
            self.blocks.append(law.assemble(skfem.Basis(bent, element)))
        self.places = skfem.Basis(flat, element).doflocs.round(9)

    def solved(self, end):
        """Each block's displacements, and the stored energy, for a crack that ends at x = `end`."""
        (x, depth), count = self.places, self.places.shape[1]
        dofs = np.arange(2 * count)
        dofs[count:][(depth == 0) & (x >= end)] -= count
        tie = csr_array((np.ones(2 * count), (np.arange(2 * count), dofs)), shape=(2 * count,) * 2)
        stiffness = (tie.T @ block_diag(self.blocks) @ tie).tocsr()
        moved = np.concatenate([side * 0.15 * (depth == 16) * (np.arange(count) % 2) for side in (1, -1)])
        held = np.flatnonzero(np.tile(depth == 16, 2) | (dofs != np.arange(2 * count)))
        moved = skfem.solve(*skfem.condense(stiffness, x=moved, D=held))
        return (tie @ moved).view(complex).reshape(2, -1), moved @ stiffness @ moved / 2

    def on_grid(self, blocks, grid):
        x, depth = self.places[:, ::2]
        axes, above = (np.unique(x), np.unique(depth)), grid.imag - height(grid.real)
        tables = [block[np.lexsort((depth, x))].reshape(len(axes[0]), -1) for block in blocks]
        upper, lower = (RegularGridInterpolator(axes, table)((grid.real, np.abs(above))) for table in tables)
        return np.where(above > 0, upper, lower)


def test_the_path_and_k_of_a_crack_that_kinks_by_30_degrees():
    plate, rng = Plate(), np.random.default_rng(0)
    grid = np.arange(-15.9, 16, 0.2) + 1j * np.arange(-9.9, 14, 0.2)[:, None]
    ends = 4 * STEP * np.arange(1, GROWN_FRAMES + 1)
    notched = plate.on_grid(plate.solved(0)[0], grid)
    motions = [share * notched for share in np.linspace(0, 1, INTACT_FRAMES)]
    motions += [plate.on_grid(plate.solved(end)[0], grid) for end in ends]
    fields = [field_of(grid, w + rng.normal(0, 1e-4, (*grid.shape, 2)) @ (1, 1j), subset_size=1.0) for w in motions]
    found = analyse(fields, PLASTIC, (-16, 0), (0, 0))
    stretch = np.hypot(1, SLOPE)
    assert found.onset.frame == INTACT_FRAMES
    assert found.frames["crack_extension_mm"][INTACT_FRAMES:] == pytest.approx(stretch * ends, abs=0.25)
    assert abs(found.path.tip - complex(ends[-1], height(ends[-1]))) < 0.25
    rate = (plate.solved(ends[-1] - STEP)[1] - plate.solved(ends[-1] + STEP)[1]) / (2 * STEP * stretch)
    k = np.hypot(found.frames["k_i_mpa_sqrt_m"][-1], found.frames["k_ii_mpa_sqrt_m"][-1])
    assert k == pytest.approx(PLASTIC.k_from_j(rate), rel=0.03)


def test_a_kink_in_pure_mode_ii_has_no_shear_at_70_5_degrees():
    """Erdogan and Sih (1963): the greatest hoop stress lies there, and is that of K_I = 2/√3 · K_II."""
    assert at_kink(0, 1, -np.arccos(1 / 3)) == pytest.approx((2 / np.sqrt(3), 0))
