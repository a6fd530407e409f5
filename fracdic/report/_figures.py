"""The figures of one test. Each is None when the test has nothing for it to show."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fracdic.io.results import StoredResults
from fracdic.report._crack import crack, specimen
from fracdic.report._maps import fields
from fracdic.report._quantities import last_whole
from fracdic.report._resistance import cantilever, j_r_curve
from fracdic.report._style import BLUE, COLOURS, GREEN, GREY, ORANGE, RED, Room, colour_bar, legend, sheet, title
from fracdic.report._toughness import face_fit, monte_carlo, stiffness_map
from fracdic.report.words import DETECTORS, number

_DETECTOR_CURVES = {
    "separation": {"front_advance_mm": "From the notch tip (mm)"},
    "tip_advance": {"tip_advance_mm": "From the notch tip (mm)"},
    "energy": {"j_contour_kj_per_m2": "J on a wide contour (kJ/m²)", "notch_opening_mm": "Notch's opening (mm)"},
    "compliance": {"compliance_mm_per_n": "Opening over force (mm/N)"},
    "opening": {"opening_mm": "Opening (mm)", "opening_strain": "Strain across the notch"},
    "correlation": {},
    "peak_position": {"peak_znssd": "Peak mismatch (ZNSSD)", "peak_radius_mm": "Its distance from the tip (mm)"},
}


def _has(results: StoredResults, column: str) -> bool:
    return column in results.frames and bool(np.isfinite(results.frames[column]).any())


def _last_plotted(results: StoredResults) -> int:
    """Far enough to show where each detector fires."""
    fired = (found["frame"] or 0 for found in results.summary.get("onset", {}).get("detectors", []))
    return max(last_whole(results), max(fired, default=0))


def _by_frame(
    axes: Any, results: StoredResults, column: str, colour: str, label: str | None = None, style: str = ""
) -> None:
    if _has(results, column):
        style = style or (".-" if len(results) <= 80 else "-")
        axes.plot(results.frames[column][: _last_plotted(results) + 1], style, color=colour, label=label, linewidth=1.2)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))


def _mark_onset(axes: Any, results: StoredResults, label: str | None = None) -> None:
    if (frame := results.summary["onset_frame"]) is not None:
        axes.axvline(frame, color=GREY, linestyle=":", label=label and f"{label}, frame {frame}")


def _frame_of_k_ic(results: StoredResults) -> float:
    """Where K would reach K_Ic, at its rise over the frame before the last intact one."""
    key = results.summary["key_frame"]
    k = results.frames["k_i_mpa_sqrt_m"]
    rise = k[key] - k[key - 1]
    return key + (float(np.clip((results.summary["k_ic_mpa_sqrt_m"] - k[key]) / rise, 0, 1)) if rise > 0 else 0.0)


def _source_of_k(results: StoredResults) -> str:
    if results.summary.get("face_model"):
        return "Model of the face"
    return "J on a wide contour" if results.summary.get("k_ic_method") == "j_integral" else "Williams fit"


def k_by_frame(results: StoredResults) -> Figure | None:
    if not _has(results, "k_i_mpa_sqrt_m"):
        return None
    figure, (axes,) = sheet()
    _by_frame(axes, results, "k_i_mpa_sqrt_m", BLUE, _source_of_k(results))
    _by_frame(axes, results, "k_i_interaction_mpa_sqrt_m", GREEN, "Interaction integral", "--")
    _by_frame(axes, results, "k_from_load_mpa_sqrt_m", ORANGE, "Load", "-")
    _by_frame(axes, results, "k_ii_mpa_sqrt_m", GREY, "$K_{II}$", "-")
    if (k_ic := results.summary["k_ic_mpa_sqrt_m"]) is not None:
        low, high = results.summary["k_ic_interval_mpa_sqrt_m"]
        axes.errorbar(
            _frame_of_k_ic(results),
            k_ic,
            [[k_ic - low], [high - k_ic]],
            fmt="o",
            color=RED,
            capsize=4,
            label="$K_{Ic}$, 95 %",
            zorder=5,
        )
    _mark_onset(axes, results, "Onset")
    axes.set(xlabel="Frame", ylabel="$K_I$ (MPa·√m)")
    legend(axes)
    return figure


def _detector_curves(axes: Any, results: StoredResults, name: str) -> None:
    if name == "correlation":
        for area, colour in zip((1, 2, 3), COLOURS, strict=False):
            _by_frame(axes, results, f"znssd_area_{area}", colour, f"Area {area}")
        axes.set_ylabel("Mean mismatch (ZNSSD)")
        return
    for (column, label), colour in zip(_DETECTOR_CURVES[name].items(), (BLUE, ORANGE), strict=False):
        one = axes if colour == BLUE else axes.twinx()
        _by_frame(one, results, column, colour, style="." if column == "peak_radius_mm" else "")
        one.set_ylabel(label, color=colour)
        one.locator_params("y", nbins=5)
        one.spines["top"].set_visible(False)


def _onset_probability(axes: Any, results: StoredResults) -> None:
    chance = 100 * results.frames["onset_probability"]
    last = _last_plotted(results)
    axes.stairs(chance, np.arange(len(chance) + 1) - 0.5, fill=True, color=BLUE)
    axes.set(xlim=(-0.03 * last, 1.03 * last), ylabel="First frame with growth (%)")
    axes.set_ylim(0, max(1.1 * chance.max(), 10))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    title(axes, f"All together: growth is {chance.sum():.0f} % likely", pad=20)


def onset(results: StoredResults) -> Figure | None:
    if "onset" not in results.summary:
        return None
    detectors = {found["name"]: found for found in results.summary["onset"]["detectors"]}
    names = [name for name in _DETECTOR_CURVES if name in detectors]
    has_probability = _has(results, "onset_probability")  # results of earlier releases have none
    figure, axes = sheet((len(names) + has_probability + 1) // 2, 2, (3.6, 2.1), Room(0.9, 0.8, 0.5, 0.55))
    for one, name in zip(axes, names, strict=False):
        _detector_curves(one, results, name)
        frame, state = detectors[name]["frame"], ": silent" if detectors[name].get("watched_to", 1) else ": no data"
        title(one, DETECTORS[name] + (state if frame is None else ""), pad=20)
        if frame is not None:
            one.axvline(frame, color=RED, linewidth=1, label=f"Growth in frame {frame}")
        _mark_onset(one, results, "Onset" if one is axes[0] else None)
        one.set_xlim(-0.03 * _last_plotted(results), 1.03 * _last_plotted(results))
        legend(one, 4)
    if has_probability:
        _onset_probability(axes[len(names)], results)
    used = len(names) + has_probability
    for one in axes[used:]:
        one.set_visible(False)
    for one in axes[used - 2 : used]:
        one.set_xlabel("Frame")
    return figure


def opening_fit(results: StoredResults) -> Figure | None:
    curves, fit = results._curves, results.summary.get("fit")
    if fit is None:
        return None
    measured, fitted = 1000 * curves["fit_measured_opening_mm"], 1000 * curves["fit_fitted_opening_mm"]
    arm = curves["fit_x_mm"] + 1j * curves["fit_y_mm"] - complex(*fit["tip_mm"])
    angle = np.degrees(np.angle(arm * np.exp(-1j * np.radians(fit["angle_deg"]))))
    figure, (left, right) = sheet(1, 2, (3.6, 3.2), Room(0.85, 0.9, 0.55, 0.35))
    left.plot(angle, measured, "o", color=BLUE, markersize=3.5, markeredgewidth=0, alpha=0.5, label="Measured")
    left.plot(angle, fitted, ".", color=ORANGE, markersize=1.5, label="Fitted")
    left.set(xlabel="Angle about the tip (°)", ylabel="Opening displacement (µm)", xticks=range(-180, 181, 60))
    legend(left)
    reach = float(np.percentile(np.abs(measured - fitted), 99)) or 1.0
    dots = right.scatter(
        arm.real,
        arm.imag,
        38_000 / max(len(arm), 600),
        measured - fitted,
        marker="s",
        cmap="RdBu_r",
        vmin=-reach,
        vmax=reach,
        linewidths=0,
    )
    right.plot(0, 0, "k+")
    right.set(xlabel="x from the tip (mm)", ylabel="y from the tip (mm)", aspect="equal")
    right.invert_yaxis()
    colour_bar(right, dots, "Measured − fitted (µm)")
    return figure


def load(results: StoredResults) -> Figure | None:
    curves, summary = results._curves, results.summary
    if "load_force_n" not in curves:
        return None
    force, standards = curves["load_force_n"], summary.get("standards") or {}
    figure, (axes,) = sheet()
    if "load_displacement_mm" in curves:
        along, name, at_frames = (
            curves["load_displacement_mm"],
            "Machine's displacement (mm)",
            curves.get("frame_displacement_mm"),
        )
    elif "load_mouth_opening_mm" in curves:
        along, name, at_frames = curves["load_mouth_opening_mm"], "Clip gauge's opening (mm)", None
    elif "load_time_s" in curves:
        along, name, at_frames = curves["load_time_s"], "Time (s)", curves.get("frame_record_time_s")
    else:
        along, name, at_frames = np.arange(len(force)), "Row", np.arange(len(results))
    axes.plot(along, force, color=BLUE, linewidth=1.2, label="Record")
    if standards.get("p_q_n"):
        ends = np.array([0, 1.05 * force.max()])
        if (
            standards["stiffness_n_per_mm"] and standards.get("standard") != "E399"
        ):  # whose secant is drawn against the mouth's opening
            secant = standards["toe_mm"] + 1.05 * ends / standards["stiffness_n_per_mm"]
            axes.plot(secant, ends, "--", color=GREY, linewidth=0.8, label="5 % more compliance")
        axes.axhline(
            standards["p_q_n"],
            color=GREY,
            linewidth=0.6,
            linestyle=":",
            label=f"$P_Q$ = {number(standards['p_q_n'], 4)} N",
        )
    if summary["onset_frame"] is not None and at_frames is not None and _has(results, "force_n"):
        for frame, colour, what in (
            (summary["key_frame"], RED, "Last intact"),
            (summary["onset_frame"], ORANGE, "Onset"),
        ):
            axes.plot(
                at_frames[frame], results.frames["force_n"][frame], "o", color=colour, label=f"{what}, frame {frame}"
            )
    axes.set(xlabel=name, ylabel="Force (N)")
    legend(axes, columns=2)
    return figure


def gauges(results: StoredResults) -> Figure | None:
    if not any(_has(results, column) for column in ("cmod_mm", "ctod_mm", "deflection_mm")):
        return None
    figure, (axes,) = sheet()
    _by_frame(axes, results, "machine_displacement_mm", GREY, "Machine", "--")
    _by_frame(axes, results, "deflection_mm", BLUE, "Load point, images")
    _by_frame(axes, results, "cmod_mm", ORANGE, "CMOD")
    _by_frame(axes, results, "ctod_mm", GREEN, r"CTOD ($\delta_5$)")
    _mark_onset(axes, results, "Onset")
    axes.set(xlabel="Frame", ylabel="Displacement (mm)")
    legend(axes)
    return figure


def r_curve(results: StoredResults) -> Figure | None:
    if (onset_frame := results.summary["onset_frame"]) is None:
        return None
    first = onset_frame if results.summary["k_ic_mpa_sqrt_m"] is None else results.summary["key_frame"]
    table = {name: values[first:] for name, values in results.frames.items()}
    if np.isfinite(table["k_i_mpa_sqrt_m"]).sum() < 2:
        return None
    figure, (upper, lower) = sheet(2, 1, (4.3, 1.3), Room(bottom=0.5, top=0.15))
    upper.sharex(lower)
    upper.plot(table["crack_extension_mm"], table["k_i_mpa_sqrt_m"], "o-", color=BLUE, markersize=3)
    lower.errorbar(
        table["crack_extension_mm"],
        table["j_kj_per_m2"],
        table["j_spread_kj_per_m2"],
        fmt="o-",
        color=GREEN,
        markersize=3,
    )
    upper.set(ylabel="$K_I$ (MPa·√m)", ylim=(0, 1.15 * np.nanmax(table["k_i_mpa_sqrt_m"])))
    lower.set(
        xlabel="Crack extension (mm)",
        ylabel="J (kJ/m²)",
        ylim=(0, 1.15 * np.nanmax(table["j_kj_per_m2"], initial=1e-3)),
    )
    return figure


def stress_strain(results: StoredResults) -> Figure | None:
    if not (found := results.summary.get("tensile")):
        return None
    figure, (axes,) = sheet()
    stress, modulus = results.frames["stress_mpa"], found["youngs_modulus_mpa"]
    axes.plot(100 * results.frames["axial_strain"], stress, ".-", color=BLUE, label="Axial")
    axes.plot(100 * results.frames["transverse_strain"], stress, ".-", color=ORANGE, label="Transverse")
    top = found["tensile_strength_mpa"]
    axes.plot([0, 100 * top / modulus], [0, top], "--", color=GREY, linewidth=0.8, label=f"E = {modulus:.0f} MPa")
    axes.set(xlabel="Engineering strain (%)", ylabel="Engineering stress (MPa)")
    legend(axes)
    return figure


FIGURES: dict[str, Callable[[StoredResults], Figure | None]] = {
    figure.__name__: figure
    for figure in (
        specimen,
        load,
        k_by_frame,
        crack,
        fields,
        opening_fit,
        face_fit,
        stiffness_map,
        onset,
        monte_carlo,
        gauges,
        r_curve,
        j_r_curve,
        cantilever,
        stress_strain,
    )
}
