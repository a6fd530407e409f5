"""Small pieces that the tabs share. Users' text only ever goes into labels, which show it as text."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
from nicegui import ui

from fracdic._errors import InputError
from fracdic._types import Array

BLUE, ORANGE = "#0072b2", "#e69f00"
_MOST_POINTS = 2000
Curve = tuple[str, Array, Array]  # its name, x and y


@contextmanager
def telling() -> Iterator[None]:
    """Show bad input as a message."""
    try:
        yield
    except (InputError, OSError) as error:
        ui.notify(str(error), type="negative", multi_line=True, timeout=8000)


def heading(text: str) -> None:
    ui.label(text).classes("text-base font-semibold mt-1")


def caution(text: str) -> ui.label:
    return ui.label(text).classes("w-full px-3 py-1 bg-amber-50 border-l-4 border-amber-500 break-words")


def result_link(text: str, place: Path) -> None:
    ui.link(text, f"/results/{quote(place.as_posix())}", new_tab=True)


def trusted(html: str) -> None:
    """For what the report's templates make, which escape all of the user's text."""
    ui.html(html, sanitize=False).classes("w-full report")


def chart_options(x_name: str, y_name: str, curves: Sequence[Curve], marks: dict[str, float] | None = None) -> Any:
    """`marks` are named places along x."""

    def series(name: str, x: Array, y: Array) -> dict[str, Any]:
        points = np.column_stack([x, y])[:: -(-len(x) // _MOST_POINTS)]
        data = np.where(np.isfinite(points), points, None).tolist()  # type: ignore[call-overload]
        is_first = name == curves[0][0]  # it has dots, and lies on top
        dots = {"symbol": "circle", "symbolSize": 5, "showSymbol": is_first and len(data) <= 80, "z": 2 + is_first}
        return {"name": name, "type": "line", "data": data, "lineStyle": {"width": 1 if is_first else 2}} | dots

    lines = [{"xAxis": at, "label": {"formatter": name}} for name, at in (marks or {}).items()]
    marked = {
        "type": "line",
        "markLine": {"symbol": "none", "silent": True, "lineStyle": {"color": "#666"}, "data": lines},
    }
    return {
        "animation": False, "color": [BLUE, ORANGE], "grid": {"left": 62, "right": 16, "top": 42, "bottom": 42},
        "legend": {"show": len(curves) > 1, "top": 0}, "series": [*(series(*curve) for curve in curves), marked],
        "xAxis": {"name": x_name, "nameLocation": "middle", "nameGap": 26, "max": "dataMax" if marks else None},
        "yAxis": {"name": y_name, "nameLocation": "middle", "nameGap": 46},
    }  # fmt: skip
