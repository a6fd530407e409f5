"""The processor's cores."""

import operator
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

_Result = TypeVar("_Result")


def available_cores() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def two_at_a_time(jobs: Iterable[Callable[[], _Result]]) -> list[_Result]:
    """Return the results of independent jobs in order. Only their linear algebra overlaps, so two threads do."""
    with ThreadPoolExecutor(2) as threads:
        return list(threads.map(operator.call, jobs))
