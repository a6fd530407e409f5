"""The whole job from images in memory: correlation with cuts along the growing crack, and then the analysis."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fracdic._errors import InputError
from fracdic._types import Array, Point
from fracdic.dic import Field, Settings
from fracdic.dic.internal import Region, as_grey, as_mask
from fracdic.fracture._analysis import analyse
from fracdic.fracture._result import Analysis
from fracdic.fracture.tracking._cuts import CutFinder, notched_tracker
from fracdic.fracture.tracking._geometry import measure_geometry
from fracdic.fracture.tracking._outline import seen_outline
from fracdic.mechanics import Material, Specimen, kind_of


def _first_and_all(images: Iterable[ArrayLike]) -> tuple[Array, Iterator[ArrayLike]]:
    rest = iter(images)
    if (first := next(rest, None)) is None:
        raise InputError("There are no images. Give the unloaded one first, and then one for each frame.")
    return as_grey(first), chain([first], rest)


def track_crack(
    images: Iterable[ArrayLike],
    mouth_px: Point,
    tip_px: Point,
    settings: Settings | None = None,
    mask: Region | ArrayLike | None = None,
) -> Iterator[Field]:
    """Correlate the frames of a fracture test, with the subsets cut along the notch and along the crack as it grows.

    Parameters
    ----------
    images
        The unloaded one first. They are read one at a time.
    mouth_px, tip_px
        Rough ends of the notch in it.
    settings, mask
        See `fracdic.dic.Tracker`.

    Returns
    -------
    iterator of Field
        One for each image, in pixels.

    Examples
    --------
    >>> *_, last = track_crack(images, (150, 318), (150, 170), fracdic.dic.Settings(subset_size=25, step=5))
    >>> notch, crack = last.cuts
    >>> bool(crack[-1, 1] < notch[-1, 1] - 50)
    True
    """
    reference, images = _first_and_all(images)
    settings = settings or Settings()
    notch = complex(*mouth_px), complex(*tip_px)
    tracker = notched_tracker(reference, notch, settings, as_mask(mask, reference, settings.subset_size), None)
    finder = CutFinder(*notch)
    for field in tracker.follow(images):
        cut = finder.update(field)
        yield field if cut is None else tracker.cut_along(cut)


def analyse_images(
    images: Iterable[ArrayLike],
    material: Material,
    mouth_px: Point,
    tip_px: Point,
    mm_per_pixel: float,
    *,
    specimen: Specimen | None = None,
    correlation: Settings | None = None,
    mask: Region | ArrayLike | None = None,
    **options: Any,
) -> Analysis:
    """Analyse a test as `fracdic run` does, with no file. All the fields are held in memory.

    Parameters
    ----------
    images, mouth_px, tip_px, correlation, mask
        See `track_crack`.
    mm_per_pixel
        The images' scale. The specimen's width checks it, if both edges are in view.
    material, specimen, **options
        See `analyse`, whose `load`, `clock`, `fit` and `onset` may be given here.

    Returns
    -------
    Analysis
        K in MPa·√m, and lengths in mm from the image's corner.

    Examples
    --------
    >>> found = analyse_images(
    ...     images, Material(2000, 0.35), (150, 318), (150, 170), 0.135, specimen=Specimen("senb", 40, 10, 160),
    ...     load=load, clock=FrameClock(times_s=2.0 * np.arange(12)), correlation=fracdic.dic.Settings(step=5),
    ... )
    >>> found.onset.frame, round(found.toughness.k_ic, 1), round(found.methods["load"], 1)
    (9, 2.0, 2.0)
    """
    if not 0 < mm_per_pixel < np.inf:
        raise InputError(f"mm_per_pixel must be a positive number, not {mm_per_pixel}.")
    reference, images = _first_and_all(images)
    width = kind_of(specimen).far_edge_mm if specimen else None
    overhang = kind_of(specimen).overhang if specimen else 0.0
    geometry = measure_geometry(reference, complex(*mouth_px), complex(*tip_px), mm_per_pixel, width, overhang)
    fields = [field.scaled(mm_per_pixel, "mm") for field in track_crack(images, mouth_px, tip_px, correlation, mask)]
    mouth, tip = ((end.real, end.imag) for end in (geometry.mouth, geometry.tip))
    subset = (correlation or Settings()).subset_size
    options = {
        "outline": None if specimen else seen_outline(reference, complex(*tip_px), subset, mm_per_pixel),
        "exact_direction": geometry.square,
        "width_mm": geometry.or_as_stated(specimen.cracked_width_mm if specimen else None, overhang).width_mm,
        "slot": geometry.slot,
        "mouth_in_view": geometry.mouth_in_view,
    } | options
    analysis = analyse(fields, material, mouth, tip, specimen=specimen, **options)
    return replace(
        analysis, cautions=(*analysis.cautions, *geometry.unexplained(analysis.face.scale if analysis.face else None))
    )
