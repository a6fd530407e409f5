"""The third tab: all the specimens of the folder, and their groups compared."""

from functools import partial
from pathlib import Path

from nicegui import ui

from fracdic._errors import InputError
from fracdic.app._exports import FIGURES, Exporter, Writing
from fracdic.app._job import Work
from fracdic.app._parts import caution, halves, result_link, telling, trusted
from fracdic.app._session import Session
from fracdic.report.words import headline
from fracdic.workflow._export import export
from fracdic.workflow.project import Project, Setup, copy_setup, hand_over_modulus

_COPYING = "It replaces their material and settings. Each keeps or finds its own files, notch, scale and stated sizes."


def _state(setup: Setup) -> str:
    if not setup.file.is_file():
        return "Not set up"
    try:
        setup.test()
        results = setup.results()
    except InputError as error:
        return str(error).removeprefix(f"{setup.file}: ")
    if results is None or not setup.is_up_to_date():
        return "Ready to run"
    codes = [one["code"] for one in results.summary["warnings"] if one["code"] != "provisional"]
    return headline(results.summary) + "".join(f" [{code}]" for code in codes)


def _group(setup: Setup) -> None:
    try:
        field = ui.input(value=str(setup.values().get("specimen.group", "")))
    except InputError:
        ui.label()
        return

    def save() -> None:
        with telling():
            setup.edit({"specimen.group": field.value.strip() or None})

    field.props("dense placeholder=Group").on_value_change(save)


def _comparison(project: Project, setups: list[Setup]) -> None:
    if (comparison := project.comparison()) is None:
        ui.label("Run all, and the groups are compared here.").classes("text-gray-600")
        return
    if not all(setup.is_up_to_date() for setup in setups):
        caution("Some specimens have no results for their present set-up, so this comparison is not complete.")
    for row in (row for row in comparison.specimens if row["status"] == "failed"):
        caution(f"{row['name']} failed: {row['message']}")
    out = project.out / "export"

    def plot(kind: str) -> Writing:
        return partial(export, project.out, out, kind)

    exporter = Exporter(project, out)
    exporter.row("Plot", {label: partial(plot, kind) for kind, label in FIGURES.items()})
    with exporter.row("Tables", {}).classes("gap-x-4"):
        for name in ("batch.csv", "groups.csv"):
            result_link(name, Path(name))
        result_link("Open the campaign's report", Path("report.html"))
    trusted(comparison._repr_html_()).classes("text-[13px]")


def campaign_tab(session: Session, chosen: Setup) -> None:
    project = chosen.project
    if len(setups := project.setups()) < 2:
        ui.label("This folder holds one specimen. For a campaign, open a folder that has a folder for each.")
        return

    def start(title: str, work: Work) -> None:
        with telling():
            session.start(title, work)

    with ui.row().classes("items-center"):
        copying = partial(start, "Copying the set-up", partial(copy_setup, chosen))
        ui.button(f"Copy the set-up of {chosen.name} to the others", on_click=copying).props("outline").tooltip(
            _COPYING
        )
        if any(setup.is_tensile for setup in setups):
            handing = partial(start, "Modulus", partial(hand_over_modulus, project))
            ui.button("Hand the tensile bars' modulus to the others", on_click=handing).props("outline")
        ui.button("Run all", icon="play_arrow", on_click=partial(start, "Running the campaign", project.run))
    left, right = halves()
    with left.classes("overflow-auto"), ui.grid(columns="auto 9rem 1fr").classes("specimens items-center gap-y-0"):
        for title in ("Specimen", "Group", "State"):
            ui.label(title).classes("font-medium")
        for setup in setups:
            ui.label(setup.name)
            _group(setup)
            ui.label(_state(setup))
    with right.classes("overflow-auto", remove="w-[31rem]").classes("w-[38rem]"):
        _comparison(project, setups)
