"""A second process that draws the slowest figures while the first draws the rest.

It starts during the analysis, which leaves a core idle, so that it is ready when the results are. If it fails in any
way, its figures are drawn as the others are.
"""

import gc
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# The report's figures, by the names of their files. The first process also loads matplotlib and makes the slides.
HANDED = ("fields", "onset", "crack", "face_fit")
KEPT = ("specimen", "opening_fit", "load", "k_by_frame", "monte_carlo", "gauges", "r_curve", "stress_strain")
_START = "from fracdic.report.helper import serve; serve()"


class Helper:
    def __init__(self, process: "subprocess.Popen[bytes]") -> None:
        self._process = process

    def draw(self, folder: Path) -> None:
        """Begin to write the `HANDED` figures of the results in this folder."""
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.write(json.dumps(str(folder.resolve())).encode())
            self._process.stdin.close()

    def succeeded(self) -> bool:
        return self._process.wait() == 0


@contextmanager
def helper(wanted: bool) -> Iterator[Helper | None]:
    process = None
    if wanted and sys.executable and not getattr(sys, "frozen", False):
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
        with suppress(OSError):
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=environment,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
    try:
        yield Helper(process) if process else None
    finally:
        if process:
            process.kill()
            with suppress(OSError), process:  # which closes its pipe and waits for its end
                pass


def serve() -> None:
    """The helper's life. It ends when the first process does, whose pipe then closes."""
    gc.disable()
    from fracdic.io.results import StoredResults
    from fracdic.report._page import rehearse, write_figures

    rehearse()
    folder = Path(json.load(sys.stdin))
    write_figures(StoredResults(folder), folder, HANDED)
    os._exit(0)  # Python's own tidying up would keep the first process waiting
