"""Which column of a table holds the force, the time or the displacement, and in what unit."""

import re
from dataclasses import dataclass
from pathlib import PureWindowsPath

import numpy as np

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic.io.tables._table import Block, Column
from fracdic.io.tables._units import FORCE, LENGTH, TIME, VOLTS, normal, size_of

_NOT_MEASURED = r"soll|command|cmd|set ?point|consigne|target|error|max\b|min\b"
_UNIT_ABOVE = re.compile(r"(?i)(.*?)\s*(?:units?|einheit|unité)\s*[:=]?\s+\[?([^\s\]]+)\]?\s*")
_IMAGE_NAME = re.compile(r"(?i).+\.(?:tiff?|png|bmp|jpe?g|pgm|dng|heic|nef|cr[23]|arw)")


@dataclass(frozen=True)
class Role:
    """What a column is for. `names` are patterns for its heading, the most fitting first."""

    key: str
    units: dict[str, float]
    names: tuple[str, ...]


FORCE_ROLE = Role(
    "force",
    FORCE,
    (
        r"force|load|kraft|last|charge|forza|carico|fuerza|carga|força|siła|sila|obciąż|síla|kracht|сила|нагрузка|試験力|荷重|力|载荷|^[fp]$",
    ),
)
TIME_ROLE = Role("time", TIME, (r"time|zeit|temps|tempo|tiempo|czas|čas|tijd|время|時間|时间|^t$",))
DISPLACEMENT_ROLE = Role("displacement", LENGTH, (
    r"cross.?head|travers|stroke|maschine|machine|actuator|ストローク",
    r"displ|deflect|extension$|travel|position|weg|course|d[ée]placement|flèche|durchbieg|spostamento|corsa|desplaz|"
    r"desloc|przemiesz|ugięcie|перемещ|変位|位移",
))  # fmt: skip


@dataclass(frozen=True)
class Wish:
    """What the user said about a column."""

    column: str | int | None
    unit: str | None
    newtons_per_volt: float | None = None


def listing(block: Block) -> str:
    return ", ".join(f"{column} ({column.unit})" if column.unit else str(column) for column in block.columns[:20])


def candidates(block: Block, role: Role, wish: Wish) -> list[Column]:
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
        may_be_scaled = wish.unit or (role is FORCE_ROLE and size_of(column.unit, VOLTS))
        if has_unit or (named < len(role.names) and (not column.unit or may_be_scaled or ":" in column.unit)):
            ranked.append(((not has_unit, bool(re.search(_NOT_MEASURED, name)), named), column))
    return [column for rank, column in ranked if rank == min(rank for rank, _ in ranked)]


def image_names(block: Block) -> list[tuple[str, ...]] | None:
    """In a camera program's log, each row's images without their folders; None for any other table."""
    named = [block.cells(column) for column in block.columns if _IMAGE_NAME.fullmatch(block.cells(column)[0])]
    return [tuple(PureWindowsPath(cell).name for cell in row) for row in zip(*named, strict=True)] or None


def _unit_above(block: Block, column: Column, role: Role) -> str:
    """From a line such as "Travel Unit: mm". Such a logger, like a camera's, counts its time in seconds."""
    stated = [match.groups() for row in block.above if (match := _UNIT_ABOVE.fullmatch(" ".join(row)))]
    for label, unit in sorted(stated, key=lambda pair: not pair[0]):
        is_ours = not label or normal(label) == normal(column.name) or re.search("|".join(role.names), normal(label))
        if is_ours and size_of(unit, role.units):
            return unit
    counts_seconds = any(size_of(unit, FORCE) for _, unit in stated) or image_names(block)
    return "s" if role is TIME_ROLE and counts_seconds else ""


def _spread_over_ticks(clock: Array) -> Array:
    """Rows that share a reading of a coarse clock are spread evenly over its tick. The first and last are partial."""
    readings, starts, counts = np.unique(clock, return_index=True, return_counts=True)
    if not 2 < len(readings) < len(clock) or not (np.diff(clock) >= 0).all():
        return clock
    in_a_tick = counts.astype(float)
    in_a_tick[[0, -1]] = np.maximum(counts[[0, -1]], np.median(counts[1:-1]))
    tick_begins = np.append(counts[0] - in_a_tick[0], starts[1:])  # as a row's number
    share = (np.arange(len(clock)) - tick_begins.repeat(counts)) / in_a_tick.repeat(counts)
    return clock + share * np.diff(readings).min()


def in_own_unit(block: Block, column: Column, role: Role, wish: Wish) -> tuple[Array, str]:
    if role is TIME_ROLE and (clock := block.clock(column)) is not None:
        seconds = _spread_over_ticks(clock)
        spread = "" if seconds is clock else ", with the rows spread evenly over each of its ticks"
        return seconds - seconds[0], f"time from the clock in {column}{spread}"
    unit = wish.unit or column.unit or _unit_above(block, column, role)
    if wish.newtons_per_volt and size_of(unit, role.units) is None and (volts := size_of(unit or "V", VOLTS)):
        words = f"{role.key} from {column} at {wish.newtons_per_volt:g} N/V"
        return block.values(column) * volts * wish.newtons_per_volt, words
    if wish.newtons_per_volt:
        raise InputError(f"{block.path}: {column} is in {unit}, not in volts. Remove load.newtons_per_volt.")
    if (size := size_of(unit, role.units)) is None:
        is_force = role is FORCE_ROLE
        cause = f'has the unknown unit "{unit}"' if unit else "has no unit"
        raise InputError(
            f"{block.path}: the {role.key} in {column} {cause}. Set load.{role.key}_unit, such as "
            f'"{next(iter(role.units)).replace("n", "N")}".'
            + " If it is in volts, set load.newtons_per_volt."
            * is_force
        )
    return block.values(column) * size, f"{role.key} from {column} in {unit}"
