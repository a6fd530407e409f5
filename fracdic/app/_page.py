"""The page: the folder and the specimen at the top, any work in progress, and the tabs."""

from pathlib import Path
from typing import Any

from nicegui import ui

from fracdic._errors import InputError
from fracdic.app._assessment_tab import AssessmentTab
from fracdic.app._campaign_tab import campaign_tab
from fracdic.app._chooser import chooser
from fracdic.app._live_tab import live_tab
from fracdic.app._parts import caution, telling
from fracdic.app._results_tab import results_tab
from fracdic.app._session import Session
from fracdic.app._setup_tab import SetupTab
from fracdic.app._speckle import SpeckleDialog
from fracdic.workflow.project import Project, Setup

_POLL_S = 0.2
_STYLE = """
.report th, .report td { padding: .1rem 1rem .1rem 0; text-align: left; vertical-align: top; }
.report img { max-width: min(100%, 52rem); }
.nicegui-content { height: calc(100vh - 48px); min-height: 480px; padding: .5rem 1rem; gap: .25rem; flex-wrap: nowrap; }
.filling { flex: 1 1 0; min-height: 0; }
input::placeholder { font-style: italic; opacity: .45 !important; }
.sketch svg { height: 116px; margin: auto; }
.q-field--dense .q-field__bottom { padding-top: 2px; }
@media (prefers-reduced-motion) { .q-linear-progress *::before, .q-linear-progress *::after { animation: none; } }
"""


def _setup_tab(session: Session, setup: Setup) -> None:
    """A folder without a test.toml gets a proposal first, once."""
    if setup.file.is_file():
        SetupTab(session, setup)
    elif session.is_busy:
        ui.label("The set-up will appear here.")
    elif session.job is None or session.job.work != setup.propose:
        session.start(f"Looking at {setup.name}", setup.propose)


_TABS = {
    "Set up": _setup_tab,
    "Live": live_tab,
    "Results": results_tab,
    "Campaign": campaign_tab,
    "Assessment": AssessmentTab,
}


class _Page:
    def __init__(self, session: Session) -> None:
        self._session, self._seen = session, self._situation(session)
        self._header = ui.header().classes("items-center py-0 min-h-12")
        self._work = ui.column().classes("work w-full gap-1 max-h-32 overflow-auto shrink-0 flex-nowrap")
        self._body = ui.column().classes("w-full filling flex-nowrap")
        self._show()
        ui.timer(_POLL_S, self._poll)

    @staticmethod
    def _situation(session: Session) -> tuple[Any, ...]:
        return session.setup, session.tab, session.redraws, session.job, session.job and session.job.state

    def _poll(self) -> None:
        if self._situation(self._session) != self._seen:
            self._show()
        elif (job := self._session.job) and job.state == "running":
            self._stage.text = f"{job.title}. {job.stage}" + f": {job.done} of {job.total}" * bool(job.total)
            self._bar.props["indeterminate"], self._bar.value = not job.total, job.done / max(job.total, 1)

    def _show(self) -> None:
        session = self._session
        self._seen = self._situation(session)
        for part, fill in ((self._header, self._top), (self._work, self._progress), (self._body, self._tab)):
            part.clear()
            with part:
                fill()

    def _choose(self, folder: Path | None) -> None:
        with telling():
            self._session.open(folder)

    def _top(self) -> None:
        session = self._session
        ui.label("fracdic").classes("text-xl font-semibold")
        if session.project and session.setup:
            self._choices(session.project, session.setup)
        ui.space()
        ui.button("Speckle pattern", on_click=lambda: SpeckleDialog()).props("flat color=white")
        if session.project:
            ui.label(session.project.root.name)
        if session.project and session.may_choose:
            ui.button("Other folder", on_click=lambda: self._choose(None)).props("flat color=white")

    def _choices(self, project: Project, chosen: Setup) -> None:
        session = self._session
        with ui.tabs().props("no-caps") as tabs:
            for name in _TABS:
                ui.tab(name)
        tabs.value = session.tab
        tabs.on_value_change(lambda event: setattr(session, "tab", event.value))
        setups = {setup.name: setup for setup in (*project.setups(), chosen)}
        if len(setups) > 1:
            choice = ui.select(list(setups), label="Specimen", value=chosen.name).props("dense dark")
            choice.classes("w-48").on_value_change(lambda: setattr(session, "setup", setups[choice.value]))

    def _progress(self) -> None:
        if (job := self._session.job) is None:
            return

        def go_on() -> None:
            with telling():
                self._session.start(job.title, job.work)

        with ui.row().classes("w-full items-center no-wrap") as row:
            if job.state == "running":
                self._stage = ui.label(job.title).classes("w-[36rem]")
                self._bar = ui.linear_progress(show_value=False, size="8px").classes("flex-1")
                ui.button("Stop", on_click=self._session.stop).props("outline")
            elif job.state != "done":
                ui.label(f"{job.title}: {job.state}. Finished work is kept.")
                ui.button("Go on", on_click=go_on)
        row.visible = job.state != "done"
        if not job.notes:
            return
        with ui.row().classes("w-full items-start no-wrap"):
            with ui.column().classes("flex-1 gap-1"):
                for note in job.notes:
                    caution(f"{job.title}: {note}" if job.state == "done" else note)
            if job.state == "done":
                ui.button("Dismiss", on_click=lambda: setattr(self._session, "job", None)).props("flat dense")

    def _tab(self) -> None:
        if self._session.setup is None:
            chooser(self._choose)
            return
        try:
            _TABS[self._session.tab](self._session, self._session.setup)
        except (InputError, OSError) as error:
            caution(str(error))


def page(session: Session) -> None:
    ui.colors(primary="#0072b2")
    ui.add_css(_STYLE)
    ui.button.default_props("no-caps unelevated")
    _Page(session)
