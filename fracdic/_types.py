"""Type names that the whole package shares."""

from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Sparse: TypeAlias = Any  # one of scipy's sparse arrays, which are slow to import
Point: TypeAlias = tuple[float, float]
