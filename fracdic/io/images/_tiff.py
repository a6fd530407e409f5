"""TIFF files, all decoded by tifffile with imagecodecs."""

import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from tifffile import PHOTOMETRIC

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic.io.images._pixels import Header, exif_seconds, refuse_too_large, to_grey, upright, upright_shape

_GREY_FIRST = (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.YCBCR, PHOTOMETRIC.CIELAB, PHOTOMETRIC.ICCLAB)
_JPEG = (6, 7, 33007, 34892)  # these are decoded to RGB

logging.getLogger("tifffile").addHandler(logging.NullHandler())


def _pages(path: Path, tiff: tifffile.TiffFile) -> list[tuple[Any, int]]:
    """Each image's page, and its place within that. ImageJ writes a large stack as one page with the rest behind it."""
    pages, about = [page for page in tiff.pages if not page.is_reduced] or [tiff.pages[0]], tiff.imagej_metadata or {}
    if about.get("channels", 1) > 1:
        raise InputError(
            f"{path} is a stack with {about['channels']} channels. Save one channel, or convert it to grey."
        )
    if len(pages) == 1 and pages[0].is_contiguous:
        stated = about.get("images", 1) if tiff.is_imagej else tiff.series[0].size // max(pages[0].size, 1)
        if stated * pages[0].nbytes > path.stat().st_size:
            raise ValueError("its pixels end early")
        return [(pages[0], place) for place in range(stated)]
    return [(page, 0) for page in pages]


def _require_whole(path: Path, page: Any, place: int) -> None:
    refuse_too_large(path, (page.imagelength, page.imagewidth))
    end = max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=True))) + place * page.nbytes
    # tifffile would fill what is missing with zeros.
    if end > path.stat().st_size or not all(page.databytecounts) or len(page.dataoffsets) < np.prod(page.chunked):
        raise ValueError("its pixels end early")


def _orientation(page: Any) -> int:
    return int(page.tags.valueof("Orientation", 1))


def tiff_headers(path: Path) -> list[Header]:
    headers = []
    with tifffile.TiffFile(path) as tiff:
        for page, place in _pages(path, tiff):
            _require_whole(path, page, place)
            exif = page.tags.valueof("ExifTag") or {}
            time = exif_seconds(
                exif.get("DateTimeOriginal") or page.tags.valueof("DateTime"), exif.get("SubsecTimeOriginal")
            )
            headers.append(Header(upright_shape((page.imagelength, page.imagewidth), _orientation(page)), time))
        tiff.filehandle.seek(tiff.pages.next_page_offset)
        if any(tiff.filehandle.read(4)):
            raise ValueError("pages are missing at its end")
    return headers


def _grey(path: Path, page: Any, pixels: Array) -> Array:
    kind = PHOTOMETRIC.RGB if page.photometric == PHOTOMETRIC.YCBCR and page.compression in _JPEG else page.photometric
    pixels = np.moveaxis(pixels, 0, -1) if page.axes[0] == "S" else pixels
    pixels = pixels.view(np.uint8) if pixels.dtype == bool else pixels
    first = pixels if pixels.ndim == 2 else pixels[..., 0]
    full = 1.0 if pixels.dtype.kind == "f" else 2**page.bitspersample - 1
    if kind in _GREY_FIRST:
        return first
    if kind == PHOTOMETRIC.MINISWHITE:
        return ~first if pixels.dtype.kind == "i" else full - first
    if kind == PHOTOMETRIC.RGB:
        return to_grey(pixels)
    if kind == PHOTOMETRIC.PALETTE:
        return to_grey(np.ascontiguousarray(page.colormap.T[None]))[0].take(first)
    if kind == PHOTOMETRIC.SEPARATED and pixels.shape[-1] >= 4:
        return to_grey(full - pixels[..., :3]) * (1 - pixels[..., 3] / np.float32(full))
    raise InputError(f"{path} holds pixels of the kind {getattr(kind, 'name', kind)}. Save it as a grey or RGB TIFF.")


def tiff_images(path: Path, numbers: list[int]) -> Iterator[Array]:
    with tifffile.TiffFile(path) as tiff:
        pages = _pages(path, tiff)
        for page, place in (pages[number] for number in numbers):
            _require_whole(path, page, place)
            if place:
                tiff.filehandle.seek(page.dataoffsets[0] + place * page.nbytes)
                pixels = tiff.filehandle.read_array(tiff.byteorder + page.dtype.char, page.size).reshape(page.shape)
            else:
                pixels = page.asarray(maxworkers=1)
            if (grey := _grey(path, page, pixels)).shape != (page.imagelength, page.imagewidth):
                raise ValueError("its pixels are not of the size that it states")
            yield upright(grey, _orientation(page))
