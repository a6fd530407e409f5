"""A chosen folder and its specimens' set-ups. Nothing outside that folder is read."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fracdic._errors import Caution, InputError
from fracdic.io import read_load
from fracdic.io.files import find_files
from fracdic.io.images import IMAGE_SUFFIXES, VIDEO_SUFFIXES
from fracdic.io.settings import Description, LoadSection, dotted, edit_toml, merged, read_toml, validate
from fracdic.mechanics import LoadRecord
from fracdic.workflow._progress import Progress, counting, silent
from fracdic.workflow.campaign._batch import Batch, batch, stored_batch
from fracdic.workflow.campaign._specimens import discover
from fracdic.workflow.campaign._workers import finished
from fracdic.workflow.live import finish, watch
from fracdic.workflow.project._folders import specimen_folders
from fracdic.workflow.setup._check import check
from fracdic.workflow.setup._init import Answers, lay_out, write_proposal
from fracdic.workflow.setup._init_fields import propose_for_fields
from fracdic.workflow.setup._survey import Survey, look, survey
from fracdic.workflow.specimen._imported import FIELD_SUFFIXES
from fracdic.workflow.specimen._inputs import Test, open_inputs
from fracdic.workflow.specimen._results import Results
from fracdic.workflow.specimen._run import run_test

_SUFFIXES = {"images.files": IMAGE_SUFFIXES | VIDEO_SUFFIXES, "fields.files": FIELD_SUFFIXES}


class Outside(InputError):
    """A path leads out of the chosen folder."""


@dataclass(frozen=True)
class Project:
    """Results go where `fracdic batch ROOT --out ROOT/results` puts them, so each finds the other's."""

    root: Path

    @classmethod
    def open(cls, folder: Path) -> "Project":
        if not folder.is_dir():
            raise InputError(f"{folder} is not a folder. Name the folder of one test, or of a campaign.")
        project = cls(folder.resolve())
        if not project.setups():
            raise InputError(
                f"{folder} holds no photographs, no fields and no test.toml. Choose the folder of a test or campaign."
            )
        return project

    @property
    def out(self) -> Path:
        return self.root / "results"

    def setups(self) -> list["Setup"]:
        return [Setup(self, folder) for folder in specimen_folders(self.root)]

    def holds(self, path: Path) -> bool:
        return path.resolve().is_relative_to(self.root)

    def require(self, key: str, paths: Iterable[Path]) -> None:
        if not all(map(self.holds, paths)):
            raise Outside(f"{key} leads out of {self.root}. Open a folder that holds all of the test's files.")

    def run(self, progress: Progress) -> None:
        """Every specimen, as a batch."""
        for test in (entry.test for entry in discover(self.root, self.out, None, None) if entry.test):
            try:
                Setup(self, test.base).test()
            except Outside as error:
                raise InputError(f"{test.source}: {error}") from None
            except InputError:
                continue  # the batch lets this specimen fail alone
        batch(self.root, self.out, jobs=None, progress=progress)

    def comparison(self) -> Batch | None:
        """The last batch's tables."""
        tables = [self.out / f"{name}.csv" for name in ("batch", "groups", "gains")]
        return stored_batch(self.out) if tables[0].is_file() and all(map(self.holds, tables)) else None


@dataclass(frozen=True)
class Setup:
    """One specimen's folder. Its test.toml is read anew each time, so an editor may change it meanwhile."""

    project: Project
    folder: Path

    @property
    def file(self) -> Path:
        return self.folder / "test.toml"

    @property
    def place(self) -> Path:
        return self.folder.relative_to(self.project.root)

    @property
    def name(self) -> str:
        return self.place.as_posix() if self.place.parts else self.folder.name

    @property
    def out(self) -> Path:
        return self.project.out / self.place

    def data(self) -> dict[str, Any]:
        """test.toml laid over a campaign's defaults.toml."""
        defaults = self.project.root / "defaults.toml"
        self.project.require("test.toml", [self.file, defaults])
        return merged(read_toml(defaults) if defaults.is_file() else {}, read_toml(self.file))

    def values(self) -> dict[str, Any]:
        """By dotted key."""
        return dotted(self.data())

    def _stated(self, key: str) -> str:
        """Empty if test.toml lacks it, or cannot be read."""
        try:
            return str(self.values().get(key, "")) if self.file.is_file() else ""
        except InputError:
            return ""

    @property
    def is_tensile(self) -> bool:
        return self._stated("specimen.kind").lower() == "tensile"

    @property
    def group(self) -> str:
        return self._stated("specimen.group")

    @property
    def source(self) -> str:
        """The section that names the frames: "images" or "fields"."""
        return "fields" if self._stated("fields.files") else "images"

    def edit(self, changes: dict[str, Any]) -> None:
        self.project.require("test.toml", [self.file])
        edit_toml(self.file, changes)

    def propose(self, progress: Progress = silent, kind: str | None = None) -> list[str]:
        """Write a first test.toml, as `fracdic init` does. Returns what the user should know of it."""
        try:
            found = survey(self.folder, kind, progress)
        except InputError:
            if (notes := propose_for_fields(self.folder, kind)) is None:
                raise
            return notes
        answers = Answers(kind=kind)
        layout = lay_out(found, answers)
        write_proposal(found, answers, layout)
        return [*found.notes, *layout.doubts]

    def files(self, key: str) -> list[Path]:
        """Those that a key names, or none."""
        named = self.values().get(key) or []
        if not isinstance(named, str | list) or not all(isinstance(name, str) for name in named):
            raise InputError(f'{key} must be a name in quotes, such as "frames/*.png".')
        names = [name.replace("\\", "/") for name in ([named] if isinstance(named, str) else named)]
        self.project.require(key, files := [self.folder / name for name in names])
        if names and key in _SUFFIXES:
            self.project.require(key, files := find_files(self.folder, names, key, _SUFFIXES[key]))
        return files

    def look(self) -> Survey | None:
        """The reference photograph and its pattern; None for a test without photographs."""
        first = self.values().get("images.first", 0)
        files = self.files("images.files")
        return look(self.folder, "", files, first if isinstance(first, int) else 0) if files else None

    def scale_from_width(self, found: Survey) -> tuple[float, list[str]]:
        """The scale from the specimen's edges, and any doubts about it."""
        values = self.values()
        try:
            mouth, tip = (complex(*values[f"notch.{end}_px"]) for end in ("mouth", "tip"))
            width = float(values["specimen.width_mm"])
        except (KeyError, TypeError, ValueError):
            raise InputError("The scale from the width needs the notch and the width. Give them first.") from None
        layout = lay_out(found, Answers(notch=(mouth, tip), kind=str(values.get("specimen.kind", "other")).lower()))
        if not layout.width_px:
            raise InputError("The specimen's two edges are not both in view. Drag a ruler on the photograph instead.")
        return float(f"{width / layout.width_px:.6g}"), list(layout.doubts)

    def scale_follows_width(self, found: Survey) -> bool:
        """Whether the scale is missing, or is the one that the present width gives."""
        if (scale := self.values().get("images.mm_per_pixel")) is None:
            return True
        try:
            return isinstance(scale, float) and math.isclose(self.scale_from_width(found)[0], scale, rel_tol=1e-3)
        except InputError:
            return False

    def load_record(self) -> LoadRecord | None:
        if not (files := self.files("load.file")):
            return None
        return read_load(files[0], **validate(LoadSection, self.data()["load"], "load").reading())

    def test(self) -> Test:
        description = validate(Description, self.data(), self.file)
        for key in ("images.lens_file", "region.mask", "load.file", "fields.files", "images.files"):
            self.files(key)
        self.project.require("results", [self.out])
        return Test(description, self.folder, str(self.file), description.specimen.name or self.folder.name)

    def check(self) -> tuple[list[tuple[str, str]], list[Caution]]:
        return check(open_inputs(self.test()), silent)

    def run(self, progress: Progress) -> None:
        run_test(self.test(), self.out, progress)

    def watch(self, stop_at_mm: float | None, progress: Progress) -> None:
        """Until it is stopped."""
        watch(self.test(), self.out, math.inf, stop_at_mm, lambda glance: None, progress)

    def finish_watching(self, progress: Progress) -> None:
        finish(self.test(), self.out, progress)

    def results(self) -> Results | None:
        path = self.out / "results.h5"
        return Results(path) if path.is_file() and self.project.holds(path) else None

    def is_up_to_date(self) -> bool:
        try:
            return finished(self.test(), self.out) is not None
        except InputError:
            return False


def for_each(
    setups: list[Setup], change: Callable[[Setup], Iterable[str]], progress: Progress, stage: str
) -> list[str]:
    """Change each set-up. Returns the notes under each one's name; bad input in one is a note, and stops no other."""
    step, notes = counting(progress, stage, len(setups)), []
    for setup in setups:
        try:
            notes += [f"{setup.name}: {note}" for note in change(setup)]
        except InputError as error:
            notes.append(f"{setup.name}: {error}")
        step()
    return notes
