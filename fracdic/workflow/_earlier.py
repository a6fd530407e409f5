"""The results of other work in an output folder, which are moved aside and never overwritten."""

import csv
import json
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

EARLIER = "earlier"
BATCH_FILES = ("batch.csv", "groups.csv", "gains.csv", "comparisons.csv", "batch.png", "report.html")


def specimen_files() -> tuple[str, ...]:
    from fracdic.report.internal import FIGURES

    return "summary.json", "results.h5", "frames.csv", "report.html", *(f"{name}.png" for name in FIGURES)


@dataclass(frozen=True)
class Aside:
    """Files and folders of `folder` that are to go to `place`. Both are named relative to `folder`."""

    folder: Path
    names: tuple[str, ...]
    place: str

    @classmethod
    def of(cls, folder: Path, names: Iterable[str], label: str, mark: str) -> "Aside":
        """The place is named after what they are, and after the time at which the file `mark` was written."""
        written = datetime.fromtimestamp((folder / mark).stat().st_mtime)
        label = re.sub(r"[^\w.+-]+", "_", label)[:40]
        places = (f"{EARLIER}/{label}_{written:%Y-%m-%d_%H%M}" + f"_{n}" * (n > 1) for n in count(1))
        return cls(folder, tuple(names), next(place for place in places if not (folder / place).exists()))

    def move(self) -> None:
        for name in self.names:
            if (self.folder / name).exists():
                (self.folder / self.place / name).parent.mkdir(parents=True, exist_ok=True)
                (self.folder / name).rename(self.folder / self.place / name)

    def keep(self, held_in: Path) -> None:
        """The same, where some of the files have been moved into another folder already."""
        self.move()
        for name in self.names:
            if (held_in / name).exists():
                (self.folder / self.place).mkdir(parents=True, exist_ok=True)
                (held_in / name).rename(self.folder / self.place / name)


def stored_summary(folder: Path) -> dict[str, Any]:
    """Empty if there is none that can be read."""
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads((folder / "summary.json").read_text(encoding="utf-8")))
    return {}


def is_same_specimen(summary: dict[str, Any], name: str, data_id: str) -> bool:
    return (summary.get("name"), summary.get("data_id")) == (name, data_id)


def _batch_folders(folder: Path) -> list[str]:
    """The specimens' folders that a batch's table names, as far as they lie within its own."""
    with suppress(OSError, csv.Error), (folder / "batch.csv").open(encoding="utf-8-sig", errors="replace") as file:
        places = [Path((row.get("report") or "").lstrip("'")).parent for row in csv.DictReader(file)]
        return [place.as_posix() for place in places if place.parts and not place.anchor and ".." not in place.parts]
    return []


def _specimen(folder: Path) -> Aside:
    return Aside.of(folder, specimen_files(), str(stored_summary(folder).get("name", "specimen")), "summary.json")


def before_specimen(folder: Path, name: str, data_id: str) -> Aside | None:
    """What must make way for one specimen's results. Its own earlier ones are replaced."""
    if (folder / "summary.json").is_file():
        return None if is_same_specimen(stored_summary(folder), name, data_id) else _specimen(folder)
    if (folder / "batch.csv").is_file():
        return Aside.of(folder, (*BATCH_FILES, *_batch_folders(folder)), "batch", "batch.csv")
    return None


def before_batch(folder: Path, specimens: dict[str, tuple[str, str] | None]) -> Aside | None:
    """`specimens` has each one's folder, with its name and `data_id`; None if those cannot be read."""
    if (folder / "summary.json").is_file():
        return _specimen(folder)

    def goes_on(place: str) -> bool:
        own, summary = specimens.get(place), stored_summary(folder / place)
        return place in specimens and (own is None or not summary or is_same_specimen(summary, *own))

    others = [place for place in _batch_folders(folder) if not goes_on(place)]
    return Aside.of(folder, (*BATCH_FILES, *others), "batch", "batch.csv") if others else None
