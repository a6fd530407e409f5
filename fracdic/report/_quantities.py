"""A field's quantities as they are shown: their values, names, colours and limits."""

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.io.results import QUANTITIES, StoredResults

_SIGNED = ("u", "v", "opening_strain", "exx", "eyy", "exy")
_LENGTHS = ("u", "v", "sigma")
_FEWEST_FOR_ROTATION = 20


def colour_map(name: str) -> str:
    return "RdBu_r" if name in _SIGNED else "viridis" if name in ("zncc", "e2") else "inferno"


def measured_label(results: StoredResults, name: str) -> str:
    """Of the quantity as it is stored."""
    if name == "opening_strain" and results.summary["kind"] == "tensile":
        return "Axial strain"
    text = {"znssd": "Mismatch of the pattern (ZNSSD)", "zncc": "Match of the pattern (ZNCC)"}.get(name)
    unit = " (px)" if results.summary["mm_per_pixel"] is None else " (mm)"
    return text or QUANTITIES[name] + unit * (name in _LENGTHS)


def label(results: StoredResults, name: str) -> str:
    """Of the quantity as `shown` gives it."""
    text = measured_label(results, name)
    return text.replace(" (", " without rigid motion (") if name in ("u", "v") else text


def choices(results: StoredResults) -> dict[str, str]:
    return {name: label(results, name) for name in QUANTITIES if results.material or name != "energy_density"}


def thinned(field: Field, side: int) -> Field:
    """A grid of at most this many points a side."""
    stride = -(-max(field.x.shape) // side)
    return field[::stride, ::stride]


def notch_px(results: StoredResults) -> tuple[complex, complex] | None:
    """The mouth and the true tip."""
    path = results.summary.get("crack_path_px")
    return (complex(*path[0]), complex(*path[1])) if path else None


def without_rigid_motion(field: Field, notch: tuple[complex, complex] | None) -> Array:
    """u + iv, less the shift and the finite turn that fit best. A disc about the tip weighs both halves alike."""
    place, moved, used = field.x + 1j * field.y, field.x + field.u + 1j * (field.y + field.v), field.valid
    if notch and (near := used & (np.abs(place - notch[1]) < abs(notch[1] - notch[0]))).sum() > _FEWEST_FOR_ROTATION:
        used = near
    if not used.any():
        return moved - place
    place, moved = place - place[used].mean(), moved - moved[used].mean()
    return moved * np.exp(-1j * np.angle(np.vdot(place[used], moved[used]))) - place


def shown(results: StoredResults, name: str, field: Field) -> Array:
    """A quantity of a field in pixels, as `label` describes it."""
    if name in ("u", "v"):
        motion = without_rigid_motion(field, notch_px(results))
        values = motion.real if name == "u" else motion.imag
    else:
        values = results._quantity(name, field, max(field.subset_size / 2, 2 * field.step))
    return values * (results.summary["mm_per_pixel"] or 1) if name in _LENGTHS else values


def limits(name: str, *arrays: Array) -> tuple[float, float]:
    known = np.concatenate([values[np.isfinite(values)] for values in arrays])
    low, high = np.percentile(known, (0.5, 99.9 if name == "znssd" else 99.5)) if len(known) else (0.0, 1.0)
    if name in _SIGNED:
        high = max(-low, high, 1e-9)
        low = -high
    return float(low), float(max(high, low + 1e-9))


def last_whole(results: StoredResults) -> int:
    """The last frame worth plotting. The halves of a broken specimen fly so far that they would dwarf the rest."""
    fitted = np.flatnonzero(np.isfinite(results.frames["k_i_mpa_sqrt_m"]))
    onset = results.summary["onset_frame"]
    return len(results) - 1 if onset is None or not len(fitted) else max(int(fitted[-1]), onset)
