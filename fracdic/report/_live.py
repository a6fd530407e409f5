"""The picture of a running test, drawn without matplotlib's figures so that it keeps up with the camera."""

import cv2
import numpy as np

from fracdic._types import Array
from fracdic.dic import Field, strain
from fracdic.report._player import moved_values
from fracdic.report._quantities import limits, thinned

_SIDE = 200  # points of the field
_LEAST_STRAIN = 0.002  # of the colours' range, so that noise does not look like strain
_OPACITY = 0.8
_CAPTION_PX = 26


def live_picture(photograph: Array, shape: tuple[int, ...], field: Field) -> bytes:
    """A JPEG of the major strain over its frame. `photograph` is a shrunk copy of an image of this `shape`."""
    field = thinned(field, _SIDE)
    values = moved_values(strain(field).major, field)
    highest = max(limits("e1", values)[1], _LEAST_STRAIN) if np.isfinite(values).any() else _LEAST_STRAIN
    levels = np.clip(255 * np.nan_to_num(values) / highest, 0, 255).astype(np.uint8)
    zoom = field.step * photograph.shape[1] / shape[1]

    def enlarged(cells: Array) -> Array:
        return cv2.warpAffine(cells, zoom * np.eye(2, 3), photograph.shape[::-1])

    colours = cv2.applyColorMap(enlarged(levels), cv2.COLORMAP_VIRIDIS)
    cover = _OPACITY * enlarged(np.isfinite(values).astype(np.float32))
    picture = cv2.blendLinear(colours, cv2.cvtColor(photograph, cv2.COLOR_GRAY2BGR), cover, 1 - cover)
    picture = cv2.copyMakeBorder(picture, 0, _CAPTION_PX, 0, 0, cv2.BORDER_CONSTANT, value=(255, 255, 255))
    caption = f"Major strain: 0 (violet) to {100 * highest:.2g} % (yellow)"
    size = min(picture.shape[1] / 800, 0.6)
    cv2.putText(picture, caption, (4, len(picture) - 8), cv2.FONT_HERSHEY_SIMPLEX, size, (0, 0, 0), 1, cv2.LINE_AA)
    return bytes(cv2.imencode(".jpg", picture)[1])
