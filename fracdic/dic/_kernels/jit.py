"""How kernels are compiled and cached."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np

# Kernels allocate nothing, so reference counting is off (`_nrt`): its atomic counters would make threads wait on
# each other. NaN keeps its meaning, because only reordering and fused multiply-add are allowed.
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,
    "fastmath": {"contract", "reassoc", "nsz", "arcp"},
    "no_cfunc_wrapper": True,
}
unsigned = np.uint64  # for an index that numba then need not check for a negative value


def kernel(function: Callable[..., Any], forceinline: bool = False) -> Any:
    """Compile a function that only kernels call."""
    return numba.njit(**_OPTIONS, no_cpython_wrapper=True, forceinline=forceinline)(function)


def inline(function: Callable[..., Any]) -> Any:
    return kernel(function, forceinline=True)


def entry(function: Callable[..., Any]) -> Any:
    """Compile a kernel that Python calls, and keep its machine code on disk if any cache folder is writable."""
    # numba watches only the entry's own file. Naming the cache after all kernel sources makes any edit recompile.
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    function.__qualname__ += f"_{zlib.crc32(sources):08x}"
    try:
        compiled = numba.njit(**_OPTIONS, cache=True)(function)
    except RuntimeError:
        return numba.njit(**_OPTIONS)(function)

    def call(*arguments: Any) -> Any:
        try:
            return compiled(*arguments)
        except (numba.NumbaError, MemoryError):
            raise
        except Exception:  # kernels raise nothing, so the cache is damaged; that fails in many ways
            compiled.recompile()  # which empties it
            return compiled(*arguments)

    return call
