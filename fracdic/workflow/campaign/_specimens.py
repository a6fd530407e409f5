"""The specimens of a batch: every test.toml below a folder, or the rows of a spreadsheet."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from fracdic._errors import InputError
from fracdic.io.files import natural_key
from fracdic.io.settings import Description, all_keys, merged, read_toml, suggestion, validate
from fracdic.io.tables import read_records
from fracdic.workflow.specimen._inputs import Test

_ALIASES = {"files": "images.files", "images": "images.files", "load": "load.file", "file": "load.file"}
_TEXT = re.compile(r"\.(name|group|kind|files?|mask|lens_file|decimal|\w+_unit|unit)$")
_RESERVED = re.compile(r"(?i)con|prn|aux|nul|com\d|lpt\d|batch\.\w+|report\.html|earlier")
_REMARKS = re.compile(
    r"(?i)remarks?|notes?|comments?|bemerkung(en)?|kommentar|remarques?|commentaires?|notas?|observaciones|uwagi|"
    r"примечани[ея]|комментарий|备注|備考|비고"
)


@dataclass(frozen=True)
class Entry:
    """One specimen: its test, or the reason that it has none. `folder` is where its results go, within the batch's."""

    name: str
    group: str
    folder: str
    test: Test | None
    error: str = ""

    @cached_property
    def data_id(self) -> str | None:
        """None if the files cannot be read, which the specimen's own run then reports."""
        with suppress(InputError, OSError):
            return self.test.data_id() if self.test else None
        return None


def _entry(data: dict[str, Any] | InputError, base: Path, source: str, folder: str, name: str) -> Entry:
    specimen = data.get("specimen") if isinstance(data, dict) else None
    specimen = specimen if isinstance(specimen, dict) else {}
    name, group = str(specimen.get("name") or name), str(specimen.get("group", ""))
    try:
        if isinstance(data, InputError):
            raise data
        return Entry(name, group, folder, Test(validate(Description, data, source), base.resolve(), source, name))
    except InputError as error:
        return Entry(name, group, folder, None, str(error))


def _from_folder(folder: Path, out: Path, defaults: dict[str, Any]) -> list[Entry]:
    paths, seen = [], set()
    for parent, children, names in os.walk(folder, followlinks=True):
        seen.add(Path(parent).resolve())
        places = {child: Path(parent, child).resolve() for child in children if not child.startswith((".", "__MACOSX"))}
        children[:] = [child for child, place in places.items() if place != out.resolve() and place not in seen]
        paths += [Path(parent, name) for name in names if name.lower() == "test.toml"]
    if not paths:
        raise InputError(f"There is no test.toml in or below {folder}. Make one for each specimen with `fracdic init`.")
    entries = []
    for path in sorted(paths, key=natural_key):
        try:
            data: dict[str, Any] | InputError = merged(defaults, read_toml(path))
        except InputError as error:
            data = error
        own_name, place = path.resolve().parent.name, path.parent.relative_to(folder)
        entries.append(_entry(data, path.parent, str(path), place.as_posix() if place.parts else own_name, own_name))
    return entries


def _dotted(heading: str, unit: str, sheet: Path) -> str | None:
    """A column's key, or None for remarks. The section may be left out where only one has that key."""
    if _REMARKS.fullmatch(heading.strip()):
        return None
    known, key = list(all_keys(Description)), re.sub(r"\s+", "_", heading.strip().lower())
    key = _ALIASES.get(key, key)
    pairs = [f"{name[:-3]}_{axis}_px" for name in known if name.endswith(("tip_px", "mouth_px")) for axis in "xy"]
    ending = {"°": "deg", "mm/px": "pixel", "pixels": "px", "sec": "s"}.get(unit.lower(), unit.lower())
    matches = [name for name in known + pairs if "." in name and {key, f"{key}_{ending}"} & {name, name.split(".")[1]}]
    own_unit = re.search(r"_(mm|px|mpa|gpa|s|deg)$", matches[0]) if matches else None
    if own_unit and ending not in ("", own_unit[1]):
        raise InputError(f'{sheet}: the column "{heading}" is given in {unit}. Convert it to the unit in its name.')
    if not matches:
        bare = [name.split(".")[1] for name in known if "." in name]
        hint, stated = suggestion(key, known if "." in key else bare), f"in {unit} " * bool(unit)
        raise InputError(
            f'{sheet}: the column "{heading}" {stated}is not a key of test.toml. {hint} Start it with # to skip it.'
        )
    return matches[0]


def _nested(record: dict[str, Any]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for key, value in record.items():
        section, name = key.split(".")
        if axis := re.fullmatch(r"(\w+)_([xy])_px", name):
            data.setdefault(section, {}).setdefault(f"{axis[1]}_px", [None, None])["xy".index(axis[2])] = value
        else:
            data.setdefault(section, {})[name] = value
    return data


def _from_sheet(sheet: Path, defaults: dict[str, Any], encoding: str | None) -> list[Entry]:
    entries, taken = [], set()
    for line, record in read_records(
        sheet, lambda heading, unit: _dotted(heading, unit, sheet), lambda key: bool(_TEXT.search(key)), encoding
    ):
        name = str(record.get("specimen.name", f"row {line}"))
        folder = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", name)[:80].strip(". ")
        while not folder or folder.casefold() in taken or _RESERVED.fullmatch(folder):
            folder += f"_{line}"
        taken.add(folder.casefold())
        entries.append(_entry(merged(defaults, _nested(record)), sheet.parent, f"{sheet}, row {line}", folder, name))
    return entries


def discover(source: Path, out: Path, defaults: Path | None, encoding: str | None) -> list[Entry]:
    """`defaults` is a TOML file of shared keys; without it, a defaults.toml in the folder or beside the sheet."""
    if not source.exists():
        raise InputError(f"{source} does not exist. Name a folder of tests, or a spreadsheet of specimens.")
    usual = (source if source.is_dir() else source.parent) / "defaults.toml"
    shared = read_toml(defaults or usual) if defaults or usual.is_file() else {}
    return _from_folder(source, out, shared) if source.is_dir() else _from_sheet(source, shared, encoding)
