"""The engine against itself: drawn regions, second order, threads, a 24-megapixel pair, start-up and other CPUs.

python benchmarks/engine.py PUBLIC_DATA_FOLDER [shares]
"""

import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import cv2
import numpy as np
from measuring import in_process

from fracdic import dic
from fracdic.io import read_image

START = (
    "import numpy as np; from fracdic import dic; image = np.random.default_rng(0).random((64, 64)); "
    "dic.correlate(image, image, mask=np.ones_like(image))"
)


def pair(public):
    frames = sorted((Path(public) / "open_hole_tension").glob("*.tiff"))
    return read_image(frames[0]), read_image(frames[11])


def rate(images, **options):
    start = time.perf_counter()
    return dic.correlate(*images, **options).valid.sum() / (time.perf_counter() - start)


def small_rate(public):
    images = pair(public)
    return np.median([rate(images) for _ in range(10)])


def large_pair():
    """A simulated 6000 × 4000 pair with the real pair's strain and about its noise."""
    rng = np.random.default_rng(0)
    reference = cv2.GaussianBlur(rng.standard_normal((4000, 6000), np.float32), (0, 0), 1.5)
    moved = np.array([[0.999, 0.0005, 2.3], [-0.0005, 1.004, -1.6]])
    deformed = cv2.warpAffine(reference, moved, (6000, 4000), flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT)
    deformed += rng.standard_normal(deformed.shape, np.float32) * np.float32(0.05 * reference.std())
    return reference, deformed


def large_against_small(public):
    before = small_rate(public)
    return rate(large_pair()) / np.mean([before, small_rate(public)])


def thread_gain(name, images, count, **options):
    """Two separate one-thread jobs show how much the machine has to give."""

    def side_by_side():
        with ThreadPoolExecutor(2) as pool:
            return sum(pool.map(lambda _: rate(images, threads=1, **options), range(2)))

    rounds = [[*(rate(images, threads=n, **options) for n in (1, 2)), side_by_side()] for _ in range(count)]
    _, two, apart = np.median(np.divide(rounds, np.array(rounds)[:, :1]), axis=0)
    print(f"two threads over one, {name}: {two:.2f} (two separate jobs: {apart:.2f})")


def shares(public):
    """The rate on the real sequence with a drawn region or second order, over that with the defaults."""
    images = [read_image(path) for path in sorted((Path(public) / "open_hole_tension").glob("*.tiff"))]

    def followed(mask=None, **options):
        start = time.perf_counter()
        points = sum(
            f.valid.sum() for f in dic.Tracker(images[0], dic.Settings(**options), mask=mask).follow(images[1:])
        )
        return points / (time.perf_counter() - start), points

    def rectangle(margin):
        """With the hole, and so many pixels of background beside each edge."""
        columns = np.flatnonzero(dic.speckled_area(images[0].astype(np.float32)).any(axis=0))
        mask = np.zeros(images[0].shape, bool)
        mask[:, columns[0] - margin : columns[-1] + margin + 1] = True
        return mask

    jobs = {f"a rectangle with {margin} px of background": {"mask": rectangle(margin)} for margin in (9, 18)}
    lines = []
    for name, options in (jobs | {"second order": {"shape_order": 2}}).items():
        share, points = np.median([np.divide(followed(**options), followed()) for _ in range(9)], axis=0)
        lines.append(f"{name}: {share:.0%} of the rate, with {points:.1%} of the valid points")
    return "\n".join(lines)


def main(public):
    print(shares(public))
    images = pair(public)
    rate(images)
    thread_gain("the small pair", images, 50)
    thread_gain("the small pair at step 1", images, 9, step=1)
    thread_gain("24 megapixels", large_pair(), 3)
    output, _, memory = in_process(__file__, public, "large_against_small")
    print(f"24 megapixels: {float(output):.0%} of the small pair's rate, {memory:.0f} MB")
    for cpu in ("", "haswell", "generic"):
        with tempfile.TemporaryDirectory() as cache:
            chosen = {"NUMBA_CACHE_DIR": cache} | ({"NUMBA_CPU_NAME": cpu, "NUMBA_CPU_FEATURES": ""} if cpu else {})
            cold, *warm = (in_process("-c", START, **chosen)[1] for _ in range(4))
            share = float(in_process(__file__, public, "small_rate", **chosen)[0]) / small_rate(public)
        print(f"{cpu or 'this CPU'}: first start {cold:.1f} s, later {np.median(warm):.2f} s, {share:.0%} of the rate")


if __name__ == "__main__":
    print(globals()[sys.argv[2]](sys.argv[1])) if sys.argv[2:] else main(sys.argv[1])
