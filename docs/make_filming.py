"""Makes the picture of filming.md and prints its table: a simulated beam, filmed well and with each mistake.

python docs/make_filming.py
"""

import json
import os
import tempfile
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

import cv2
import numpy as np
from matplotlib.figure import Figure

import fracdic
from fracdic.io import read_load
from fracdic.report.internal import FIGURES
from fracdic.simulate import Experiment
from fracdic.workflow.setup import write_simulation

SEEDS = (1, 2, 3)
GOOD = Experiment(frames=30, size_px=(560, 400), finite_rotation=True, distance_mm=800, approach_mm=0.3)
FILMED = {
    "good": {},
    "blunt notch": {"notch_radius_mm": 1.0},
    "coarse speckle": {"speckle_px": 12},
    "near, wide, oblique lens": {"distance_mm": 130, "lens_k1": -0.08, "yaw_deg": 10},
    "dim light": {},
    "out of focus": {},
    "few frames": {"frames": 7, "onset_share": 0.6},
    "loaded first frame": {"preload_share": 0.15},
    "wrong clock": {},
}
STATED = {
    "coarse speckle": {"correlation": {"subset_size": 71}},
    "wrong clock": {"images": {"seconds_per_frame": GOOD.seconds_per_frame / 2}},
}


def spoiled(image, name, rng):
    if name == "dim light":
        return 0.08 * image + rng.normal(0, 2, image.shape)
    return cv2.GaussianBlur(image, (0, 0), 4) + rng.normal(0, 1.5, image.shape)


def analysed(task):
    """For a run with the load record and one without: the error, the half-width and the warnings."""
    folder, name, seed = task
    write_simulation(replace(GOOD, seed=seed, **FILMED[name]), folder)
    rng = np.random.default_rng(seed)
    for path in sorted(folder.glob("frames/*.png")) if name in ("dim light", "out of focus") else ():
        cv2.imwrite(str(path), spoiled(cv2.imread(str(path), 0), name, rng).round().clip(0, 255).astype(np.uint8))
    FIGURES.clear()
    rows = []
    for load in ({}, {"load": None}):
        summary = fracdic.run(folder / "test.toml", folder / "results", changes=STATED.get(name, {}) | load).summary
        low, high = summary["k_ic_interval_mpa_sqrt_m"] or (np.nan, np.nan)
        error = (summary["k_ic_mpa_sqrt_m"] or np.nan) / GOOD.toughness - 1
        rows.append((error, (high - low) / 2 / GOOD.toughness, {one["code"] for one in summary["warnings"]}))
    return rows


def photograph(axes, folder, reach=None):
    """The first frame, or this many pixels about the notch's tip."""
    axes.imshow(cv2.imread(str(min(folder.glob("frames/*.png"))), 0), cmap="gray", vmin=0, vmax=255)
    x, y = json.loads((folder / "truth.json").read_text())["notch_tip_px"]
    if reach:
        axes.set(xlim=(x - 1.4 * reach, x + 1.4 * reach), ylim=(y + reach, y - reach))


def load_curve(axes, folder, clock=1.0):
    """The load record, with a dot where test.toml puts each frame."""
    record = read_load(folder / "load.csv")
    forces = [frame["force_n"] for frame in json.loads((folder / "truth.json").read_text())["frames"]]
    times = GOOD.seconds_per_frame * np.arange(len(forces))
    axes.plot(record.time_s, record.force_n, color="0.5", linewidth=1)
    axes.plot(record.time_s[-1] - times[-1] + clock * times, forces, "o", color="#0072b2", markersize=3)
    axes.set(xlabel="Time", ylabel="Force", box_aspect=1 / 1.4)


def picture(folders):
    panels = [
        ("A sharp crack", "blunt notch", lambda axes, folder, _: photograph(axes, folder, 70)),
        ("Speckles of 4 px", "coarse speckle", lambda axes, folder, _: photograph(axes, folder, 70)),
        ("A far, square camera", "near, wide, oblique lens", lambda axes, folder, _: photograph(axes, folder)),
        ("Enough light", "dim light", lambda axes, folder, _: photograph(axes, folder, 40)),
        ("In focus", "out of focus", lambda axes, folder, _: photograph(axes, folder, 40)),
        ("30 frames", "few frames", lambda axes, folder, _: load_curve(axes, folder)),
        ("An unloaded first frame", "loaded first frame", lambda axes, folder, _: load_curve(axes, folder)),
        ("The true interval", "wrong clock", lambda axes, folder, bad: load_curve(axes, folder, 0.5 if bad else 1)),
    ]
    figure = Figure(figsize=(9, 7.4), layout="constrained")
    pairs = figure.subplots(4, 4, subplot_kw={"xticks": [], "yticks": []}).reshape(-1, 2)
    for (good, bad), (title, name, draw) in zip(pairs, panels, strict=True):
        draw(good, folders["good"], False)
        draw(bad, folders[name], True)
        good.set_title(f"✓ {title}", fontsize=10, color="#007a5a")
        bad.set_title(f"✗ {name.capitalize()}", fontsize=10, color="#b3261e")
    figure.savefig(Path(__file__).with_name("pictures") / "filming.png", dpi=100)


if __name__ == "__main__":
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with tempfile.TemporaryDirectory() as scratch, get_context("spawn").Pool() as pool:
        for name in FILMED:
            runs = pool.map(analysed, [(Path(scratch, f"{name} {seed}"), name, seed) for seed in SEEDS], 1)
            for title, rows in zip(("with the load", "without"), zip(*runs, strict=True), strict=True):
                errors, widths, codes = zip(*rows, strict=True)
                listed = ", ".join(f"{error:+.1%}" for error in errors)
                print(f"{name}, {title}: {listed}; ±{np.median(widths):.1%}; {sorted(set.intersection(*codes))}")
        picture({name: Path(scratch, f"{name} {SEEDS[0]}") for name in FILMED})
