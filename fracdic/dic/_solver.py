"""One frame solved: starts on a sparse lattice, then every point, tile by tile on all cores.

Tiles are fixed by the grid, and tiles that run together never read what the others write, so the result does not
depend on the number of threads.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from itertools import product

import cv2
import numba
import numpy as np

from fracdic._cores import available_cores
from fracdic._types import Array
from fracdic.dic._dense import Tiling
from fracdic.dic._image import Prepared, padding
from fracdic.dic._kernels.dense import solve_dense
from fracdic.dic._kernels.layout import (
    LEFT_IMAGE,
    LOW_CORRELATION,
    NO_START,
    OK,
    STARTED,
    Options,
    Scratch,
    Solution,
)
from fracdic.dic._kernels.spread import DOWN, RIGHT, solve_tile
from fracdic.dic._reference import Reference
from fracdic.dic._settings import Settings
from fracdic.dic._starts import feature_motions, template_start

_TILE = 32  # grid points a side
_ROUGH = 0.05  # px left to move: near enough for a lattice that only predicts
_POORER = 3  # times a neighbour's noise gain, which is just over what half a subset has
_BAND = 8  # rows of the lattice that one thread takes at a time
_MOST_LOST = 0.01  # of the predicted points; if more fail, a part of the specimen may have jumped
_SEARCH_PX = 128
_SEARCH_FAILURES = 3
_LEAST_SHARE = 0.3  # of a subset's pixels that truncation must leave

Tile = tuple[int, int, int, int, int, int]


def core_count() -> int:
    """Cores that this process may use, or NUMBA_NUM_THREADS."""
    return min(available_cores(), numba.config.NUMBA_NUM_THREADS)


@lru_cache(1)
def _pool(process: int, threads: int) -> ThreadPoolExecutor:
    """Kept, since starting a thread takes as long as a tile. A forked process needs its own."""
    return ThreadPoolExecutor(threads)


def kernel_options(settings: Settings) -> Options:
    return Options(
        settings.radius, 3 * int(settings.shape_order), settings.interpolation == "quintic", True,
        int(settings.max_iterations), float(settings.tolerance), float(settings.min_zncc),
        _LEAST_SHARE * float(settings.window().sum()), padding(settings),
    )  # fmt: skip


class FrameSolver:
    """The correlation of one image with one reference."""

    def __init__(self, reference: Reference, image: Prepared, settings: Settings) -> None:
        self.reference, self.image = reference, image
        self.options = kernel_options(settings)
        self.threads = settings.threads or core_count()
        self.solution = Solution.blank(reference.status, self.options.terms)
        self.stride = reference.stride
        self.lattice = np.s_[:: self.stride, :: self.stride]

    def solve(self, predicted: Array | None, expected: float) -> None:
        """Solve every point.

        `predicted` has warps for the lattice, NaN where unknown. `expected` is the share of points that earlier
        frames solved; the slow searches run only when this frame falls well short of it.
        """
        self._solve_lattice(predicted, expected)
        self.solution.tried[:] = 0
        if self.reference.tiling:
            self._solve_tiles(self.reference.tiling)
        self._spread_everywhere()

    def _solve_lattice(self, predicted: Array | None, expected: float) -> None:
        status, whole = self.solution.status[self.lattice], self.reference.subsets.whole[self.lattice]
        guess = np.zeros(2)
        lost = 1.0  # the share of the predicted points that fail
        if predicted is not None:
            # Truncated subsets match falsely more easily, so they only ever start from a neighbour.
            known = whole & np.isfinite(predicted[..., 0, 0]) & (status == NO_START)
            self.solution.warp[self.lattice][known], status[known] = predicted[known], STARTED
            guess = np.median(predicted[known][..., 0], axis=0) if known.any() else guess
            self._spread_on_lattice(_BAND)
            self._spread_on_lattice()
            lost = float(np.mean(~np.isin(status[known], (OK, LEFT_IMAGE)))) if known.any() else lost
        if lost > _MOST_LOST:
            self._search(guess, _SEARCH_PX)
        if not whole.any():
            self._start_in_place()
        if self.lattice_share() < 0.1 * expected:
            self._search(guess, max(self.image.shape))
        if self.lattice_share() < 0.7 * expected:
            self._match_features()

    def solve_again(self, reference: Reference, where: Array) -> None:
        """Solve some points anew, after the cuts have changed."""
        self.reference, out = reference, self.solution
        where = where & (reference.status == NO_START)
        out.status[where], out.tried[where] = NO_START, 0
        out.zncc[where] = out.uncut_zncc[where] = np.nan
        self._spread_across_tiles()

    def lattice_share(self) -> float:
        """The solved share of the lattice's points that are in view."""
        status = self.solution.status[self.lattice]
        in_view = (status == OK) | ((status >= LOW_CORRELATION) & (status != LEFT_IMAGE))
        return float((status == OK).sum() / max(in_view.sum(), 1))

    def _run(self, tiles: list[Tile], points: int, options: Options) -> int:
        waiting = iter(tiles)

        def work() -> int:
            scratch, subsets = Scratch.allocate(self.options.radius, points), self.reference.subsets
            return sum(solve_tile(subsets, self.image.spline, t, options, scratch, self.solution) for t in waiting)

        return self._on_all_cores(work, len(tiles)) if tiles else 0

    def lattice_warps(self) -> Array:
        """The lattice's warps, to predict from. NaN where unsolved, or far more sensitive to noise than a neighbour."""
        out = self.solution
        solved = out.status[self.lattice] == OK
        residual = np.sqrt(np.maximum(1 - out.zncc[self.lattice], 1e-7))
        noise_gain = np.where(solved, out.sigma[self.lattice] / residual, np.inf)
        best_nearby = cv2.erode(noise_gain, np.ones((3, 3), np.uint8))
        is_good = solved & (noise_gain / _POORER <= best_nearby)
        return np.where(is_good[..., None, None], out.warp[self.lattice], np.nan)

    def _solve_tiles(self, tiling: Tiling) -> int:
        """The lattice's points are solved again too. Those that the tiles leave keep their warps as starts."""
        out, subsets = self.solution, self.reference.subsets
        lattice = tiling.lattice(self.lattice_warps())
        rough = out.status[self.lattice] == OK
        for values, blank in ((out.status, STARTED), (out.zncc, np.nan), (out.uncut_zncc, np.nan)):
            values[self.lattice][rough] = blank
        tiles = tiling.tiles(out.status >= NO_START)
        waiting = iter(tiles)

        def work() -> int:
            with tiling.memory() as memory:
                return sum(
                    solve_dense(subsets, self.image.spline, t, lattice, self.options, *memory, out) for t in waiting
                )

        return self._on_all_cores(work, len(tiles))

    def _on_all_cores(self, work: Callable[[], int], tasks: int) -> int:
        helpers = min(self.threads, tasks) - 1
        if helpers < 1:
            return work()
        shares = [_pool(os.getpid(), self.threads - 1).submit(work) for _ in range(helpers)]
        return work() + sum(share.result() for share in shares if not share.cancel())

    def _spread_on_lattice(self, band: int | None = None) -> int:
        """Over the whole lattice, or on all cores within each band of so many of its rows."""
        rows, columns = self.solution.status.shape
        height = band * self.stride if band else rows
        bands = [(top, min(top + height, rows), 0, columns, self.stride, 0) for top in range(0, rows, height)]
        options = self.options._replace(tolerance=_ROUGH) if self.reference.tiling else self.options
        return self._run(bands, self.solution.status[:height][self.lattice].size, options)

    def _with_a_start(self) -> tuple[Array, Array]:
        """Rows and columns of the open points with a warp of their own, or a solved neighbour's that is untried."""
        status, tried = self.solution.status, self.solution.tried
        row, column = np.divmod(np.flatnonzero(status >= LOW_CORRELATION), status.shape[1])
        found, used = status[row, column] == STARTED, tried[row, column]
        for side, (down, right) in enumerate(zip(DOWN, RIGHT, strict=True)):
            beside = (row - down).clip(0, status.shape[0] - 1), (column - right).clip(0, status.shape[1] - 1)
            found |= (status[beside] == OK) & (used & (1 << side) == 0)
        return row[found], column[found]

    def _open_tiles(self, border: int) -> list[Tile]:
        """Tiles with points that have a start to try, the fullest first."""
        rows, columns = self.solution.status.shape
        at = self._with_a_start()
        count = np.zeros((-(-rows // _TILE), -(-columns // _TILE)), int)
        np.add.at(count, (at[0] // _TILE, at[1] // _TILE), 1)
        corners = np.argwhere(count)[np.argsort(-count[count > 0], kind="stable")] * _TILE
        return [(r, min(r + _TILE, rows), c, min(c + _TILE, columns), 1, border) for r, c in corners.tolist()]

    def _spread_everywhere(self) -> None:
        if tiles := self._open_tiles(0):
            self._run(tiles, _TILE**2, self.options)
            self._spread_across_tiles()

    def _spread_across_tiles(self) -> None:
        gained = 1
        while gained:
            tiles, gained = self._open_tiles(1), 0
            for colour in product((0, 1), repeat=2):
                apart = [tile for tile in tiles if (tile[0] // _TILE % 2, tile[2] // _TILE % 2) == colour]
                gained += self._run(apart, (_TILE + 2) ** 2, self.options)

    def _unsolved(self) -> Array:
        """Lattice indices of the whole subsets that have failed or not been reached."""
        status = self.solution.status[self.lattice]
        is_open = (status >= LOW_CORRELATION) & (status != LEFT_IMAGE)
        return np.argwhere(is_open & self.reference.subsets.whole[self.lattice])

    def _start(self, index: Array, warp: Array) -> None:
        at = tuple(index * self.stride)
        self.solution.warp[at] = 0
        self.solution.warp[at][:, :3], self.solution.status[at] = warp, STARTED

    def _start_in_place(self) -> None:
        """For a region too narrow for any whole subset: the shift of the region as a whole."""
        status = self.solution.status[self.lattice]
        centres, radius = self.reference.subsets.centre[self.lattice], self.options.radius
        fits = ((centres >= radius) & (centres < np.array(self.image.shape[::-1]) - radius)).all(axis=-1)
        candidates = np.argwhere((status == NO_START) & fits)
        for index in candidates[:: max(1, len(candidates) // 8)]:
            self._start(index, self._template(centres[tuple(index)], np.zeros(2), _SEARCH_PX))
        self._spread_on_lattice()

    def _template(self, centre: Array, guess: Array, reach: int) -> Array:
        return template_start(self.reference.grey, self.image, centre, self.options.radius, guess, reach)

    def _search(self, guess: Array, reach: int) -> None:
        """Template searches at unsolved points, spread over the region, until several in a row lead nowhere."""
        centres, rng = self.reference.subsets.centre[self.lattice], np.random.default_rng(reach)
        failures = 0
        while failures < _SEARCH_FAILURES and len(unsolved := self._unsolved()):
            index = unsolved[rng.integers(len(unsolved))]
            self._start(index, self._template(centres[tuple(index)], guess, reach))
            failures = 0 if self._spread_on_lattice() else failures + 1

    def _match_features(self) -> None:
        unsolved, pad = self._unsolved(), self.options.pad
        if not len(unsolved):
            return
        centres = self.reference.subsets.centre[self.lattice][tuple(unsolved.T)]
        mask = self.reference.subsets.mask[pad:-pad, pad:-pad]
        for places, affine in feature_motions(self.reference.grey, self.image.grey, mask):
            for place in places[:: max(1, len(places) // 12)]:
                nearest = np.argmin(((centres - place) ** 2).sum(axis=1))
                if self.solution.status[tuple(unsolved[nearest] * self.stride)] != OK:
                    shift = affine @ (*centres[nearest], 1) - centres[nearest]
                    self._start(unsolved[nearest], np.column_stack([shift, affine[:, :2] - np.eye(2)]))
            self._spread_on_lattice()
