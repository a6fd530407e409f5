"""The error of K_Ic against K at initiation, over tests that each have a truth.json beside their test.toml.

    python benchmarks/known_answers.py RESULTS FOLDER [FOLDER ...]

Each FOLDER is one test, such as sample_images, or holds several. A second run reuses the fields in RESULTS.
"""

import json
import os
import sys
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import fracdic
from fracdic.report.internal import FIGURES


def at_initiation(truth):
    """NaN if the crack never grows. Some files give K in the last intact frame and at initiation as a pair."""
    if "k_mpa_sqrt_m" in truth:
        return truth["k_mpa_sqrt_m"][1]
    return truth.get("k_initiation_mpa_sqrt_m") or truth["k_ic_mpa_sqrt_m"] or np.nan


def outcome(test):
    FIGURES.clear()  # they would take longer than the analysis
    name = f"{test.parent.name}_{test.name}"
    summary = fracdic.run(test / "test.toml", Path(sys.argv[1], name)).summary
    true = at_initiation(json.loads((test / "truth.json").read_text()))
    low, high = summary["k_ic_interval_mpa_sqrt_m"] or (np.nan, np.nan)
    error = (summary["k_ic_mpa_sqrt_m"] or np.nan) / true - 1
    print(f"{name}: {error:+.1%}, half-width {(high - low) / 2 / true:.1%}, holds: {low <= true <= high}", flush=True)
    return true, error, low <= true <= high


if __name__ == "__main__":
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    tests = sorted(path.parent.resolve() for folder in sys.argv[2:] for path in Path(folder).rglob("truth.json"))
    with get_context("spawn").Pool() as pool:
        true, errors, holds = np.array(pool.map(outcome, tests, 1)).T
    errors = errors[np.isfinite(true)]
    print(
        f"{len(errors)} tests with an onset: {errors.mean():+.1%} ± {errors.std():.1%}, from {errors.min():+.1%} to "
        f"{errors.max():+.1%}; the interval holds in {holds.sum():.0f}"
    )
