"""How kernels are compiled and cached."""

import gc
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import codegen, compiler, types


class _ForLinkingOnly(codegen.JITCodeLibrary):
    """The code of a kernel that only other kernels call. It is optimised and built once, as part of each entry.

    numba would do both again at every level of calls, which takes a third of the whole compilation.
    """

    def _optimize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # numba keeps this copy for the callers
        self._finalized = False
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"  # for which no machine code is made


class _InnerCompiler(compiler.Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _ForLinkingOnly(self.state.targetctx.codegen(), "kernel")
        return super().define_pipelines()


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
    """Compile a function that only kernels call: once for each type of argument, and not for each constant too."""
    options = {"no_cpython_wrapper": True, "pipeline_class": _InnerCompiler, "forceinline": forceinline}
    compiled = numba.njit(**_OPTIONS, **options)(function)
    template = compiled.get_call_template
    compiled.get_call_template = lambda args, keywords: template([types.unliteral(arg) for arg in args], keywords)
    return compiled


def inline(function: Callable[..., Any]) -> Any:
    return kernel(function, forceinline=True)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """The compiler makes millions of objects, which the garbage collector would go through again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _load_quickly(cache: Any) -> None:
    """Before it loads cached code, numba imports all that it could compile. These kernels need none of that."""

    def load(signature: Any, context: Any) -> Any:
        with cache._guard_against_spurious_io_errors():
            return cache._load_overload(signature, context)

    cache.load_overload = load


def is_stored(compiled: Any) -> bool | None:
    """Whether the cache on disk holds an entry's code; None if there is no cache."""
    index = getattr(compiled._cache, "_cache_file", None)
    return index and bool(index._load_index())


def entry(function: Callable[..., Any]) -> Any:
    """Compile a kernel that Python calls, and keep its machine code on disk if any cache folder is writable."""
    # numba watches only the entry's own file. Naming the cache after all kernel sources makes any edit recompile.
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    function.__qualname__ += f"_{zlib.crc32(sources):08x}"
    try:
        compiled = numba.njit(**_OPTIONS, cache=True)(function)
        _load_quickly(compiled._cache)
    except RuntimeError:
        compiled = numba.njit(**_OPTIONS)(function)
    compiled.compile = _without_collecting()(compiled.compile)
    return compiled
