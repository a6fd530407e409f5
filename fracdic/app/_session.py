"""What the app is working on. It outlives a page, so a reload loses nothing."""

from pathlib import Path

from fracdic._errors import InputError
from fracdic.app._job import Job, Work
from fracdic.workflow.project import Project, Setup


class Session:
    """A folder that the command names is the only one; without it, the user chooses in the page."""

    def __init__(self, project: Project | None) -> None:
        self.may_choose = project is None
        self.project = project
        self.setup: Setup | None = project.setups()[0] if project else None
        self.job: Job | None = None
        self.tab = "Set up"
        self.redraws = 0

    def redraw(self) -> None:
        self.redraws += 1

    @property
    def is_busy(self) -> bool:
        return self.job is not None and self.job.state == "running"

    def require_idle(self) -> None:
        if self.is_busy:
            raise InputError("Other work is running. Wait for it, or stop it.")

    def open(self, folder: Path | None) -> None:
        self.require_idle()
        self.project = Project.open(folder) if folder else None
        self.setup, self.job, self.tab = self.project.setups()[0] if self.project else None, None, "Set up"

    def start(self, title: str, work: Work) -> None:
        self.require_idle()
        self.job = Job(title, work)

    def stop(self) -> None:
        if self.job:
            self.job.stop()
