"""The error of K_Ic over varied simulated tests, and how often its 95 % interval holds the true toughness.

    python benchmarks/interval.py FOLDER [COUNT [FIRST_SEED]]

The crack starts between two frames. Tests and fields stay in FOLDER, so a second run repeats only the analysis.
"""

import json
import os
import sys
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from fracdic.io.results._store import FileStore, StoredFields, opened
from fracdic.report._figures import FIGURES
from fracdic.simulate import Experiment
from fracdic.workflow._progress import silent
from fracdic.workflow.setup._simulate import write_simulation
from fracdic.workflow.specimen._fracture import fracture_findings
from fracdic.workflow.specimen._inputs import Test, open_inputs
from fracdic.workflow.specimen._run import run_test


def varied(seed):
    rng = np.random.default_rng([seed, 99])
    width, toughness, side = float(rng.choice([10, 20, 40])), rng.uniform(0.8, 4), int(rng.integers(360, 520))
    plastic_zone = rng.uniform(0.01, 0.08) * width / 2  # of half of the tests
    return Experiment(
        toughness=toughness, seed=seed, width_mm=width, thickness_mm=width / 4,
        crack_length_mm=width * rng.uniform(0.4, 0.6), youngs_modulus_mpa=rng.uniform(1000, 4000),
        poisson_ratio=rng.uniform(0.3, 0.42), tearing=toughness / width * rng.uniform(0, 1) * rng.integers(2),
        yield_strength_mpa=toughness * (1000 * np.pi / 8 / plastic_zone) ** 0.5 if rng.integers(2) else None,
        frames=int(rng.integers(15, 45)), onset_share=rng.uniform(0.7, 0.85), size_px=(side, side),
        speckle_px=rng.uniform(3, 7), noise=np.exp(rng.uniform(np.log(0.003), np.log(0.03))),
        bit_depth=int(rng.choice([8, 12])), camera_angle_deg=90 * int(rng.integers(4)) + rng.uniform(-3, 3),
        drift_px=tuple(rng.uniform(-6, 6, 2)), rotation_deg=rng.uniform(-0.5, 0.5),
        scale_change=rng.normal(0, 2e-4) * rng.integers(2),
    )  # fmt: skip


def outcome(folder):
    experiment = varied(int(folder.name))
    if not (folder / "test.toml").exists():
        write_simulation(experiment, folder)
    test, results = Test.read(folder), folder / "results"
    if (results / "summary.json").exists():
        with opened(results / "results.h5") as file:
            inputs = open_inputs(test)
            summary = fracture_findings(inputs, StoredFields(FileStore(file), inputs.mm_per_pixel), silent).summary
    else:
        FIGURES.clear()  # they would take longer than the analysis
        summary = run_test(test, results, threads=1).summary
    truth, true = json.loads((folder / "truth.json").read_text()), experiment.toughness
    low, high = summary["k_ic_interval_mpa_sqrt_m"] or (np.nan, np.nan)
    k_ic, key = summary["k_ic_mpa_sqrt_m"] or np.nan, summary["key_frame"]
    return {
        "seed": experiment.seed, "error": k_ic / true - 1,
        "in_frame": k_ic / truth["frames"][key]["k_i_mpa_sqrt_m"] - 1,
        "holds": bool(low <= true <= high), "half_width": (high - low) / 2 / true,
        "late": (summary["onset_frame"] or np.nan) - truth["onset_frame"],
        "yields": bool(experiment.yield_strength_mpa),
        "in_depth": bool(experiment.scale_change), "warnings": [warning["code"] for warning in summary["warnings"]],
    }  # fmt: skip


def report(name, rows):
    def spread(key):
        values = 100 * np.array([row[key] for row in rows])
        return f"{np.nanmean(values):+.2f} ± {np.nanstd(values):.2f} % (worst {np.nanmax(np.abs(values)):.1f})"

    late = np.array([row["late"] for row in rows])
    print(
        f"{name}: {len(rows)} tests, {np.isnan([row['error'] for row in rows]).sum()} without K_Ic; interval holds in "
        f"{sum(row['holds'] for row in rows)}, median half-width {np.nanmedian([r['half_width'] for r in rows]):.1%}; "
        f"error {spread('error')}, against K in its own frame {spread('in_frame')}; "
        f"onset exact in {np.sum(late == 0)}, "
        f"within a frame in {np.sum(np.abs(late) <= 1)}"
    )


if __name__ == "__main__":
    count, first = (*map(int, sys.argv[2:]), *(100, 0)[len(sys.argv) - 2 :])
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with get_context("spawn").Pool() as pool:
        rows = pool.map(outcome, [Path(sys.argv[1], str(seed)) for seed in range(first, first + count)], chunksize=1)
    Path(sys.argv[1], "outcomes.json").write_text(json.dumps(rows))
    report("all", rows)
    report("elastic", [row for row in rows if not row["yields"]])
    report("yielding", [row for row in rows if row["yields"]])
    report("in plane", [row for row in rows if not row["in_depth"]])
    report("moving in depth", [row for row in rows if row["in_depth"]])
