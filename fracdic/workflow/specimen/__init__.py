"""One specimen, from its files to its results."""

from fracdic.workflow.specimen._fit_file import fit_file
from fracdic.workflow.specimen._inputs import Test, open_inputs

__all__ = ["Test", "fit_file", "open_inputs"]
