"""Preparing a test: `init`, `check` and `simulate`."""

from fracdic.workflow.setup._check import check
from fracdic.workflow.setup._init import Answers, survey, write_proposal
from fracdic.workflow.setup._simulate import siblings, write_simulation

__all__ = ["Answers", "check", "siblings", "survey", "write_proposal", "write_simulation"]
