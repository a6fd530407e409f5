"""Compiling the tiles' kernel in a second process, while this one compiles the per-subset kernel.

numba compiles one function at a time in a process. The second hands its work over through numba's cache on disk; if it
fails, this one compiles both.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from fracdic._processes import python_process
from fracdic.dic._kernels.dense import solve_dense
from fracdic.dic._kernels.jit import is_stored
from fracdic.dic._kernels.spread import solve_tile


@contextmanager
def compiling_ahead(wanted: bool) -> Iterator[None]:
    """Wraps the first call of the per-subset kernel."""
    if not wanted or solve_dense.signatures or is_stored(solve_dense) is not False or is_stored(solve_tile):
        yield
        return
    with python_process("from fracdic.dic._compile import warm_up_tiles; warm_up_tiles()") as process:
        yield
        if process:
            process.wait()
