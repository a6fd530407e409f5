"""Today's code against an earlier version's, in one run: the engine, the first compile and whole commands.

    mkdir OLD && git archive e4be3d1 | tar -x -C OLD
    python benchmarks/against_release.py OLD PUBLIC_DATA_FOLDER TEST.toml [engine] [compile] [commands] [thesis] [once]

The two versions take turns. Each figure is the median of several rounds, since a machine's speed drifts.
"""

import re
import shutil
import sys
import tempfile
from itertools import count
from pathlib import Path

import numpy as np
from long_tests import THESIS, write_test
from measuring import in_process
from rates import JOBS

import fracdic

OLD, PUBLIC, TEST = map(Path, sys.argv[1:4])
VERSIONS = OLD.resolve(), Path(fracdic.__file__).parents[1]
WARM_UP = "from fracdic.dic._compile import warm_up; warm_up()"


def measured(code, *arguments, **environment):
    return in_process("-P", *arguments, PYTHONPATH=str(code), **environment)


def spread(ratios):
    return f"{np.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"


def compare(name, seconds, rounds=7):
    old, new = np.transpose([[seconds(code) for code in VERSIONS] for _ in range(rounds)])
    print(f"{name}: {np.median(new):.1f} s against {np.median(old):.1f} s, {spread(old / new)} times as fast")


def engine(_):
    script, sample = Path(__file__).with_name("rates.py"), fracdic.sample_test().parent
    for job in JOBS:
        runs = [measured(code, script, job, PUBLIC, sample) for code in VERSIONS * 5]
        (old, _, old_memory), (new, _, new_memory) = (np.array(runs[k::2], float).T for k in (0, 1))
        memory = max(new_memory) / max(old_memory)
        print(f"{job}: {np.median(new):,.0f} points/s, {spread(new / old)} times, in {memory:.2f} of the memory")


def first_compile(scratch):
    compare(
        "first compile", lambda code: measured(code, "-c", WARM_UP, NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=scratch))[1], 3
    )


def run(code, test, scratch, *options, anew=True):
    out = scratch / str(VERSIONS.index(code))
    if anew:
        shutil.rmtree(out, ignore_errors=True)
    return measured(code, "-m", "fracdic", "run", test, "--out", out, *options)[1]


def commands(scratch):
    compare("whole run", lambda code: run(code, TEST, scratch))
    compare("another onset", lambda code: run(code, TEST, scratch, "--onset", 20, anew=False))
    copy = Path(shutil.copytree(TEST.parent, scratch / "test")) / TEST.name  # the frames keep their times
    text, moduli = TEST.read_text(), count(1.01, 0.01)

    def with_another_modulus(code):
        copy.write_text(
            re.sub(r"(?m)^(youngs_modulus_mpa = )(\S+)", lambda m: f"{m[1]}{float(m[2]) * next(moduli)}", text)
        )
        return run(code, copy, scratch, anew=False)

    compare("another modulus", with_another_modulus)
    field = PUBLIC / "measured_fields/mt160_stage_007.csv"
    options = "--tip", 11, 0.1, "--angle", 0, "--youngs-modulus", 72000, "--poisson-ratio", 0.33
    compare("fit", lambda code: measured(code, "-m", "fracdic", "fit", field, *options)[1])


def once(scratch):
    """Whole runs alone, with their memory, for a test too large for all the commands."""
    runs = []
    for code in VERSIONS * 9:
        shutil.rmtree(scratch / "out", ignore_errors=True)
        runs.append(measured(code, "-m", "fracdic", "run", TEST, "--out", scratch / "out")[1:])
    old, new = np.array(runs[::2]), np.array(runs[1::2])
    seconds, memory = np.median(new, axis=0)
    print(f"{seconds:.1f} s, {spread(old[:, 0] / new[:, 0])} times as fast")
    print(f"{memory:.0f} MB, {spread(new[:, 1] / old[:, 1])} times as much")


def thesis(scratch):
    test = write_test(scratch / "test", *THESIS)
    compare("the thesis's job", lambda code: run(code, test, scratch), 5)


if __name__ == "__main__":
    parts = {"engine": engine, "compile": first_compile, "commands": commands, "thesis": thesis, "once": once}
    for code in VERSIONS:
        measured(code, "-c", WARM_UP)
    for name in sys.argv[4:] or parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder))
