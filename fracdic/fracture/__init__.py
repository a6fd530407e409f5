"""Fracture mechanics on displacement fields and load records. Lengths are in mm and K in MPa·√m."""

from fracdic.fracture._fit import WilliamsFit
from fracdic.fracture._integrals import domain_integrals, strain_energy_density
from fracdic.fracture._load import LoadRecord
from fracdic.fracture._material import Material
from fracdic.fracture._series import Analysis, analyse
from fracdic.fracture._single import fit_williams
from fracdic.fracture._specimen import Specimen
from fracdic.fracture._standards import evaluate_standards
from fracdic.fracture._zone import FitSettings
from fracdic.fracture.checks._timing import FrameClock
from fracdic.fracture.onset._verdict import OnsetSettings

__all__ = [
    "Analysis",
    "FitSettings",
    "FrameClock",
    "LoadRecord",
    "Material",
    "OnsetSettings",
    "Specimen",
    "WilliamsFit",
    "analyse",
    "domain_integrals",
    "evaluate_standards",
    "fit_williams",
    "strain_energy_density",
]
