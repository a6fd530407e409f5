"""Other programs' displacement fields, in and out."""

from fracdic.io.fields._ncorr import NcorrFile, plain_matlab

__all__ = ["NcorrFile", "plain_matlab"]
