"""report.html, and the short view of results in a notebook."""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader
from markupsafe import Markup, escape

from fracdic.dic.internal import warm_up_strain
from fracdic.io.results import StoredResults
from fracdic.report import _verdict, words
from fracdic.report._figures import FIGURES
from fracdic.report._methods import methods
from fracdic.report._slides import data_uri, slides
from fracdic.report._style import as_png, sheet
from fracdic.report.helper import HANDED, Helper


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


def write_figures(results: StoredResults, folder: Path, names: Iterable[str]) -> None:
    for name in names:
        if figure := FIGURES[name](results):
            (folder / f"{name}.png").write_bytes(as_png(figure))


def rehearse() -> None:
    """Load the fonts and the parser of formulas."""
    figure, (axes,) = sheet(panel=(1, 1))
    axes.set(xlabel="$K_I$ (mm)")
    as_png(figure)
    warm_up_strain()


def write_report(results: StoredResults, folder: Path, helper: Helper | None = None) -> None:
    """Write each figure as a PNG into the results' own folder, and report.html with all of them inside it.

    A `helper` is already drawing its share.
    """
    handed = [name for name in HANDED if helper and name in FIGURES]
    write_figures(results, folder, [name for name in FIGURES if name not in handed])
    pictures = slides(results) if len(results) else None
    if helper and handed and not helper.succeeded():
        write_figures(results, folder, handed)
    files = (folder / f"{name}.png" for name in FIGURES)
    figures = {path.stem: data_uri(path.read_bytes()) for path in files if path.is_file()}
    key = results.summary.get("key_frame")
    page = render(
        "report.html", summary=results.summary, settings=results.settings, figures=figures,
        slides=pictures, methods=methods(results),
        at_key={} if key is None else {name: column[key] for name, column in results.frames.items()},
    )  # fmt: skip
    (folder / "report.html").write_text(page, encoding="utf-8", errors="replace")
