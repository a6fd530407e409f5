"""The last tab: when a notched part fails, by the campaign's toughness."""

from nicegui import run, ui

from fracdic._errors import InputError
from fracdic.app._entries import PART_ENTRIES, Values
from fracdic.app._form import Form
from fracdic.app._parts import address, caution, file_links, halves, show_problems, telling
from fracdic.app._session import Session
from fracdic.app._sketch import sketch
from fracdic.workflow.project import Assessment, Setup

_METHODS = {"fad": "Failure assessment diagram", "energy": "Strain energy and critical distances"}
_HINT = (
    "Describe the part, and press Assess. The diagram weighs fracture against plastic collapse. The other method "
    "solves the part by finite elements, and suits a blunt or a V-shaped notch."
)


class AssessmentTab:
    """Each change is saved to part.toml at once."""

    def __init__(self, session: Session, setup: Setup) -> None:
        self._part = Assessment(setup.project)
        if not self._part.file.is_file():
            self._part.propose(setup)
        left, right = halves()
        with left:
            self._method = ui.toggle(_METHODS, value="fad", on_change=self._forget).props("no-caps")
            self._outcome = ui.column().classes("outcome w-full filling gap-2 flex-nowrap")
        with right:
            self._form = Form(PART_ENTRIES, self._save)
            self._problems = ui.column().classes("w-full gap-1")
            self._button = ui.button("Assess", icon="play_arrow", on_click=self._assess)
        self._form.show(self._part.values())
        self._form.offer("toughness.group", {group: group for group in self._part.groups()})
        self._forget()

    def _forget(self) -> None:
        """An outcome is shown only beside the values that it is for."""
        values = self._part.values()
        sketch(self._form.above["Part"], f"part_{values.get('part.loading', 'three_point')}", {})
        self._outcome.clear()
        with self._outcome:
            ui.label(_HINT).classes("text-gray-600")

    async def _save(self, changes: Values) -> None:
        with telling():
            self._part.edit(changes)
            self._blame("")
            self._forget()

    def _blame(self, message: str) -> None:
        show_problems(self._problems, self._form.blame(message.splitlines()))

    async def _assess(self) -> None:
        self._button.props("loading")
        try:
            self._form.require_numbers()
            verdict, (picture, *files) = await run.io_bound(self._part.run, str(self._method.value))
        except (InputError, OSError) as error:
            self._blame(str(error).removeprefix(f"{self._part.file}: "))
            return
        finally:
            self._button.props(remove="loading")
        self._blame("")
        self._outcome.clear()
        with self._outcome:
            for line in verdict["verdict"]:
                ui.label(line).classes("text-lg font-semibold")
            for warning in verdict["warnings"]:
                caution(warning["message"])
            shown = ui.element("img").classes("filling object-contain object-left-top max-w-full")
            shown.props["src"] = f"{address(picture.relative_to(self._part.project.out))}?{picture.stat().st_mtime_ns}"
            file_links(self._part.project, files)
