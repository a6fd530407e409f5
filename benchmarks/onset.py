"""The onset in long simulated series: 20 seeds that crack, and 20 that never do. Each has 1,000 small frames.

python benchmarks/onset.py [FOLDER]     keeps the images and fields in FOLDER, so that a second run is quicker
"""

import json
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import fracdic
from fracdic.simulate import Experiment
from fracdic.workflow.setup._simulate import write_simulation

SEEDS = range(20)
CHANGES = {"correlation": {"subset_size": 21, "step": 5, "threads": 1}}


def run(folder, seed, cracks):
    folder /= f"{'c' if cracks else 'n'}{seed}"
    if not (folder / "test.toml").exists():
        test = Experiment(frames=1000, size_px=(256, 200), seed=seed, onset_share=0.82 if cracks else 1.05)
        write_simulation(test, folder)
    truth = json.loads((folder / "truth.json").read_text())
    summary = fracdic.run(folder / "test.toml", folder / "results", changes=CHANGES).summary
    error = (summary["k_ic_mpa_sqrt_m"] or 0) / truth["k_ic_mpa_sqrt_m"] - 1
    low, high = summary["k_ic_interval_mpa_sqrt_m"] or (0, 0)
    codes = [warning["code"] for warning in summary["warnings"] if warning["code"] != "provisional"]
    of_k = f"K_Ic {error:+.1%}" * cracks
    print(f"{folder.name}: onset {summary['onset_frame']} for {truth['onset_frame']}", of_k, *codes, flush=True)
    return summary["onset_frame"], error, low < truth["k_ic_mpa_sqrt_m"] < high


def main(folder):
    with ProcessPoolExecutor() as pool:
        jobs = [[pool.submit(run, folder, seed, cracks) for cracks in (True, False)] for seed in SEEDS]
        cracked, whole = ([pair[kind].result() for pair in jobs] for kind in (0, 1))
    errors = [error for _, error, _ in cracked]
    print(
        f"K_Ic is within 5 % in {sum(abs(error) <= 0.05 for error in errors)} of {len(errors)} "
        f"({min(errors):+.1%} to {max(errors):+.1%}), and the interval holds in {sum(held for *_, held in cracked)}."
    )
    print(
        f"{sum(onset is not None for onset, *_ in whole)} of {len(whole)} series that never crack are given an onset."
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))
