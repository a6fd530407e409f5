"""The zoomable photograph. canvas.js draws it and follows the pointer."""

from collections.abc import Callable
from typing import Any

from nicegui import ui


class Canvas(ui.element, component="canvas.js"):
    """All places are in the photograph's pixels. canvas.js lists what can be shown."""

    def __init__(self, on_shape: Callable[..., Any] | None = None, on_point: Callable[..., Any] | None = None) -> None:
        """`on_shape` gets a shape's name and points once it is dragged, and `on_point` the x and y of a click."""
        super().__init__()
        for event, handler in (("shape", on_shape), ("point", on_point)):
            if handler:
                self.on(event, lambda happened, handler=handler: handler(*happened.args))

    def show(self, **what: Any) -> None:
        self.props.update(what)
        self.update()
