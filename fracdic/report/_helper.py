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

from matplotlib.figure import Figure

from fracdic.dic.internal import warm_up_strain
from fracdic.io.results import StoredResults
from fracdic.report._figures import FIGURES
from fracdic.report._style import as_png, sheet

SLOWEST = ("fields", "onset", "face_fit", "monte_carlo")  # about half of the report's time
_START = "from fracdic.report._helper import serve; serve()"


class Helper:
    def __init__(self, process: "subprocess.Popen[bytes]") -> None:
        self._process = process

    def draw(self, folder: Path) -> None:
        """Begin to write the `SLOWEST` figures of the results in this folder."""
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


def _rehearsal() -> Figure:
    """Loads the fonts and the parser of formulas."""
    figure, (axes,) = sheet(panel=(1, 1))
    axes.set(xlabel="$K_I$ (mm)")
    return figure


def serve() -> None:
    """The helper's life. It ends when the first process does, whose pipe then closes."""
    gc.disable()
    warm_up_strain()
    as_png(_rehearsal())
    folder = Path(json.load(sys.stdin))
    results = StoredResults(folder)
    for name in SLOWEST:
        if figure := FIGURES[name](results):
            (folder / f"{name}.png").write_bytes(as_png(figure))
    os._exit(0)  # Python's own tidying up would keep the first process waiting
