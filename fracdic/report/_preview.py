"""The first image with the proposed outline and notch, and a window to click on it."""

import os
import sys
from typing import Any

import cv2
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic.io.results import as_picture, grey_range
from fracdic.report._style import panels

Ends = tuple[complex, complex]


def _draw(axes: Any, reference: Array, mask: Array, notch: Ends | None, subset_size: int) -> None:
    height, width = reference.shape
    picture, thin = as_picture(reference, grey_range(reference)), max(1, max(height, width) // 600)
    axes.imshow(picture, cmap="gray", extent=(-0.5, width - 0.5, height - 0.5, -0.5))
    outline = np.pad(mask[::thin, ::thin], 1)
    y, x = ((np.arange(side) - 1) * thin for side in outline.shape)
    axes.contour(x, y, outline, [0.5], colors="#00b0ff", linewidths=1.5)
    axes.plot([], [], color="#00b0ff", label="Speckled area")
    deepest = np.argmax(cv2.distanceTransform(outline.astype(np.uint8), cv2.DIST_L2, 3))
    corner = x[deepest % len(x)] - subset_size / 2, y[deepest // len(x)] - subset_size / 2
    axes.add_patch(
        Rectangle(corner, subset_size, subset_size, fill=False, color="#ffd600", linewidth=2, label="One subset")
    )
    if notch:
        label = "Notch: mouth [{:.0f}, {:.0f}], tip [{:.0f}, {:.0f}]".format(
            *(v for end in notch for v in (end.real, end.imag))
        )
        axes.plot(np.real(notch), np.imag(notch), "o-", color="#ff1744", markersize=4, label=label)
    axes.set(xlim=(-0.5, width - 0.5), ylim=(height - 0.5, -0.5), xlabel="x (px)", ylabel="y (px)")
    axes.minorticks_on()


def preview(reference: Array, mask: Array, notch: Ends | None, subset_size: int, width: Ends | None) -> Figure:
    """`width` is the ends of W along the notch."""
    figure, (axes,) = panels(size=(9, float(np.clip(8.3 * reference.shape[0] / reference.shape[1], 3, 10)) + 1))
    _draw(axes, reference, mask, notch, subset_size)
    if width:
        across = 0.3j * (width[1] - width[0]) * np.array([-1, 1, np.nan])
        ends = np.concatenate([end + across for end in width])
        axes.plot(ends.real, ends.imag, "--", color="#00e676", label=f"Ends of W, {abs(width[1] - width[0]):.0f} px")
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return figure


def has_screen() -> bool:
    return sys.platform in ("win32", "darwin") or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def click_pairs(
    reference: Array, mask: Array, notch: Ends | None, subset_size: int, prompts: list[str]
) -> list[Ends | None]:
    """Two clicks for each prompt; None where the user presses Enter or closes the window."""
    from matplotlib import pyplot

    figure, axes = pyplot.subplots(figsize=(10, 7.5), num="fracdic init")
    if not figure.canvas.required_interactive_framework:
        pyplot.close(figure)
        raise InputError("No window can be opened here. Read the points off the preview, and give --notch and --ruler.")
    _draw(axes, reference, mask, notch, subset_size)
    pairs: list[Ends | None] = []
    for prompt in prompts:
        axes.set_title(f"{prompt}\nRight click undoes; Enter skips.")
        figure.canvas.draw_idle()
        points = figure.ginput(2, timeout=0) if pyplot.fignum_exists("fracdic init") else []
        pairs.append(
            (complex(*points[0]), complex(*points[1])) if len(points) == 2 and points[0] != points[1] else None
        )
    pyplot.close(figure)
    return pairs
