"""Fields stored as a matrix for each quantity: MatchID's files of one matrix each, and Istra4D's HDF5."""

import re
from pathlib import Path

import numpy as np

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic.dic.internal import MAX_GRID_POINTS
from fracdic.io.fields._points import Read, Wishes, assembled
from fracdic.io.tables._numbers import MISSING, decimal_marks, to_number
from fracdic.io.tables._rows import read_sheets

# The image's name, then the quantity and its unit, as in beam_0012.tif_U[mm].csv.
_MATCHID_NAME = re.compile(r"(?i)(.+\.(?:tiff?|bmp|png|jpe?g)_)([a-z]+)(?:\[([^\]]*)\])?(\.csv)")
_SMOOTHER = 0.7  # how much smoother positions must be without the displacement, to count as moved ones


def matchid_quantity(path: Path) -> str:
    """In lower case; empty if this is not one of MatchID's matrices."""
    return match[2].lower() if (match := _MATCHID_NAME.fullmatch(path.name)) else ""


def _matrix(path: Path, decimal: str | None) -> Array:
    _, _, rows = next(read_sheets(path))
    rows = [row[:-1] if len(row) > 1 and not row[-1] else row for row in rows if any(row)]
    decimal = decimal or ("," if any("," in cell for row in rows for cell in row) else ".")
    if len({len(row) for row in rows}) != 1 or len(decimal_marks(rows[len(rows) // 2])[0]) > 1:
        raise InputError(f"{path} is not a matrix of numbers with rows of one length. Export it again.")
    values = np.array([[to_number(cell, decimal) for cell in row] for row in rows])
    for row, column in np.argwhere(np.isnan(values)):
        if rows[row][column].lower() not in MISSING:
            raise InputError(f'{path}, row {row + 1}: "{rows[row][column]}" is not a number. Export it again.')
    return values


def read_matchid(path: Path, wishes: Wishes) -> Read:
    """From any one of a frame's files; the others lie beside it."""
    own = _MATCHID_NAME.fullmatch(path.name)
    assert own is not None
    names = (_MATCHID_NAME.fullmatch(other.name) for other in sorted(path.parent.iterdir()))
    files = {
        name[2].lower(): path.with_name(name[0]) for name in names if name and name[1] == own[1] and name[3] == own[3]
    }
    if missing := [key.upper() for key in "uv" if key not in files]:
        raise InputError(f"{path} holds one quantity, and the file of {missing[0]} is not beside it. Export U and V.")
    u, v = (_matrix(files[key], wishes.decimal) for key in "uv")
    if wishes.spacing:
        y, x = wishes.spacing * np.indices(u.shape)
    elif "x" in files and "y" in files:
        x, y = (_matrix(files[key], wishes.decimal) for key in "xy")
    else:
        raise InputError(
            f"{path} has no positions, and no files of X and Y lie beside it. Export those, or give the points' "
            "spacing in the file's unit with `spacing` (--spacing)."
        )
    if not x.shape == y.shape == u.shape == v.shape:
        raise InputError(f"{path} and the files beside it have matrices of different sizes. Export them together.")
    source = f"MatchID: matrices from {', '.join(files[key].name for key in 'xyuv' if key in files)}"
    return assembled(path, [x, y, u, v], [wishes.unit or own[3] or ""] * 4, source, moved=bool(wishes.moved))


def _are_moved(places: Array, w: Array) -> bool:
    """The points of a matrix lie smoothly before they move, and the displacement adds its noise and its jumps."""
    as_given, moved_back = (
        np.nansum(np.abs(np.diff(z, 2, axis=0))) + np.nansum(np.abs(np.diff(z, 2)))
        for z in (places + 0 * w, places - w)
    )
    return bool(moved_back < _SMOOTHER * as_given - 1e-9 * np.nansum(np.abs(places)))


def read_istra(path: Path, wishes: Wishes) -> Read:
    import h5py

    names = [f"{group}s/{group}_{axis}" for group in ("coordinate", "displacement") for axis in "xy"]
    try:
        with h5py.File(path, "r") as file:
            if file[names[0]].size > MAX_GRID_POINTS:
                raise InputError(f"{path} has {file[names[0]].size:,} grid points; the limit is {MAX_GRID_POINTS:,}.")
            x, y, u, v = (np.atleast_2d(file[name][()]).astype(float) for name in names)
            failed = np.zeros(x.shape, bool)
            for mask in ("coordinates/mask", "displacements/mask"):
                failed |= file[mask][()] == 0 if mask in file else False
    except (OSError, KeyError) as error:
        raise InputError(
            f"{path} is not an export of Istra4D with coordinates and displacements ({error}). For a results.h5, use "
            "`fracdic export`."
        ) from None
    moved = _are_moved(np.where(failed, np.nan, x + 1j * y), u + 1j * v) if wishes.moved is None else wishes.moved
    return assembled(
        path, [x, y, u, v], [wishes.unit or "mm"] * 4, "Istra4D: coordinates and displacements", failed, moved
    )
