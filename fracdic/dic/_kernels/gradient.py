"""The reference's gradient. Computing it where it is needed is faster than fetching it from memory."""

from typing import Any

from fracdic._types import Array
from fracdic.dic._kernels.jit import inline
from fracdic.dic._kernels.lanes import load


@inline
def _central_difference(grey: Array, index: int, spacing: int) -> Any:
    near = load(grey, index + spacing) - load(grey, index - spacing)
    far = load(grey, index + 2 * spacing) - load(grey, index - 2 * spacing)
    return near * (8 / 12) - far * (1 / 12)


@inline
def gradient(grey: Array, index: int) -> tuple[Any, Any]:
    """∂/∂x and ∂/∂y of the vector of pixels at a flat index, by central differences of fourth order."""
    return _central_difference(grey, index, 1), _central_difference(grey, index, grey.shape[1])
