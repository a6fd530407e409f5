"""Small coloured layers of the fields, for the report's frame slider."""

import base64
import io
from functools import cache
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from PIL import Image

from fracdic._types import Array
from fracdic.io.results import StoredResults
from fracdic.report._maps import Extent, crack_px, grid_extent, view_extent
from fracdic.report._quantities import colour_map, label, last_whole, limits, shown
from fracdic.report.words import number

_NAMES = ("opening_strain", "u", "v", "znssd")
_MOST_FRAMES = 40
_SIDE = 200


def data_uri(data: bytes, kind: str = "png") -> str:
    return f"data:image/{kind};base64,{base64.b64encode(data).decode()}"


def encoded(image: Image.Image, kind: str, **options: Any) -> str:
    buffer = io.BytesIO()
    image.save(buffer, kind, **options)
    return data_uri(buffer.getvalue(), kind)


@cache
def _palette(name: str) -> bytes:
    return colormaps[colour_map(name)](np.linspace(0, 1, 128), bytes=True)[:, :3].tobytes()


def layer(values: Array, name: str, low: float, high: float) -> str:
    """A palette image whose last colour is transparent."""
    levels = np.where(np.isfinite(values), np.clip((values - low) / (high - low), 0, 1) * 126, 127)
    image = Image.fromarray(np.rint(levels).astype(np.uint8))
    image.putpalette(_palette(name))
    return encoded(image, "png", transparency=127, compress_level=1)


def colours(name: str) -> list[str]:
    """The stops of a colour bar."""
    return [to_hex(colour) for colour in colormaps[colour_map(name)](np.linspace(0, 1, 9))]


def box(extent: Extent) -> list[float]:
    """x, y, width and height."""
    left, right, bottom, top = map(float, extent)
    return [left, top, right - left, bottom - top]


def chosen_frames(count: int, key: int, most: int = _MOST_FRAMES) -> list[int]:
    """Frames evenly through the test, and every one near the key frame."""
    near = range(max(key - 2, 0), min(key + 4, count))
    return (
        list(range(count))
        if count <= most
        else sorted({*np.linspace(0, count - 1, most - 6).astype(int).tolist(), *near})
    )


def slides(results: StoredResults) -> dict[str, Any]:
    key = results.summary["key_frame"]
    frames = chosen_frames(len(results), key)
    fields = results._in_pixels(frames, _SIDE)
    values = [{name: shown(results, name, field).astype(np.float32) for name in _NAMES} for field in fields]
    quantities, last = [], np.searchsorted(frames, last_whole(results), "right") - 1
    for name in _NAMES:
        low, high = limits(name, values[frames.index(key)][name], values[last][name])
        quantities.append({
            "label": label(results, name), "low": number(low, 2), "high": number(high, 2),
            "colours": colours(name),
            "layers": [layer(frame[name], name, low, high) for frame in values],
        })  # fmt: skip
    (first,) = results._in_pixels([0], _SIDE)
    picture = results.image(0)
    return {
        "frames": frames, "start": frames.index(key), "quantities": quantities,
        "view": box(view_extent(results, first)), "grid": box(grid_extent(first)),
        "picture": None if picture is None else encoded(Image.fromarray(picture), "jpeg", quality=60),
        "cracks": [" ".join(f"{x:.2f},{y:.2f}" for x, y in crack_px(results, frame)) for frame in frames],
        "k": [number(float(results.frames["k_i_mpa_sqrt_m"][frame])) for frame in frames],
    }  # fmt: skip
