"""The figures of stored results, written anew as vector drawings."""

from pathlib import Path

from fracdic.io.files import whole_or_absent
from fracdic.io.results import StoredResults
from fracdic.report.internal import FIGURES, as_vector, groups_figure
from fracdic.workflow.campaign._batch import stored_batch


def write_figures(results: Path, out: Path, kind: str) -> list[Path]:
    """Of one specimen, or the plot of a batch. `kind` is "svg" or "pdf"."""
    if (results / "batch.csv").is_file():
        campaign = stored_batch(results)
        figures = {"batch": groups_figure(campaign.specimens, campaign.groups)}
    else:
        stored = StoredResults(results)
        figures = {name: draw(stored) for name, draw in FIGURES.items()}
    out.mkdir(parents=True, exist_ok=True)
    written = {out / f"{name}.{kind}": figure for name, figure in figures.items() if figure}
    for path, figure in written.items():
        with whole_or_absent(path) as partial:
            partial.write_bytes(as_vector(figure, kind))
    return list(written)
