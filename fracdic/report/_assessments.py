"""The plots of `fracdic assess`."""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from fracdic._types import Array
from fracdic.assess import apparent_toughness
from fracdic.assess.internal import Criterion, Line
from fracdic.report._style import BLUE, GREY, ORANGE, RED, legend, literal, panels

Rows = list[dict[str, Any]]
BAND = 0.2
CRITERIA: dict[Criterion, str] = {
    "energy": "Strain energy density", "point": "Point method", "line": "Line method", "area": "Area method",
}  # fmt: skip


def _tiled(count: int) -> tuple[Figure, list[Any]]:
    columns = min(count, 3)
    rows = math.ceil(count / columns)
    figure, axes = panels(rows, columns, (6.4, 4.4) if count == 1 else (4 * columns, 3.1 * rows + 0.5))
    for unused in axes[count:]:
        unused.remove()
    return figure, axes[:count]


def crack_figure(x: Array, stress: Array, crack_mm: float, opening: tuple[Array, Array] | None) -> Figure:
    figure, axes = panels(1 + bool(opening), size=(6.4, 5.6 if opening else 4), sharex=True)
    axes[0].plot(x, stress, color=BLUE)
    axes[0].axvspan(0, crack_mm, color="0.92", label="Crack")
    axes[0].axhline(0, color=GREY, linewidth=0.6)
    axes[0].set_ylabel("Stress without the crack (MPa)")
    if opening:
        along, half = opening[0], 500 * opening[1]
        axes[1].plot(along, half, along, -half, color=BLUE)
        if (half < 0).any():
            axes[1].fill_between(along, half, -half, half < 0, interpolate=True, color=RED, label="The faces overlap")
        axes[1].set_ylabel("Faces (µm)")
    axes[-1].set_xlabel("x (mm)")
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return figure


class NotchEffect(NamedTuple):
    name: str
    toughness: float
    length_mm: float
    bluntest_mm: float
    tests: tuple[list[float], list[float]] | None


def notch_effect_figure(effects: list[NotchEffect]) -> Figure:
    figure, axes = _tiled(len(effects))
    for one, effect in zip(axes, effects, strict=True):
        radii = np.linspace(0, 1.05 * effect.bluntest_mm)
        one.plot(radii, apparent_toughness(effect.toughness, radii, effect.length_mm), color=BLUE)
        if effect.tests:
            one.plot(*effect.tests, "o", color=ORANGE, markersize=4)
        one.set_title(f"{literal(effect.name)}: L = {effect.length_mm:.2f} mm", fontsize=10)
    figure.supxlabel("Notch radius (mm)", fontsize=10)
    figure.supylabel("Apparent toughness (MPa·√m)", fontsize=10)
    return figure


def stress_distance_figure(x: Array, stress: Array, length_mm: float, strength: float | None) -> Figure:
    figure, (axes,) = panels()
    axes.plot(x, stress, color=BLUE)
    axes.axvspan(0, 2 * length_mm, color="0.92", label="2L, line method")
    axes.axvline(length_mm / 2, color=GREY, linestyle=":", label="L/2, point method")
    if strength:
        axes.axhline(strength, color=RED, linewidth=0.8, label="Strength")
    axes.set(xlabel="Distance from the root (mm)", ylabel="Opening stress (MPa)")
    axes.legend(frameon=False)
    return figure


def diagram_figure(diagrams: list[tuple[str, Line, Rows]]) -> Figure:
    figure, axes = _tiled(len(diagrams))
    radii = sorted({row["notch_radius_mm"] for *_, rows in diagrams for row in rows})
    colours, handles = colormaps["viridis"](np.linspace(0, 0.9, len(radii))), {}
    for one, (name, line, rows) in zip(axes, diagrams, strict=True):
        l_r = np.linspace(0, 3, 3001)
        k_r = np.asarray(line(l_r))
        end = int(np.count_nonzero(k_r)) + 1
        one.fill_between(l_r[:end], k_r[:end], facecolor="#e3f2e8", edgecolor="k", linewidth=1)
        one.text(0.05, 0.05, "Safe", color=GREY)
        for row in rows:
            radius = row["notch_radius_mm"]
            (handles[radius],) = one.plot(row["l_r"], row["k_r"], "o", color=colours[radii.index(radius)], markersize=5)
        if len(rows) == 1:
            reach = max(rows[0]["reserve_factor"] or 1, 1)
            one.plot([0, reach * rows[0]["l_r"]], [0, reach * rows[0]["k_r"]], ":", color=GREY)
        one.set(xlabel="$L_r$", ylabel="$K_r$", xlim=(0, None), ylim=(0, None))
        one.set_title(literal(name), fontsize=10)
    shown = radii[:: math.ceil(len(radii) / 6)]
    labels = [f"ρ = {radius:g} mm" for radius in shown]
    figure.legend([handles[radius] for radius in shown], labels, loc="outside upper center", ncols=6, frameon=False)
    return figure


def predictions_figure(rows: Rows) -> Figure:
    """Hollow points are the tests that calibrate."""
    figure, axes = panels(2, 2, (9.5, 8), sharex=True, sharey=True)
    groups, ends = (
        list(dict.fromkeys(row["group"] for row in rows)),
        np.array([0, 1.1 * max(r["force_n"] for r in rows)]),
    )
    for one, (method, title) in zip(axes, CRITERIA.items(), strict=True):
        first = "_" * (one is not axes[0])
        one.fill_between(ends, (1 - BAND) * ends, (1 + BAND) * ends, color="0.92", label=f"{first}±{100 * BAND:g} %")
        one.plot(ends, ends, color=GREY, linewidth=0.8)
        for index, group in enumerate(groups):
            for calibrates in (False, True):
                own = [row for row in rows if row["group"] == group and row["calibrates"] == calibrates]
                label = f"{first}{literal(group) or 'Tests'}" if not calibrates else None
                one.plot(
                    [row["force_n"] for row in own], [row[f"{method}_load_n"] for row in own], "o", markersize=4,
                    color=f"C{index % 10}", fillstyle="none" if calibrates else "full", label=label,
                )  # fmt: skip
        one.set(title=title, xlim=ends, ylim=(0, None))
    figure.supxlabel("Measured failure load (N); hollow points calibrate", fontsize=10)
    figure.supylabel("Predicted failure load (N)", fontsize=10)
    figure.legend(loc="outside upper center", ncols=5, frameon=False, fontsize=9)
    return figure


def loads_figure(row: dict[str, Any]) -> Figure:
    figure, (axes,) = panels()
    loads = {title: row[f"{method}_load_n"] for method, title in CRITERIA.items() if row[f"{method}_load_n"] > 0}
    values = np.array(list(loads.values()))
    axes.errorbar(values, list(loads), xerr=BAND * values, fmt="o", color=BLUE, capsize=4, label=f"±{100 * BAND:g} %")
    if row["force_n"]:
        axes.axvline(row["force_n"], color=RED, label="Load")
    axes.set(xlabel="Predicted failure load (N)", xlim=(0, None))
    axes.invert_yaxis()
    legend(axes)
    return figure
