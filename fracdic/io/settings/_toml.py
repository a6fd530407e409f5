"""TOML files as editors save them, checked against a schema with errors in plain words."""

import dataclasses
import re
import tomllib
from collections.abc import Iterator
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from fracdic._errors import InputError
from fracdic.io.tables._text import decode, read_bytes

FORMAT_VERSION = 1
_PATH_VALUE = re.compile(r"""(?m)^\s*[\w.]*(?:files?|mask|table)\s*=\s*(?:\[(?:"[^"\n]*"|[^"\]])*\]|"[^"\n]*")""")

Model = TypeVar("Model", bound=BaseModel)


def _with_slashes(quoted: re.Match[str]) -> str:
    r"""A Windows path as typed, where TOML would read the \f of "data\frames" as a control character."""
    is_escaped = "\\" not in re.sub(r"\\\\|\\u[0-9a-fA-F]{4}|\\U[0-9a-fA-F]{8}", "", quoted[0])
    return quoted[0] if is_escaped else quoted[0].replace("\\", "/")


def toml_text(path: Path) -> str:
    text = re.sub("(?<==)\xa0+|\xa0+(?==)", " ", decode(read_bytes(path, 10 * 2**20)))  # as pasted from a page
    return _PATH_VALUE.sub(lambda value: re.sub(r'"[^"\n]*"', _with_slashes, value[0]), text)


def read_toml(path: Path) -> dict[str, Any]:
    text = toml_text(path)
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        at = re.search(r"line (\d+)", str(error))
        line = (
            text.rstrip().split("\n")[int(at[1]) - 1 if at and int(at[1]) <= text.rstrip().count("\n") else -1].strip()
        )
        remedy = 'Write each line as key = value, with text in "quotes" and each key once.'
        if re.search("[“”‘’„]", line):
            remedy = 'Use straight "quotes".'
        elif re.search(r"=\s*-?\d+,\d", line):
            remedy = "Write numbers with a decimal point."
        elif "\\" in line:
            remedy = "Put text with a backslash in 'single quotes'."
        raise InputError(f"{path} is not valid TOML: {error}: {line[:80]!r}. {remedy}") from None


def _members(annotation: Any) -> dict[str, Any]:
    """The keys of a section's type, with their own types."""
    for kind in (annotation, *get_args(annotation)):
        if isinstance(kind, type) and issubclass(kind, BaseModel):
            return {name: field.annotation for name, field in kind.model_fields.items()}
        if dataclasses.is_dataclass(kind):
            return {field.name: field.type for field in dataclasses.fields(kind)}
    return {}


def all_keys(model: Any, prefix: str = "") -> Iterator[str]:
    """Every section and key, dotted."""
    for name, annotation in _members(model).items():
        yield prefix + name
        yield from all_keys(annotation, f"{prefix}{name}.")


def suggestion(key: str, known: list[str]) -> str:
    """The nearest known key, as a sentence."""
    section, _, name = key.rpartition(".")
    beside = {other.rpartition(".")[2]: other for other in known if other.rpartition(".")[0] == section}
    moved = [other for other in known if other.rpartition(".")[2] == name]
    near = [beside[other] for other in get_close_matches(name.lower(), beside, 1, 0.55)]
    return f"Did you mean {(moved or near)[0]}?" if moved or near else f"The keys there are {', '.join(beside)}."


def _explain(error: Any, known: list[str]) -> str:
    parts = [str(part) for part in error["loc"]]
    if error["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
        key = ".".join(part for part in parts if not part.isdigit())
        return f"{key} is not a known key. {suggestion(key, known)}"
    names = [part for part in parts if not part.isdigit()]
    key = next((".".join(names[:n]) for n in range(len(names), 0, -1) if ".".join(names[:n]) in known), "")
    if error["type"] == "missing" and not parts[-1].isdigit():
        return f"{key} is missing. Add it."
    if error["type"] == "value_error":
        message = str(error["ctx"]["error"]).rstrip(".")
        return f"{key}: {message}." if key else f"{message}."
    if error["type"] in ("missing", "too_long", "tuple_type") and key.endswith(("_px", "_mm")):
        return f"{key} must be written as [x, y]."
    return f"{key} = {str(error['input'])[:60]} is not possible: {error['msg'].replace('Input', 'it', 1)}."


def validate(model: type[Model], data: dict[str, Any], source: object) -> Model:
    """`data` as the model, or an error with a line for every wrong key."""
    if isinstance(version := data.get("format_version"), int) and version > FORMAT_VERSION:
        raise InputError(f"{source} has format_version {version}, from a newer fracdic. Upgrade fracdic to read it.")
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        known = list(all_keys(model))
        lines = dict.fromkeys(_explain(error, known) for error in failure.errors())
        raise InputError(f"{source}: " + "\n".join(lines)) from None


def merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """`base` with `changes` laid over it, section by section."""
    result = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, dict) and isinstance(result.get(key), dict)
        result[key] = merged(result[key], value) if both_tables else value
    return result
