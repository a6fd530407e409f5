"""A second process that draws figures beside the first. Each takes the next figure that neither has begun.

It starts by the time of the analysis, which leaves a core idle, so that it is ready when the results are. If it fails
in any way, the first process draws what is missing.
"""

import gc
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

from fracdic._processes import python_process

# The names of the report's figures and of their files, the slowest first. They are known without loading matplotlib.
FIGURE_NAMES = (
    "fields", "onset", "crack", "face_fit", "opening_fit", "r_curve", "specimen", "k_by_frame", "load", "monte_carlo",
    "gauges", "stress_strain",
)  # fmt: skip
_START = "from fracdic.report.helper import serve; serve()"


class Helper:
    def __init__(self, process: "subprocess.Popen[bytes]") -> None:
        self._process = process

    def draw(self, folder: Path) -> None:
        """Begin to write the figures of the results in this folder."""
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.write(json.dumps(str(folder.resolve())).encode())
            self._process.stdin.close()

    def succeeded(self) -> bool:
        return self._process.wait() == 0

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()


@contextmanager
def helper(wanted: bool) -> Iterator[Helper | None]:
    with python_process(_START) if wanted else nullcontext() as process:
        yield Helper(process) if process else None


def serve() -> None:
    """The helper's life. It ends when the first process does, whose pipe then closes."""
    gc.disable()
    from fracdic.io.results import StoredResults
    from fracdic.report._page import rehearse, write_figures

    rehearse()
    folder = Path(json.load(sys.stdin))
    write_figures(StoredResults(folder), folder)
    os._exit(0)  # Python's own tidying up would keep the first process waiting
