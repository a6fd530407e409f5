"""The `fracdic` command. Commands import their work when called, so that `--help` answers at once."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Callable

import typer

from fracdic._errors import NO_MEMORY, InputError, is_out_of_memory
from fracdic._version import __version__
from fracdic.cli import _app, _assess, _batch, _fields, _run, _setup, _simulate, _watch
from fracdic.cli._terminal import complain

__all__ = ["main"]
_INTERRUPTED = 130

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
_COMMANDS: tuple[Callable[..., None], ...] = (
    _app.app, _app.shortcut, _setup.speckle, _setup.init, _setup.check, _run.run, _watch.watch, _run.sample,
    _batch.batch, _fields.fit, _fields.export, _simulate.simulate, _simulate.paths,
)  # fmt: skip
for command in _COMMANDS:
    app.command()(command)
app.add_typer(_assess.app, name="assess")


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"fracdic {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(False, "--version", callback=_print_version, is_eager=True, help="Show the version."),
) -> None:
    """Fracture toughness from the photographs of a fracture test."""


def _in_plain_words(error: Exception) -> str | None:
    """None for a fault of fracdic's own, whose traceback is needed."""
    if isinstance(error, InputError):
        return str(error)
    if is_out_of_memory(error):
        return NO_MEMORY
    if isinstance(error, OSError):
        remedy = "Check the path and the free space, and close any program that has it open, such as Excel."
        return f"{error.filename2 or error.filename or 'A file'}: {error.strerror or error}. {remedy}"
    return None


def main() -> None:
    """Exit status: 0 done, 1 some specimens of a batch failed, 2 bad input, 130 interrupted."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are small, and its idle threads spin
    os.environ.setdefault("OPENCV_LOG_LEVEL", "OFF")  # our own message says what is wrong with a file
    os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")
    gc.set_threshold(100_000)  # libraries and figures make many small objects, and hardly any garbage
    atexit.register(gc.freeze)  # or they would all be searched once more at the end
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="fracdic.ascii")
    try:
        app(prog_name="fracdic")
    except (KeyboardInterrupt, SystemExit) as stop:
        if getattr(stop, "code", _INTERRUPTED) != _INTERRUPTED:
            raise
        typer.echo("Stopped. Finished work is kept: run the same command to go on.", err=True)
        sys.exit(_INTERRUPTED)
    except Exception as error:
        if (message := _in_plain_words(error)) is None:
            raise
        complain(message)
        sys.exit(2)
