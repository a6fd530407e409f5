"""Stored results written for a paper or for other programs: figures, fields, animations and probes."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from fracdic._types import Array
from fracdic.io import write_field
from fracdic.io.files import whole_or_absent
from fracdic.io.results import StoredResults
from fracdic.io.tables import write_csv
from fracdic.report import internal as report
from fracdic.workflow._progress import Progress, counting, silent
from fracdic.workflow.campaign._batch import stored_batch

FIGURE_FORMATS = ("pdf", "svg", "png")
ANIMATION_FORMATS = ("gif", "mp4")


def write_for_print(figures: Mapping[str, Figure | None], out: Path, kinds: Sequence[str]) -> list[Path]:
    """Each figure in each of these formats, at a journal's width."""
    out.mkdir(parents=True, exist_ok=True)
    written = []
    for name, figure in figures.items():
        for kind, data in report.for_print(figure, kinds).items() if figure else ():
            written.append(out / f"{name}.{kind}")
            with whole_or_absent(written[-1]) as partial:
                partial.write_bytes(data)
    return written


def write_figures(results: Path, out: Path, kind: str) -> list[Path]:
    """Of one specimen, or the plot of a batch."""
    if (results / "batch.csv").is_file():
        campaign = stored_batch(results)
        return write_for_print({"batch": report.groups_figure(campaign.specimens, campaign.groups)}, out, [kind])
    stored = StoredResults(results)
    return write_for_print({name: draw(stored) for name, draw in report.FIGURES.items()}, out, [kind])


def write_fields(
    stored: StoredResults, frames: Sequence[int], out: Path, kind: str, pixels: bool, progress: Progress
) -> list[Path]:
    """A file for each frame, in mm unless `pixels` is set or the test has no scale."""
    in_pixels = pixels or stored.summary["mm_per_pixel"] is None
    paths = [out / f"frame_{number:05}.{'txt' if kind == 'nodemap' else kind}" for number in frames]
    step = counting(progress, "Exporting", len(frames))
    for path, field in zip(paths, stored.fields(frames, "px" if in_pixels else "mm"), strict=True):
        write_field(path, field)
        step()
    return paths


def export(
    results: Path,
    out: Path,
    kind: str,
    frames: Sequence[int] | None = None,
    field: str = "opening_strain",
    pixels: bool = False,
    progress: Progress = silent,
) -> list[Path]:
    """Write what this format holds, and return the files. `field` is what an animation shows."""
    if kind in FIGURE_FORMATS:
        return write_figures(results, out, kind)
    stored = StoredResults(results)
    chosen = [stored._index(number) for number in frames or range(max(len(stored), 1))]
    out.mkdir(parents=True, exist_ok=True)
    if kind in ANIMATION_FORMATS:
        report.write_animation(stored, field, chosen, out / f"{field}.{kind}")
        return [out / f"{field}.{kind}"]
    return write_fields(stored, chosen, out, kind, pixels, progress)


def _table(path: Path, columns: Mapping[str, Array]) -> Path:
    with whole_or_absent(path) as partial:
        write_csv(partial, columns)
    return path


def write_probe(stored: StoredResults, probe: report.Probe, frame: int, out: Path) -> list[Path]:
    """A table of all frames, and a figure: of a point's history, or along a line in `frame`."""
    out.mkdir(parents=True, exist_ok=True)
    frames = np.arange(len(stored))
    if probe.end is None:
        stem = f"point_{probe.name}"
        columns = {"frame": frames, probe.label: probe.values}
    else:
        stem = f"line_{probe.name}"
        columns = {probe.distance_label: probe.distances}
        columns |= {f"{probe.label}, frame {number}": probe.values[number] for number in frames}
    figures = write_for_print({stem: report.probe_figure(probe, frame)}, out, ("pdf", "svg"))
    return [_table(out / f"{stem}.csv", columns), *figures]
