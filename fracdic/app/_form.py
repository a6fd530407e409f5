"""Keys of a TOML file as fields on a few pages, each with its help or its error beneath it."""

import math
import re
from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from nicegui import ui

from fracdic._errors import InputError
from fracdic.app._entries import Entry, Values


def _parsed(entry: Entry, text: str | None) -> Any:
    """None for an empty field."""
    if not (text := (text or "").strip()):
        return None
    if entry.kind not in (float, int):
        return int(text) if entry.key.endswith("_column") and text.isdecimal() else text
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise InputError(f"Write {text.replace(',', '')} or {text.replace(',', '.')}.")
    try:
        if math.isfinite(value := entry.kind(text.replace(",", "."))):
            return value
    except (ValueError, OverflowError):
        pass
    raise InputError("Write a whole number." if entry.kind is int else "Write a number.")


def _names(problem: str, entry: Entry) -> bool:
    section, name = entry.key.split(".")
    ways = (
        rf"^{section}\.{name}\b",
        rf"^{section}: .*\b{name}\b(?! = \")",
        rf"^(?!\w+\.\w+:).*\b{section}\.{name}( and \S+)* must",
    )
    return any(re.search(way, problem) for way in ways)


def _in_short(problem: str, entry: Entry) -> str:
    """Beside its field, a message need not name the key."""
    if re.search("is missing|must be given(?!, or)", problem):
        return "Fill this in."
    text = re.sub(rf"^{re.escape(entry.key)}(?: = .* is not possible)?: |^\w+: ", "", problem)
    return text[0].upper() + text[1:]


class Form:
    """`save` is called with a key and its value when the user leaves a field that has changed.

    `above` and `below` have a place on each page, by its title, for a sketch or a chart.
    """

    def __init__(self, pages: Mapping[str, tuple[Entry, ...]], save: Callable[[Values], Awaitable[None]]) -> None:
        self._pages = pages
        self._save = save
        self._fields: dict[Entry, Any] = {}
        self._saved: dict[Entry, str] = {}
        self._mistyped: dict[Entry, str] = {}
        self.above: dict[str, ui.element] = {}
        self.below: dict[str, ui.element] = {}
        with ui.tabs().props("dense no-caps align=left").classes("w-full") as tabs:
            self._tabs = {title: ui.tab(title) for title in pages}
        panels = ui.tab_panels(tabs, value=next(iter(pages)), animated=False).classes("w-full filling")
        for title, entries in pages.items():
            with panels, ui.tab_panel(title).classes("p-0 pt-1 gap-1"):
                self.above[title] = ui.column().classes("w-full gap-0")
                with ui.grid(columns=2).classes("w-full gap-x-4 gap-y-0"):
                    self._fields |= {entry: self._field(entry) for entry in entries}
                self.below[title] = ui.column().classes("w-full gap-0")
        self._where = ui.label().classes("text-negative")

    def _field(self, entry: Entry) -> Any:
        field: Any
        if isinstance(entry.kind, dict):
            choices = ({"": entry.if_empty} if entry.if_empty else {}) | entry.kind
            field = ui.select(choices, label=entry.label, value="" if entry.if_empty else None)
            field.on_value_change(lambda: self._leave(entry))
        else:
            field = ui.input(entry.label, placeholder=entry.if_empty)
            field.on("focusout", lambda: self._leave(entry))  # Quasar's "blur" can come after the click that caused it
            field.on("keydown.enter", lambda: self._leave(entry))
        return field.props("dense stack-label hide-bottom-space no-error-icon")

    async def _leave(self, entry: Entry) -> None:
        field = self._fields[entry]
        if (field.value or "") == self._saved.get(entry, "") and entry not in self._mistyped:
            return
        try:
            value = _parsed(entry, field.value)
        except InputError as error:
            field.error = self._mistyped[entry] = str(error)
            return
        self._mistyped.pop(entry, None)
        self._saved[entry] = field.value or ""
        self._show_what_applies()
        await self._save({entry.key: value})

    def require_numbers(self) -> None:
        for entry, message in self._mistyped.items():
            raise InputError(f"{entry.label}: {message}")

    def offer(self, key: str, choices: dict[str, str]) -> None:
        """Set a field's choices. The one that is saved stays among them."""
        for entry, field in self._fields.items():
            if entry.key == key:
                saved = self._saved.get(entry, "")
                field.set_options({"": entry.if_empty} | ({saved: saved} if saved else {}) | choices, value=saved)

    def show(self, values: Values) -> None:
        """Set the fields of these keys. A list, which one line cannot hold, is left to the file."""
        for entry, field in self._fields.items():
            if entry.key not in values:
                continue
            value = values[entry.key]
            text = f"{value:.10g}" if isinstance(value, float) else str(value)
            if isinstance(entry.kind, dict):
                text = text.lower() if text.lower() in entry.kind else text
                field.options = {text: text} | field.options if text not in field.options else field.options
                field.update()
            self._mistyped.pop(entry, None)
            self._saved[entry] = field.value = text
            field.enabled = not isinstance(value, list)
        self._show_what_applies()

    def _show_what_applies(self) -> None:
        values = {entry.key: text for entry, text in self._saved.items()}
        for entry, field in self._fields.items():
            field.visible = entry.applies(values) or bool(field.value)
            field.props["hint"] = entry.help if isinstance(entry.help, str) else entry.help(values)

    def blame(self, problems: list[str]) -> list[str]:
        """Put each problem beneath the fields that it names, and mark their pages. Returns those that name none."""
        left = list(problems)
        for entry, field in self._fields.items():
            own = [problem for problem in problems if _names(problem, entry)]
            left = [problem for problem in left if problem not in own]
            field.error = self._mistyped.get(entry) or (_in_short(own[0], entry) if own else None)
        marked = [title for title, entries in self._pages.items() if any(self._fields[one].error for one in entries)]
        for title, tab in self._tabs.items():
            tab.props["alert"] = "red" if title in marked else False
        self._where.text = f"Something is missing or wrong under {' and '.join(marked)}." if marked else ""
        return left
