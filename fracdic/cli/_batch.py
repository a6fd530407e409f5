"""The command for a campaign."""

import math
from pathlib import Path
from typing import Annotated

import typer

from fracdic.cli._run import Out
from fracdic.cli._terminal import progress_bar, say, show_warnings


def batch(
    source: Annotated[
        Path, typer.Argument(help="A folder with test.toml files below it, or a spreadsheet of specimens.")
    ],
    out: Out = Path("results"),
    defaults: Annotated[
        Path | None, typer.Option(help="Shared keys. Default: defaults.toml beside the source.")
    ] = None,
    baseline: Annotated[
        str | None, typer.Option(help="Group that gains are measured from. Default: the first.")
    ] = None,
    jobs: Annotated[int | None, typer.Option(min=1, help="Specimens at once. Default: one on each core.")] = None,
    scheduler: Annotated[str | None, typer.Option(help="Address of a Dask scheduler to run on.")] = None,
    encoding: Annotated[
        str | None, typer.Option(help="Of a CSV spreadsheet, such as cp1251. Default: detected.")
    ] = None,
) -> None:
    """Analyse a campaign and compare its groups. Run it again to go on after a stop."""
    from fracdic.report.words import comparison_line, gain_line, number
    from fracdic.workflow import batch

    with progress_bar() as progress:
        found = batch(
            source,
            out,
            defaults=defaults,
            baseline=baseline,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
            encoding=encoding,
        )
    for row in found.specimens:
        if row["status"] == "failed":
            say(f"{row['name']}: failed. {row['message']}", "red")
        else:
            result = row["message"] or f"K_Ic = {number(row['k_ic_mpa_sqrt_m'])} MPa·√m"
            result += ", provisional" * (row["provisional"] == "yes")
            say(f"{row['name']}: {result}" + f"  [{row['warnings']}]" * bool(row["warnings"]))
    for group in found.groups:
        mean, std = number(group["mean_mpa_sqrt_m"]), number(group["std_mpa_sqrt_m"], 2)
        counted = f"from {group['with_k_ic']} of {group['specimens']}"
        say(f"{group['group'] or 'no group'}: mean K_Ic {mean} MPa·√m, deviation {std} MPa·√m, {counted}", "bold")
    for gain in found.gains:
        say(gain_line(gain), "bold")
    for comparison in found.comparisons:
        if math.isfinite(comparison["gain_percent"]):
            say(comparison_line(comparison))
    show_warnings(found.warnings)
    say(f"Report: {out / 'report.html'}")
    if any(row["status"] == "failed" for row in found.specimens):
        raise typer.Exit(1)
