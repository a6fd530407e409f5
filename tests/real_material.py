"""Simulated series of materials that are no ideal sheet. They share no element, law or renderer with the product.

A block of 30 × 36 mm is bent. Its notch runs along y = 0 from x = −12 to the tip at 0. Points are x + iy in mm.
"""

from functools import cache

import cv2
import numpy as np
import skfem
from helpers import field_of
from scipy import ndimage
from scipy.interpolate import make_interp_spline
from scipy.sparse import block_diag, csr_array, diags_array, kron
from scipy.spatial import KDTree
from sheet import factorised

KINDS = "cohesive zone", "blunting", "coarse grains", "flaking paint"
MODULUS, POISSON = 2000.0, 0.3
STIFFNESS = MODULUS / (1 - POISSON**2) * np.array([[1, POISSON, 0], [POISSON, 1, 0], [0, 0, (1 - POISSON) / 2]])
CELL = 0.25  # mm, along the crack
X = np.concatenate([np.linspace(-12, -2, 13)[:-1], np.arange(-2, 13, CELL), np.linspace(13, 18, 8)])
DEPTH = 18 * np.linspace(0, 1, 21) ** 1.7
TIP = int(np.argmin(np.abs(X)))
OPENING_AT_ONSET = 0.4  # mm, at the mouth
ZONE_STRESS = 15.0  # MPa

PIXEL = 0.1  # mm
PICTURE = -13 - 15j + PIXEL * (np.arange(320) + 1j * np.arange(300)[:, None])


class Block:
    """Two halves of bilinear elements, each with its y counted from the crack's line, that are tied along it."""

    def __init__(self, modulus_of, strength_of):
        basis = skfem.Basis(skfem.MeshQuad.init_tensor(X, DEPTH), skfem.ElementQuad1(), intorder=2)
        nodes = basis.doflocs
        self.order = np.lexsort(nodes[::-1]).reshape(len(X), len(DEPTH))
        rows = np.tile(np.arange(basis.dx.size), 4)
        columns = basis.element_dofs.repeat(4, axis=1).ravel()
        by_x, by_y = (
            csr_array((np.ravel([shape[0].grad[axis] for shape in basis.basis]), (rows, columns))) for axis in (0, 1)
        )
        half = kron(by_x, [[1, 0], [0, 0], [0, 1]]) + kron(by_y, [[0, 0], [0, 1], [1, 0]])
        self.strain, self.size = csr_array(block_diag([half, half])), half.shape[1]
        x, depth = (axis.ravel() for axis in np.asarray(basis.global_coordinates()))
        points = np.append(x + 1j * depth, x - 1j * depth)
        self.relative, self.strength = modulus_of(points), strength_of(points)
        self.area = np.tile(basis.dx.ravel(), 2)
        self.matrix = self.strain.T @ kron(diags_array(self.area * self.relative), STIFFNESS) @ self.strain
        self.line = 2 * self.order[:, 0] + 1
        self.lengths = np.gradient(X) * np.r_[0.5, np.ones(len(X) - 2), 0.5]
        self.bending = self.on_both(2 * self.order[:, -1] + 1, (3 - X) * self.lengths)

    def on_both(self, unknowns, forces):
        result = np.zeros(2 * self.size)
        result[unknowns] = result[unknowns + self.size] = forces
        return result

    def solver(self, tied_from):
        """From forces to displacements."""
        own, joined = np.arange(2 * self.size), self.line[tied_from:]
        master, sign = own.copy(), np.ones(2 * self.size)
        master[self.size + joined], master[self.size + joined - 1], sign[self.size + joined] = joined, joined - 1, -1
        free = np.setdiff1d(master, [self.line[-1], self.line[-1] - 1, self.line[-6]])
        tie = csr_array((sign, (own, master)), shape=self.matrix.shape)[:, free]
        system = (tie.T @ self.matrix @ tie).tocsc()
        factors = factorised(system)
        return lambda forces: tie @ factors.solve(tie.T @ forces)

    def mouth(self, moved):
        return moved[self.line[0]] + moved[self.size + self.line[0]]

    def with_zone(self, start, end, strength):
        """Dugdale's: the strength closes the line from node `start` to `end`, where the stress is no higher."""
        solve, nodes = self.solver(end), slice(start, end)
        closing = self.on_both(self.line[nodes], -strength * CELL * np.r_[0.5, np.ones(end - start - 1)])
        parts = solve(self.bending), solve(closing)
        by_load, by_zone = (-(self.matrix @ part)[self.line[end]] for part in parts)
        return (strength * CELL - by_zone) / by_load * parts[0] + parts[1]

    def yielding(self, steps):
        """For each (tip's node, mouth's opening). Stress beyond von Mises's limit returns along itself."""
        plastic, solver, tolerance = np.zeros((len(self.area), 3)), cache(self.solver), 2e-3 * self.strength.min()
        weights = (self.area * self.relative)[:, None]
        for tip, opening in steps:
            solve, gained = solver(tip), np.zeros_like(plastic)
            bent = solve(self.bending)
            for _ in range(60):
                moved = solve(self.strain.T @ (weights * (plastic + gained) @ STIFFNESS).ravel())
                moved += (opening - self.mouth(moved)) / self.mouth(bent) * bent
                elastic = (self.strain @ moved).reshape(-1, 3) - plastic
                xx, yy, xy = self.relative * (elastic @ STIFFNESS).T
                limit = self.strength + 0.02 * MODULUS * self.relative * np.linalg.norm(plastic + gained, axis=1)
                excess = np.maximum(1 - limit / np.sqrt(xx**2 + yy**2 - xx * yy + 3 * xy**2 + 1e-9), 0)
                change = excess[:, None] * elastic - gained
                gained += 1.7 * change
                if MODULUS * np.abs(change).max() < tolerance:
                    break
            plastic += gained
            yield moved

    def tables(self, moved):
        """u + iv at the nodes of each half."""
        upper, lower = moved.view(complex).reshape(2, -1)[:, self.order]
        return np.array([upper, lower.conj()])


def grains(rng):
    """Stiff grains of 3 mm in a soft binder that yields."""
    seeds = KDTree(rng.uniform((-12, -18), (18, 18), (120, 2)))
    stiffness = np.exp(rng.normal(0, 0.3, 120))

    def nearest(z):
        distances, which = seeds.query(np.column_stack([z.real, z.imag]), 2)
        return distances[:, 1] - distances[:, 0] < 0.5, which[:, 0]

    return (
        lambda z: np.where(nearest(z)[0], 0.4, 1.4 * stiffness[nearest(z)[1]]),
        lambda z: np.where(nearest(z)[0], 14.0, 1e6),
    )


@cache
def history(kind, seed):
    """The extension and the nodes' displacements, as functions of the mouth's opening over that at the onset."""
    rng, uniform = np.random.default_rng([seed, KINDS.index(kind)]), lambda z: np.ones(len(z))
    grown = np.arange(0, 25, 2)
    if kind == "cohesive zone":
        block, zone = Block(uniform, uniform), int(rng.integers(6, 20))
        stages = [(0, end) for end in range(1, zone, 2)] + [(start, start + zone) for start in grown]
        states = [block.with_zone(TIP + start, TIP + end, ZONE_STRESS) for start, end in stages]
        tips = [start for start, _ in stages]
    else:
        strength = rng.uniform(5, 13) if kind == "blunting" else 1e6
        block = Block(*grains(rng)) if kind == "coarse grains" else Block(uniform, lambda z: strength * uniform(z))
        rise = 0.04 if kind == "blunting" else 0.02
        steps = [(0, share) for share in np.linspace(0.1, 0.9, 7)] + [(tip, 1 + rise * tip) for tip in grown]
        states = list(block.yielding([(TIP + tip, share * OPENING_AT_ONSET) for tip, share in steps]))
        tips = [tip for tip, _ in steps]
    openings = np.array([0, *map(block.mouth, states)])
    tables = [block.tables(moved) for moved in (0 * states[0], *states)]
    shares = openings / openings[tips.count(0)]
    return make_interp_spline(shares, CELL * np.array([0, *tips]), k=1), make_interp_spline(shares, tables, k=1)


def motion(table, z, side):
    """u + iv of one half at some places; beyond its edges, that of the edge."""
    at = np.interp(side * z.imag, DEPTH, np.arange(len(DEPTH))), np.interp(z.real, X, np.arange(len(X)))
    pairs = table.astype(np.complex64)[..., None].view(np.float32)
    columns, rows = (index.astype(np.float32) for index in at)
    return cv2.remap(pairs, columns, rows, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE).view(np.complex64)[..., 0]


class Series:
    """Frames at even steps of the mouth's opening. One that never `cracks` stops just short of the onset."""

    def __init__(self, kind, frames, cracks=True, seed=0):
        self.kind, self.rng = kind, np.random.default_rng([seed, KINDS.index(kind), frames, cracks])
        extension, self.tables = history(kind, seed)
        self.shares = np.linspace(0, self.rng.uniform(0.93, 1) * (extension.t[-1] if cracks else 1), frames)
        self.extension = extension(self.shares)
        self.onset = int(np.argmax(self.shares > 1)) if cracks else None
        # Flakes come off ahead of the notch, each at its own load and all before any growth.
        count = 7 * (kind == "flaking paint")
        places = self.rng.uniform(-0.5, 4, count) + 1j * self.rng.normal(0, 1, count)
        self.flakes = list(zip(places, self.rng.uniform(0.3, 0.8, count), self.rng.uniform(0.3, 1, count), strict=True))

    def flaked(self, z, share):
        gone = [np.abs(z - centre) < radius for centre, radius, since in self.flakes if share > since]
        return np.any(gone, axis=0) if gone else np.zeros(z.shape, bool)

    def coarse_fields(self):
        """As another program exports them: a subset of three steps that it does not state, and the notch masked."""
        fine = -9 + 0.11 * np.arange(230) + 1j * (0.11 * (np.arange(200)[:, None] - 99.5) + self.rng.uniform(-0.2, 0.2))
        z = fine[9:-9:5, 9:-9:5]
        masked = (z.real < -0.4) & (np.abs(z.imag) < 1.6)
        for share in self.shares:
            upper, lower = self.tables(share)
            w = np.where(fine.imag > 0, motion(upper, fine, 1), motion(lower, fine, -1))
            w += 0.02 * bool(share) * (self.rng.normal(size=(*fine.shape, 2)) @ (1, 1j))
            w = ndimage.uniform_filter(w, 15)[9:-9:5, 9:-9:5] + share * (0.3 + 0.2j + 0.004j * z)
            flaked = self.flaked(z, share)
            w += flaked * 0.01 * (self.rng.normal(size=(*z.shape, 2)) @ (1, 1j))
            yield field_of(z, np.where(masked | (flaked & (self.rng.uniform(size=z.shape) < 0.6)), np.nan, w))

    def photographs(self):
        """A crack shows dark, and a cohesive zone white."""
        noise = ndimage.gaussian_filter(self.rng.normal(size=PICTURE.shape), 1.4)
        speckle = ndimage.zoom(128 + 90 * np.tanh(noise / noise.std()), 4, np.float32, grid_mode=True, mode="mirror")
        for share, extension in zip(self.shares, self.extension, strict=True):
            covered, image = np.zeros((2, *PICTURE.shape))
            for side, table in zip((1, -1), self.tables(share), strict=True):
                rows = np.flatnonzero(side * PICTURE[:, 0].imag > -1)
                source = z = PICTURE[rows]
                for _ in range(3):
                    source = z - motion(table, source, side)
                at = 4 * (source - PICTURE[0, 0]) / PIXEL + 1.5 + 1.5j
                maps = at.real.astype(np.float32), at.imag.astype(np.float32)
                paint = cv2.remap(speckle, *maps, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT)
                paint[self.flaked(source, share)] = 170
                from_line = side * source.imag - 0.1 * (source.real < 0)
                inside = np.minimum(from_line, np.minimum(source.real + 12, 18 - source.real))
                cover = np.clip(inside / PIXEL + 0.5, 0, 1)
                covered[rows] += cover
                image[rows] += cover * paint
            is_white = (self.kind == "cohesive zone") & (PICTURE.real > extension) & (PICTURE.real < 17)
            image += (1 - covered) * np.where(is_white, 230, 15)
            yield np.clip(image + self.rng.normal(0, 2, image.shape), 0, 255).astype(np.uint8)


class Aggregate:
    """Stiff stones in a soft binder, as in asphalt, in pixels. The notch is barely in view.

    The binder stretches and slips in a long wandering zone, which keeps its paint. That tears where it has opened by
    `TEARS_AT`. Other bands of binder slip too, and never tear.
    """

    TEARS_AT = 1.5
    NOTCH = (0, 180), (40, 180)
    OPENINGS = 0, 0.05, 0.2, 0.55, 1.2, 3.4, 7, 13, 20  # at the notch's tip
    ZONES = 1, 30, 50, 90, 150, 210, 290, 370, 420  # how far past that the jump reaches
    Z = np.arange(520) + 1j * np.arange(360)[:, None]

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.knots = np.r_[0, 40:600:55]
        turns = np.arange(len(self.knots) - 2)
        self.ys = 180 + np.r_[0, 0, self.rng.uniform(10, 22, len(turns)) * (-1) ** turns]
        self.bands = self.rng.uniform(40, 320, (10, 2)) @ (1, 1j), np.exp(2j * np.pi * self.rng.uniform(size=10))

    def opening(self, frame, x):
        return self.OPENINGS[frame] * np.maximum(1 - (x - 40) / self.ZONES[frame], 0) ** 1.5

    def tip(self, frame):
        """Of the torn part; None if nothing has torn."""
        x = np.arange(40, 520)
        torn = x[self.opening(frame, x) > self.TEARS_AT]
        return complex(torn[-1], np.interp(torn[-1], self.knots, self.ys)) if len(torn) else None

    def motion(self, frame, z, side):
        w = side * (0.5j + 0.15) * self.opening(frame, z.real)
        for place, direction in zip(*self.bands, strict=True):
            local = (z - place) / direction
            slip = 0.15 * min(self.OPENINGS[frame], 2) * np.exp(-(np.abs(local / 70) ** 2))
            w += slip * direction * np.tanh(local.imag / 5)
        return w

    def photographs(self):
        noise = ndimage.gaussian_filter(self.rng.normal(size=self.Z.shape), 1.4)
        speckle = (128 + 90 * np.tanh(noise / noise.std())).astype(np.float32)
        for frame in range(len(self.OPENINGS)):
            covered, image = np.zeros((2, *self.Z.shape))
            for side in (1, -1):
                source = self.Z - self.motion(frame, self.Z, side)
                maps = source.real.astype(np.float32), source.imag.astype(np.float32)
                paint = cv2.remap(speckle, *maps, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT)
                gap = self.opening(frame, source.real)
                from_path = side * (source.imag - np.interp(source.real, self.knots, self.ys))
                from_path += np.where(source.real < 40, -12, gap / 2 * (gap <= self.TEARS_AT))
                cover = np.clip(from_path + 0.5, 0, 1)
                covered += cover
                image += cover * paint
            yield np.clip(image + 15 * (1 - covered) + self.rng.normal(0, 2, image.shape), 0, 255).astype(np.uint8)
