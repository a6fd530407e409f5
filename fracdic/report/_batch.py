"""The report of a batch."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from fracdic._version import __version__
from fracdic.report._page import render
from fracdic.report._slides import data_uri
from fracdic.report._style import COLOURS, as_png, literal, panels

Rows = list[dict[str, Any]]


def groups_figure(specimens: Rows, groups: Rows) -> Figure | None:
    """Each specimen with its own interval, and each group's mean with the interval of the mean."""
    if not any(group["with_k_ic"] for group in groups):
        return None
    figure, (axes,) = panels(size=(min(max(5.5, 1.6 * len(groups)), 12), 4))
    for place, group in enumerate(groups):
        rows = [row for row in specimens if row["group"] == group["group"] and row["k_ic_mpa_sqrt_m"] is not None]
        k, low, high = (np.array([row[f"k_ic{part}_mpa_sqrt_m"] for row in rows]) for part in ("", "_low", "_high"))
        along = place + np.linspace(-0.25, 0.25, len(rows) + 2)[1:-1]
        first = "_" * bool(place)  # matplotlib leaves labels with an underscore out of the legend
        axes.errorbar(
            along,
            k,
            [k - low, high - k],
            fmt="o",
            color=COLOURS[place % 5],
            markersize=5,
            label=f"{first}Specimen, 95 %",
        )
        axes.hlines(group["mean_mpa_sqrt_m"], place - 0.33, place + 0.33, "k", label=f"{first}Mean")
        ends = group["low_mpa_sqrt_m"], group["high_mpa_sqrt_m"]
        axes.fill_between((place - 0.33, place + 0.33), *ends, color="0.88", label=f"{first}95 % of the mean")
    axes.set_xticks(range(len(groups)), [literal(group["group"][:24] or "no group") for group in groups])
    axes.set(ylabel="$K_{Ic}$ (MPa·√m)", xlim=(-0.6, len(groups) - 0.4))
    figure.legend(loc="outside upper center", ncols=3, frameon=False, fontsize=9)
    return figure


def batch_html(specimens: Rows, groups: Rows, gains: Rows, doubts: Rows) -> str:
    """The groups and their plot, for a notebook."""
    figure = groups_figure(specimens, groups)
    return render("groups.html", groups=groups, gains=gains, doubts=doubts, plot=figure and data_uri(as_png(figure)))


def write_batch_report(
    folder: Path, specimens: Rows, groups: Rows, gains: Rows, doubts: Rows, warnings: list[Rows]
) -> None:
    """`doubts` are about the campaign, and `warnings` has a list for each specimen."""
    plot = None
    if figure := groups_figure(specimens, groups):
        (folder / "batch.png").write_bytes(png := as_png(figure))
        plot = data_uri(png)
    page = render(
        "batch.html",
        specimens=specimens,
        groups=groups,
        gains=gains,
        doubts=doubts,
        warnings=warnings,
        plot=plot,
        version=__version__,
    )
    (folder / "report.html").write_text(page, encoding="utf-8", errors="replace")
