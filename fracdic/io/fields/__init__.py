"""Other programs' displacement fields, in and out."""

from fracdic.io.fields._field import read_with_scale
from fracdic.io.fields._matlab import plain_matlab
from fracdic.io.fields._matrices import matchid_quantity
from fracdic.io.fields._ncorr import NcorrFile
from fracdic.io.fields._points import Wishes

__all__ = ["NcorrFile", "Wishes", "matchid_quantity", "plain_matlab", "read_with_scale"]
