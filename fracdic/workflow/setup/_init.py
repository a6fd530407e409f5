"""A first test.toml proposed from a folder's files."""

import json
import math
import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic.dic import speckled_area
from fracdic.dic.internal import Pattern, as_grey, find_edge, find_slot, measure_pattern
from fracdic.io import read_load
from fracdic.io.files import find_files, is_stray, whole_or_absent
from fracdic.io.images import IMAGE_SUFFIXES, VIDEO_SUFFIXES, Frames, open_frames

_TABLES = (".csv", ".txt", ".tsv", ".dat", ".tra", ".xlsx", ".asc", ".raw")
_HEADING = """\
# Paths are relative to this file. Pixels count from the top left of the first image, as [x, y].
# Complete each line marked FILL IN and remove its leading #. Then run: fracdic check test.toml
"""

Ends = tuple[complex, complex]


@dataclass(frozen=True)
class Survey:
    """What a folder holds. `notes` are for the user."""

    folder: Path
    pattern: str
    frames: Frames
    reference: Array
    mask: Array
    speckle: Pattern
    notch: Ends | None
    load_file: str | None
    notes: list[str]


@dataclass(frozen=True)
class Answers:
    """What the user has said, by test.toml's dotted keys; and the notch and a ruler, if clicked or typed."""

    values: dict[str, float | None] = field(default_factory=dict)
    notch: Ends | None = None
    ruler: Ends | None = None
    ruler_mm: float | None = None


def _candidates(folder: Path) -> list[Path]:
    """Files down to two folders deep, leaving out earlier results."""
    found = [
        path for depth in ("*", "*/*", "*/*/*") for path in folder.glob(depth) if path.is_file() and not is_stray(path)
    ]
    results = {path.parent for path in found if path.name == "summary.json"} - {folder}
    return [path for path in found if path.parent not in results and not path.parent.name.startswith(".")]


def _image_pattern(folder: Path, files: list[Path], notes: list[str]) -> str:
    """The largest family of images that differ only in their numbers."""
    families = defaultdict(list)
    for path in files:
        if path.suffix.lower() in IMAGE_SUFFIXES | VIDEO_SUFFIXES:
            stem = re.sub(r"[*?\[\]]", "?", path.stem)
            families[path.parent, re.sub(r"\d.*", "*", stem), path.suffix.lower()].append(path)
    if not families:
        raise InputError(f"{folder} holds no images (TIFF, PNG, BMP, JPEG) and no video. Name the folder of one test.")
    ranked = sorted(families, key=lambda key: (len(families[key]), families[key][0].stat().st_size), reverse=True)
    parent, stem, suffix = ranked[0]
    if others := [families[key][0].name for key in ranked[1:4]]:
        notes.append(
            f"Other images were left out, such as {', '.join(others)}. If one is the reference, list it first in "
            "images.files."
        )
    only = families[ranked[0]][0].name if len(families[ranked[0]]) == 1 else None
    return (parent.relative_to(folder) / (only or stem + suffix)).as_posix()


def _load_file(folder: Path, files: list[Path], notes: list[str]) -> str | None:
    readable, problems = [], []
    for path in sorted(path for path in files if path.suffix.lower() in _TABLES)[:20]:
        try:
            readable.append((len(read_load(path).force_n), path.relative_to(folder).as_posix()))
        except InputError as error:
            problems.append(f"Not taken as the load record: {error}")
    if len(readable) > 1:
        notes.append(f"Several files hold a load record ({', '.join(name for _, name in readable)}); check load.file.")
    notes += [] if readable else problems[:3]
    return max(readable)[1] if readable else None


def survey(folder: Path) -> Survey:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Name the folder that holds one test's images.")
    files, notes = _candidates(folder), list[str]()
    pattern = _image_pattern(folder, files, notes)
    frames = open_frames(find_files(folder, pattern, "images.files", IMAGE_SUFFIXES | VIDEO_SUFFIXES))
    (reference,) = map(as_grey, frames.read([0]))
    mask = speckled_area(reference, max(31, min(reference.shape) // 30))
    if not mask.any():
        raise InputError(f"{frames.places[0][0]} shows no speckle. The first image must be of the unloaded specimen.")
    speckle = measure_pattern(reference, mask)
    mask = speckled_area(reference, speckle.subset_size)
    return Survey(
        folder,
        pattern,
        frames,
        reference,
        mask,
        speckle,
        find_slot(reference, mask),
        _load_file(folder, files, notes),
        notes,
    )


def width_px(found: Survey, notch: Ends) -> float | None:
    """The distance between the specimen's edges along the notch, if both are in view."""
    mouth, direction = notch[0], (notch[1] - notch[0]) / abs(notch[1] - notch[0])
    rows, columns = found.mask.nonzero()
    local = (columns[::7] + 1j * rows[::7] - mouth) / direction
    depth = local.real[abs(local.imag) < 60].max(initial=0)
    near = find_edge(found.reference, mouth, direction, 16)
    far = find_edge(found.reference, mouth + depth * direction, -direction, 16)
    return ((far.point - near.point) / near.inward).real if near and far else None


def _scale(found: Survey, answers: Answers, notch: Ends | None) -> tuple[float | None, str]:
    if given := answers.values.get("images.mm_per_pixel"):
        return given, ""
    if answers.ruler and answers.ruler_mm and (length := abs(answers.ruler[1] - answers.ruler[0])):
        return answers.ruler_mm / length, f"{answers.ruler_mm:g} mm of ruler over {length:.1f} px"
    pixels = width_px(found, notch) if notch else None
    if pixels and (width := answers.values.get("specimen.width_mm")):
        return width / pixels, f"the width of {width:g} mm over {pixels:.1f} px"
    return (
        None,
        f"the width in mm divided by {pixels:.1f}" if pixels else "measure it on a ruler in the specimen's plane",
    )


def _line(key: str, value: object, comment: str = "", needed: bool = False) -> str:
    """A key with its value, or commented out if there is none."""
    if value is None:
        return f"{f'# {key} =':<34}# {'FILL IN: ' * needed}{comment}"
    if isinstance(value, complex):
        value = [round(value.real), round(value.imag)]
    text = repr(float(f"{value:.6g}")) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
    return f"{f'{key} = {text} ':<34}{f'# {comment}' * bool(comment)}".rstrip()


def proposal(found: Survey, answers: Answers) -> str:
    """The text of test.toml."""
    notch = answers.notch or found.notch
    if any(value is not None and not 0 <= value < math.inf for value in (*answers.values.values(), answers.ruler_mm)):
        raise InputError("Lengths, times and material constants must be positive numbers. Check the options.")
    scale, source = _scale(found, answers, notch)

    def said(key: str, comment: str, needed: bool = True) -> str:
        return _line(key.split(".")[1], answers.values.get(key), comment, needed)

    timing = "to match frames with the load" if found.frames.times_s is None else "the files carry their own times"
    sections = {
        "[specimen]": [
            _line("name", found.folder.resolve().name),
            _line("group", None, "in quotes; a batch compares groups"),
            _line("kind", "senb", 'or "ct", "sent", "mt", "tensile", "other"'),
            said("specimen.width_mm", "W, along the notch"),
            said("specimen.thickness_mm", "B"),
            said("specimen.span_mm", "S, between the supports"),
        ],
        "[material]": [
            said("material.youngs_modulus_mpa", "in MPa; K is proportional to it"),
            said("material.poisson_ratio", "about 0.35 for most rigid polymers"),
            said("material.yield_strength_mpa", "for the validity checks and the plastic zone", False),
        ],
        "[images]": [
            _line("files", found.pattern, f"{len(found.frames)} frames; the first is the unloaded reference"),
            _line("mm_per_pixel", scale, source, True),
            said("images.seconds_per_frame", timing, False),
        ],
        "[notch]": [
            _line("mouth_px", notch and notch[0], "where the notch meets the edge, as [x, y]", True),
            _line("tip_px", notch and notch[1], "roughly; the field fixes the true tip", True),
        ],
        "[correlation]": [
            _line("subset_size", found.speckle.subset_size, f"for speckles of {found.speckle.speckle_px:.1f} px"),
            _line("step", max(3, round(found.speckle.subset_size / 10))),
        ],
        "[load]" if found.load_file else "# [load]": [
            _line("file", found.load_file, "" if found.load_file else "the testing machine's export"),
            _line("time_offset_s", None, "the record's time at the first frame; else estimated"),
        ],
    }
    return _HEADING + "".join("\n".join(["", name, *lines, ""]) for name, lines in sections.items())


def write_proposal(found: Survey, answers: Answers) -> list[str]:
    """Write test.toml. Returns the keys that are left to fill in."""
    text = proposal(found, answers)
    with whole_or_absent(found.folder / "test.toml") as partial:
        partial.write_text(text, encoding="utf-8")
    return re.findall(r"(?m)^# (\w+) =\s+# FILL IN", text)
