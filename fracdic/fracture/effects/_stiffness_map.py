"""A stiffness that varies over the face, as in a print with walls or with rasters that turn."""

import numpy as np
import scipy

from fracdic._types import Array, Sparse
from fracdic.fracture.effects._effect import remembered
from fracdic.fracture.effects._grading import Grading, moduli
from fracdic.inverse import Fit, Parameter, Values
from fracdic.mechanics import Layout
from fracdic.mechanics.elements import Law, Plate

MAP = "varying_stiffness"
UNKNOWN_STIFFNESS = 0.2  # of the modulus at the tip of a print that is not uniform, if no load measures it

# The knots of the map, as shares of the width. They lie closest where the stress is highest, and where walls are.
_ALONG = np.array([0, 0.1, 0.32, 0.45, 0.57, 0.72, 0.9, 1])
_ACROSS = np.array([-0.8, -0.4, -0.14, 0, 0.14, 0.4, 0.8])

# What may vary at a knot, at one standard deviation. Each pattern acts on the strain as (xx + yy, xx − yy, γ).
_PATTERNS = np.array([
    0.12 * np.eye(3),  # all stiffnesses together: denser material
    0.08 * np.diag([1, -0.5, -0.5]),  # resistance to a change of area against that to a change of shape
    0.06 * np.array([[0, 1, 0], [1, 0, 0], [0, 0, 0]]),  # rasters along x or y
    0.06 * np.array([[0, 0, 1], [0, 0, 0], [1, 0, 0]]),  # rasters along a diagonal
    0.08 * np.diag([0, 1, -1]),  # crossed rasters along the axes or the diagonals
    0.08 * np.array([[0, 0, 0], [0, 0, 1], [0, 1, 0]]),  # crossed rasters between those
])  # fmt: skip
_NUDGE = 1e-5
_SUM_AND_DIFFERENCE = np.array([[1, 1, 0], [1, -1, 0], [0, 0, 1]])
_ON_STRAIN = np.linalg.inv(_SUM_AND_DIFFERENCE) @ _PATTERNS @ _SUM_AND_DIFFERENCE


def _hats(knots: Array, at: Array) -> Array:
    """Each knot's share in a linear interpolation, with a column for each."""
    return np.stack([np.interp(at, knots, unit) for unit in np.eye(len(knots))], axis=-1)


class StiffnessMap(Grading):
    """The distortion of `GradedLaw` is an exponential of the patterns at each knot, and bilinear between them."""

    name = MAP
    chance = None
    error_of_k = 0.012

    def __init__(self, layout: Layout) -> None:
        self.along = _ALONG * layout.width
        self.across = _ACROSS * layout.size
        count = len(_ALONG) * len(_ACROSS) * len(_PATTERNS)
        self.parameters = (Parameter.of("stiffness_map", np.ones(count), effect=self.name, reach=5.0),)
        self._shares_at = remembered(self._shares)

    def _at_knots(self, values: Values) -> Array:
        exponent = np.tensordot(values["stiffness_map"].reshape(-1, len(_PATTERNS)), _ON_STRAIN, 1)
        quarter = np.eye(3) + exponent / 4 + exponent @ exponent / 32
        return np.linalg.matrix_power(quarter, 4)

    def _shares(self, z: Array) -> Array:
        """Each knot's share at each point, with a row for each point."""
        points = z.ravel()
        shares = _hats(self.along, points.real)[:, :, None] * _hats(self.across, points.imag)[:, None, :]
        return shares.reshape(len(points), -1)

    def distortion(self, z: Array, values: Values) -> Array:
        return (self._shares_at(z) @ self._at_knots(values).reshape(-1, 9)).reshape(*z.shape, 3, 3)

    def stress_jacobian(self, law: Law, plate: Plate, strain: Array, values: Values) -> dict[str, Sparse]:
        """σ = Aᵀ·σ′(A·ε), and each Gauss point's A depends on four knots only."""
        shares = self._shares_at(plate.gauss_points)
        distortion = self.distortion(plate.gauss_points, values).reshape(-1, 3, 3)
        stress = law.stress(strain).reshape(-1, 3, 1)
        inverse = np.linalg.inv(distortion)
        tangent = law.tangent(strain).reshape(-1, 3, 3)
        point, knot = np.nonzero(shares)
        blocks = []
        for pattern in np.eye(len(_PATTERNS)):
            nudged = values["stiffness_map"] + _NUDGE * np.tile(pattern, shares.shape[1])
            of_knots = (self._at_knots({"stiffness_map": nudged}) - self._at_knots(values)) / _NUDGE
            change = inverse[point] @ of_knots[knot] * shares[point, knot, None, None]
            blocks.append(change.mT @ stress[point] + tangent[point] @ change @ strain.reshape(-1, 3, 1)[point])
        rows = len(_PATTERNS) * knot[:, None] + np.arange(len(_PATTERNS))[:, None, None]
        rows, columns = np.broadcast_arrays(rows, 3 * point[:, None] + np.arange(3))
        shape = len(values["stiffness_map"]), strain.size
        return {"stiffness_map": scipy.sparse.csr_array((np.ravel(blocks), (rows.ravel(), columns.ravel())), shape)}

    def evidence(self, fit: Fit) -> str:
        low, high = np.percentile(moduli(fit, [self], np.add.outer(self.along, 1j * self.across)), (5, 95))
        return f"The modulus across the crack varies over the face, from {low:.0f} to {high:.0f} MPa"
