"""Image files: their headers, and their pixels as grey values."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import tifffile
from PIL import BmpImagePlugin, ExifTags, Image, ImageOps, JpegImagePlugin, PngImagePlugin

from fracdic._errors import InputError
from fracdic._types import Array

IMAGE_SUFFIXES = frozenset((".tif", ".tiff", ".png", ".bmp", ".jpg", ".jpeg"))
MAX_PIXELS = 100_000_000 + 5_000_000  # "100 megapixel" sensors have up to 102
# Pillow's own readers, not Image.open, which has a smaller limit of its own.
_READERS: dict[bytes, Any] = {
    b"\x89P": PngImagePlugin.PngImageFile,
    b"\xff\xd8": JpegImagePlugin.JpegImageFile,
    b"BM": BmpImagePlugin.BmpImageFile,
}

logging.getLogger("tifffile").addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Header:
    """One image of a file. `time_s` is when it was taken, if the file says."""

    shape: tuple[int, int]
    time_s: float | None = None


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the path.") from None
    except Exception as error:  # decoders fail in many ways
        raise InputError(
            f"{path} is cut off, damaged or not an image ({error}). Copy it again from the camera, or leave it out."
        ) from None


def refuse_too_large(path: Path, shape: tuple[int, ...]) -> None:
    if shape[0] * shape[1] > MAX_PIXELS:
        raise InputError(
            f"{path} has {shape[1]} × {shape[0]} pixels; the limit is {MAX_PIXELS // 10**6} megapixels. Crop it."
        )


def _magic(path: Path) -> bytes:
    with path.open("rb") as file:
        magic = file.read(2)
    if magic not in (b"II", b"MM", *_READERS):
        raise ValueError("it is no TIFF, PNG, BMP or JPEG")
    return magic


def _seconds(moment: Any, fraction: Any) -> float | None:
    try:
        whole = datetime.strptime(str(moment).strip("\x00 "), "%Y:%m:%d %H:%M:%S").replace(tzinfo=UTC).timestamp()
        return whole + float(f"0.{str(fraction or 0).strip(chr(0) + ' ')}")
    except ValueError:
        return None


def _full_pages(tiff: tifffile.TiffFile) -> list[Any]:
    return [page for page in tiff.pages if not page.is_reduced] or [tiff.pages[0]]


def _tiff_headers(path: Path) -> list[Header]:
    headers = []
    with tifffile.TiffFile(path) as tiff:
        size, pages = path.stat().st_size, _full_pages(tiff)
        for page in pages:
            refuse_too_large(path, (page.imagelength, page.imagewidth))
            if max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=True))) > size:
                raise ValueError("its pixels end early")
            exif = page.tags.valueof("ExifTag") or {}
            moment = exif.get("DateTimeOriginal") or page.tags.valueof("DateTime")
            headers.append(
                Header((page.imagelength, page.imagewidth), _seconds(moment, exif.get("SubsecTimeOriginal")))
            )
        tiff.filehandle.seek(tiff.pages.next_page_offset)
        if any(tiff.filehandle.read(4)):
            raise ValueError("pages are missing at its end")
    return headers


def read_headers(path: Path) -> list[Header]:
    """The size and time of each image in a file, without decoding it. A cut-off file is an error."""
    with _explained(path):
        if (magic := _magic(path)) not in _READERS:
            return _tiff_headers(path)
        with _READERS[magic](path) as image, path.open("rb") as file:
            shape = image.height, image.width
            refuse_too_large(path, shape)
            exif = image.getexif() if magic == b"\xff\xd8" or "exif" in image.info else Image.Exif()
            start, size = file.read(6), file.seek(0, 2)
            file.seek(max(size - 12, 0))
            ending = file.read()
            complete = {
                b"\x89P": b"IEND" in ending,
                b"\xff\xd8": ending.endswith(b"\xff\xd9"),
                b"BM": int.from_bytes(start[2:], "little") == size,
            }
            if not complete[magic]:
                image.load()  # some cameras add bytes of their own, so only decoding can tell
        taken = exif.get_ifd(ExifTags.IFD.Exif)
        moment = taken.get(ExifTags.Base.DateTimeOriginal) or exif.get(ExifTags.Base.DateTime)
        turned = magic == b"\xff\xd8" and exif.get(ExifTags.Base.Orientation, 1) in (5, 6, 7, 8)
        return [
            Header(
                (shape[1], shape[0]) if turned else shape, _seconds(moment, taken.get(ExifTags.Base.SubsecTimeOriginal))
            )
        ]


def to_grey(pixels: Array, blue_first: bool = False) -> Array:
    """Colour as float32 luminance, so that no precision is lost; grey as it is."""
    if pixels.ndim == 2:
        return pixels
    if pixels.shape[2] < 3:
        return pixels[..., 0]
    return cv2.cvtColor(pixels[..., :3].astype(np.float32), cv2.COLOR_BGR2GRAY if blue_first else cv2.COLOR_RGB2GRAY)


def tiff_page(path: Path, page: Any) -> Array:
    with _explained(path):
        refuse_too_large(path, (page.imagelength, page.imagewidth))
        if page.compression == 1 or page.compression in (8, 32946):
            try:
                pixels = page.asarray(maxworkers=1)
            except (ValueError, NotImplementedError, ImportError):  # a predictor or bit depth that needs a codec
                pixels = None
            if pixels is not None:
                if page.photometric == tifffile.PHOTOMETRIC.PALETTE:
                    return to_grey(np.ascontiguousarray(page.colormap.T[None]))[0].take(pixels)
                return to_grey(np.moveaxis(pixels, 0, -1) if page.axes[0] == "S" else pixels)
        done, images = cv2.imdecodemulti(
            np.memmap(path, mode="r"), cv2.IMREAD_UNCHANGED, None, (page.index, page.index + 1)
        )
        if not done:
            raise ValueError(f"compression {getattr(page.compression, 'name', page.compression)} could not be decoded")
        return to_grey(images[0], blue_first=True)


def read_pages(path: Path, pages: list[int]) -> Iterator[Array]:
    """Several images of one file, which is opened once."""
    with _explained(path):
        if (magic := _magic(path)) not in _READERS:
            with tifffile.TiffFile(path) as tiff:
                stored = _full_pages(tiff)
                yield from (tiff_page(path, stored[page]) for page in pages)
            return
        with _READERS[magic](path) as image:
            refuse_too_large(path, (image.height, image.width))
            if magic != b"\x89P":
                upright = ImageOps.exif_transpose(image)
                pixels = to_grey(np.asarray(upright if upright.mode == "L" else upright.convert("RGB")))
            elif (decoded := cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_UNCHANGED)) is None:
                raise ValueError("its pixels cannot be decoded")
            else:  # Pillow would drop the low bits of 16-bit colour
                pixels = to_grey(decoded, blue_first=True)
    yield from (pixels for _ in pages)


def read_image(path: str | PathLike[str], page: int = 0) -> Array:
    """A TIFF, PNG, BMP or JPEG as a 2-D array of grey values, upright and at its full bit depth.

    Parameters
    ----------
    path
        The file.
    page
        Of a TIFF stack, from 0.

    Returns
    -------
    ndarray
        With a row for each row of pixels.
    """
    (pixels,) = read_pages(Path(path), [page])
    return pixels
