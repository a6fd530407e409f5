"""The result and its warnings, the player, and beside it the curves, the details and the exports."""

from functools import partial

import numpy as np
from nicegui import ui

from fracdic._types import Array
from fracdic.app._exports import exports
from fracdic.app._parts import Curve, caution, chart_options, halves, result_link, show_chart, telling, trusted
from fracdic.app._player import Player
from fracdic.app._session import Session
from fracdic.report import internal as report
from fracdic.report import words
from fracdic.workflow import Results
from fracdic.workflow.project import Setup, hand_over_modulus

_CURVES = {
    "K (MPa·√m)": {"Images": "k_i_mpa_sqrt_m", "Load": "k_from_load_mpa_sqrt_m"},
    "Axial strain": {"Strain": "axial_strain"},
    "Force (N)": {"Force": "force_n"},
}
_PROBE_HINT = "Click the picture for a point's history, or choose Line and drag one."


class _View:
    def __init__(self, session: Session, setup: Setup, results: Results) -> None:
        self._session = session
        self._setup = setup
        self._results = results
        self._probed: report.Probe | None = None
        left, right = halves()
        with left:
            trusted(report.headline_html(results))
            self._player = Player(results, self._plot) if len(results) else None
            self._actions()
        with right:
            if not session.is_busy and not setup.is_up_to_date():
                caution("The set-up has changed since these results. Run again to bring them up to date.")
            if results.summary["warnings"]:
                trusted(report.warnings_html(results)).classes("max-h-[40%] overflow-auto shrink-0 text-[13px]")
            self._side()

    def _actions(self) -> None:
        with ui.row().classes("w-full items-center gap-2"):
            if self._player and "onset" in self._results.summary:
                player = self._player
                by_hand = ui.button("Set the onset to this frame", on_click=lambda: self._set_onset(player.frame))
                by_hand.props("outline").tooltip("The onset is the first frame in which the crack has grown.")
                ui.button("Detect the onset", on_click=lambda: self._set_onset(None)).props("flat")
            if "tensile" in self._results.summary and len(self._setup.project.setups()) > 1:
                ui.button("Hand the modulus to the other specimens", on_click=self._hand_over).props("outline")
            ui.space()
            result_link("Open the report", self._setup.place / "report.html")

    def _side(self) -> None:
        titles = ["Curves", "Probe"] * bool(self._player) + ["Details", "Export"]
        with ui.tabs().props("dense no-caps align=left").classes("w-full") as self._tabs:
            for title in titles:
                ui.tab(title)
        with ui.tab_panels(self._tabs, value=titles[0], animated=False).classes("w-full filling") as self._panels:
            panels = {title: ui.tab_panel(title).classes("p-0 pt-1 gap-1 h-full flex-nowrap") for title in titles}
        if self._player:
            with panels["Curves"]:
                self._charts = {axis: ui.echart({}).classes("filling") for axis in _CURVES if self._curves(axis)}
            with panels["Probe"]:
                self._readout = ui.label(_PROBE_HINT).classes("readout text-gray-600")
                self._probe_chart = ui.echart({}).classes("probe h-72")
        with panels["Details"]:
            trusted(report.details_html(self._results)).classes("text-[13px]")
        with panels["Export"]:
            exports(self._setup, self._results, self._player)

    def _curves(self, axis: str) -> list[Curve]:
        table = self._results.frames
        columns: dict[str, Array] = {title: table[key] for title, key in _CURVES[axis].items() if key in table}
        return [(title, table["frame"], values) for title, values in columns.items() if np.isfinite(values).any()]

    def _plot(self) -> None:
        assert self._player is not None
        frame, onset = self._player.frame, self._results.summary["onset_frame"]
        marks: dict[str, float] = {"": frame} | ({} if onset is None else {"Onset": onset})
        for axis, chart in self._charts.items():
            show_chart(chart, chart_options("Frame", axis, self._curves(axis), marks))
        if (probe := self._player.probe) is None:
            return
        if probe is not self._probed:
            self._probed = probe
            self._panels.value = "Probe"
        x_name, x, y = probe.curve(frame)
        is_point = probe.end is None
        show_chart(self._probe_chart, chart_options(x_name, probe.label, [("", x, y)], marks if is_point else None))
        start = words.place(self._results.summary, probe.start)
        if probe.end is None:
            value = f"{probe.values[frame]:.4g}" if np.isfinite(probe.values[frame]) else "not measured"
            self._readout.text = f"{probe.label} at {start}: {value}"
        else:
            self._readout.text = f"From {start} to {words.place(self._results.summary, probe.end)}, in frame {frame}"

    def _set_onset(self, frame: int | None) -> None:
        with telling():
            if frame == 0:
                ui.notify("Frame 0 is the reference. Choose a later one.")
                return
            self._session.require_idle()
            self._setup.edit({"onset.frame": frame})
            self._session.start("Moving the onset", self._setup.run)

    def _hand_over(self) -> None:
        with telling():
            self._session.start("Modulus", partial(hand_over_modulus, self._setup.project))


def results_tab(session: Session, setup: Setup) -> None:
    if (results := setup.results()) is None:
        ui.label("The results will appear here." if session.is_busy else "There are no results yet. Set up, then run.")
    else:
        _View(session, setup, results)
