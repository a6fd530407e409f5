"""A cracked sheet solved with scikit-fem alone, so that it shares no element, mesh or law with the product."""

import numpy as np
import skfem
from helpers import field_of
from scipy.interpolate import RegularGridInterpolator
from scipy.sparse import block_diag, csr_array
from scipy.sparse.linalg import splu
from skfem.helpers import ddot

STEP = 0.25  # mm along x near the tip


def turned_stiffness(across, poisson, along, shear, degrees=0.0):
    """As a tensor of order four, for a material whose first axis is turned from x."""
    own = np.linalg.inv([[1 / along, -poisson / across], [-poisson / across, 1 / across]])
    tensor = np.einsum("ik,ij,kl->ijkl", own, np.eye(2), np.eye(2))
    tensor[0, 1, 0, 1] = tensor[0, 1, 1, 0] = tensor[1, 0, 0, 1] = tensor[1, 0, 1, 0] = shear
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    turn = np.array([[c, -s], [s, c]])
    return np.einsum("ai,bj,ck,dl,ijkl->abcd", turn, turn, turn, turn, tensor)


def elastic_form(stiffness):
    return skfem.BilinearForm(lambda u, v, _: ddot(np.tensordot(stiffness, u.grad), v.grad))


def factorised(matrix):
    """A stiffness matrix is symmetric and positive definite, so it needs no pivoting."""
    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})


def displacements(matrix, forces, held):
    def solver(free_matrix, free_forces):
        return factorised(free_matrix).solve(free_forces)

    return skfem.solve(*skfem.condense(matrix.tocsr(), forces, D=held), solver=solver)


class Sheet:
    """Two blocks of unit thickness that meet along the crack's line, which starts at x = `left` with its tip at 0.

    `height` bends that line. `pull` spreads a force of 1 N along y over a block, from x and the distance from the line.
    With `mirrored` the side at `left` is a plane of symmetry.
    """

    def __init__(self, stiffness, left, right, depth, pull, height=np.zeros_like, mirrored=False):
        ends = [np.linspace(*pair, int(abs(pair[1] - pair[0])) + 2) for pair in ((left, -2), (8, right))]
        x = np.concatenate([ends[0][:-1], np.arange(-2, 8, STEP), ends[1]])
        flat = skfem.MeshQuad.init_tensor(x, depth * np.linspace(0, 1, 17) ** 2)
        element, self.height = skfem.ElementVector(skfem.ElementQuad2()), height
        law = elastic_form(stiffness)
        meshes = [
            skfem.MeshQuad(np.array([flat.p[0], height(flat.p[0]) + side * flat.p[1]]), flat.t) for side in (1, -1)
        ]
        self.stiffness = block_diag([law.assemble(skfem.Basis(mesh, element)) for mesh in meshes])
        basis = skfem.Basis(flat, element)
        forces = skfem.LinearForm(lambda v, w: pull(*w.x) * v[1]).assemble(basis)
        self.forces = np.append(forces, -forces) / forces.sum()
        self.places, self.mirrored = basis.doflocs.round(9), mirrored

    def solved(self, tip):
        """Each block's displacements, and the stored energy."""
        (x, depth), count = self.places, self.places.shape[1]
        own, along = np.arange(2 * count), np.arange(count) % 2 == 0
        tied = np.append(own[:count], np.where((depth == 0) & (x >= tip), own[:count], own[count:]))
        tie = csr_array((np.ones(2 * count), (own, tied)), shape=(2 * count,) * 2)
        if self.mirrored:
            held = np.tile((x == x.min()) & along, 2) | np.append((depth == 0) & (x == x.max()) & ~along, depth < 0)
        else:
            held = np.append((depth == 0) & ((x == x.max()) | ((x == 8) & ~along)), depth < 0)
        system = tie.T @ self.stiffness @ tie, tie.T @ self.forces
        moved = tie @ displacements(*system, np.flatnonzero(held | (tied != own)))
        return moved.view(complex).reshape(2, -1), self.forces @ moved / 2

    def release_rate(self, tip):
        """G in kJ/m² under 1 N/mm, from the energy of a longer and a shorter crack."""
        ends = np.array([tip - STEP, tip + STEP])
        return (self.solved(ends[1])[1] - self.solved(ends[0])[1]) / abs(np.diff(ends + 1j * self.height(ends)).item())

    def on_grid(self, tip, grid):
        x, depth = self.places[:, ::2]
        axes, above = (np.unique(x), np.unique(depth)), grid.imag - self.height(grid.real)
        tables = [block[np.lexsort((depth, x))].reshape(len(axes[0]), -1) for block in self.solved(tip)[0]]
        upper, lower = (RegularGridInterpolator(axes, table)((grid.real, np.abs(above))) for table in tables)
        return np.where(above > 0, upper, lower)

    def fields(self, grid, force, tips, intact_frames=6, seen=lambda z, moved, share: (z, moved), noise=1e-4):
        """A rising load, and then growth under it. `seen` is the camera, from places and moved places to the same."""
        notched, rng = force * self.on_grid(0, grid), np.random.default_rng(0)
        motions = [share * notched for share in np.linspace(0, 1, intact_frames)]
        motions += [force * self.on_grid(tip, grid) for tip in tips]
        for frame, w in enumerate(motions):
            z, moved = seen(grid, grid + w, frame / (intact_frames - 1))
            yield field_of(z, moved - z + rng.normal(0, noise, (*grid.shape, 2)) @ (1, 1j), subset_size=1.0)
