"""From files to results: one specimen, or a batch of them."""

from fracdic.io.results import TracedCrack
from fracdic.workflow.campaign._batch import Batch, batch
from fracdic.workflow.specimen._results import Results, open_results
from fracdic.workflow.specimen._run import run

__all__ = ["Batch", "Results", "TracedCrack", "batch", "open_results", "run"]
