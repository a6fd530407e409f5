"""Which folders hold specimens."""

import math
import os
import re
import shutil
from itertools import count
from pathlib import Path

from fracdic._sample import sample_test
from fracdic.io.files import is_stray, natural_key
from fracdic.io.images import IMAGE_SUFFIXES, VIDEO_SUFFIXES
from fracdic.workflow.setup._init_fields import field_series

_DEEPEST = 4
_VIDEO_FRAMES = 100
_NO_TEST = re.compile(r"(?i)\..*|__MACOSX|calib.*|ruler|scale|lens")
_OF_FIELDS = re.compile(r"(?i)exports?|dic|fields?|ncorr|vic.*|nodemaps?")  # a folder within a specimen's own
_RESULTS = {"summary.json", "batch.csv", ".fracdic.lock"}


def subfolders(folder: Path) -> list[Path]:
    return sorted((path for path in folder.iterdir() if not is_stray(path) and path.is_dir()), key=natural_key)


def _frame_count(names: list[str]) -> int:
    """A video counts as many, and a lone TIFF may be a stack. Any other lone picture is no sequence."""
    suffixes = [Path(name).suffix.lower() for name in names if not is_stray(Path(name))]
    count = sum(suffix in IMAGE_SUFFIXES for suffix in suffixes)
    if not VIDEO_SUFFIXES.isdisjoint(suffixes):
        return max(count, _VIDEO_FRAMES)
    return count if count > 1 or {".tif", ".tiff", ".cine"} & set(suffixes) else 0


def specimen_folders(root: Path) -> list[Path]:
    """Those with a test.toml; and for other images or fields, the highest folder that holds no second set."""
    described, counts = [], {}
    for place, children, names in os.walk(root):
        folder, is_test = Path(place), "test.toml" in names
        ends = is_test or not _RESULTS.isdisjoint(names)
        if is_test:
            described.append(folder)
        elif not ends and folder.name.lower() != "export" and (frames := _frame_count(names)):
            counts[folder] = frames
        elif not ends and field_series(folder / name for name in names if not is_stray(Path(name))):
            is_part = folder != root and _OF_FIELDS.fullmatch(folder.name)
            counts.setdefault(folder.parent if is_part else folder, 1)  # photographs beside them come first
        is_deep = len(folder.relative_to(root).parts) >= _DEEPEST
        children[:] = [] if ends or is_deep else [child for child in children if not _NO_TEST.fullmatch(child)]
    # Of two sets of which one lies within the other, the smaller is only a few snapshots.
    sizes = counts | dict.fromkeys(described, math.inf)
    bare = [
        folder
        for folder in counts
        if all(
            (size, other) <= (sizes[folder], folder)
            for other, size in sizes.items()
            if other.is_relative_to(folder) or folder.is_relative_to(other)
        )
    ]
    everything = [*described, *bare]

    def highest(folder: Path) -> Path:
        alone = folder != root and sum(other.is_relative_to(folder.parent) for other in everything) == 1
        return highest(folder.parent) if alone else folder

    return sorted([*described, *map(highest, bare)], key=natural_key)


def copy_sample(parent: Path) -> Path:
    """The simulated sample in a new folder, where it may be changed."""
    places = (parent / ("fracdic_sample" + f"_{n}" * (n > 1)) for n in count(1))
    place = next(place for place in places if not place.exists())
    return Path(shutil.copytree(sample_test().parent, place, copy_function=shutil.copyfile))
