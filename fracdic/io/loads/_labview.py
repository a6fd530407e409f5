"""LabVIEW's measurement files as plain tables. The .lvm layout is that of NI's specification of the format."""

import io
import re
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

import numpy as np

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic.io._extras import optional
from fracdic.io.tables._numbers import cell_text, to_number
from fracdic.io.tables._rows import Row, Sheet

LVM_MARK = "LabVIEW Measurement"
TDMS_MARK = b"TDSm"

_END_OF_HEADER = "***End_of_Header***"
_NAMES = "X_Value"


def _table(names: Row, units: Row, columns: list[Array]) -> list[Row]:
    cells = ([cell_text(value) for value in column.tolist()] for column in columns)
    return [names, units, *map(list, zip_longest(*cells, fillvalue=""))]


def _segments(rows: list[Row]) -> Iterator[tuple[dict[str, Row], list[Row]]]:
    """Each segment's tags, with those of the file, and its rows of values. The headings count as a tag."""
    tags: dict[str, Row] = {}
    values: list[Row] = []
    for row in filter(any, rows):
        if not re.match(r"[A-Za-z_*]", row[0]) or row[0] in ("NaN", "Inf"):
            values.append(row)
            continue
        if values:
            yield dict(tags), values
        values = []
        tags[row[0]] = row
    if values:
        yield tags, values


def lvm_sheets(path: Path, text: str) -> list[Sheet]:
    """One table. A segment whose time starts anew is taken to follow on from the one before."""
    separator = "," if re.search(r"(?m)^Separator\WComma", text) else "\t"
    text = re.sub(r"(?s)\*\*\*Start_Special\*\*\*.*?\*\*\*End_Special\*\*\*", "", text)
    rows = [[cell.strip() for cell in line.split(separator)] for line in text.split("\n")]
    table: list[Row] = []
    end = -np.inf
    for tags, values in _segments(rows):
        if _END_OF_HEADER not in tags or _NAMES not in tags:
            raise InputError(f"{path} is cut off within its header. Copy it again, or export it as CSV.")
        decimal = "," if "," in tags.get("Decimal_Separator", []) else "."
        places = [place for place, name in enumerate(tags[_NAMES]) if name not in (_NAMES, "Comment", "")]
        cells = np.array([(row + [""] * len(tags[_NAMES]))[: len(tags[_NAMES])] for row in values])
        times, *channels = (np.array([to_number(cell, decimal) for cell in cells[:, at]]) for at in (0, *places))
        first, step = (to_number([*tags.get(tag, []), "", ""][1], decimal) for tag in ("X0", "Delta_X"))
        if np.isnan(times).all():
            times = np.nan_to_num(first) + step * np.arange(len(values))
        if times[0] <= end:
            times = times - times[0] + end + np.nan_to_num(step)
        end = times[-1]
        units = [*tags.get("Y_Unit_Label", []), *[""] * len(tags[_NAMES])]
        names = ["Time", *(tags[_NAMES][at] for at in places)]
        segment = _table(names, ["s", *(units[at] for at in places)], [times, *channels])
        table += segment[2:] if segment[:2] == table[:2] else segment
    return [Sheet("", "", table)]


def tdms_sheets(path: Path, data: bytes) -> list[Sheet]:
    """A table for each group of channels. Those at another rate than the first are put on its times."""
    nptdms = optional("nptdms", path, "export it as CSV or .lvm")
    sheets = []
    try:
        for group in nptdms.TdmsFile.read(io.BytesIO(data)).groups():
            channels = [channel for channel in group.channels() if len(channel) and channel.dtype.kind in "fiu"]
            names = [channel.name for channel in channels]
            units = [str(channel.properties.get("unit_string", "")) for channel in channels]
            columns = [channel[:].astype(float) for channel in channels]
            clocks = [
                channel.properties.get("wf_start_offset", 0) + step * np.arange(len(channel))
                for channel in channels
                if (step := channel.properties.get("wf_increment"))
            ]
            if clocks and len(clocks) == len(channels):
                columns = [np.interp(clocks[0], clock, column) for clock, column in zip(clocks, columns, strict=True)]
                names, units, columns = [*names, "Time"], [*units, "s"], [*columns, clocks[0]]
            sheets.append(Sheet(group.name, "", _table(names, units, columns)))
    except MemoryError:
        raise
    except Exception as error:  # a damaged file fails in many ways
        raise InputError(f"{path} is cut off or damaged ({error}). Copy it again, or export it as CSV.") from None
    return sheets
