"""A folder of one specimen or of many, as the app works on it."""

from fracdic.workflow._progress import Progress
from fracdic.workflow.project._assessment import Assessment
from fracdic.workflow.project._copy import copy_setup
from fracdic.workflow.project._folders import copy_sample, subfolders
from fracdic.workflow.project._modulus import hand_over_modulus
from fracdic.workflow.project._project import Project, Setup
from fracdic.workflow.project._sources import columns_of_the_load, fields_backdrop, load_files, use_source
from fracdic.workflow.setup._survey import Survey

__all__ = [
    "Assessment",
    "Progress",
    "Project",
    "Setup",
    "Survey",
    "columns_of_the_load",
    "copy_sample",
    "copy_setup",
    "fields_backdrop",
    "hand_over_modulus",
    "load_files",
    "subfolders",
    "use_source",
]
