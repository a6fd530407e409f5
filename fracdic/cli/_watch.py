"""The command that follows a test while it runs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fracdic.cli._run import Out, Verbose, show_result
from fracdic.cli._terminal import say, show_lines

if TYPE_CHECKING:
    from fracdic.workflow.live import Glance


class _Teller:
    """Prints what is new in each glance."""

    def __init__(self) -> None:
        self._advice: list[str] | None = None
        self._notices: list[str] = []

    def __call__(self, glance: "Glance") -> None:
        say(glance.state)
        if glance.quality and glance.advice != self._advice:
            self._advice = glance.advice
            show_lines(glance.quality.items())
            for advice in glance.advice:
                say(advice, "yellow")
        for notice in glance.notices:
            if notice not in self._notices:
                say(notice, "bold red")
        if self._notices and not glance.notices:
            say("Later frames do not confirm that the crack has started.", "yellow")
        self._notices = glance.notices


def watch(
    test: Annotated[Path, typer.Argument(help="The test's test.toml.")],
    out: Out = Path("results"),
    until_idle: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="The test is over once nothing has come for this long.")
    ] = 300,
    stop_at: Annotated[
        float | None, typer.Option(min=0, metavar="MM", help="Say when the crack has grown this far.")
    ] = None,
    verbose: Verbose = False,
) -> None:
    """Follow a folder that a camera is filling, and end with the results of `run`."""
    from fracdic.workflow import live
    from fracdic.workflow.internal import Test

    stages = [""]

    def progress(stage: str, done: int, total: int) -> None:
        if stage != stages[-1]:
            stages.append(stage)
            say(stage)

    given = Test.read(test)
    say(f"The newest frame's strain is in {out / live.LIVE_PICTURE}")
    show_result(live.watch(given, out, until_idle, stop_at, _Teller(), progress).summary, out, verbose)
