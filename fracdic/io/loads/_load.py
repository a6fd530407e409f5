"""Testing machines' exports."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic.io.tables._table import Block, Column, read_blocks
from fracdic.io.tables._units import FORCE, LENGTH, TIME, normal, size_of
from fracdic.mechanics import LoadRecord

_NOT_MEASURED = r"soll|command|cmd|set ?point|consigne|target|error|max\b|min\b"
_UNIT_ABOVE = re.compile(r"(?i)(.*?)\s*(?:units?|einheit|unité)\s*[:=]?\s+\[?([^\s\]]+)\]?\s*")
_SHORT_TABLE = 20  # rows: tables of extremes or results are no longer, unless the record itself is short
_STRAY_JUMP = 10  # times any other step of the travel


@dataclass(frozen=True)
class _Role:
    """What a column is for. `names` are patterns for its heading, the most fitting first."""

    key: str
    units: dict[str, float]
    names: tuple[str, ...]


_FORCE = _Role(
    "force",
    FORCE,
    (
        r"force|load|kraft|last|charge|forza|carico|fuerza|carga|força|siła|sila|obciąż|síla|kracht|сила|нагрузка|試験力|荷重|力|载荷|^[fp]$",
    ),
)
_TIME = _Role("time", TIME, (r"time|zeit|temps|tempo|tiempo|czas|čas|tijd|время|時間|时间|^t$",))
_DISPLACEMENT = _Role("displacement", LENGTH, (
    r"cross.?head|travers|stroke|maschine|machine|actuator|ストローク",
    r"displ|deflect|extension$|travel|position|weg|course|d[ée]placement|flèche|durchbieg|spostamento|corsa|desplaz|"
    r"desloc|przemiesz|ugięcie|перемещ|変位|位移",
))  # fmt: skip


@dataclass(frozen=True)
class _Wish:
    """What the user said about a column."""

    column: str | int | None
    unit: str | None


def _listing(block: Block) -> str:
    return ", ".join(f"{column} ({column.unit})" if column.unit else str(column) for column in block.columns[:20])


def _candidates(block: Block, role: _Role, wish: _Wish) -> list[Column]:
    """The columns that fit a role best, all equally well."""
    if isinstance(wish.column, int):
        return block.columns[wish.column - 1 : wish.column] if wish.column > 0 else []
    if wish.column is not None:
        wanted = re.sub(r"[\W_]", "", normal(wish.column))
        return [
            c
            for c in block.columns
            if wanted in (re.sub(r"[\W_]", "", normal(text)) for text in (c.name, c.name + c.unit))
        ]
    ranked = []
    for column in block.columns:
        name, has_unit = normal(column.name), size_of(column.unit, role.units) is not None
        named = next((rank for rank, pattern in enumerate(role.names) if re.search(pattern, name)), len(role.names))
        if has_unit or (named < len(role.names) and (not column.unit or wish.unit or ":" in column.unit)):
            ranked.append(((not has_unit, bool(re.search(_NOT_MEASURED, name)), named), column))
    return [column for rank, column in ranked if rank == min(rank for rank, _ in ranked)]


def _unit_above(block: Block, column: Column, role: _Role) -> str:
    """From a line such as "Travel Unit: mm". A logger that states its units there counts its time in seconds."""
    stated = [match.groups() for row in block.above if (match := _UNIT_ABOVE.fullmatch(" ".join(row)))]
    for label, unit in sorted(stated, key=lambda pair: not pair[0]):
        is_ours = not label or normal(label) == normal(column.name) or re.search("|".join(role.names), normal(label))
        if is_ours and size_of(unit, role.units):
            return unit
    return "s" if role is _TIME and any(size_of(unit, FORCE) for _, unit in stated) else ""


def _converted(block: Block, column: Column, role: _Role, wish: _Wish) -> tuple[Array, str]:
    if role is _TIME and (clock := block.clock(column)) is not None:
        return clock - clock[0], f"time from the clock in {column}"
    unit = wish.unit or column.unit or _unit_above(block, column, role)
    if (size := size_of(unit, role.units)) is None:
        cause = f'has the unknown unit "{unit}"' if unit else "has no unit"
        raise InputError(
            f"{block.path}: the {role.key} in {column} {cause}. Set load.{role.key}_unit, such as "
            f'"{next(iter(role.units)).replace("n", "N")}".'
        )
    return block.values(column) * size, f"{role.key} from {column} in {unit}"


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
        )


def _series(block: Block, wishes: dict[str, _Wish]) -> list[_Series]:
    forces = _candidates(block, _FORCE, wishes["force"])
    headings = sum(bool(column.name or column.unit) for column in block.columns)
    overfull = block.width > headings > 0 and block.columns[0].name and not block.columns[-1].name
    if forces and block.separator == "," and overfull:
        raise InputError(
            f"{block.path}, line {block.lines[0]}: there are more values than headings, as when commas are both "
            "separator and decimal mark. Export the table with semicolons or tabs."
        )
    found = []
    for number, force in enumerate(forces):
        values, words = _converted(block, force, _FORCE, wishes["force"])
        channels: list[Array | None] = []
        absolute, layout = False, [force.index]
        for role in (_TIME, _DISPLACEMENT):
            options = _candidates(block, role, wishes[role.key])
            if not options and wishes[role.key].column is not None:
                raise InputError(
                    f"{block.path} has no {role.key} column {wishes[role.key].column!r}. It has {_listing(block)}."
                )
            if not options:
                channels.append(None)
                continue
            # Specimens side by side repeat their columns in the same order.
            column = options[number * (len(options) // len(forces))]
            converted, said = _converted(block, column, role, wishes[role.key])
            channels.append(converted)
            layout.append(column.index)
            words += f", {said}"
            absolute = role is _DISPLACEMENT and bool(re.search("abs|position", normal(column.name)))
        keep = np.isfinite(sum((channel for channel in channels if channel is not None), values))
        if keep.any():
            time, travel = (None if channel is None else channel[keep] for channel in channels)
            # Beside a longer specimen's columns, a shorter one's are empty to the end.
            gaps = int(np.sum(~keep & (np.isfinite(values) | (np.arange(len(keep)) < np.flatnonzero(keep)[-1]))))
            lines = [line for line, kept in zip(block.lines, keep, strict=True) if kept]
            found.append(_Series(values[keep], time, travel, words, absolute, tuple(layout), lines, gaps))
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
        if np.median(travel[: np.argmax(force) + 1]) < travel[0]:
            travel = -travel
            notes.append("displacement was negative")
    return LoadRecord(series.time, force, travel, "; ".join(notes))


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
) -> LoadRecord:
    """Read a load record from a text table or an .xlsx workbook.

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
        "force": _Wish(force_column, force_unit),
        "time": _Wish(time_column, time_unit),
        "displacement": _Wish(displacement_column, displacement_unit),
    }
    blocks = read_blocks(path, decimal)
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
            f"{path} has {wanted}. It has {_listing(longest)}. Set load.force_column and load.force_unit."
        )
    return _record(path, _choose(path, found, specimen), found)
