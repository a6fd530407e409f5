"""G of a whole specimen under point loads, solved with scikit-fem alone: two mapped blocks, tied ahead of the tip."""

import numpy as np
import skfem
from scipy.sparse import block_diag, csr_array
from sheet import displacements, elastic_form


def graded(fine_at, step, *stops):
    """Lines through each of the stops, which lie `step` apart at `fine_at` and further apart away from it."""
    low, high = min(stops), max(stops)
    away = np.cumsum(np.minimum(step * 1.35 ** np.maximum(np.arange(200) - 3, 0), (high - low) / 14))
    lines = fine_at + np.r_[-away, 0, away]
    is_clear = np.abs(lines[:, None] - stops).min(axis=1) > 0.02 * np.abs(lines - fine_at)
    return np.unique(np.r_[lines[(lines > low) & (lines < high) & is_clear], stops])


def release_rate(stiffness, tip, along, asides, forces, mapped=lambda x, y: x + 1j * y):
    """In kJ/m² for a thickness of 1 mm. The crack lies on y = 0, and `forces` are by their places as x + iy.

    `along` are the stops of the mesh in x, and `asides` those in y for the upper block and for the lower one.
    """
    step = 0.004 * min(np.ptp(along), 2 * np.abs(asides[0]).max() * abs(mapped(tip, 1e-6).imag) * 1e6)
    element = skfem.ElementVector(skfem.ElementQuad2())
    law = elastic_form(stiffness)
    blocks, places, flats = [], [], []
    for stops in asides:
        fine = step / abs(mapped(tip, 1e-6).imag * 1e6)
        flat = skfem.MeshQuad.init_tensor(graded(tip, step, *along), graded(0, fine, 0, *stops))
        z = mapped(*flat.p)
        basis = skfem.Basis(skfem.MeshQuad(np.array([z.real, z.imag]), flat.t), element)
        blocks.append(law.assemble(basis))
        places.append(np.array([1, 1j]) @ basis.doflocs[:, ::2])
        flats.append(np.array([1, 1j]) @ skfem.Basis(flat, element).doflocs[:, ::2])
    matrix, count, places, flat = block_diag(blocks), len(places[0]), np.concatenate(places), np.concatenate(flats)
    load = np.zeros(len(places), complex)
    for place, force in forces.items():
        load[np.argmin(np.abs(places - place))] += force
    line = np.flatnonzero(np.abs(flat.imag) < 1e-12)
    upper, lower = (own[np.argsort(flat.real[own])] for own in (line[line < count], line[line >= count]))

    def energy(end):
        ahead = flat.real[upper] > end - 1e-9
        owner = np.arange(len(places))
        owner[lower[ahead]] = upper[ahead]
        unknowns, tied = np.arange(2 * len(places)), (2 * owner[:, None] + np.arange(2)).ravel()
        tie = csr_array((np.ones(len(tied)), (unknowns, tied)), shape=matrix.shape)
        held = np.r_[2 * upper[-1], 2 * upper[-1] + 1, 2 * upper[-5] + 1, np.flatnonzero(tied != unknowns)]
        pull = tie.T @ load.view(float)
        return pull @ displacements(tie.T @ matrix @ tie, pull, held) / 2

    return (energy(tip + step) - energy(tip - step)) / (2 * step)
