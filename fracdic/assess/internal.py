"""What other packages of fracdic use of this one, beyond its public names. Users should not rely on it."""

from fracdic.assess._cylinder import opening_stress
from fracdic.assess._diagram import Line
from fracdic.assess._distances import METHODS, fit_notched
from fracdic.assess._notched import Criterion

__all__ = ["METHODS", "Criterion", "Line", "fit_notched", "opening_stress"]
