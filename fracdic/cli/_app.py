"""The commands that open fracdic in the browser."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from fracdic._errors import InputError


def _require_the_extra() -> None:
    if not (find_spec("nicegui") and find_spec("tomlkit")):
        raise InputError('The app needs NiceGUI. Install fracdic with its app extra: pip install ".[app]"')


def shortcut() -> None:
    """Make an entry in the Start menu or on the desktop that starts the app."""
    _require_the_extra()
    from fracdic.app._shortcut import write_shortcuts

    for path in write_shortcuts():
        typer.echo(f"Wrote {path}")


def app(
    folder: Annotated[
        Path | None, typer.Argument(help="Of one test or a campaign. Default: choose it in the page.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    port: Annotated[int, typer.Option(min=0, max=65535, help="Default: any that is free.", show_default=False)] = 0,
) -> None:
    """Set up, run and inspect tests in the browser."""
    _require_the_extra()
    from fracdic.app._server import serve

    def announce(address: str) -> None:
        typer.echo(f"fracdic is at {address}\nKeep this window open while you work. Ctrl-C ends it.")

    serve(folder, port, not no_browser, announce)
