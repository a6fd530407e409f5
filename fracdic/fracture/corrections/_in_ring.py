"""Motion in depth where the whole face cannot be modelled. A ring about the tip shows it only roughly."""

from collections.abc import Sequence

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture.fit._magnification import scale_change
from fracdic.fracture.fit._result import WilliamsFit

_MOST_FRAMES = 12


def scale_changes(fields: Sequence[Field], fits: Sequence[WilliamsFit | None], load: Array) -> Array:
    """The change of scale in every frame, as a part that follows the load and one that follows the time."""
    fitted = np.flatnonzero([fit is not None for fit in fits])
    frames = np.unique(fitted[np.linspace(0, len(fitted) - 1, _MOST_FRAMES).astype(int)])
    values, std = np.array([scale_change(fields[frame], fit) for frame in frames if (fit := fits[frame])]).T
    shapes = np.column_stack([np.nan_to_num(load) / np.fmax.reduce(load, initial=1e-12), np.linspace(0, 1, len(load))])
    return shapes @ np.linalg.lstsq(shapes[frames] / std[:, None], values / std, rcond=0.02)[0]
