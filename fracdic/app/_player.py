"""A player of the frames: any field over each photograph, with a point or a line to probe."""

from collections.abc import Callable
from typing import Any

import numpy as np
from nicegui import run, ui

from fracdic.app._canvas import Canvas
from fracdic.report import internal as report
from fracdic.workflow import Results

_FRAME_S = 0.12
_PROBES = {"": "Point", "line": "Line"}


class Player:
    """`on_draw` is called whenever a frame has been drawn. `probe` is the last one, in the reference's pixels."""

    def __init__(self, results: Results, on_draw: Callable[[], None]) -> None:
        self._results = results
        self._on_draw = on_draw
        self.probe: report.Probe | None = None
        self._usual = 0.0, 1.0
        self._is_drawing = self._is_stale = False
        self._controls()
        self._canvas = Canvas(on_shape=self._on_line, on_point=self._on_point)
        self._timeline()
        ui.timer(0, self._on_quantity, once=True)

    @property
    def frame(self) -> int:
        return int(self._frame.value or 0)

    @property
    def quantity(self) -> str:
        return str(self._quantity.value)

    def _controls(self) -> None:
        with ui.row().classes("w-full items-center gap-3 no-wrap"):
            self._quantity = ui.select(
                report.choices(self._results), label="Field", value="opening_strain", on_change=self._on_quantity
            )
            self._quantity.props("dense").classes("w-56")
            self._low = ui.number("Lowest", on_change=self._draw).props("dense debounce=400").classes("w-20")
            self._bar = ui.element().classes("w-14 h-3")
            self._high = ui.number("Highest", on_change=self._draw).props("dense debounce=400").classes("w-20")
            ui.label("Opacity")
            self._opacity = ui.slider(min=0, max=1, step=0.05, value=0.9).classes("w-16")
            self._opacity.on_value_change(lambda: self._canvas.show(opacity=self._opacity.value))
            probes = ui.toggle(_PROBES, value="", on_change=lambda event: self._canvas.show(tool=event.value))
            probes.props("no-caps dense padding='4px 10px'")

    def _timeline(self) -> None:
        timer = ui.timer(_FRAME_S, self._advance, active=False)

        def toggle() -> None:
            timer.active = not timer.active
            play.text = "Pause" if timer.active else "Play"

        with ui.row().classes("w-full items-center no-wrap"):
            play = ui.button("Play", on_click=toggle).classes("w-20")
            last, key = len(self._results) - 1, self._results.summary["key_frame"]
            self._frame = ui.slider(min=0, max=last, value=key, on_change=self._draw).classes("frame flex-1")
            self._caption = ui.label().classes("caption w-56")

    def _advance(self) -> None:
        if not self._is_drawing:
            self._frame.value = (self.frame + 1) % len(self._results)

    async def _on_quantity(self) -> None:
        self._usual = await run.io_bound(report.usual_limits, self._results, self.quantity)
        self._low.value, self._high.value = (float(f"{limit:.3g}") for limit in self._usual)
        self._bar.style(f"background: linear-gradient(to right, {', '.join(report.colours(self.quantity))})")
        if self.probe:
            await self._measure(self.probe.start, self.probe.end)
        await self._draw()

    async def _on_point(self, x: float, y: float) -> None:
        await self._on_line("point", [[x, y]])

    async def _on_line(self, name: str, points: list[list[float]]) -> None:
        field = self._results.field(self.frame, "px")
        await self._measure(*(report.carried(field, complex(*point), backwards=True) for point in points))
        await self._draw()

    async def _measure(self, start: complex, end: complex | None = None) -> None:
        self.probe = await run.io_bound(report.Probe.of, self._results, self.quantity, start, end)

    async def _draw(self) -> None:
        """One frame is drawn at a time; of those asked for meanwhile, only the last."""
        self._is_stale = True
        if self._is_drawing:
            return
        self._is_drawing = True
        try:
            while self._is_stale:
                self._is_stale, frame = False, self.frame
                self._canvas.show(**await run.io_bound(self._scene, frame), opacity=self._opacity.value)
                k = self._results.frames["k_i_mpa_sqrt_m"][frame]
                self._caption.text = f"Frame {frame}" + f", K = {k:.3g} MPa·√m" * bool(np.isfinite(k))
                self._on_draw()
        finally:
            self._is_drawing = False

    def _scene(self, frame: int) -> dict[str, Any]:
        low, high = self._low.value, self._high.value
        scale = (low, high) if low is not None and high is not None and low < high else self._usual
        ends = [end for end in (self.probe.start, self.probe.end) if end is not None] if self.probe else []
        moved = (report.carried(self._results.field(frame, "px"), end) for end in ends)
        points = [[at.real, at.imag] for at in moved]
        marks = {"marker": points[0] if len(points) == 1 else None, "shapes": {"line": points} if points[1:] else {}}
        return report.frame_scene(self._results, self.quantity, frame, scale) | marks
