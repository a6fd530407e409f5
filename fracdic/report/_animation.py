"""A field through the whole test, as a GIF or an MP4."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import cv2
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic.io.files import whole_or_absent
from fracdic.io.results import StoredResults
from fracdic.report._maps import Ruler, draw_field
from fracdic.report._quantities import label, limits, shown
from fracdic.report._style import panels
from fracdic.report.words import number

_PER_SECOND = 8
_SIDE = 300  # points of a field
_MOST_GIF_FRAMES = 300  # a GIF is built in memory


def _pictures(results: StoredResults, name: str, frames: Sequence[int]) -> Iterator[Array]:
    ends = results._in_pixels((results.summary["key_frame"], frames[-1]), _SIDE)
    scale = limits(name, *(shown(results, name, field) for field in ends))
    figure, (axes,) = panels(size=(8, 5.6))
    canvas, ruler = FigureCanvasAgg(figure), Ruler.of(results)
    for count, (frame, field) in enumerate(zip(frames, results._in_pixels(frames, _SIDE), strict=True)):
        axes.clear()
        layer = draw_field(axes, results, name, frame, field, ruler, deformed=True, scale=scale)
        axes.set(xlabel=f"x {ruler.name}", ylabel=f"y {ruler.name}")
        k = float(results.frames["k_i_mpa_sqrt_m"][frame])
        axes.set_title(f"Frame {frame}" + f", $K_I$ = {number(k)} MPa·√m" * bool(np.isfinite(k)))
        if not count:
            figure.colorbar(layer, ax=axes, label=label(results, name), shrink=0.8)
        canvas.draw()
        figure.set_layout_engine("none")  # so that the axes stay still
        yield np.asarray(canvas.buffer_rgba())[..., :3].copy()


def write_animation(results: StoredResults, name: str, frames: Sequence[int], path: Path) -> None:
    with whole_or_absent(path) as partial:
        if path.suffix.lower() == ".gif":
            first, *rest = map(
                Image.fromarray, _pictures(results, name, frames[:: -(-len(frames) // _MOST_GIF_FRAMES)])
            )
            first.save(partial, save_all=True, append_images=rest, duration=1000 // _PER_SECOND, loop=0)
            return
        video = None
        for picture in _pictures(results, name, frames):
            video = video or cv2.VideoWriter(
                str(partial), cv2.VideoWriter.fourcc(*"mp4v"), _PER_SECOND, picture.shape[1::-1]
            )
            if not video.isOpened():
                raise InputError(f"{path} cannot be written as MP4 here. Choose --format gif.")
            video.write(np.ascontiguousarray(picture[..., ::-1]))
        if video:
            video.release()
