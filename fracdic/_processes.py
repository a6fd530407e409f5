"""A second Python process, for work that threads cannot share."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def python_process(code: str) -> Iterator["subprocess.Popen[bytes] | None"]:
    """Runs the code silently with this process's packages, and is ended on leaving. None if it cannot be started."""
    process = None
    if os.path.basename(sys.executable or "").lower().startswith("python"):  # noqa: PTH119 - else Python is embedded
        with suppress(OSError):
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", code],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
    try:
        yield process
    finally:
        if process:
            process.kill()
            with suppress(OSError), process:  # which closes its pipe and waits for its end
                pass
