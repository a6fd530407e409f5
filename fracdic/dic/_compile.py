"""Compiling the kernels ahead of the first correlation."""

from collections.abc import Callable

import numpy as np
from numba.core import event

from fracdic.dic._field import Field
from fracdic.dic._strain import strain
from fracdic.dic._tracker import correlate


class _FirstCompile(event.Listener):
    def __init__(self, notify: Callable[[], None]) -> None:
        self.waiting = [notify]

    def on_start(self, _: object) -> None:
        while self.waiting:
            self.waiting.pop()()

    def on_end(self, _: object) -> None:
        pass


def warm_up(on_compile: Callable[[], None] = lambda: None) -> None:
    """Load the kernels from the cache, or call `on_compile` and compile them."""
    image = np.random.default_rng(0).random((24, 24))
    x, y = np.meshgrid(np.arange(8.0), np.arange(8.0))
    with event.install_listener("numba:compile", _FirstCompile(on_compile)):
        correlate(image, image, subset_size=9, mask=np.ones_like(image), threads=1)
        strain(Field.from_arrays(x, y, 0 * x, 0 * y), radius=2)
