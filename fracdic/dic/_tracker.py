"""A sequence of frames followed against one reference."""

import statistics
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic.dic._field import Field, Status
from fracdic.dic._geometry import near_polyline
from fracdic.dic._image import Prepared, as_grey, noise_gain, prepare
from fracdic.dic._kernels.layout import OK, Solution
from fracdic.dic._lens import Lens
from fracdic.dic._reference import Reference, as_polylines
from fracdic.dic._region import Region, as_mask
from fracdic.dic._settings import Settings
from fracdic.dic._solver import FrameSolver

_MEMORY = 5  # frames that a new one is judged against; a change that lasts for most of them is the new normal


class _Quality(NamedTuple):
    contrast: float
    sharpness: float
    solved: float


class _Good(NamedTuple):
    """The last frame without a flag, as far as it is needed to become the reference."""

    image: Prepared
    solution: Solution
    solved: float


def _flag(quality: _Quality, recent: Iterable[_Quality]) -> str:
    usual = _Quality(*map(statistics.median, zip(*recent, strict=True)))
    if quality.sharpness < 0.75 * usual.sharpness:
        return "blurred"
    if quality.contrast < 0.4 * usual.contrast:
        return "dark"
    return "blocked" if quality.solved < 0.7 * usual.solved or quality.solved == 0 else ""


def _median_zncc(solver: FrameSolver) -> float:
    zncc = solver.solution.zncc[solver.lattice]
    return float(np.median(zncc[np.isfinite(zncc)])) if np.isfinite(zncc).any() else 0.0


class Tracker:
    """Correlates frames one after another, each starting from the earlier ones. It keeps only the latest few.

    Parameters
    ----------
    reference
        The undeformed image.
    mask
        A boolean image, `Polygon`, `Disc` or `Annulus`. Default: the speckled area.
    cuts
        Polylines in pixels, such as a notch, that no subset crosses.
    lens
        Distortion to remove. Fields and cuts are then in the pixels of the ideal image.

    Examples
    --------
    >>> tracker = Tracker(images[0], Settings(step=5), cuts=[[(150, 318), (150, 170)]])
    >>> [field.flag for field in tracker.follow(images[1:3])]
    ['', '']
    """

    def __init__(
        self,
        reference: ArrayLike,
        settings: Settings | None = None,
        *,
        mask: Region | ArrayLike | None = None,
        cuts: Sequence[ArrayLike] = (),
        lens: Lens | None = None,
    ) -> None:
        grey = as_grey(reference)
        self._settings = settings = settings or Settings()
        rows, columns = settings.grid_shape(grey.shape)
        self._shape, self._lens = grey.shape, lens
        self._grid = np.stack(np.meshgrid(np.arange(columns), np.arange(rows)), axis=-1) * float(settings.step)
        self._notch, self._crack = as_polylines(cuts), as_polylines(())
        region = as_mask(mask, grey, settings.subset_size)
        image = prepare(grey, settings, is_reference=True)
        position = lens.distort(self._grid) if lens else self._grid
        first = Reference.build(image, region, position, settings)
        self._outside = first.status == Status.OUTSIDE
        self._updates, self._noise_gain = 0, noise_gain(image, settings)
        self._reference = self._cut(first)
        self._recent = deque([_Quality(image.contrast, image.sharpness, 0.0)], maxlen=_MEMORY)
        self._warps: deque[Array] = deque(maxlen=2)
        self._good: _Good | None = None
        self._latest: tuple[FrameSolver, str] | None = None
        self._fresh_zncc = 1.0

    @property
    def reference_updates(self) -> int:
        """How often a later frame has been taken as the reference."""
        return self._updates

    def correlate(self, image: ArrayLike) -> Field:
        """The field of the next frame."""
        return self._in_sequence(prepare(image, self._settings))

    def follow(self, images: Iterable[ArrayLike]) -> Iterator[Field]:
        """The field of each frame in turn. The next two images are read ahead."""
        source = iter(images)

        def fetch() -> Prepared | None:
            image = next(source, None)
            return None if image is None else prepare(image, self._settings)

        with ThreadPoolExecutor(1) as reader:
            coming = deque(reader.submit(fetch) for _ in range(2))
            while (image := coming.popleft().result()) is not None:
                field = self._in_sequence(image)
                coming.append(reader.submit(fetch))  # now, since the caller's own work leaves a core idle
                yield field

    def cut_along(self, crack: ArrayLike) -> Field:
        """Cut subsets along a grown crack from now on, in place of the last such cut. Returns the latest field anew."""
        if self._latest is None:
            raise InputError("There is no frame to cut yet. Give cuts that are known from the start to Tracker().")
        (line,), old = as_polylines([crack]), self._crack
        self._crack = (line,)
        self._reference = self._cut(self._reference)
        solver, flag = self._latest
        reach = 1.42 * self._settings.radius + 3
        x, y = self._grid[0, :, 0], self._grid[:, 0, 1]
        solver.solve_again(self._reference, np.any([near_polyline(x, y, cut, reach) for cut in (line, *old)], axis=0))
        return self._field(solver, flag)

    def _cut(self, reference: Reference) -> Reference:
        """The reference with the cuts at the places where their material lies in it."""

        def placed(line: Array) -> Array:
            if self._updates:
                shift = (reference.position - self._grid).reshape(-1, 2)
                known = np.isfinite(shift[:, 0])
                points, shift = self._grid.reshape(-1, 2)[known], shift[known]
                nearest = [np.argsort(((points - vertex) ** 2).sum(axis=1))[:16] for vertex in line]
                return line + np.array([shift[index].mean(axis=0) for index in nearest])
            return self._lens.distort(line) if self._lens else line

        return reference.with_cuts([placed(line) for line in self._notch], [placed(line) for line in self._crack])

    def _in_sequence(self, image: Prepared) -> Field:
        self._reference = self._reference.keeping_hessians(self._settings)
        return self._advance(image)

    def _advance(self, image: Prepared) -> Field:
        if image.shape != self._shape:
            raise InputError(f"A frame has shape {image.shape} but the reference {self._shape}. They must match.")
        self._latest = None  # which frees its spline
        solver = FrameSolver(self._reference, image, self._settings)
        predicted = None
        if self._warps:
            predicted = self._warps[-1] + np.nan_to_num(self._warps[-1] - self._warps[0])
        solver.solve(predicted, self._good.solved if self._good else 1.0)
        looks = _flag(_Quality(image.contrast, image.sharpness, 1.0), self._recent)
        if not looks:
            solver = self._with_newer_reference(solver)
        quality = _Quality(image.contrast, image.sharpness, solver.lattice_share())
        flag = _flag(quality, self._recent)
        self._recent.append(quality)
        if not flag:
            if not self._warps:
                self._fresh_zncc = _median_zncc(solver)
            self._warps.append(solver.lattice_warps())
            self._good = _Good(image.without_spline(), solver.solution, quality.solved)
        self._latest = solver, flag
        return self._field(solver, flag)

    def _with_newer_reference(self, solver: FrameSolver) -> FrameSolver:
        """Solve against the last good frame if the pattern has worn too far from the reference and that helps."""
        good, worn = self._good, min(0.92, self._fresh_zncc - 0.05)
        if good is None or not self._settings.update_reference or _median_zncc(solver) >= worn:
            return solver
        self._updates += 1
        reference = self._cut(self._reference.advanced(good.image, good.solution, self._settings))
        retry = FrameSolver(reference, solver.image, self._settings)
        retry.solve(None, good.solved)
        if _median_zncc(retry) < _median_zncc(solver) + 0.02 or retry.lattice_share() < 0.7 * good.solved:
            self._updates -= 1
            return solver
        self._reference = reference
        self._warps.clear()
        return retry

    def _displacements(self, reference: Reference, solution: Solution) -> tuple[Array, Array]:
        """u and v from the first reference, in the ideal image."""
        if not (self._updates or self._lens):
            return reference.displacement(solution, 0), reference.displacement(solution, 1)
        moved = reference.moved(solution)
        shift = (self._lens.undistort(moved) if self._lens else moved) - self._grid
        return shift[..., 0], shift[..., 1]

    def _field(self, solver: FrameSolver, flag: str) -> Field:
        out = solver.solution
        u, v = self._displacements(solver.reference, out)
        status, sigma = out.status.copy(), out.sigma * self._noise_gain
        sigma[status != OK] = np.nan
        if self._updates:
            status[(status == Status.OUTSIDE) & ~self._outside] = Status.NO_START  # these points are lost
        return Field(
            self._grid[..., 0], self._grid[..., 1], u, v, out.zncc.copy(),
            status, sigma, out.uncut_zncc.copy(), (*self._notch, *self._crack), float(self._settings.subset_size),
            self._settings.window_variance(), flag=flag,
        )  # fmt: skip


def correlate(
    reference: ArrayLike,
    deformed: ArrayLike,
    subset_size: int = 31,
    step: int = 3,
    mask: Region | ArrayLike | None = None,
    shape_order: int = 1,
    *,
    cuts: Sequence[ArrayLike] = (),
    lens: Lens | None = None,
    **settings: Any,
) -> Field:
    """Measure the displacement from one image to another.

    Parameters
    ----------
    reference, deformed
        Grey or RGB images of one size.
    subset_size, step, shape_order, **settings
        See `Settings`.
    mask, cuts, lens
        See `Tracker`.

    Returns
    -------
    Field
        In pixels, on a grid from (0, 0) with the given step; u and v are NaN where invalid.

    Examples
    --------
    >>> field = correlate(before, after, subset_size=35, subset_shape="circle")
    >>> round(float(np.nanmedian(field.v)), 1)
    -1.5
    """
    chosen = Settings(subset_size=subset_size, step=step, shape_order=shape_order, **settings)
    grey = as_grey(reference)
    chosen.grid_shape(grey.shape)  # refuses too many points before any work is queued
    with ThreadPoolExecutor(1) as helper:
        image = helper.submit(prepare, deformed, chosen)
        if chosen.threads == 1:
            image.result()
        return Tracker(grey, chosen, mask=mask, cuts=cuts, lens=lens)._advance(image.result())
