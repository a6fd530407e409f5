"""The sketch of a specimen or a part, with the letters of its dimensions."""

from pathlib import Path

from nicegui import ui

from fracdic.app._entries import Values

_SKETCHES = {path.stem: path for path in Path(__file__).with_name("sketches").glob("*.svg")}


def sketch(place: ui.element, name: str, values: Values) -> None:
    """A variant such as senb+inner_span_mm.svg is shown if that key has a value."""
    variants = [f"{name}+{key.split('.')[-1]}" for key, value in values.items() if value]
    path = next((_SKETCHES[one] for one in (*variants, name) if one in _SKETCHES), _SKETCHES["other"])
    place.clear()
    with place:
        ui.html(path.read_text(encoding="utf-8"), sanitize=False).classes(f"sketch {path.stem} w-full")
