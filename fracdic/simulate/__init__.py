"""Plane finite elements for notched bars and beams, and the simulated tests and print paths made with them."""

from fracdic.mechanics.elements import Part, Solution, Stress, solve
from fracdic.simulate._deposition import Deposition, Path, Printer, plan_deposition
from fracdic.simulate._experiment import Experiment
from fracdic.simulate._recording import Recording, record

__all__ = [
    "Deposition",
    "Experiment",
    "Part",
    "Path",
    "Printer",
    "Recording",
    "Solution",
    "Stress",
    "plan_deposition",
    "record",
    "solve",
]
