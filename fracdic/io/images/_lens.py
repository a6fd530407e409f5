"""Camera calibrations as OpenCV stores them."""

import json
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from fracdic._errors import InputError
from fracdic.dic import Lens
from fracdic.io.tables._text import decode, read_bytes

_MATRIX = ("camera_matrix", "cameraMatrix", "mtx", "K")
_COEFFICIENTS = ("distortion_coefficients", "dist_coeffs", "distCoeffs", "dist_coeff", "dist", "D")


def _stored(path: Path) -> dict[str, Any]:
    if path.suffix.lower() == ".npz":
        with np.load(path) as arrays:
            return {name: arrays[name] for name in (*_MATRIX, *_COEFFICIENTS) if name in arrays}
    text = decode(read_bytes(path))
    if path.suffix.lower() == ".json" and "opencv-matrix" not in text:
        return json.loads(text)
    storage = cv2.FileStorage(text, cv2.FILE_STORAGE_READ | cv2.FILE_STORAGE_MEMORY)
    return {
        name: storage.getNode(name).mat() for name in (*_MATRIX, *_COEFFICIENTS) if not storage.getNode(name).empty()
    }


def read_lens(path: Path) -> Lens:
    """From OpenCV's YAML, XML or JSON, or from .npz."""
    try:
        stored = _stored(path)
        matrix, coefficients = (
            np.array(next(stored[n] for n in names if n in stored), float) for names in (_MATRIX, _COEFFICIENTS)
        )
        (fx, _, cx), (_, fy, cy), _ = matrix.reshape(3, 3).tolist()
        if coefficients.size < 4 or coefficients.ravel()[8:].any() or not min(fx, fy) > 0:
            raise ValueError
    except InputError:
        raise
    except Exception:  # OpenCV's parser fails in many ways
        raise InputError(
            f"{path} is not a camera calibration. It needs camera_matrix (3 × 3) and distortion_coefficients (4, 5 or "
            "8 values), as OpenCV's FileStorage writes them."
        ) from None
    return Lens((fx, fy), (cx, cy), tuple(coefficients.ravel()[:8].tolist()))
