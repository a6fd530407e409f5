"""One frame compressed, in the form that both the journal and results.h5 hold."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import cv2
import imagecodecs
import numpy as np
from isal import isal_zlib

from fracdic._types import Array
from fracdic.dic import Field, Status

ARRAYS = {"u": "<f4", "v": "<f4", "zncc": "<f4", "uncut_znssd_gain": "<f4", "sigma": "<f2", "status": "u1"}
PICTURE_SIDE = 1280


@dataclass(frozen=True)
class Grid:
    """What all the fields of a test share. `extent` is the image's width and height, or zeros without images.

    `fixtures` is true at the points that move apart from the specimen. They are read as outside it.
    """

    origin: tuple[float, float]
    step: tuple[float, float]
    shape: tuple[int, int]
    subset_size: float
    window_variance: float
    extent: tuple[int, int]
    fixtures: Array | None = dataclasses.field(default=None, compare=False)

    @classmethod
    def of(cls, field: Field, extent: tuple[int, int]) -> "Grid":
        x, y = field.x[0, :2].tolist(), field.y[:2, 0].tolist()
        shape = field.x.shape[0], field.x.shape[1]
        return cls((x[0], y[0]), (x[-1] - x[0], y[-1] - y[0]), shape, field.subset_size, field.window_variance, extent)

    def axes(self) -> tuple[Array, Array]:
        return self.origin[0] + self.step[0] * np.arange(self.shape[1]), self.origin[1] + self.step[1] * np.arange(
            self.shape[0]
        )


@dataclass(frozen=True)
class Packed:
    """`blobs` has each array as HDF5's shuffle and gzip filters would store it, and the picture as JPEG."""

    blobs: dict[str, bytes]
    notes: dict[str, Any]


def _rounded(values: Array, quantum: float) -> Array:
    """Bits below the noise are set to zero, which halves the file."""
    rounded = np.multiply(values, 1 / quantum, dtype=np.float32)
    np.rint(rounded, out=rounded)
    rounded *= quantum
    return rounded


def _deflate(values: Array, dtype: str) -> bytes:
    by_value = np.ascontiguousarray(values, dtype).view(np.uint8).reshape(*values.shape, -1)
    return isal_zlib.compress(b"".join(cv2.split(by_value)), level=1)


def _inflate(blob: bytes, dtype: str, shape: tuple[int, int], stride: int) -> Array:
    width = np.dtype(dtype).itemsize
    content = imagecodecs.deflate_decode(blob, out=width * math.prod(shape))  # which is faster at this than ISA-L
    planes = np.frombuffer(content, np.uint8).reshape(width, *shape)[:, ::stride, ::stride]
    return cv2.merge(list(np.ascontiguousarray(planes))).view(dtype).reshape(planes.shape[1:])


def grey_range(image: Array) -> tuple[float, float]:
    low, high = np.nanpercentile(image[::4, ::4], (0.1, 99.9))
    return float(low), float(high if high > low else low + 1)


def as_picture(image: Array, levels: tuple[float, float], side: int = PICTURE_SIDE) -> Array:
    """8-bit grey, shrunk to at most this many pixels a side."""
    picture = image if image.dtype in (np.uint8, np.uint16) else np.nan_to_num(image.astype(np.float32), copy=False)
    if (shrink := side / max(image.shape)) < 1:
        method = cv2.INTER_LINEAR if shrink > 0.5 else cv2.INTER_AREA  # the first is ten times as fast
        picture = cv2.resize(picture, None, fx=shrink, fy=shrink, interpolation=method)
    gain = 255 / (levels[1] - levels[0])
    return cv2.addWeighted(picture, gain, picture, 0, -gain * levels[0], dtype=cv2.CV_8U)


def pack(field: Field, picture: Array | None, **notes: Any) -> Packed:
    """Displacements are rounded to 2⁻¹² px, or finer on a grid in other units."""
    quantum = 2.0 ** min(-12, math.floor(math.log2(field.step)) - (13 if field.subset_size else 18))
    gain = 2 * (field.zncc - field.uncut_zncc)
    arrays = {
        "u": _rounded(field.u, quantum), "v": _rounded(field.v, quantum), "zncc": _rounded(field.zncc, 2**-14),
        "uncut_znssd_gain": _rounded(np.where(np.isnan(gain), 0, gain), 2**-13),
        "sigma": np.minimum(field.sigma, 6e4), "status": field.status,
    }  # fmt: skip
    blobs = {name: _deflate(values, ARRAYS[name]) for name, values in arrays.items()}
    blobs["picture"] = (
        b"" if picture is None else cv2.imencode(".jpg", picture, (cv2.IMWRITE_JPEG_QUALITY, 70))[1].tobytes()
    )
    return Packed(blobs, {"flag": field.flag, "cuts": [cut.round(2).tolist() for cut in field.cuts], **notes})


def unpack(packed: Packed, grid: Grid, stride: int = 1) -> Field:
    """The field in pixels, at one in `stride` of its rows and columns."""
    u, v, zncc, gain, sigma, status = (
        _inflate(packed.blobs[name], dtype, grid.shape, stride) for name, dtype in ARRAYS.items()
    )
    if grid.fixtures is not None:
        outside = grid.fixtures[::stride, ::stride]
        u[outside] = v[outside] = zncc[outside] = sigma[outside] = np.nan
        status[outside] = Status.OUTSIDE
    x, y = np.meshgrid(*(axis[::stride] for axis in grid.axes()), copy=False)
    return Field(
        x, y, u.astype(float), v.astype(float), zncc, status, sigma.astype(np.float32), zncc - gain / 2,
        tuple(np.array(cut) for cut in packed.notes["cuts"]), grid.subset_size, grid.window_variance,
        flag=packed.notes["flag"],
    )  # fmt: skip
