"""One specimen's set-up carried over to the others of its campaign."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from fracdic._errors import InputError
from fracdic.mechanics import DIMENSIONS
from fracdic.workflow._progress import Progress
from fracdic.workflow.project._project import Setup, for_each

_SHARED = (
    "specimen.kind", "material.", "correlation.", "fit.", "corrections.", "images.seconds_per_frame", "images.lens_k1",
    "onset.window", "onset.znssd_threshold",
)  # fmt: skip
_UNLESS_STATED = tuple(f"specimen.{key}" for key in (*DIMENSIONS, "net_thickness_mm"))
_OWN_LOAD = ("load.file", "load.time_offset_s", "load.specimen")
_SAME_CAMERA = 0.02  # between two specimens' scales


def _copy_one(shared: dict[str, Any], target: Setup) -> Iterator[str]:
    if not target.file.is_file():
        yield from target.propose(kind=shared.get("specimen.kind"))
    own = target.values()
    if target.source != "images":
        shared = {key: value for key, value in shared.items() if not key.startswith("images.")}
    changes = {key: None for key in own if key.startswith(_SHARED)}
    changes |= {key: value for key, value in shared.items() if key.startswith(_SHARED)}
    changes |= {key: shared[key] for key in _UNLESS_STATED if key in shared and key not in own}
    if "load.file" in own:
        changes |= {key: value for key, value in shared.items() if key.startswith("load.") and key not in _OWN_LOAD}
    if "notch.tip_px" in shared and "notch.tip_px" not in own:
        changes |= {key: value for key, value in shared.items() if key.startswith("notch.")}
        yield "Its notch is copied, not found. Check it on the photograph."
    target.edit(changes)
    scale = shared.get("images.mm_per_pixel")
    if scale and "images.mm_per_pixel" not in own and (found := target.look()):
        try:
            seen, doubts = target.scale_from_width(found)
        except InputError:
            seen, doubts = scale, ["Its scale is copied, which holds only if the camera has not moved."]
        if abs(seen / scale - 1) > _SAME_CAMERA:
            doubts.append(f"Its width gives {seen:.4g} mm per pixel, against {scale:.4g}. Check the width.")
        target.edit({"images.mm_per_pixel": seen})
        yield from doubts


def copy_setup(source: Setup, progress: Progress) -> list[str]:
    """The material and the settings replace theirs. Each keeps its name, group, files, notch, scale and stated sizes.

    Nothing passes between tensile bars and notched specimens. Returns what the user should look at.
    """
    source.test()
    targets = [setup for setup in source.project.setups() if setup != source]
    targets = [setup for setup in targets if not setup.file.is_file() or setup.is_tensile == source.is_tensile]
    return for_each(targets, partial(_copy_one, source.values()), progress, "Copying the set-up")
