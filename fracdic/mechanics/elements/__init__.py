"""Plane finite elements."""

from fracdic.mechanics.elements._elasticity import Solution, Stress, solve
from fracdic.mechanics.elements._equilibrium import equilibrium
from fracdic.mechanics.elements._law import Law
from fracdic.mechanics.elements._mesh import Mesh, as_rows, triangulate
from fracdic.mechanics.elements._model import Model
from fracdic.mechanics.elements._part import Part
from fracdic.mechanics.elements._plate import Plate, factorised
from fracdic.mechanics.elements._thickness import FaceEffect, face_effect

__all__ = [
    "FaceEffect",
    "Law",
    "Mesh",
    "Model",
    "Part",
    "Plate",
    "Solution",
    "Stress",
    "as_rows",
    "equilibrium",
    "face_effect",
    "factorised",
    "solve",
    "triangulate",
]
