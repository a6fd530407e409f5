"""What a folder holds: its images, their pattern, the notch and the load record."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from fracdic._errors import InputError
from fracdic._message import Message
from fracdic._types import Array
from fracdic.dic import speckled_area
from fracdic.dic.internal import Pattern, as_grey, measure_pattern, warm_up
from fracdic.fracture.internal import FoundNotch, find_notch, telling_frames
from fracdic.io import read_load
from fracdic.io.files import find_files, is_stray
from fracdic.io.images import IMAGE_SUFFIXES, VIDEO_SUFFIXES, Frames, camera_patterns, open_frames
from fracdic.io.ledger import Ledger
from fracdic.mechanics import KINDS
from fracdic.workflow._earlier import EARLIER
from fracdic.workflow._progress import Progress, silent
from fracdic.workflow.specimen._run import COMPILING

_SUBSETS_ACROSS = 30  # of the picture, at most, for a first look
_FIXTURES = 0.002  # of the speckled area: less needs no mask of its own
TABLE_SUFFIXES = (".csv", ".txt", ".tsv", ".dat", ".tra", ".xlsx", ".asc", ".raw", ".lvm", ".tdms")


@dataclass(frozen=True)
class Survey:
    """What a folder holds. `notes` are for the user. `has_fixtures` says that `mask` leaves some out."""

    folder: Path
    pattern: str
    frames: Frames
    reference: Array
    mask: Array
    speckle: Pattern
    notch: FoundNotch | None = None
    load_file: str | None = None
    notes: tuple[str, ...] = ()
    has_fixtures: bool = False


def files_below(folder: Path) -> list[Path]:
    """Files down to two folders deep, leaving out other tests and what fracdic wrote."""
    found = [
        path for depth in ("*", "*/*", "*/*/*") for path in folder.glob(depth) if path.is_file() and not is_stray(path)
    ]
    apart = {path.parent for path in found if path.name.lower() in ("summary.json", "test.toml")} - {folder}
    apart |= {folder / EARLIER, *(path.parent for path in found if path.parent.name.startswith("."))} - {folder}
    parents = {path.parent for path in found}
    written = {parent / name for parent in parents | {folder} for name in Ledger.read(parent).files}
    return [path for path in found if path not in written and apart.isdisjoint(path.parents)]


def image_pattern(folder: Path, files: list[Path], notes: list[str]) -> str:
    """The largest family of images that differ only in their numbers."""
    families = defaultdict(list)
    for path in files:
        if path.suffix.lower() in IMAGE_SUFFIXES | VIDEO_SUFFIXES:
            stem = re.sub(r"[*?\[\]]", "?", path.stem)
            families[path.parent, re.sub(r"\d.*", "*", stem), path.suffix.lower()].append(path)
    if not families:
        raise InputError(
            f"The folder {folder.resolve().name} holds no images (TIFF, PNG, BMP, JPEG) and no video. "
            "Name the folder of one test."
        )
    ranked = sorted(families, key=lambda key: (len(families[key]), families[key][0].stat().st_size), reverse=True)
    parent, stem, suffix = ranked[0]
    if others := [families[key][0].name for key in ranked[1:4]]:
        notes.append(
            Message(
                "Other images were left out, such as {others}. If one is the reference, list it first in "
                "{images.files}.",
                others=", ".join(others),
            )
        )
    if cameras := camera_patterns(sorted(path.name for path in families[ranked[0]])):
        notes.append(f"The folder holds several cameras' frames ({', '.join(cameras)}), and the first is taken.")
        return (parent.relative_to(folder) / cameras[0]).as_posix()
    only = families[ranked[0]][0].name if len(families[ranked[0]]) == 1 else None
    return (parent.relative_to(folder) / (only or stem + suffix)).as_posix()


def load_file(folder: Path, files: list[Path], notes: list[str]) -> str | None:
    readable, problems = [], []
    for path in sorted(path for path in files if path.suffix.lower() in TABLE_SUFFIXES)[:20]:
        try:
            readable.append((len(read_load(path).force_n), path.relative_to(folder).as_posix()))
        except InputError as error:
            problems.append("Not taken as the load record: " + Message.of(error))
    if len(readable) > 1:
        names = ", ".join(name for _, name in readable)
        notes.append(Message("Several files hold a load record ({names}); check {load.file}.", names=names))
    notes += [] if readable else problems[:3]
    return max(readable)[1] if readable else None


def look(folder: Path, pattern: str, files: list[Path], first: int = 0) -> Survey:
    """The reference photograph and its speckle alone."""
    frames = open_frames(files, slice(first, None))
    reference = as_grey(frames.reference)
    mask = speckled_area(reference, max(31, min(reference.shape) // _SUBSETS_ACROSS))
    if not mask.any():
        raise InputError(f"{frames.names()[0]} shows no speckle. The first image must be of the unloaded specimen.")
    speckle = measure_pattern(reference, mask)
    return Survey(folder, pattern, frames, reference, speckled_area(reference, speckle.subset_size), speckle)


def survey(folder: Path, kind: str | None = None, progress: Progress = silent) -> Survey:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Name the folder that holds one test's images.")
    files, notes, notch = files_below(folder), list[str](), None
    pattern = image_pattern(folder, files, notes)
    found = look(folder, pattern, find_files(folder, pattern, "images.files", IMAGE_SUFFIXES | VIDEO_SUFFIXES))
    if kind != "tensile":
        warm_up(lambda: progress(COMPILING, 0, 0))
        progress("Looking for the notch", 0, 0)
        later = [as_grey(image) for image in found.frames.read(telling_frames(len(found.frames)))]
        is_central = kind in KINDS and KINDS[kind].cracked_share < 1
        subset = max(found.speckle.subset_size, min(found.reference.shape) // _SUBSETS_ACROSS | 1)
        notch = find_notch(found.reference, later, found.mask, subset, is_central)
    if notch and (found.mask & ~notch.piece).sum() > _FIXTURES * found.mask.sum():
        found = replace(found, mask=notch.piece, has_fixtures=True)
    return replace(found, notch=notch, load_file=load_file(folder, files, notes), notes=tuple(notes))
