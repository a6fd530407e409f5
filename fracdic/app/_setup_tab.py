"""The first tab: draw on the photograph, fill in the form, and see what a run would use."""

import math
from functools import partial
from typing import Any

import numpy as np
from nicegui import run, ui

from fracdic._errors import InputError
from fracdic.app._canvas import Canvas
from fracdic.app._form import Form
from fracdic.app._parts import caution, chart_options, heading, telling
from fracdic.app._session import Session
from fracdic.report.internal import outlines, photograph
from fracdic.workflow.project import Setup, Survey

_TOOLS = {"": "Move", "notch": "Notch", "region": "Region", "ruler": "Ruler"}
_HINTS = {
    "": "Drag to move, scroll to zoom, and double-click to see all. Any handle can be dragged.",
    "notch": "Drag from the notch's mouth to its tip.",
    "region": "Drag a box about the part to correlate, then move its corners.",
    "ruler": "Drag along a known length, and give that length.",
}


def _points(*points: Any) -> list[list[float]] | None:
    """None unless the file gives them all as [x, y]."""
    try:
        return [[float(x), float(y)] for x, y in points] or None
    except (TypeError, ValueError):
        return None


class SetupTab:
    """Each change is saved to test.toml at once."""

    def __init__(self, session: Session, setup: Setup) -> None:
        self._session, self._setup = session, setup
        self._found: Survey | None = None
        self._ruler: list[list[float]] | None = None
        self._checks = 0
        with ui.row().classes("w-full items-start"):
            with ui.column().classes("flex-1 min-w-[30rem] gap-2"):
                self._tools()
                self._canvas = Canvas(on_shape=self._on_shape)
                self._hint = ui.label(_HINTS[""]).classes("text-gray-600")
                self._findings = ui.column().classes("w-full gap-1")
            with ui.column().classes("w-[33rem] gap-1"):
                self._form = Form(self._save)
                self._problems = ui.column().classes("w-full gap-1 mt-2")
                ui.button("Run", icon="play_arrow", on_click=self._run)
                self._load = ui.column().classes("w-full gap-0")
        ui.timer(0, self._open, once=True)

    def _tools(self) -> None:
        def choose(event: Any) -> None:
            self._canvas.show(tool=event.value)
            self._hint.text = _HINTS[event.value]

        with ui.row().classes("items-center gap-2"):
            tool = ui.toggle(_TOOLS, value="", on_change=choose).props("no-caps")
            self._ruler_mm = ui.number("Ruler's length (mm)", min=0, on_change=self._apply_ruler).classes("w-40")
            self._ruler_mm.props("dense debounce=400").bind_visibility_from(tool, "value", value="ruler")
            ui.button("Scale from the width", on_click=self._scale_from_width).props("flat")
            ui.button("Automatic region", on_click=partial(self._save, {"region.polygon_px": None})).props("flat")

    async def _open(self) -> None:
        with telling():
            self._form.show(self._setup.values())
            await self._look()
        await self._review()

    async def _look(self) -> None:
        self._found = None
        with telling():
            self._found = await run.io_bound(self._setup.look)
        if found := self._found:
            height, width = found.reference.shape
            self._canvas.show(view=[-0.5, -0.5, width, height], picture=await run.io_bound(photograph, found.reference))
        else:
            self._canvas.show(picture=None)
        self._canvas.visible = found is not None
        self._hint.text = _HINTS[""] if found else "There is no photograph to show."

    async def _on_shape(self, name: str, points: list[list[float]]) -> None:
        if name == "ruler":
            self._ruler = points
            self._draw()
            await self._apply_ruler()
        elif name == "region":
            await self._save({"region.polygon_px": points})
        else:
            ends = {"notch.mouth_px": points[0], "notch.tip_px": points[1]}
            await self._save(ends | {"notch.mouth_mm": None, "notch.tip_mm": None})

    async def _apply_ruler(self) -> None:
        if self._ruler and (self._ruler_mm.value or 0) > 0 and (pixels := math.dist(*self._ruler)):
            await self._set_scale(float(f"{(self._ruler_mm.value or 0) / pixels:.6g}"))

    async def _scale_from_width(self) -> None:
        with telling():
            if self._found:
                scale, doubts = await run.io_bound(self._setup.scale_from_width, self._found)
                for doubt in doubts:
                    ui.notify(doubt, type="warning", multi_line=True, timeout=10_000)
                await self._set_scale(scale)

    async def _set_scale(self, scale: float) -> None:
        self._form.show({"images.mm_per_pixel": scale})
        await self._save({"images.mm_per_pixel": scale})

    async def _save(self, changes: dict[str, Any]) -> None:
        with telling():
            found = self._found if changes.get("specimen.width_mm") else None
            needs_scale = found and self._setup.scale_follows_width(found)
            self._setup.edit(changes)
            if "images.files" in changes:
                await self._look()
            if needs_scale and "notch.tip_px" in self._setup.values():
                await self._scale_from_width()
        await self._review()

    def _draw(self) -> None:
        values = self._setup.values()
        polygon = values.get("region.polygon_px")
        shapes = {
            "region": _points(*polygon) if isinstance(polygon, list) else None,
            "notch": _points(values.get("notch.mouth_px"), values.get("notch.tip_px")),
            "ruler": self._ruler,
        }
        is_automatic = not any(key.startswith("region.") for key in values)
        lines = outlines(self._found.mask) if self._found and is_automatic else []
        self._canvas.show(shapes={name: one for name, one in shapes.items() if one}, lines=lines, ink="#00b0ff")

    async def _review(self) -> None:
        """Quick faults first, then `fracdic check`. A later change overtakes this one."""
        self._checks += 1
        turn = self._checks
        try:
            self._draw()
            await self._show_load()
            self._setup.test()
            self._blame("")
            self._show_findings([("Checking", "…")], [])
            lines, cautions = await run.io_bound(self._setup.check)
            if turn == self._checks:
                self._show_findings(lines, [one.message for one in cautions])
        except (InputError, OSError) as error:
            if turn == self._checks:
                self._blame(str(error).removeprefix(f"{self._setup.file}: "))
                pattern = self._found and self._found.speckle
                seen = pattern and f"speckles of {pattern.speckle_px:.1f} px, contrast {pattern.contrast:.0%}"
                self._show_findings([("Pattern", str(seen))] if seen else [], [])

    def _blame(self, message: str) -> None:
        self._problems.clear()
        with self._problems:
            for problem in self._form.blame(message.splitlines()):
                is_notch = problem.startswith(("notch: ", "[notch] must")) and "must be given" in problem
                text = "Choose Notch, and drag along it on the photograph." if is_notch else problem
                ui.label(text).classes("problem text-negative break-words w-full")

    def _show_findings(self, lines: list[tuple[str, str]], cautions: list[str]) -> None:
        self._findings.clear()
        with self._findings:
            for message in cautions:
                caution(message)
            with ui.grid(columns="7rem 1fr").classes("findings w-full gap-y-0"):
                for name, text in lines:
                    ui.label(name).classes("font-medium")
                    ui.label(text)

    async def _show_load(self) -> None:
        try:
            record, problem = await run.io_bound(self._setup.load_record), ""
        except InputError as error:
            record, problem = None, str(error)
        self._load.clear()
        with self._load:
            if problem:
                caution(problem)
            if record:
                heading("Columns taken")
                ui.label(record.source)
                axes = {"Travel (mm)": record.displacement_mm, "Time (s)": record.time_s}
                known = ((name, values) for name, values in axes.items() if values is not None)
                name, along = next(known, ("Row", np.arange(len(record.force_n))))
                ui.echart(chart_options(name, "Force (N)", [("Force", along, record.force_n)])).classes("h-56")

    def _run(self) -> None:
        with telling():
            self._form.require_numbers()
            self._setup.test()
            self._session.start(f"Running {self._setup.name}", self._setup.run)
            self._session.tab = "Results"
