"""Numbers and clock times as people's software writes them."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime

import numpy as np

from fracdic._types import Array

_SPACES = " \u00a0\u202f\u2009'’"
_NUMBER = re.compile(rf"[-+−]?(?:\d{{1,3}}(?:[{_SPACES}.,]\d{{3}})+|\d*)(?:[.,]\d+|\.)?(?:[eE][-+]?\d+)?")
_CLOCK = re.compile(
    r"(?:(\d{1,4}[-./]\d{1,2}[-./]\d{1,4})[ T]+)?(?:(\d+):)?(\d+):(\d\d(?:[.,]\d+)?)\s*([AP]M)?Z?", re.I
)
_DATE = re.compile(r"\d{1,4}([-./])\d{1,2}\1\d{1,4}")
_GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_TIDY = {
    ".": str.maketrans({"−": "-"} | dict.fromkeys(_SPACES + ",")),
    ",": str.maketrans({"−": "-", ",": "."} | dict.fromkeys(_SPACES + ".")),
}
MISSING = frozenset(("", "-", "--", "---", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "inf", "-inf"))


def is_value(cell: str) -> bool:
    """Whether a cell holds a number, under either decimal mark, or a time or date."""
    return bool(
        cell.removeprefix("-").replace(".", "", 1).isdecimal()  # the usual case, quickly
        or (_NUMBER.fullmatch(cell) and cell[-1:] not in "+-−" and cell != ".")
        or _CLOCK.fullmatch(cell)
        or _DATE.fullmatch(cell)
    )


def decimal_marks(cells: Iterable[str]) -> tuple[set[str], str]:
    """The decimal marks that the cells prove, and an example of a number such as 1,234 that proves none."""
    proven, open_case = set(), ""
    for cell in cells:
        marks = [mark for mark in cell if mark in ".,"]
        if not marks or not _NUMBER.fullmatch(cell):
            continue
        if _GROUPED.fullmatch(cell):
            open_case = cell
        else:
            proven.add(marks[-1] if marks.count(marks[-1]) == 1 else ".,".replace(marks[-1], ""))
    return proven, open_case


def to_number(cell: str, decimal: str) -> float:
    """NaN unless the cell is a number written with this decimal mark."""
    try:
        if decimal == "." or "." not in cell:
            value = float(cell if decimal == "." else cell.replace(",", "."))
            return value if math.isfinite(value) and "_" not in cell else math.nan
    except ValueError:
        pass
    other = ".,".replace(decimal, "")
    if not _NUMBER.fullmatch(cell) or re.search(rf"\{other}(?!\d{{3}}(?!\d))|\{decimal}.*[.,]", cell):
        return math.nan
    try:
        value = float(cell.translate(_TIDY[decimal]))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def to_numbers(cells: list[str], decimal: str) -> Array:
    """`to_number` of each. A column of nothing but plain numbers is converted at once."""
    if decimal == "." and "_" not in "".join(cells):
        with suppress(ValueError):
            values = np.fromiter(map(float, cells), float, len(cells))
            return np.where(np.isfinite(values), values, np.nan)
    return np.array([to_number(cell, decimal) for cell in cells])


def clock_seconds(cell: str) -> float:
    """Seconds since midnight in h:mm:ss or m:ss, after any date; NaN otherwise."""
    if not (match := _CLOCK.fullmatch(cell)):
        return math.nan
    _, hours, minutes, seconds, half = match.groups()
    hour = float(hours or 0) % 12 + 12 * (half.upper() == "PM") if half else float(hours or 0)
    return 3600 * hour + 60 * float(minutes) + float(seconds.replace(",", "."))


def cell_text(value: object) -> str:
    """A spreadsheet's cell as text."""
    if isinstance(value, datetime):
        return value.isoformat()
    # An exponent keeps 1.234 from being read as a thousand and more.
    return "" if value is None else f"{value:.17e}" if isinstance(value, float) else str(value).strip()
