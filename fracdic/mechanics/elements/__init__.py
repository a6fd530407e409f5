"""Plane finite elements."""

from fracdic.mechanics.elements._elasticity import Solution, Stress, solve
from fracdic.mechanics.elements._mesh import as_rows
from fracdic.mechanics.elements._model import Model
from fracdic.mechanics.elements._part import Part

__all__ = ["Model", "Part", "Solution", "Stress", "as_rows", "solve"]
