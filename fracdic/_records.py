"""fracdic's own dataclasses and named tuples as JSON, and back to the last bit.

Unlike a pickle it runs no code that a file names, so it is safe in results that come from someone else.
"""

import base64
import dataclasses
import json
import sys
from typing import Any

import numpy as np

_PLAIN = (bool, int, float, str, type(None))


def _is_record(kind: Any) -> bool:
    is_ours = isinstance(kind, type) and kind.__module__.startswith("fracdic.")
    return is_ours and (dataclasses.is_dataclass(kind) or (issubclass(kind, tuple) and hasattr(kind, "_fields")))


def _tagged(value: Any) -> Any:
    """A plain value as it is. Any other as a list that starts with its kind."""
    kind = type(value)
    if kind in _PLAIN:
        return value
    if kind is complex:
        return ["complex", value.real, value.imag]
    if kind in (tuple, list):
        return [kind.__name__, *map(_tagged, value)]
    if kind is dict:
        return ["dict", *map(_tagged, value.items())]
    if not _is_record(kind):  # an array, or what a user has given for one, such as a range or a pandas column
        array = np.asarray(value)
        shape = None if isinstance(value, np.generic) else array.shape
        return ["array", array.dtype.str, shape, base64.b64encode(array.tobytes()).decode()]
    names = [one.name for one in dataclasses.fields(value)] if dataclasses.is_dataclass(kind) else kind._fields
    return ["record", kind.__module__, kind.__name__, {name: _tagged(getattr(value, name)) for name in names}]


def _restored(tagged: Any) -> Any:
    match tagged:
        case ["complex", real, imaginary]:
            return complex(real, imaginary)
        case ["tuple", *items]:
            return tuple(map(_restored, items))
        case ["list", *items]:
            return list(map(_restored, items))
        case ["dict", *pairs]:
            return dict(map(_restored, pairs))
        case ["array", dtype, shape, text]:
            values = np.frombuffer(bytearray(base64.b64decode(text)), dtype)
            return values[0] if shape is None else values.reshape(shape)
        case ["record", module, name, values] if _is_record(kind := vars(sys.modules[module])[name]):
            return kind(**{key: _restored(value) for key, value in values.items()})
        case list() | dict():
            raise TypeError("This is no record of fracdic's.")
    return tagged


def to_record(value: Any) -> bytes:
    return json.dumps(_tagged(value), separators=(",", ":")).encode()


def from_record(data: bytes) -> Any:
    """Raises ValueError for anything that `to_record` has not written."""
    try:
        return _restored(json.loads(data))
    except (TypeError, LookupError, AttributeError, RecursionError) as error:
        raise ValueError(f"The record is damaged: {error}") from error
