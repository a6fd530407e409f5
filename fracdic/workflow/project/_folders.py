"""Which folders hold specimens."""

import os
import re
import shutil
from itertools import count
from pathlib import Path

from fracdic._sample import sample_test
from fracdic.io.files import is_stray, natural_key
from fracdic.io.images import IMAGE_SUFFIXES, VIDEO_SUFFIXES

_DEEPEST = 4
_NO_TEST = re.compile(r"(?i)\..*|__MACOSX|calib.*|ruler|scale|lens|export")
_RESULTS = {"summary.json", "batch.csv", ".fracdic.lock"}


def subfolders(folder: Path) -> list[Path]:
    return sorted((path for path in folder.iterdir() if not is_stray(path) and path.is_dir()), key=natural_key)


def _holds_frames(names: list[str]) -> bool:
    suffixes = [Path(name).suffix.lower() for name in names if not is_stray(Path(name))]
    return sum(suffix in IMAGE_SUFFIXES for suffix in suffixes) > 1 or not VIDEO_SUFFIXES.isdisjoint(suffixes)


def specimen_folders(root: Path) -> list[Path]:
    """Those with a test.toml; and for other images, the highest folder that holds no second set."""
    described, bare = [], []
    for place, children, names in os.walk(root):
        folder = Path(place)
        children[:] = [child for child in children if not _NO_TEST.fullmatch(child)]
        if "test.toml" in names:
            described.append(folder)
        elif _RESULTS.isdisjoint(names) and _holds_frames(names):
            bare.append(folder)
        elif _RESULTS.isdisjoint(names) and len(folder.relative_to(root).parts) < _DEEPEST:
            continue
        children.clear()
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
