"""Preparing a test: `init`, `check` and `simulate`."""

from fracdic.workflow.setup._check import check
from fracdic.workflow.setup._init import KINDS, Answers, lay_out, write_proposal
from fracdic.workflow.setup._simulate import siblings, write_simulation
from fracdic.workflow.setup._survey import survey

__all__ = ["KINDS", "Answers", "check", "lay_out", "siblings", "survey", "write_proposal", "write_simulation"]
