"""The onset and the tip in photographs of notched asphalt, against the labels of their authors.

    python benchmarks/real_cracks.py CRACKPROPNET [CRACK_ANALYSIS]

CRACKPROPNET is a copy of github.com/zehuiz2/CrackPropNet at commit 7b24ab7, and CRACK_ANALYSIS one of
github.com/Shi2oon/Crack-Analysis. Neither has a licence, so neither is in this repository.
"""

import sys
import warnings
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from fracdic import dic, fracture, io

NOTCHES = {"1_B_2": ((500, 1023), (500, 989)), "3_T_1": ((507, 1023), (507, 970))}
MM_PER_PIXEL, MATERIAL = 0.035, fracture.Material(1000, 0.35)  # both are assumed
SUBSET, LABEL_STEP = 31, 8
MISSES = [0, *(SUBSET / 2 * np.exp(2j * np.pi * np.arange(8) / 8))]  # of the click


def labelled_tips(folder, series):
    """For each frame, the highest label in its own photograph; None if there is none."""
    tips = [None]
    for path in sorted(folder.glob(f"gt/{series}-*.npz")):
        y, x = LABEL_STEP * np.argwhere(np.load(path)["arr_0"]).T
        tips.append(complex(x[y == y.min()].mean(), y.min()) if len(y) else None)
    return tips


def displaced(point, field):
    near = field.valid & (np.abs(field.x + 1j * field.y - point) < SUBSET)
    return point + (field.u + 1j * field.v)[near].mean()


def outcome(folder, series, miss):
    mouth, tip = NOTCHES[series]
    images = [io.read_image(path) for path in sorted(folder.glob(f"img/{series}-*.png"))]
    click = tip[0] + np.real(miss), tip[1] + np.imag(miss)
    settings = dic.Settings(subset_size=SUBSET, threads=1)
    found = fracture.analyse_images(images, MATERIAL, mouth, click, MM_PER_PIXEL, correlation=settings)
    ours = found.path.at(found.notch.length + found.frames["crack_extension_mm"]) / MM_PER_PIXEL
    fields = list(fracture.track_crack(images, mouth, click, settings))
    theirs = labelled_tips(folder, series)
    first = next(frame for frame, label in enumerate(theirs) if label)
    later = range(first + 1, len(theirs))
    return found.onset.frame, first, [abs(displaced(ours[frame], fields[frame]) - theirs[frame]) for frame in later]


def asphalt(folder):
    with get_context("spawn").Pool() as pool:
        for series in NOTCHES:
            outcomes = pool.starmap(outcome, [(folder, series, miss) for miss in MISSES])
            onsets, (first, *_), distances = zip(*outcomes, strict=True)
            near = np.sum(np.array(distances) <= SUBSET, axis=1)
            print(f"{series}: labelled from frame {first}. Onset for each click: {onsets}")
            print(f"  The tip is within a subset in {near.tolist()} of {len(distances[0])} later frames")
            print(f"  For the central click it is off by {np.round(distances[0]).tolist()} px")


def fatigue(folder):
    for path in sorted(folder.glob("Example/B000*.dat")):
        field = io.read_field(path).scaled(0.01, "mm")  # any scale will do
        with warnings.catch_warnings(action="ignore"):
            fit = fracture.fit_williams(field, MATERIAL, (7.8, 10.5), 0)
        codes = [caution.code for caution in fit.cautions]
        print(f"{path.name}: tip at {np.round(100 * np.array(fit.tip_mm))} px, K_I = {fit.k_i:.3g}, {codes}")


if __name__ == "__main__":
    asphalt(Path(sys.argv[1]))
    for folder in sys.argv[2:3]:
        fatigue(Path(folder))
