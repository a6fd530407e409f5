"""The frames of a test: image files, the pages of a TIFF or a video, checked at once and read one at a time."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import cv2
import numpy as np

from fracdic._errors import Caution, InputError
from fracdic._types import Array
from fracdic.io.files import refuse_too_many
from fracdic.io.images._image import read_headers, read_pages
from fracdic.io.images._pixels import Header, refuse_too_large, to_grey

VIDEO_SUFFIXES = frozenset((".avi", ".mp4", ".mov", ".mkv", ".m4v", ".wmv", ".mpg", ".webm", ".cine"))
_SHORT = 0.97  # of the length that a video's container states, which counts any sound and is only an estimate


def _is_video(path: Path) -> bool:
    """Whether FFmpeg decodes it. It would cut a cine to 8 bits."""
    return path.suffix.lower() in VIDEO_SUFFIXES - {".cine"}


def _open_video(path: Path) -> cv2.VideoCapture:
    video = cv2.VideoCapture(str(path.resolve()), cv2.CAP_FFMPEG)
    if not video.isOpened():
        raise InputError(
            f"{path} is cut off or in an unknown video format. Copy it again, or export its frames as TIFF."
        )
    return video


def _video_headers(path: Path, chosen: slice, cautions: list[Caution]) -> list[Header]:
    """The frames are counted by reading them."""
    video = _open_video(path)
    try:
        shape = int(video.get(cv2.CAP_PROP_FRAME_HEIGHT)), int(video.get(cv2.CAP_PROP_FRAME_WIDTH))
        refuse_too_large(path, shape)
        stated, rate = max(int(video.get(cv2.CAP_PROP_FRAME_COUNT)), 0), video.get(cv2.CAP_PROP_FPS)
        headers: list[Header] = []
        while len(headers) != chosen.stop and video.grab():
            headers.append(Header(shape, video.get(cv2.CAP_PROP_POS_MSEC) / 1000))
            refuse_too_many(len(range(len(headers))[chosen]), str(path))
    finally:
        video.release()
    if not headers:
        raise InputError(f"{path} has no frame that can be decoded. Copy it again, or export its frames as TIFF.")
    end = headers[-1].time_s or 0.0
    if len(headers) != chosen.stop and max(len(headers), end * rate + 1) < _SHORT * stated - 1:
        message = (
            f"The {len(headers)} pictures of {path.name} end at {end:.3g} s, and the file states "
            f"{stated / rate:.3g} s. That is harmless if it was trimmed or its sound runs on. Otherwise it is cut off; "
            "copy it again."
        )
        cautions.append(Caution("video_ends_early", message))
    return headers


def _video_pages(path: Path, pages: list[int]) -> Iterator[Array]:
    video, position = _open_video(path), -1
    try:
        for page in pages:  # seeking is inexact in most codecs
            while position < page and video.grab():
                position += 1
            done, pixels = video.retrieve()
            if not done or position != page:
                raise InputError(f"{path}: frame {page} cannot be decoded. Copy the video again, or set images.last.")
            yield to_grey(pixels, blue_first=True)
    finally:
        video.release()


@dataclass(frozen=True)
class Frames:
    """`places` holds each frame's file and page. `numbers` count within all that the files hold, before any range."""

    places: tuple[tuple[Path, int], ...]
    numbers: range
    shape: tuple[int, int]
    times_s: Array | None  # from the first frame, if the files tell when each was taken
    cautions: tuple[Caution, ...] = ()

    def __len__(self) -> int:
        return len(self.places)

    def names(self) -> list[str]:
        paged = {path for path, page in self.places if page}
        return [f"{path.name}#{page}" if path in paged else path.name for path, page in self.places]

    def read(self, frames: Iterable[int]) -> Iterator[Array]:
        """The grey values of these frames, which must ascend."""
        for path, places in groupby((self.places[frame] for frame in frames), key=lambda place: place[0]):
            yield from (_video_pages if _is_video(path) else read_pages)(path, [page for _, page in places])


def _times(headers: list[Header]) -> Array | None:
    times = np.array([np.nan if header.time_s is None else header.time_s for header in headers])
    times -= times[0]
    if not (np.diff(times) >= 0).all() or not times[-1] > 0:
        return None
    if (np.diff(times) > 0).all():
        return times
    # A clock in whole seconds gives several frames one time; at a steady rate a line through them restores it.
    line = np.polynomial.Polynomial.fit(np.arange(len(times)), times, 1)(np.arange(len(times)))
    return line - line[0] if np.abs(line - times).max() <= 1 and times[-1] >= 10 else None


def open_frames(files: Sequence[Path], chosen: slice = slice(None)) -> Frames:
    """Check every chosen frame's header: it must be whole, within the limits and the size of the first."""

    cautions: list[Caution] = []

    def headers_of(path: Path) -> list[Header]:
        if _is_video(path):
            return _video_headers(path, chosen if len(files) == 1 else slice(None), cautions)
        return read_headers(path)

    numbers = range(len(files))[chosen]
    refuse_too_many(len(numbers), "images.files")
    if len(files) > 1 and not _is_video(files[0]) and len(headers_of(files[numbers[0] if numbers else 0])) == 1:
        # One image to a file: those outside the range are not opened, so a damaged one can be left out.
        every = [(files[number], 0, headers_of(files[number])[0]) for number in numbers]
    else:
        every = [(path, page, header) for path in files for page, header in enumerate(headers_of(path))]
        numbers, every = range(len(every))[chosen], every[chosen]
    refuse_too_many(len(every), "images.files")
    if len(every) < 2:
        raise InputError(
            f"images.files gives {len(every)} frame(s), but a test needs the reference and at least one more. Check "
            "the pattern, and images.first, last and stride."
        )
    first, _, reference = every[0]
    if len(every) > 2 and reference.shape != every[1][2].shape == every[-1][2].shape:
        raise InputError(
            f"{first} sorts first and so is the reference, but its size is not that of the other frames. If it is a "
            "ruler or calibration photograph, move it out of the folder or narrow images.files."
        )
    for path, _, header in every:
        if header.shape != reference.shape:
            raise InputError(
                f"{path} is {header.shape[1]} × {header.shape[0]} pixels, but {first.name} is {reference.shape[1]} × "
                f"{reference.shape[0]}. All frames must have one size; remove it or narrow images.files."
            )
    places, times = tuple((path, page) for path, page, _ in every), _times([header for *_, header in every])
    return Frames(places, numbers, reference.shape, times, tuple(cautions))
