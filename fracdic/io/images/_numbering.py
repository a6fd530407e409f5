"""The camera's frame numbers, read from the files' names."""

import re
from collections.abc import Sequence

import numpy as np

from fracdic._types import Array

_DIGITS = re.compile(r"\d{1,15}")


def _as_seconds(numbers: Array) -> Array:
    """Numbers that end in a time of day, HHMMSS, would jump by 40 each minute. They are turned into seconds."""
    hours, minutes, seconds = numbers // 10_000 % 100, numbers // 100 % 100, numbers % 100
    if numbers[0] < 10_000 or hours.max() > 23 or minutes.max() > 59 or seconds.max() > 59:
        return numbers
    clock = (numbers // 1_000_000 - numbers[0] // 1_000_000) * 86_400 + hours * 3600 + minutes * 60 + seconds
    return clock if np.ptp(np.diff(clock)) < np.ptp(np.diff(numbers)) else numbers


def _counter(names: Sequence[str]) -> Array | None:
    if len(names) < 3 or len({_DIGITS.sub("#", name).casefold() for name in names}) > 1:
        return None
    columns = np.array([[int(digits) for digits in _DIGITS.findall(name)] for name in names], np.int64).T
    rising = [_as_seconds(column) for column in columns if (np.diff(column) > 0).all()]
    return min(rising, key=np.ptp, default=None)


def frame_numbers(names: Sequence[str]) -> Array | None:
    """The number that rises from each name to the next; None if the names differ in more than their numbers.

    A reference with a name of its own is taken to come one step before the rest.
    """
    if (numbers := _counter(names)) is not None:
        return numbers
    numbers = _counter(names[1:])
    return None if numbers is None else np.append(numbers[0] - np.diff(numbers).min(), numbers)
