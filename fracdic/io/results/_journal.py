"""Frames saved as they are solved, so that a stopped run loses none.

The file is a series of records, each its length and checksum, a line of JSON and the blobs. The first record names
the settings. A record that a kill or a full disk cut short fails its checksum and is dropped.
"""

import json
import struct
from dataclasses import asdict
from itertools import zip_longest
from pathlib import Path
from threading import Lock
from typing import Any, Self

from isal.isal_zlib import crc32

from fracdic.io.results._packing import Grid, Packed

_PREFIX = struct.Struct("<QI")


class Journal:
    """An append-only store of frames. Frames from another `fingerprint` are discarded."""

    def __init__(self, path: Path, fingerprint: str) -> None:
        path.touch()
        self.path, self._fingerprint = path, fingerprint
        self._file = path.open("r+b", buffering=0)
        self._reading = Lock()  # the threads share the file's position
        self._offsets: list[int] = []
        self._sources: list[str] = []
        self.grid: Grid | None = None
        self._end = 0
        while (record := self._read(self._end)) is not None:
            if not self._end:
                if record.notes.get("fingerprint") != fingerprint:
                    break
                stored: dict[str, Any] = {
                    k: tuple(v) if isinstance(v, list) else v for k, v in record.notes["grid"].items()
                }
                self.grid = Grid(**stored)
            else:
                self._offsets.append(self._end)
                self._sources.append(record.blobs["source"].decode())
            self._end = self._file.tell()
        self._file.truncate(self._end)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._file.close()

    def __len__(self) -> int:
        return len(self._offsets)

    def _read(self, offset: int) -> Packed | None:
        size = self._file.seek(0, 2)
        self._file.seek(offset)
        prefix = self._file.read(_PREFIX.size)
        length, checksum = _PREFIX.unpack(prefix) if len(prefix) == _PREFIX.size else (0, 0)
        if not 0 < length <= size - offset - _PREFIX.size or crc32(body := self._file.read(length)) != checksum:
            return None
        at = body.index(b"\n") + 1
        notes, lengths = json.loads(body[:at])
        blobs = {}
        for name, count in lengths.items():
            blobs[name], at = body[at : at + count], at + count
        return Packed(blobs, notes)

    def _write(self, packed: Packed) -> None:
        head = json.dumps([packed.notes, {name: len(blob) for name, blob in packed.blobs.items()}])
        body = b"".join([head.encode(), b"\n", *packed.blobs.values()])
        record = memoryview(_PREFIX.pack(len(body), crc32(body)) + body)
        self._file.seek(self._end)
        while record:
            record = record[self._file.write(record) :]
        self._end = self._file.tell()

    def keep(self, sources: list[str]) -> None:
        """Drop the frames from the first on that is not from its source."""
        pairs = enumerate(zip_longest(self._sources, sources[: len(self)]))
        if (first := next((frame for frame, (own, wanted) in pairs if own != wanted), None)) is None:
            return
        self._end = self._offsets[first] if first else 0
        self.grid = self.grid if first else None
        del self._offsets[first:], self._sources[first:]
        self._file.truncate(self._end)

    def append(self, packed: Packed, grid: Grid, source: str) -> None:
        """`source` stands for the file that the frame is from."""
        if self.grid is None:
            self._write(Packed({}, {"fingerprint": self._fingerprint, "grid": asdict(grid)}))
            self.grid = grid
        offset = self._end
        self._write(Packed(packed.blobs | {"source": source.encode()}, packed.notes))
        self._offsets.append(offset)
        self._sources.append(source)

    def packed(self, frame: int, with_picture: bool = False) -> Packed:
        """The picture comes with it in any case, since the checksum covers both."""
        with self._reading:
            record = self._read(self._offsets[frame])
        if record is None:
            raise OSError(f"{self.path} was changed while in use")
        return record
