"""Commands for one specimen."""

import gc
from pathlib import Path
from typing import Annotated, Any

import typer

from fracdic.cli._terminal import progress_bar, say, show_lines, show_warnings

Out = Annotated[Path, typer.Option("--out", "-o", help="Folder for the results.")]
Verbose = Annotated[bool, typer.Option("--verbose", "-v", help="Also list each method's K and the corrections.")]


def run(
    test: Annotated[Path, typer.Argument(help="The test's test.toml.")],
    out: Out = Path("results"),
    onset: Annotated[int | None, typer.Option(help="First frame in which the crack has grown, set by hand.")] = None,
    verbose: Verbose = False,
) -> None:
    """Analyse one test: fields, tip, onset, K_Ic, cross-checks and a report."""
    # Collect garbage even more rarely than `main` has set. One test ends before much has gathered; the app does not.
    gc.set_threshold(1_000_000)
    from fracdic.workflow.internal import Test, run_test

    changes = {} if onset is None else {"onset": {"frame": onset}}
    with progress_bar() as progress:
        summary = run_test(Test.read(test, changes), out, progress).summary
    show_result(summary, out, verbose)


def show_result(summary: dict[str, Any], out: Path, verbose: bool) -> None:
    from fracdic.report.internal import agreement, verdict
    from fracdic.report.words import details, headline

    say(f"{summary['name']}: {headline(summary)}", "bold")
    if judged := verdict(summary):
        say(f"{judged.words} {judged.reason} {agreement(summary)}".strip())
    if verbose:
        show_lines(details(summary))
    show_warnings(summary["warnings"])
    if earlier := summary.get("earlier_results"):
        say(f"The folder held other results. They are kept in {out / earlier}", "yellow")
    say(f"Report: {out / 'report.html'}")


def sample(out: Out = Path("results"), verbose: Verbose = False) -> None:
    """Analyse the simulated test that comes with fracdic."""
    from fracdic._sample import sample_test

    run(sample_test(), out, verbose=verbose)
