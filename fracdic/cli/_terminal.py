"""What commands show in the terminal."""

import codecs
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.console import Console

_IN_ASCII = {
    "√": "sqrt ",
    "·": " ",
    "ν": "nu",
    "σ": "sigma",
    "ρ": "rho",
    "≤": "<=",
    "≥": ">=",
    "−": "-",
    "–": "-",
    "×": "x",
    "₀": "0",
}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """For terminals and pipes in a legacy code page."""
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_IN_ASCII.get(character, "?") for character in error.object[error.start : error.end]), error.end


codecs.register_error("fracdic.ascii", _spell_out)


def _console(stderr: bool = False) -> "Console":
    from rich.console import Console

    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)


def say(text: str = "", style: str = "") -> None:
    _console().print(text, style=style)


def complain(message: str) -> None:
    _console(stderr=True).print(f"Error: {message}", style="red")


def show_lines(lines: Iterable[tuple[str, str]]) -> None:
    for name, text in lines:
        say(f"  {name and name + ':':<15}{text}")


def show_warnings(warnings: Iterable[dict[str, Any]]) -> None:
    for warning in warnings:
        say(f"Warning [{warning['code']}]: {warning['message']}", "yellow")


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """A bar on the error stream; where that is no terminal, a line for each stage."""
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

    console, stages = _console(stderr=True), [""]
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:

        def report(stage: str, done: int, total: int) -> None:
            if stage != stages[-1]:
                stages.append(stage)
                for task in bar.task_ids:
                    bar.remove_task(task)
                bar.add_task(stage, total=total or None, completed=done)
                if not console.is_terminal:
                    console.print(stage + (f" (going on from {done} of {total})" if done else ""))
            bar.update(bar.task_ids[0], completed=done)

        yield report
