"""Testing machines' exports."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import compress
from os import PathLike
from pathlib import Path

import numpy as np

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic.io.loads._columns import (
    DISPLACEMENT_ROLE,
    FORCE_ROLE,
    TIME_ROLE,
    Wish,
    candidates,
    image_names,
    in_own_unit,
    listing,
)
from fracdic.io.loads._sheets import load_sheets
from fracdic.io.tables._table import Block, read_blocks
from fracdic.io.tables._units import normal
from fracdic.mechanics import LoadRecord

_SHORT_TABLE = 20  # rows: tables of extremes or results are no longer, unless the record itself is short
_STRAY_JUMP = 10  # times any other step of the travel


@dataclass(frozen=True)
class _Series:
    """One force column of one block, with the time and displacement that go with it.

    `layout` has the places of those columns, `lines` the rows' numbers in the file, and `gaps` counts those left out.
    """

    force: Array
    time: Array | None
    displacement: Array | None
    source: str
    absolute: bool
    layout: tuple[int, ...]
    lines: list[int]
    gaps: int
    images: list[tuple[str, ...]] | None

    def followed_by(self, other: "_Series") -> "_Series | None":
        """Both as one, if the other is the same channels later on."""
        is_alike = (normal(other.source), other.layout) == (normal(self.source), self.layout)
        if not is_alike or self.time is None or other.time is None:
            return None
        if other.time[0] < self.time[-1] or (len(other.time) <= _SHORT_TABLE and (np.diff(other.time) < 0).any()):
            return None
        travel = None
        if self.displacement is not None and other.displacement is not None:
            travel = np.append(self.displacement, other.displacement)
        force, time = np.append(self.force, other.force), np.append(self.time, other.time)
        return replace(
            self,
            force=force,
            time=time,
            displacement=travel,
            lines=self.lines + other.lines,
            gaps=self.gaps + other.gaps,
            images=self.images and other.images and self.images + other.images,
        )


def _series(block: Block, wishes: dict[str, Wish]) -> list[_Series]:
    forces = candidates(block, FORCE_ROLE, wishes["force"])
    headings = sum(bool(column.name or column.unit) for column in block.columns)
    overfull = block.width > headings > 0 and block.columns[0].name and not block.columns[-1].name
    if forces and block.separator == "," and overfull:
        raise InputError(
            f"{block.path}, line {block.lines[0]}: there are more values than headings, as when commas are both "
            "separator and decimal mark. Export the table with semicolons or tabs."
        )
    found = []
    for number, force in enumerate(forces):
        values, words = in_own_unit(block, force, FORCE_ROLE, wishes["force"])
        channels: list[Array | None] = []
        absolute, layout = False, [force.index]
        for role in (TIME_ROLE, DISPLACEMENT_ROLE):
            options = candidates(block, role, wishes[role.key])
            if not options and wishes[role.key].column is not None:
                raise InputError(
                    f"{block.path} has no {role.key} column {wishes[role.key].column!r}. It has {listing(block)}."
                )
            if not options:
                channels.append(None)
                continue
            # Specimens side by side repeat their columns in the same order.
            column = options[number * (len(options) // len(forces))]
            converted, said = in_own_unit(block, column, role, wishes[role.key])
            channels.append(converted)
            layout.append(column.index)
            words += f", {said}"
            absolute = role is DISPLACEMENT_ROLE and bool(re.search("abs|position", normal(column.name)))
        keep = np.isfinite(sum((channel for channel in channels if channel is not None), values))
        if keep.any():
            time, travel = (None if channel is None else channel[keep] for channel in channels)
            # Beside a longer specimen's columns, a shorter one's are empty to the end.
            gaps = int(np.sum(~keep & (np.isfinite(values) | (np.arange(len(keep)) < np.flatnonzero(keep)[-1]))))
            lines = [line for line, kept in zip(block.lines, keep, strict=True) if kept]
            images = (names := image_names(block)) and list(compress(names, keep))
            found.append(_Series(values[keep], time, travel, words, absolute, tuple(layout), lines, gaps, images))
    return found


def _choose(path: Path, found: list[_Series], specimen: int | None) -> _Series:
    """Blocks are joined where time runs on, also past a table of extremes that stands between them."""
    joined: list[_Series] = []
    for series in found:
        for place in sorted(range(len(joined)), key=lambda place: (len(joined[place].force) <= _SHORT_TABLE, -place)):
            if both := joined[place].followed_by(series):
                joined[place] = both
                break
        else:
            joined.append(series)
    longest = max(len(series.force) for series in joined)
    if any(series.time is not None and len(series.force) == longest for series in joined):
        joined = [series for series in joined if series.time is not None]  # the others list each specimen's results
    if longest < 2:
        raise InputError(f"{path} has only one row with a force. Export the test's raw data.")
    joined = [series for series in joined if len(series.force) > min(longest / 4, _SHORT_TABLE)]
    if (specimen is None and len(joined) > 1) or not 1 <= (1 if specimen is None else specimen) <= len(joined):
        listed = "; ".join(f"{n}: {len(s.force)} rows, {s.source.split(',')[0]}" for n, s in enumerate(joined[:10], 1))
        raise InputError(
            f"{path} holds {len(joined)} load record(s) ({listed}). Set load.specimen to the number of the one you "
            "want, or name its load.force_column."
        )
    return joined[(specimen or 1) - 1]


def _left_out(series: _Series, found: list[_Series]) -> Iterator[str]:
    """Every row of numbers with a force that is not in the record, in words."""
    if series.gaps:
        yield f"{series.gaps} row(s) with an empty cell are left out"
    if others := sorted({line for other in found for line in other.lines} - set(series.lines)):
        yield f"{len(others)} row(s) of other tables are left out, from line {others[0]} on"


def _has_stray_end(travel: Array) -> bool:
    """Some machines write a last row after the crosshead has gone back."""
    steps = np.diff(travel)
    return len(steps) > 2 and -steps[-1] * np.sign(travel[-2] - travel[0]) > _STRAY_JUMP * np.abs(steps[:-1]).max()


def _falls_under_load(travel: Array, force: Array) -> bool:
    """Over the last rise to the peak, so that a wait, earlier cycles and the way back do not count."""
    peak = int(np.argmax(force))
    start = int(
        np.flatnonzero(force[:peak] <= (force[:peak].min(initial=force[peak]) + force[peak]) / 2).max(initial=0)
    )
    return bool(travel[peak] < travel[start])


def _record(path: Path, series: _Series, found: list[_Series]) -> LoadRecord:
    force, travel, notes = series.force, series.displacement, [series.source, *_left_out(series, found)]
    if series.time is not None and (back := np.flatnonzero(np.diff(series.time) < 0)).size:
        raise InputError(
            f"{path}: time runs backwards after {series.time[back[0]]:g} s. Keep one test in the file, in the order "
            "of time, or name another load.time_column."
        )
    if -force.min() > force.max():
        force = -force
        notes.append("force was negative")
    if travel is not None:
        if _has_stray_end(travel):
            travel = np.append(travel[:-1], travel[-2])
            notes.append(f"the displacement jumps back in the last row, line {series.lines[-1]}, and is held there")
        if series.absolute or abs(travel[0]) > np.ptp(travel) / 4:
            travel = travel - travel[0]
            notes.append("displacement is counted from the first row")
        if _falls_under_load(travel, force):
            travel = -travel
            notes.append("displacement was negative")
    return LoadRecord(series.time, force, travel, "; ".join(notes), images=series.images)


def load_columns(path: Path) -> dict[str, str]:
    """The longest table's columns: the heading or number that chooses each, and its heading with its unit."""
    blocks = read_blocks(path, None, load_sheets(path))
    columns = max(blocks, key=lambda block: len(block.rows)).columns if blocks else []
    names = [column.name for column in columns]
    found = {}
    for number, column in enumerate(columns, 1):
        is_named = column.name and not column.name.isdecimal() and names.count(column.name) == 1
        heading = column.name or f"Column {number}"
        found[column.name if is_named else str(number)] = f"{heading} ({column.unit})" if column.unit else heading
    return found


def read_load(
    path: str | PathLike[str],
    *,
    force_column: str | int | None = None,
    time_column: str | int | None = None,
    displacement_column: str | int | None = None,
    force_unit: str | None = None,
    time_unit: str | None = None,
    displacement_unit: str | None = None,
    decimal: str | None = None,
    specimen: int | None = None,
    newtons_per_volt: float | None = None,
) -> LoadRecord:
    """Read a load record from a text table, an .xlsx workbook, or LabVIEW's .lvm or .tdms.

    Columns are told by their units and names. The keywords settle what the file leaves open, and are also the keys
    of `[load]` in test.toml.

    Parameters
    ----------
    force_column, time_column, displacement_column
        A heading, or a number from 1.
    force_unit, time_unit, displacement_unit
        In place of the file's own, such as "kN".
    decimal
        "." or ",".
    specimen
        Which of several records in the file, from 1.
    newtons_per_volt
        For a force that was logged in volts.

    Returns
    -------
    LoadRecord
        In s, N and mm.

    Examples
    --------
    >>> record = read_load("my_test/load.csv")
    >>> float(record.time_s[-1])
    22.0
    """
    if decimal not in (None, ".", ","):
        raise InputError(f'decimal must be "." or ",", not {decimal!r}.')
    path = Path(path)
    wishes = {
        "force": Wish(force_column, force_unit, newtons_per_volt),
        "time": Wish(time_column, time_unit),
        "displacement": Wish(displacement_column, displacement_unit),
    }
    blocks = read_blocks(path, decimal, load_sheets(path))
    if not any(len(block.rows) > 1 for block in blocks):
        raise InputError(f"{path} has no table of numbers. Export the test's raw data, with force in a column.")
    longest = max(blocks, key=lambda block: len(block.rows))
    found, first_error = [], None
    for block in blocks:
        try:
            found += _series(block, wishes)
        except InputError as error:
            if len(block.rows) > min(len(longest.rows) / 4, _SHORT_TABLE):
                raise
            first_error = first_error or error
    if not found:
        wanted = "no force column" if force_column is None else f"no force column {force_column!r}"
        raise first_error or InputError(
            f"{path} has {wanted}. It has {listing(longest)}. Set load.force_column, and load.force_unit or "
            "load.newtons_per_volt."
        )
    return _record(path, _choose(path, found, specimen), found)
