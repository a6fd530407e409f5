"""A folder of one specimen or of many, as the app works on it."""

from fracdic.workflow._progress import Progress
from fracdic.workflow.project._copy import copy_setup
from fracdic.workflow.project._folders import copy_sample, subfolders
from fracdic.workflow.project._project import Project, Setup
from fracdic.workflow.setup._survey import Survey

__all__ = ["Progress", "Project", "Setup", "Survey", "copy_sample", "copy_setup", "subfolders"]
