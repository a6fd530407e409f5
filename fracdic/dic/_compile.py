"""Compiling the kernels ahead of the first correlation."""

from collections.abc import Callable

import numpy as np
from numba.core import event

from fracdic.dic._field import Field
from fracdic.dic._image import prepare
from fracdic.dic._settings import Settings
from fracdic.dic._solver import FrameSolver
from fracdic.dic._strain import strain
from fracdic.dic._tracker import Tracker, correlate


class _FirstCompile(event.Listener):
    def __init__(self, notify: Callable[[], None]) -> None:
        self.waiting = [notify]

    def on_start(self, _: object) -> None:
        while self.waiting:
            self.waiting.pop()()

    def on_end(self, _: object) -> None:
        pass


def warm_up_strain() -> None:
    x, y = np.meshgrid(np.arange(8.0), np.arange(8.0))
    strain(Field.from_arrays(x, y, 0 * x, 0 * y), radius=2)


def warm_up_tiles() -> None:
    """The tiles' kernel and the strain's, without the per-subset kernel."""
    settings, grey = Settings(subset_size=9, threads=1), np.random.default_rng(0).random((24, 24))
    reference = Tracker(grey, settings, mask=np.ones_like(grey))._reference
    assert reference.tiling is not None
    FrameSolver(reference, prepare(grey, settings), settings)._solve_tiles(reference.tiling)
    warm_up_strain()


def warm_up(on_compile: Callable[[], None] = lambda: None) -> None:
    """Load the kernels from the cache, or call `on_compile` and compile them."""
    image = np.random.default_rng(0).random((24, 24))
    with event.install_listener("numba:compile", _FirstCompile(on_compile)):
        correlate(image, image, subset_size=9, mask=np.ones_like(image), threads=1)
        warm_up_strain()
