"""Cameras' raw files, through LibRaw, and phones' HEIC, through libheif. Their thumbnails are never read."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from fracdic._types import Array
from fracdic.io._extras import optional
from fracdic.io.images._pixels import Header, exif_time, refuse_too_large, to_grey

RAW_SUFFIXES = frozenset(
    (".cr2", ".cr3", ".nef", ".nrw", ".arw", ".sr2", ".raf", ".orf", ".rw2", ".pef", ".srw", ".3fr", ".iiq")
)
HEIF_SUFFIXES = frozenset((".heic", ".heif", ".hif"))
_TURNED = 4  # the bit of LibRaw's flip that swaps the sides
_OTHERWISE = "export the photographs as TIFF"


def raw_headers(path: Path) -> list[Header]:
    with path.open("rb") as file, optional("rawpy", path, _OTHERWISE).imread(file) as raw:
        sizes = raw.sizes
        shape = (sizes.width, sizes.height) if sizes.flip & _TURNED else (sizes.height, sizes.width)
        refuse_too_large(path, shape)
        taken = raw.other.timestamp
        return [Header(shape, taken.timestamp() if taken and taken.year > 1970 else None)]


def raw_images(path: Path, numbers: list[int]) -> Iterator[Array]:
    """In proportion to the light, and with the same gain in every frame."""
    with path.open("rb") as file, optional("rawpy", path, _OTHERWISE).imread(file) as raw:
        colours = raw.postprocess(gamma=(1, 1), no_auto_bright=True, adjust_maximum_thr=0, output_bps=16)
    yield from (to_grey(colours) for _ in numbers)


def _heif(path: Path) -> Any:
    with path.open("rb") as file:
        image = optional("pi_heif", path, _OTHERWISE).open_heif(file, convert_hdr_to_8bit=False)
    refuse_too_large(path, image.size)
    return image


def heif_headers(path: Path) -> list[Header]:
    image = _heif(path)
    exif = Image.Exif()
    exif.load(image.info.get("exif") or b"")
    return [Header(image.size[::-1], exif_time(exif))]


def heif_images(path: Path, numbers: list[int]) -> Iterator[Array]:
    """libheif turns them upright."""
    grey = to_grey(np.array(_heif(path)))
    yield from (grey for _ in numbers)
