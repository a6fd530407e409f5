"""Images made ready for the kernels: grey, normalised, padded, with spline coefficients."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import cv2
import numpy as np
from numpy.typing import ArrayLike

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic.dic._kernels.lanes import LANES
from fracdic.dic._settings import Settings

_NO_SPLINE = np.empty((0, 0), np.float32)
# The spline's filter drops smaller weights. They add far less than a camera's noise, and alike on both sides.
_LEAST_WEIGHT = 1e-4
_SPLINE_AT_NODES = {"cubic": np.array([1, 4, 1]) / 6, "quintic": np.array([1, 26, 66, 26, 1]) / 120}


def as_grey(image: ArrayLike) -> Array:
    """A grey or RGB(A) image as 2-D float32."""
    array = np.asarray(image)
    is_colour = array.ndim == 3 and array.shape[2] <= 4
    if array.dtype.kind not in "buif" or not (array.ndim == 2 or is_colour) or min(array.shape[:2]) < 8:
        raise InputError(
            f"An image must be an array of numbers, at least 8 × 8, grey or RGB; got shape {array.shape} of "
            f"{array.dtype}. Read files with fracdic.io.read_image."
        )
    grey = array.astype(np.float32, copy=False)
    if is_colour:
        grey = cv2.cvtColor(grey, cv2.COLOR_RGB2GRAY) if array.shape[2] >= 3 else grey[..., 0]
    if array.dtype.kind == "f" and not np.isfinite(grey).all():
        finite = np.isfinite(grey)
        grey = np.where(finite, grey, grey[finite].mean() if finite.any() else 0).astype(np.float32)
    return np.ascontiguousarray(grey)


def padding(settings: Settings) -> int:
    """Border that lets a vector load at any subset stay inside the array."""
    return settings.radius + LANES + 4


@cache
def _interpolation_filter(kind: str) -> Array:
    """The weights that turn a row of grey values into the spline's coefficients."""
    nodes = _SPLINE_AT_NODES[kind]
    spectrum = np.abs(np.fft.rfft(nodes, 128))
    taps = np.fft.fftshift(np.fft.irfft(1 / spectrum))
    taps = taps[np.abs(taps) > _LEAST_WEIGHT]
    return (taps / taps.sum()).astype(np.float32)


@dataclass(frozen=True)
class Prepared:
    """One image, ready to be correlated."""

    raw: Array  # padded, in the image's own grey levels
    gain: float  # with `offset`, it takes those to zero mean and unit variance
    offset: float
    spline: Array
    pad: int
    contrast: float  # of the pattern, in the image's own grey levels
    sharpness: float  # contrast of its finer detail, as a share of that

    @property
    def shape(self) -> tuple[int, int]:
        return self.raw.shape[0] - 2 * self.pad, self.raw.shape[1] - 2 * self.pad

    def _normalised(self, raw: Array) -> Array:
        return cv2.addWeighted(raw, self.gain, raw, 0, self.offset, dtype=cv2.CV_32F)

    @cached_property
    def padded(self) -> Array:
        """Normalised. Most frames are only sampled through their spline, and never need it."""
        return self._normalised(self.raw)

    @property
    def grey(self) -> Array:
        return self.padded[self.pad : -self.pad, self.pad : -self.pad]

    def grey_in(self, part: tuple[slice, slice]) -> Array:
        """The normalised grey values in these rows and columns. Unlike `grey`, it converts only them."""
        return self._normalised(self.raw[self.pad : -self.pad, self.pad : -self.pad][part])

    def without_spline(self) -> "Prepared":
        """A copy that frees the spline. An image that is kept only to become a reference is never sampled."""
        return replace(self, spline=_NO_SPLINE)


def _sampled_lines(grey: Array) -> tuple[Array, Array]:
    """Some of an image's rows, and some of its columns laid out as rows."""
    stride = max(4, min(grey.shape) // 100)
    return grey[::stride].copy(), grey[:, ::stride].T.copy()


def _detail(lines: tuple[Array, Array], lag: int) -> float:
    """Typical difference between pixels `lag` apart, in the direction where it is least (as along motion blur)."""
    return min(cv2.norm(one[:, lag:], one[:, :-lag], cv2.NORM_L1) / one[:, lag:].size for one in lines)


def noise_gain(image: Prepared, settings: Settings) -> float:
    """By how much the residual understates a displacement's noise, because the prefilter has made it smooth."""
    if not (sigma := settings.prefilter_sigma):
        return 1.0
    slope = np.diff(image.grey, axis=1)
    kept = cv2.norm(cv2.GaussianBlur(slope, (0, 0), sigma)) / (cv2.norm(slope) or 1.0)
    return float(kept / np.sum(cv2.getGaussianKernel(2 * round(4 * sigma) + 1, sigma) ** 2))


def prepare(image: ArrayLike, settings: Settings, is_reference: bool = False) -> Prepared:
    """Everything that depends on one image alone. A reference is never sampled, so it gets no spline."""
    grey = np.asarray(image)
    is_raw = grey.ndim == 2 and grey.dtype in (np.uint8, np.uint16) and min(grey.shape) >= 8
    if settings.prefilter_sigma or not is_raw:  # a camera's own integers are converted below, as they are scaled
        grey = as_grey(grey)
    lines = _sampled_lines(grey)
    contrast = _detail(lines, 7)
    sharpness = _detail(lines, 1) / contrast if contrast else 0.0
    if settings.prefilter_sigma:
        grey = cv2.GaussianBlur(grey, (0, 0), settings.prefilter_sigma)
    mean, deviation = (float(value[0, 0]) for value in cv2.meanStdDev(grey))
    pad = padding(settings)
    raw = cv2.copyMakeBorder(grey, pad, pad, pad, pad, cv2.BORDER_REFLECT_101)
    gain = 1 / (deviation or 1.0)
    taps = _interpolation_filter(settings.interpolation)
    spline = _NO_SPLINE
    if not is_reference:
        spline = cv2.sepFilter2D(raw, cv2.CV_32F, taps, np.float32(gain) * taps, delta=-gain * mean)
    return Prepared(raw, gain, -gain * mean, spline, pad, contrast, sharpness)
