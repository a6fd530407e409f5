"""The first tab: draw on the first frame, fill in the form, and see what a run would use."""

import asyncio
from typing import Any

import numpy as np
from nicegui import run, ui

from fracdic._errors import InputError
from fracdic.app._drawing import Drawing
from fracdic.app._entries import Values, entries_of_a_test, is_notched, kind_in
from fracdic.app._form import Form
from fracdic.app._parts import caution, chart_options, halves, named_lines, show_problems, telling
from fracdic.app._session import Session
from fracdic.app._sketch import sketch
from fracdic.workflow.project import Setup, columns_of_the_load, load_files, use_source

_PAUSE_S = 0.7  # after a change, in case another follows
_SOURCES = {"images": "Photographs", "fields": "Another program's fields"}
_COLUMNS = ("load.force_column", "load.time_column", "load.displacement_column")
_OF_THE_PICTURE = ("images.files", "images.first", "fields.files", "fields.unit")
_OF_THE_SCALE = ("specimen.width_mm", "specimen.kind")


def _in_the_apps_terms(problem: str) -> str:
    if problem.startswith(("notch: ", "[notch] must")) and "must be given" in problem:
        return "Choose Notch, and drag along it on the picture."
    return problem.replace("[load] must be given", "Choose the load file, under Load")


class SetupTab:
    """Each change is saved to test.toml at once."""

    def __init__(self, session: Session, setup: Setup) -> None:
        self._session = session
        self._setup = setup
        self._checks = 0
        left, right = halves()
        with left:
            self._drawing = Drawing(setup, self._save)
            self._findings = ui.column().classes("w-full h-52 gap-1 overflow-auto flex-nowrap")
        with right:
            self._form = Form(entries_of_a_test(setup.source), self._save)
            self._problems = ui.column().classes("w-full max-h-28 gap-1 overflow-auto flex-nowrap")
            with ui.row().classes("items-center"):
                ui.button("Run", icon="play_arrow", on_click=self._run)
        with self._form.above["Frames"]:
            ui.toggle(_SOURCES, value=setup.source, on_change=self._use_source).props(
                "no-caps dense padding='4px 12px'"
            )
        ui.timer(0, self._open, once=True)

    async def _open(self) -> None:
        with telling():
            self._form.show(self._setup.values())
            await self._drawing.look()
            self._form.offer("load.file", {name: name for name in await run.io_bound(load_files, self._setup)})
        await self._review()

    def _use_source(self, event: Any) -> None:
        with telling():
            use_source(self._setup, event.value)
        self._session.redraw()

    async def _save(self, changes: Values) -> None:
        with telling():
            found = self._drawing.found
            needs_scale = found and any(map(changes.get, _OF_THE_SCALE)) and self._setup.scale_follows_width(found)
            if "load.file" in changes and changes["load.file"] is None:
                changes = {key: None for key in self._setup.values() if key.startswith("load.")}
            self._setup.edit(changes)
            self._form.show({key: "" if value is None else value for key, value in changes.items()})
            if not changes.keys().isdisjoint(_OF_THE_PICTURE):
                await self._drawing.look()
            values = self._setup.values()
            if needs_scale and is_notched(values) and {"notch.tip_px", "specimen.width_mm"} <= values.keys():
                await self._drawing.scale_from_width()
        await self._review()

    async def _review(self) -> None:
        """Quick faults first, then `fracdic check`. A later change overtakes this one."""
        self._checks += 1
        turn = self._checks
        try:
            values = self._setup.values()
            sketch(self._form.above["Specimen"], kind_in(values), values)
            self._drawing.draw()
            await self._show_load()
            self._setup.test()
            self._blame("")
            self._show_findings([("Checking", "…")], [])
            await asyncio.sleep(_PAUSE_S)
            if turn != self._checks:
                return
            lines, cautions = await run.io_bound(self._setup.check)
            if turn == self._checks:
                self._show_findings(lines, [one.message for one in cautions])
        except (InputError, OSError) as error:
            if turn == self._checks:
                self._blame(str(error).removeprefix(f"{self._setup.file}: "))
                pattern = self._drawing.found and self._drawing.found.speckle
                seen = pattern and f"speckles of {pattern.speckle_px:.1f} px, contrast {pattern.contrast:.0%}"
                self._show_findings([("Pattern", str(seen))] if seen else [], [])

    def _blame(self, message: str) -> None:
        show_problems(self._problems, map(_in_the_apps_terms, self._form.blame(message.splitlines())))

    def _show_findings(self, lines: list[tuple[str, str]], cautions: list[str]) -> None:
        self._findings.clear()
        with self._findings:
            for message in cautions:
                caution(message)
            named_lines(lines).classes("findings text-xs")

    async def _show_load(self) -> None:
        columns = await run.io_bound(columns_of_the_load, self._setup)
        for key in _COLUMNS:
            self._form.offer(key, columns)
        try:
            record, problem = await run.io_bound(self._setup.load_record), ""
        except InputError as error:
            record, problem = None, str(error)
        self._form.below["Load"].clear()
        with self._form.below["Load"]:
            if problem:
                caution(problem)
            if record:
                axes = {"Travel (mm)": record.displacement_mm, "Time (s)": record.time_s}
                known = ((name, values) for name, values in axes.items() if values is not None)
                name, along = next(known, ("Row", np.arange(len(record.force_n))))
                ui.echart(chart_options(name, "Force (N)", [("Force", along, record.force_n)])).classes("h-64")
                ui.label(f"Taken: {record.source}").classes("text-xs text-gray-600")

    async def _run(self) -> None:
        """A coroutine, so that it takes its turn after the saving of the field that the click has left."""
        with telling():
            self._form.require_numbers()
            self._setup.test()
            self._session.start(f"Running {self._setup.name}", self._setup.run)
            self._session.tab = "Results"
