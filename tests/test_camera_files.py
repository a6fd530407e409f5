"""Files as cameras and calibration programs write them."""

import json
import struct

import cv2
import numpy as np
import pytest
from helpers import INPUTS

from fracdic import InputError
from fracdic.io import read_image
from fracdic.io.images import open_frames, read_lens

PLAIN = read_image(INPUTS / "tiff_plain.tif").astype(float)


def levelled(image):
    return (image - image.mean()) / image.std()


@pytest.mark.parametrize("name", ["planar_lzw", "jpeg2000", "zstd", "white_is_zero"])
def test_every_kind_of_tiff_gives_the_same_picture(name):
    assert levelled(read_image(INPUTS / f"tiff_{name}.tif")) == pytest.approx(levelled(PLAIN), abs=1e-4)


@pytest.mark.parametrize("name", ["turned", "turned_lzw"])
def test_a_tiff_is_turned_by_its_tag(name):
    image = read_image(INPUTS / f"tiff_{name}.tif")
    assert open_frames([INPUTS / f"tiff_{name}.tif"] * 2).shape == image.shape
    assert levelled(image) == pytest.approx(levelled(np.rot90(PLAIN, -1)), abs=1e-4)


def test_an_imagej_stack_has_all_its_frames():
    assert len(open_frames([INPUTS / "tiff_imagej_stack.tif"])) == 5


def test_a_video_with_dropped_frames_keeps_their_times():
    frames = open_frames([INPUTS / "video_dropped_frames.mkv"])
    assert (len(frames), frames.cautions) == (270, ())
    assert np.diff(frames.times_s).max() == pytest.approx(2 / 30, abs=0.002)


def test_a_video_with_longer_sound_is_read_to_its_last_picture():
    frames = open_frames([INPUTS / "video_longer_audio.mkv"])
    assert len(frames) == 300
    assert [caution.code for caution in frames.cautions] == ["video_ends_early"]


def write_cine(path, images, rate=500):
    height, width = images[0].shape
    bits, setup = 8 * images[0].itemsize, bytearray(0x2000)
    struct.pack_into("<2sH", setup, 140, b"ST", len(setup))
    struct.pack_into("<I", setup, 768, rate)
    struct.pack_into("<I", setup, 896, bits)
    table = 84 + len(setup)
    header = struct.pack("<2s3HiIi4IQ", b"CI", 44, 0, 1, 0, len(images), 0, len(images), 44, 84, table, 0)
    bitmap = struct.pack("<IiiHHIIiiII", 40, width, height, 1, bits, 0, images[0].nbytes, 0, 0, 0, 0)
    offsets = table + 8 * len(images) + np.arange(len(images)) * (8 + images[0].nbytes)
    pixels = b"".join(struct.pack("<II", 8, image.nbytes) + image[::-1].tobytes() for image in images)
    path.write_bytes(header + bitmap + setup + offsets.astype("<i8").tobytes() + pixels)


def test_a_cine_is_read_as_ffmpeg_reads_it(tmp_path):
    write_cine(tmp_path / "a.cine", list(np.random.default_rng(0).integers(0, 256, (3, 48, 64), np.uint8)))
    video, frames = cv2.VideoCapture(str(tmp_path / "a.cine")), open_frames([tmp_path / "a.cine"])
    assert frames.times_s == pytest.approx([0, 0.002, 0.004])
    for image in frames.read(range(3)):
        assert np.array_equal(image, video.read()[1][..., 0])


def test_a_cine_keeps_its_twelve_bits_and_is_refused_if_cut_off(tmp_path):
    images = np.random.default_rng(0).integers(0, 4096, (2, 48, 64), np.uint16)
    write_cine(path := tmp_path / "a.cine", list(images))
    assert np.array_equal(list(open_frames([path]).read(range(2))), images)
    path.write_bytes(path.read_bytes()[:-500])
    with pytest.raises(InputError, match="cut off"):
        open_frames([path])


def test_a_fisheye_calibration_is_refused():
    with pytest.raises(InputError, match="fisheye"):
        read_lens(INPUTS / "lens_fisheye.yml", (480, 640))


def test_a_lens_is_scaled_to_the_frames_or_refused(tmp_path):
    matrix = [[2000, 0, 999.5], [0, 2000, 749.5], [0, 0, 1]]
    stored = {"camera_matrix": matrix, "dist_coeffs": [-0.1, 0, 0, 0, 0], "image_size": [2000, 1500]}
    (path := tmp_path / "lens.json").write_text(json.dumps(stored))
    lens = read_lens(path, (750, 1000))
    assert (lens.focal, lens.centre) == ((1000, 1000), (499.5, 374.5))
    with pytest.raises(InputError, match="2000 × 1500"):
        read_lens(path, (1080, 1920))
    path.write_text(json.dumps(stored | {"image_size": None}))
    with pytest.raises(InputError, match="image_width"):
        read_lens(path, (750, 1000))
