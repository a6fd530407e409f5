"""Tables and JSON as we write them."""

import csv
import json
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np


def _cell(value: Any) -> str:
    if isinstance(value, str):
        # A spreadsheet runs text that starts like a formula; the apostrophe keeps it text.
        return f"'{value}" if value.lstrip()[:1] in tuple("=+-@") or value[:1] in ("\t", "\r") else value
    if isinstance(value, float | np.floating):
        return f"{value:.7g}" if math.isfinite(value) else ""
    return "" if value is None else str(value)


def write_csv(path: Path, columns: Mapping[str, Iterable[Any]]) -> None:
    """Columns as CSV, with empty cells for NaN. Text beyond ASCII gets the byte-order mark that Excel needs."""
    cells = [[_cell(name), *map(_cell, values)] for name, values in columns.items()]
    plain = all(cell.isascii() for column in cells for cell in column)
    with path.open("w", newline="", encoding="utf-8" if plain else "utf-8-sig", errors="replace") as file:
        csv.writer(file).writerows(zip(*cells, strict=True))


def plain(value: Any) -> Any:
    """The value in JSON's own types, with null for NaN."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, complex):
        return plain([value.real, value.imag])
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def to_json(value: Any) -> str:
    return json.dumps(plain(value), indent=2) + "\n"
