"""results.h5: its layout, written frame by frame and read back the same way."""

import json
import math
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, Protocol

import h5py
import numpy as np

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic._version import __version__
from fracdic.dic import Field
from fracdic.io.results._packing import ARRAYS, Grid, Packed, unpack
from fracdic.io.tables._csv import to_json

FORMAT_VERSION = 1
_MOST_KEPT_POINTS = 1_500_000  # 45 MB: a short test is unpacked once for all the passes through it
_AHEAD = 2  # fields; unpacking a large one takes longer than some passes spend on it


class Store(Protocol):
    """Packed frames on one grid. Several threads may read them at once."""

    grid: Grid | None

    def __len__(self) -> int: ...

    def packed(self, frame: int, with_picture: bool = False) -> Packed: ...


class StoredFields(Sequence[Field]):
    """A store's fields, each unpacked when asked for. They are not to be changed.

    They are in mm if a scale is given, and hold one in `stride` of the grid's rows and columns.
    """

    def __init__(self, store: Store, mm_per_pixel: float | None = None, stride: int = 1) -> None:
        self._store, self._scale, self._stride = store, mm_per_pixel, stride
        self._kept: dict[int, Field] = {}
        self._keeps = store.grid is not None and len(store) * math.prod(store.grid.shape) <= _MOST_KEPT_POINTS

    def __len__(self) -> int:
        return len(self._store)

    def __getitem__(self, frame: Any) -> Any:
        frame = range(len(self))[frame]
        field = self._kept.get(frame) or self._unpacked(frame)
        if self._keeps:
            self._kept[frame] = field
        return field

    def __iter__(self) -> Iterator[Field]:
        """The next fields are unpacked while this one is used."""
        if self._keeps:
            yield from (self[frame] for frame in range(len(self)))
            return
        with ThreadPoolExecutor(_AHEAD) as helpers:
            jobs = (helpers.submit(self._unpacked, frame) for frame in range(len(self)))
            coming = deque(islice(jobs, _AHEAD))
            while coming:
                coming.extend(islice(jobs, 1))
                yield coming.popleft().result()

    def _unpacked(self, frame: int) -> Field:
        assert self._store.grid is not None
        field = unpack(self._store.packed(frame), self._store.grid, self._stride)
        return field.scaled(self._scale, "mm") if self._scale else field


@dataclass(frozen=True)
class Findings:
    """What an analysis adds to the fields: the summary, a column for each quantity by frame, and curves to plot."""

    summary: dict[str, Any]
    frames: dict[str, Array]
    curves: dict[str, Array]


def _write_fields(file: h5py.File, store: Store, grid: Grid) -> None:
    group, count = file.create_group("fields"), len(store)
    group["x"], group["y"] = grid.axes()
    group.attrs.update(subset_size=grid.subset_size, window_variance=grid.window_variance, extent=grid.extent)
    if grid.fixtures is not None:
        group.create_dataset("fixtures", data=grid.fixtures, compression="gzip")
    shape = (count, *grid.shape)
    arrays = {
        name: group.create_dataset(name, shape, dtype, chunks=(1, *grid.shape), shuffle=True, compression="gzip")
        for name, dtype in ARRAYS.items()
    }
    notes = group.create_dataset("notes", (count,), h5py.string_dtype())
    pictures = group.create_dataset("picture", (count,), h5py.vlen_dtype(np.uint8))
    for frame in range(count):
        packed = store.packed(frame, with_picture=True)
        for name, dataset in arrays.items():
            dataset.id.write_direct_chunk((frame, 0, 0), packed.blobs[name])
        notes[frame] = json.dumps(packed.notes)
        if packed.blobs["picture"]:
            pictures[frame] = np.frombuffer(packed.blobs["picture"], np.uint8)


def start_results(path: Path, store: Store | None, fingerprint: str) -> None:
    """A new file with the fields, which `add_findings` completes."""
    # Through a Python file, so that a full disk is an ordinary OSError and HDF5 is not left in a bad state.
    with path.open("w+b") as stream, h5py.File(stream, "w") as file:
        file.attrs.update(format_version=FORMAT_VERSION, fracdic_version=__version__, fields_fingerprint=fingerprint)
        if store is not None and store.grid is not None:
            _write_fields(file, store, store.grid)


def add_findings(path: Path, findings: Findings, settings: dict[str, Any]) -> None:
    with path.open("r+b") as stream, h5py.File(stream, "r+") as file:
        file["summary"], file["settings"] = to_json(findings.summary), to_json(settings)
        for name, columns in (("frames", findings.frames), ("curves", findings.curves)):
            group = file.create_group(name, track_order=True)
            for key, values in columns.items():
                is_text = values.dtype.kind in "UO"
                group[key] = np.char.encode(values.astype(str), "utf-8", "replace") if is_text else values


@contextmanager
def opened(path: Path) -> Iterator[h5py.File]:
    if not path.is_file():
        raise InputError(f"{path} does not exist. Give a results.h5, or the folder that `fracdic run` wrote.")
    with path.open("rb") as stream:  # through a Python file, which takes no lock and minds none
        try:
            file = h5py.File(stream, "r")
        except OSError:
            raise InputError(f"{path} is damaged or is no results file. Run the test again.") from None
        with file:
            _require_readable(path, file)
            yield file


def _require_readable(path: Path, file: h5py.File) -> None:
    version = file.attrs.get("format_version")
    if version is None or "summary" not in file:
        raise InputError(f"{path} was not written by fracdic. Give a results.h5 from `fracdic run`.")
    if version > FORMAT_VERSION:
        raise InputError(f"{path} has format version {version}, from a newer fracdic. Upgrade fracdic to read it.")


def read_findings(file: h5py.File) -> Findings:
    def columns(name: str) -> dict[str, Array]:
        arrays = {key: dataset[()] for key, dataset in file[name].items()}
        return {key: np.char.decode(v, "utf-8") if v.dtype.kind == "S" else v for key, v in arrays.items()}

    return Findings(json.loads(file["summary"][()]), columns("frames"), columns("curves"))


class FileStore:
    """The frames of an open results.h5."""

    def __init__(self, file: h5py.File) -> None:
        self.grid: Grid | None = None
        self._datasets = dict(file["fields"].items()) if "fields" in file else {}
        if self._datasets:
            x, y, about = self._datasets["x"][()], self._datasets["y"][()], file["fields"].attrs
            step, extent = (float(x[1] - x[0]), float(y[1] - y[0])), (int(about["extent"][0]), int(about["extent"][1]))
            size, variance = float(about["subset_size"]), float(about["window_variance"])
            fixtures = self._datasets["fixtures"][()] if "fixtures" in self._datasets else None
            self.grid = Grid((float(x[0]), float(y[0])), step, (len(y), len(x)), size, variance, extent, fixtures)

    def __len__(self) -> int:
        return len(self._datasets["notes"]) if self._datasets else 0

    def packed(self, frame: int, with_picture: bool = False) -> Packed:
        blobs = {name: self._datasets[name].id.read_direct_chunk((frame, 0, 0))[1] for name in ARRAYS}
        blobs["picture"] = self._datasets["picture"][frame].tobytes() if with_picture else b""
        return Packed(blobs, json.loads(self._datasets["notes"][frame]))
