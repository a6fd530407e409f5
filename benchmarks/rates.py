"""Points a second and peak memory of one job, by whichever fracdic is on the path. `against_release.py` calls it.

python benchmarks/rates.py JOB PUBLIC_DATA_FOLDER SIMULATED_TEST_FOLDER
"""

import json
import sys
import time
import tomllib
from pathlib import Path

import cv2
import numpy as np

from fracdic import dic
from fracdic.io import read_image

JOBS = ("pair", "sequence", "cracked", "5 megapixels", "second order", "quintic", "step 8", "step 16")
VARIANTS = {"second order": {"shape_order": 2}, "quintic": {"interpolation": "quintic"}}
VARIANTS |= {"step 8": {"step": 8}, "step 16": {"step": 16}}


def large_frames(count=5):
    """Simulated, with the real sequence's strain and about its noise."""
    rng = np.random.default_rng(0)
    pattern = cv2.GaussianBlur(rng.standard_normal((2048, 2448), np.float32), (0, 0), 1.5)
    for share in np.linspace(0, 1, count):
        moved = np.eye(2, 3) + share * np.array([[-0.001, 0.0005, 2.3], [-0.0005, 0.004, -1.6]])
        image = cv2.warpAffine(pattern, moved, (2448, 2048), flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT)
        yield cv2.convertScaleAbs(image + rng.standard_normal(image.shape, np.float32) / 100, alpha=200, beta=128)


def followed(images, settings=None):
    return sum(field.valid.sum() for field in dic.Tracker(images[0], settings).follow(images[1:]))


def cracked(test):
    """Circular subsets, cut along the notch and then along the true crack as it grows."""
    images = [read_image(path) for path in sorted((test / "frames").iterdir())]
    notch = tomllib.loads((test / "test.toml").read_text())["notch"]
    truth = json.loads((test / "truth.json").read_text())
    mouth, tip = np.array(notch["mouth_px"]), np.array(truth["notch_tip_px"])
    per_mm = (tip - mouth) / np.linalg.norm(tip - mouth) / truth["mm_per_pixel"]

    def job():
        tracker = dic.Tracker(images[0], dic.Settings(subset_size=35, subset_shape="circle"), cuts=[[mouth, tip]])
        points = 0
        for field, frame in zip(tracker.follow(images[1:]), truth["frames"][1:], strict=True):
            grown = frame["crack_extension_mm"]
            points += (tracker.cut_along([tip, tip + grown * per_mm]) if grown else field).valid.sum()
        return points

    return job


def job_of(name, public, test):
    if name == "cracked":
        return cracked(test)
    if name == "5 megapixels":
        images = list(large_frames())
    else:
        images = [read_image(path) for path in sorted((public / "open_hole_tension").glob("*.tiff"))]
    if name == "pair":
        return lambda: dic.correlate(images[0], images[11]).valid.sum()
    return lambda: followed(images, dic.Settings(**VARIANTS.get(name, {})))


if __name__ == "__main__":
    job, rates = job_of(sys.argv[1], *map(Path, sys.argv[2:])), []
    dic.correlate(*[np.random.default_rng(0).random((64, 64))] * 2, mask=np.ones((64, 64)))
    end = time.perf_counter() + 2
    while time.perf_counter() < end:
        start = time.perf_counter()
        rates.append(job() / (time.perf_counter() - start))
    print(np.median(rates))
