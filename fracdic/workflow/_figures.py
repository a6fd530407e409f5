"""The figures of stored results, written anew as vector drawings."""

import csv
import math
from pathlib import Path
from typing import Any

from fracdic.io.files import whole_or_absent
from fracdic.io.results import StoredResults
from fracdic.report.internal import FIGURES, as_vector, groups_figure


def _table(path: Path, empty: float | None) -> list[dict[str, Any]]:
    def cell(key: str, text: str) -> Any:
        if key.endswith(("_mpa_sqrt_m", "with_k_ic")):
            return float(text) if text else empty
        return text.removeprefix("'")  # which keeps a spreadsheet from running a name

    with path.open(encoding="utf-8-sig", newline="") as file:
        return [{key: cell(key, text) for key, text in row.items()} for row in csv.DictReader(file)]


def write_figures(results: Path, out: Path, kind: str) -> list[Path]:
    """Of one specimen, or the plot of a batch. `kind` is "svg" or "pdf"."""
    if (results / "batch.csv").is_file():
        tables = _table(results / "batch.csv", None), _table(results / "groups.csv", math.nan)
        figures = {"batch": groups_figure(*tables)}
    else:
        stored = StoredResults(results)
        figures = {name: draw(stored) for name, draw in FIGURES.items()}
    out.mkdir(parents=True, exist_ok=True)
    written = {out / f"{name}.{kind}": figure for name, figure in figures.items() if figure}
    for path, figure in written.items():
        with whole_or_absent(path) as partial:
            partial.write_bytes(as_vector(figure, kind))
    return list(written)
