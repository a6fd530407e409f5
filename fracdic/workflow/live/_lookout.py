"""The newest frame, correlated on a coarse grid and put into words. The stored fields follow at their own pace."""

import math
from dataclasses import replace

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.dic.internal import as_grey
from fracdic.fracture.internal import CutFinder, Monitor, Reading, notched_tracker
from fracdic.io.images import Frames
from fracdic.io.results import as_picture, grey_range
from fracdic.report.internal import live_picture
from fracdic.workflow.live._glance import Glance
from fracdic.workflow.setup._quality import picture_quality
from fracdic.workflow.specimen._inputs import Inputs
from fracdic.workflow.specimen._wiring import fracture_test

_STEPS_IN_SUBSET = 4
_EARLIER_FRAMES = 16  # that are looked at if the test is already under way
_MOST_BEHIND = 2  # frames; with more, only the newest is looked at
_STILL = Reading(False, math.nan, None, 0.0)


class Lookout:
    """`glance` and `picture` are of the last frame that it has looked at."""

    def __init__(self, inputs: Inputs, stop_at_mm: float | None) -> None:
        assert inputs.photographs is not None
        photographs = self._photographs = inputs.photographs
        settings = inputs.description.correlation
        settings = replace(settings, step=max(settings.step, settings.subset_size // _STEPS_IN_SUBSET))
        self._inputs = inputs
        self._stop_at_mm = stop_at_mm
        self._tracker = notched_tracker(
            photographs.reference, inputs.notch, settings, photographs.mask, photographs.lens
        )
        self._finder = CutFinder(*inputs.notch) if inputs.notch else None
        self._monitor = self._monitor_for(self._tracker.correlate(photographs.reference))
        self._previous = photographs.reference
        self._levels = grey_range(photographs.reference)
        self.glance = Glance(frames=[0], k=[None], extension_mm=[None])
        self.picture: bytes | None = None

    def _monitor_for(self, unloaded: Field) -> Monitor | None:
        inputs, given = self._inputs, self._inputs.description
        if not (inputs.notch and inputs.mm_per_pixel and given.material):
            return None
        return Monitor(fracture_test(inputs, [unloaded.scaled(inputs.mm_per_pixel, "mm")]))

    def wanted(self, count: int) -> list[int]:
        """Which of so many frames to look at next."""
        unseen = range(self.glance.frames[-1] + 1, count)
        if len(self.glance.frames) == 1 and unseen:
            return np.unique(np.linspace(unseen[0], unseen[-1], _EARLIER_FRAMES).round().astype(int)).tolist()
        return list(unseen if len(unseen) <= _MOST_BEHIND else unseen[-1:])

    def look_at(self, frames: Frames, frame: int) -> None:
        (image,) = frames.read([frame])
        field = self._tracker.correlate(image)
        if self._finder and (cut := self._finder.update(field)) is not None:
            field = self._tracker.cut_along(cut)
        reading = self._monitor.add(field.scaled(self._inputs.mm_per_pixel or 1, "mm")) if self._monitor else _STILL
        glance = self.glance
        glance.frames.append(frame)
        glance.k.append(reading.k if math.isfinite(reading.k) else None)
        glance.extension_mm.append(reading.extension_mm if reading.is_loaded else None)
        glance.state = f"Frame {frame}: {self._in_words(reading, field.flag)}"
        glance.notices = self._notices(reading)
        if not reading.is_loaded:
            self._judge(image)
        self._previous = image
        straight = self._photographs.straightened(image)
        self.picture = live_picture(as_picture(straight, self._levels), straight.shape, field)

    def _judge(self, image: Array) -> None:
        """Against the frame before, so that a change of the focus or the light shows at once."""
        grey = as_grey(image)
        self.glance.quality, cautions = picture_quality(self._inputs, as_grey(self._previous), grey, judged=grey)
        self.glance.advice = [caution.message for caution in cautions]

    def _in_words(self, reading: Reading, flag: str) -> str:
        if flag:
            return f"it is {flag}, and is left out"
        if self._monitor is None:
            return "correlated"
        if not reading.is_loaded:
            return "no load shows yet"
        material = self._inputs.description.material
        k = f"K ≈ {k:.2f} MPa·√m" if (k := self.glance.k[-1]) is not None else "no K yet"
        k = k if material and material.modulus_mpa else "no K without a modulus"
        return f"{k}, " + ("no growth" if reading.onset is None else f"grown by {reading.extension_mm:.2f} mm")

    def _notices(self, reading: Reading) -> list[str]:
        if reading.onset is None:
            return []
        before, first = self.glance.frames[reading.onset - 1 : reading.onset + 1]
        when = f"in frame {first}" if first == before + 1 else f"between frames {before} and {first}"
        notices = [f"The crack has started, {when}."]
        if self._stop_at_mm and reading.extension_mm >= self._stop_at_mm:
            notices.append(f"The crack has grown by {self._stop_at_mm:g} mm. Stop the test now.")
        return notices
