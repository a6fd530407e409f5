"""Whole runs with today's code against an earlier version's, on the same simulated tests.

    mkdir OLD && git archive e4be3d1 | tar -x -C OLD
    python benchmarks/against_release.py OLD [TEST.toml ...]

Without a test it takes the sample. Each time is the least of three runs into a new folder.
"""

import sys
import tempfile
from pathlib import Path

from measuring import in_process

import fracdic


def seconds(code, test):
    with tempfile.TemporaryDirectory() as out:
        return in_process("-P", "-m", "fracdic", "run", test, "--out", out, PYTHONPATH=str(code))[1]


if __name__ == "__main__":
    versions = Path(sys.argv[1]).resolve(), Path(fracdic.__file__).parents[1]
    for test in sys.argv[2:] or [fracdic.sample_test()]:
        old, new = map(min, zip(*([seconds(code, test) for code in versions] for _ in range(3)), strict=True))
        print(f"{test}: {new:.1f} s against {old:.1f} s, {new / old:.2f} times as long")
