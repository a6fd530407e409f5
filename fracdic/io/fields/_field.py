"""Displacement fields that other programs exported."""

import re
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic.dic import Field
from fracdic.io.fields._ncorr import NcorrFile, plain_matlab
from fracdic.io.tables._table import Block, Column, read_blocks, split_unit
from fracdic.io.tables._units import LENGTH, PIXELS, normal, size_of

_POSITION = r"(?:coord(?:inate)?s?|pos(?:ition)?)?{0}(?:unde?f|ref|0|coord(?:inate)?|pos(?:ition)?)?"
_MOTION = r"{1}|[udv]{0}|disp(?:l|lacement)?{0}|{0}disp(?:l|lacement)?|{1}disp(?:l|lacement)?|disp(?:l|lacement)?{1}"
_HEADINGS = {
    "x": _POSITION.format("x"),
    "y": _POSITION.format("y"),
    "u": _MOTION.format("x", "u"),
    "v": _MOTION.format("y", "v"),
}


def _columns(block: Block) -> tuple[list[Column], bool]:
    """The table's columns, and whether it is DaVis's, which writes zeros for missing vectors."""
    preamble = [" ".join(row) for row in block.above]
    for line, row in zip(preamble, block.above, strict=True):
        if line.startswith("#DaVis"):
            units = [word for word in line.replace('"', " ").split() if normal(word) in PIXELS or size_of(word, LENGTH)]
            units = units if len(units) == 3 else [""] * 3
            return [Column(i, name, units[min(i, 2)]) for i, name in enumerate("xyuv")], True
        if line.upper().startswith("VARIABLES"):
            names = re.findall(
                r'[^\s,"=\[(]+(?:\s?[\[(][^\])]*[\])])?', re.sub(r"(?<=\w) (?=displ)", "", " , ".join(row))[9:]
            )
            return [Column(i, *split_unit(name)) for i, name in enumerate(names)], True
    if not any(_matches(block.columns, key) for key in "xyuv") and block.width == 4 and len(block.above) != 1:
        return [Column(i, name, "") for i, name in enumerate("xyuv")], False
    return block.columns, False


def _matches(columns: list[Column], key: str) -> list[Column]:
    return [column for column in columns if re.fullmatch(_HEADINGS[key], re.sub(r"[\W_]", "", normal(column.name)))]


def _in_one_unit(path: Path, arrays: list[Array], units: list[str]) -> tuple[list[Array], str]:
    if all(normal(unit) in PIXELS for unit in units):
        return arrays, "px"
    sizes = [size_of(unit, LENGTH) for unit in units]
    if all(sizes):
        return [array * (size or 1) for array, size in zip(arrays, sizes, strict=True)], "mm"
    if any(units):
        raise InputError(
            f"{path}: x, y, u and v have the units {units}, which are not all lengths or all pixels. Export them "
            'alike, or give the unit they share, such as unit = "mm".'
        )
    return arrays, ""


def _format_unit(columns: list[Column]) -> str:
    """The unit that a format fixes without stating it."""
    names = {column.name for column in columns}
    if {"x_undf", "ux"} <= names or {"X", "U", "sigma"} <= names:  # CrackPy; VIC with a calibration
        return "mm"
    return "px" if {"x", "u", "sigma"} <= names or "COORDINATE_X" in names else ""  # VIC without one; DICe


def _as_grid(field: Field) -> Field:
    """The points on their grid, if they lie on one and fill a fair share of it."""
    if not np.isfinite(field.x + field.y).all():
        return field
    axes, indices = [], []
    for values in (field.x, field.y):
        distinct = np.unique(values)
        if len(distinct) < 2 or len(distinct) > len(values) / 2:
            return field
        steps = np.rint(np.diff(distinct) / np.median(np.diff(distinct))).sum()
        index = (values - distinct[0]) / np.ptp(distinct) * steps
        if steps > len(values) or np.abs(index - np.rint(index)).max() > 0.01:
            return field
        axes.append(np.linspace(distinct[0], distinct[-1], int(steps) + 1))
        indices.append(np.rint(index).astype(int))
    column, row = indices
    if len(axes[0]) * len(axes[1]) > 10 * len(row) or len(np.unique(row * len(axes[0]) + column)) < len(row):
        return field
    x, y = np.meshgrid(*axes)
    u, v, zncc = np.full((3, *x.shape), np.nan)
    u[row, column], v[row, column], zncc[row, column] = field.u, field.v, field.zncc
    return Field.from_arrays(x, y, u, v, zncc, unit=field.unit)


def _from_table(path: Path, unit: str | None, decimal: str | None) -> Field:
    blocks = read_blocks(path, decimal)
    if not blocks:
        raise InputError(f"{path} has no table of numbers. Export x, y, u and v as columns.")
    block = max(blocks, key=lambda block: len(block.rows))
    columns, zero_is_missing = _columns(block)
    if missing := [key for key in "xyuv" if not _matches(columns, key)]:
        listed = ", ".join(map(str, columns[:20]))
        raise InputError(
            f"{path} has no column for {', '.join(missing)}. It has {listed}. Head the columns x, y, u and v."
        )
    if sum(len(other.rows) > len(block.rows) / 2 for other in blocks) > 1:
        raise InputError(f"{path} holds several fields. Export one frame to each file.")
    # VIC has X, Y, U, V in mm beside x, y, u, v in pixels.
    chosen = [max(_matches(columns, key), key=lambda column: column.name.isupper()) for key in "xyuv"]
    units = [unit or column.unit or _format_unit(columns) for column in chosen]
    (x, y, u, v), unit = _in_one_unit(path, [block.values(column) for column in chosen], units)
    invalid, zncc = zero_is_missing & (u == 0) & (v == 0), None
    for column in columns:
        if column.name.lower() == "sigma":
            invalid |= block.values(column) < 0
        elif column.name.lower() == "isvalid":
            invalid |= block.values(column) == 0
        elif column.name.lower() == "zncc":
            zncc = block.values(column)
    unplaced = invalid & (x == 0) & (y == 0) & (np.sum((x == 0) & (y == 0)) > 1)
    x, y = np.where(unplaced, np.nan, x), np.where(unplaced, np.nan, y)
    return _as_grid(Field.from_arrays(x, y, np.where(invalid, np.nan, u), v, zncc, unit=unit))


def read_field(
    path: str | PathLike[str], *, frame: int | None = None, unit: str | None = None, decimal: str | None = None
) -> Field:
    """Read a field from Ncorr (.mat), VIC, DaVis, GOM/ZEISS, CrackPy or a plain table of x, y, u and v.

    The axes stay the file's own. Lengths become mm if the file has a scale; `Field.unit` is "mm", "px", or "" if the
    file does not say. Points on a grid come as 2-D arrays, and invalid ones as NaN.

    Parameters
    ----------
    frame
        Which of an Ncorr file's fields, from 1; 0 is the reference and is not stored. −1 is the last.
    unit
        The unit of a table's lengths, in place of its own: "mm", "um", "px" …
    decimal
        "." or ",", if the numbers leave it open.

    Returns
    -------
    Field
        In the unit that it names.

    Examples
    --------
    >>> fracdic.io.write_field("beam.csv", beam_field)
    >>> read_field("beam.csv").unit
    'mm'
    """
    path = Path(path)
    if path.suffix.lower() != ".mat":
        field = _from_table(path, unit, decimal)
    elif not path.is_file():
        raise InputError(f"{path} does not exist. Check the path.")
    elif plain := plain_matlab(path):
        arrays, unit = _in_one_unit(path, [plain.x, plain.y, plain.u, plain.v], [unit or plain.unit] * 4)
        field = replace(Field.from_arrays(*arrays), unit=unit)
    else:
        saved = NcorrFile(path)
        if (frame is None and len(saved) > 1) or frame == 0 or abs(frame or 1) > len(saved):
            raise InputError(f"{path} holds frames 1 to {len(saved)}. Choose one with frame (--frame).")
        field = saved[frame - 1 if frame and frame > 0 else frame or 0]
        field = field.scaled(saved.mm_per_pixel, "mm") if saved.mm_per_pixel else field
    if field.valid.sum() < 3:
        raise InputError(f"{path} has fewer than three valid points. Check the export.")
    return field
