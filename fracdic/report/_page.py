"""report.html, and the short view of results in a notebook."""

import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader
from markupsafe import Markup, escape

from fracdic.dic.internal import warm_up_strain
from fracdic.io.results import StoredResults
from fracdic.report import _verdict, words
from fracdic.report._axes import QuickCanvas
from fracdic.report._figures import FIGURES
from fracdic.report._methods import methods
from fracdic.report._slides import data_uri, slides
from fracdic.report._style import as_png, sheet
from fracdic.report.helper import FIGURE_NAMES, Helper


def _with_subscripts(text: str) -> Markup:
    """Our own symbols, such as K_Ic, set with subscripts. The text is escaped first."""
    return Markup(re.sub(r"(?<![\w.])([KPJσ])_(Ic|II|I|Q|J|max|el|pl|y)\b", r"\1<sub>\2</sub>", str(escape(text))))


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("fracdic.report"), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"number": words.number, "symbols": _with_subscripts}
    environment.globals |= {"words": words, "judge": _verdict}
    return environment


def _result_parts() -> Any:
    return _templates().get_template("result.html").module


def render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(**values)


def summary_html(results: StoredResults) -> str:
    return render("summary.html", summary=results.summary, settings=results.settings)


def headline_html(results: StoredResults) -> str:
    return str(_result_parts().headline(results.summary, results.settings))


def details_html(results: StoredResults) -> str:
    return str(_result_parts().warnings(results.summary) + _result_parts().details(results.summary))


def write_figures(results: StoredResults, folder: Path) -> None:
    """Those whose files do not exist. Making the file claims a figure; it stays empty if the test has none such."""
    for name in (name for name in FIGURE_NAMES if name in FIGURES):
        with suppress(FileExistsError), (folder / f"{name}.png").open("xb") as file:
            if figure := FIGURES[name](results):
                file.write(as_png(figure, kind=QuickCanvas))


def rehearse() -> None:
    """Load the fonts and the parser of formulas."""
    figure, (axes,) = sheet(panel=(1, 1))
    axes.set(xlabel="$K_I$ (mm)")
    as_png(figure)
    warm_up_strain()


def write_report(results: StoredResults, folder: Path, helper: Helper | None = None) -> None:
    """Write each figure as a PNG into the results' own folder, and report.html with all of them inside it.

    The folder holds no figures yet, but for those that a `helper` has begun.
    """
    pictures, files = slides(results) if len(results) else None, [folder / f"{name}.png" for name in FIGURES]
    template = _templates().get_template("report.html")  # compiled now, while the helper has work to do
    write_figures(results, folder)
    if helper and not helper.succeeded():
        for path in files:
            path.unlink()
        write_figures(results, folder)
    for path in files:
        if not path.stat().st_size:
            path.unlink()
    figures = {path.stem: data_uri(path.read_bytes()) for path in files if path.is_file()}
    key = results.summary.get("key_frame")
    page = template.render(
        summary=results.summary, settings=results.settings, figures=figures,
        slides=pictures, methods=methods(results),
        at_key={} if key is None else {name: column[key] for name, column in results.frames.items()},
    )  # fmt: skip
    (folder / "report.html").write_text(page, encoding="utf-8", errors="replace")
