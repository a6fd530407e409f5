import struct
import zlib

import cv2
import numpy as np
import pytest
import tifffile
from helpers import Speckle
from hypothesis import given
from hypothesis import strategies as st
from PIL import ExifTags, Image

from fracdic import InputError, dic
from fracdic.io import read_image
from fracdic.io.files import find_files
from fracdic.io.images._frames import open_frames
from fracdic.io.images._image import IMAGE_SUFFIXES

GREY = Speckle(96).image().clip(0, 255).astype(np.uint8)[:64]
DEEP, COLOUR = GREY.astype(np.uint16) * 16 + 3, np.dstack([GREY] * 3)


def with_a_palette():
    """One that runs from white to black, so that the indices are not the grey levels."""
    image = Image.fromarray(255 - GREY)
    image.putpalette(np.repeat(np.arange(255, -1, -1), 3).tolist())
    return image


WRITERS = {
    "8.tif": lambda path: tifffile.imwrite(path, GREY),
    "12 in 16.TIF": lambda path: tifffile.imwrite(path, DEEP, byteorder=">"),
    "float.tiff": lambda path: tifffile.imwrite(path, GREY / np.float32(255)),
    "deflate.tif": lambda path: tifffile.imwrite(path, DEEP, compression="zlib"),
    "lzw.tif": lambda path: Image.fromarray(DEEP).save(path, compression="tiff_lzw"),
    "packbits.tif": lambda path: Image.fromarray(COLOUR).save(path, compression="packbits"),
    "palette.tif": lambda path: with_a_palette().save(path),
    "planar.tif": lambda path: tifffile.imwrite(path, np.stack([GREY] * 3), photometric="rgb", planarconfig="separate"),
    "Prüfung 試験.PNG": lambda path: Image.fromarray(DEEP).save(path),
    "alpha.png": lambda path: Image.fromarray(COLOUR).convert("RGBA").save(path),
    "colour.bmp": lambda path: Image.fromarray(COLOUR).save(path),
    "photo.JPG": lambda path: Image.fromarray(COLOUR).save(path, quality=98),
}


def likeness(first, second):
    return np.corrcoef(first.ravel(), second.ravel())[0, 1]


@pytest.mark.parametrize("name", WRITERS)
def test_every_kind_of_file_gives_the_same_picture(tmp_path, name):
    WRITERS[name](tmp_path / name)
    assert likeness(read_image(tmp_path / name), GREY) > 0.999


def test_all_sixteen_bits_are_kept(tmp_path):
    Image.fromarray(DEEP).save(tmp_path / "a.png")
    np.testing.assert_array_equal(read_image(tmp_path / "a.png"), DEEP)


def test_orientation_and_times_from_exif(tmp_path):
    for name, moment in (("a.jpg", "59"), ("b.jpg", "58")):
        exif = Image.Exif()
        exif[ExifTags.Base.Orientation] = 6
        exif.get_ifd(ExifTags.IFD.Exif)[ExifTags.Base.DateTimeOriginal] = f"2024:03:01 10:00:{moment}"
        Image.fromarray(np.rot90(GREY)).save(tmp_path / name, quality=98, exif=exif)
    frames = open_frames([tmp_path / "b.jpg", tmp_path / "a.jpg"])
    assert frames.shape == GREY.shape
    assert likeness(next(iter(frames.read([1]))), GREY) > 0.999
    assert list(frames.times_s) == [0, 1]


def test_pages_with_a_range_and_a_stride(tmp_path):
    tifffile.imwrite(tmp_path / "all.tif", np.stack([DEEP + n for n in range(9)]))
    frames = open_frames([tmp_path / "all.tif"], slice(1, 8, 3))
    assert [int(image[0, 0] - DEEP[0, 0]) for image in frames.read(range(len(frames)))] == [1, 4, 7]


@pytest.mark.parametrize(("name", "codec"), [("test.avi", "MJPG"), ("test.MP4", "mp4v")])
def test_video(tmp_path, name, codec):
    video = cv2.VideoWriter(str(tmp_path / name), cv2.VideoWriter.fourcc(*codec), 4, (96, 64))
    for shift in range(6):
        video.write(np.roll(COLOUR, 2 * shift, axis=1))
    video.release()
    frames = open_frames([tmp_path / name], slice(0, None, 2))
    assert frames.times_s == pytest.approx([0, 0.5, 1])
    assert likeness(list(frames.read([0, 2]))[1], np.roll(GREY, 8, axis=1)) > 0.97


def test_natural_order_without_strays(tmp_path):
    for name in ("img_10.TIF", "img_2.tif", "img_1.tif", "._img_1.tif", "Thumbs.db", "notes.txt"):
        (tmp_path / name).touch()
    for pattern in ("*.tif", "*", "."):
        assert [path.stem for path in find_files(tmp_path, pattern, "files", IMAGE_SUFFIXES)] == [
            "img_1",
            "img_2",
            "img_10",
        ]


def test_limits_are_applied_before_allocating(tmp_path):
    Image.fromarray(GREY).save(path := tmp_path / "huge.png")
    data = bytearray(path.read_bytes())
    data[16:24] = struct.pack(">II", 60_000, 60_000)
    data[29:33] = struct.pack(">I", zlib.crc32(data[12:29]))
    path.write_bytes(data)
    with pytest.raises(InputError, match="megapixels"):
        read_image(path)
    with pytest.raises(InputError, match="100,000"):
        open_frames([path] * 100_001)
    with pytest.raises(InputError, match="Raise the step"):
        dic.Settings(step=1).grid_shape((8000, 8000))


@given(st.sampled_from(list(WRITERS)), st.integers(0, 400), st.binary(max_size=4), st.integers(0, 30_000))
def test_a_damaged_image_is_read_or_refused_by_name(tmp_path, name, place, noise, length):
    WRITERS[name](path := tmp_path / name)
    data = path.read_bytes()
    path.write_bytes((data[:place] + noise + data[place + len(noise) :])[:length])
    try:
        assert read_image(path).ndim == 2
    except InputError as refusal:
        assert name in str(refusal)
