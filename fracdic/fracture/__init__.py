"""Fracture mechanics on displacement fields and load records. Lengths are in mm and K in MPa·√m."""

from fracdic._errors import Caution, FitWarning
from fracdic.fracture._analysis import analyse
from fracdic.fracture._images import analyse_images, track_crack
from fracdic.fracture._one_field import fit_williams
from fracdic.fracture._result import Analysis, Correction, FaceResult, LoadCheck, Openings, Toughness
from fracdic.fracture._settings import CorrectionSettings, FitSettings, OnsetSettings
from fracdic.fracture.checks._energy_release import strain_energy_density
from fracdic.fracture.checks._integrals import Integrals, domain_integrals
from fracdic.fracture.observations._frame_clock import FrameClock
from fracdic.fracture.observations._timing import FirstLoad, OtherPace, Timing
from fracdic.fracture.onset._onset import Detection, Onset
from fracdic.fracture.ring._result import MonteCarlo, Ring, WilliamsFit
from fracdic.fracture.tracking._geometry import Slot
from fracdic.fracture.tracking._outline import Outline
from fracdic.fracture.tracking._path import Crack
from fracdic.mechanics import Check, LoadRecord, Material, Orthotropy, Specimen, Standards, evaluate_standards

__all__ = [
    "Analysis",
    "Caution",
    "Check",
    "Correction",
    "CorrectionSettings",
    "Crack",
    "Detection",
    "FaceResult",
    "FirstLoad",
    "FitSettings",
    "FitWarning",
    "FrameClock",
    "Integrals",
    "LoadCheck",
    "LoadRecord",
    "Material",
    "MonteCarlo",
    "Onset",
    "OnsetSettings",
    "Openings",
    "Orthotropy",
    "OtherPace",
    "Outline",
    "Ring",
    "Slot",
    "Specimen",
    "Standards",
    "Timing",
    "Toughness",
    "WilliamsFit",
    "analyse",
    "analyse_images",
    "domain_integrals",
    "evaluate_standards",
    "fit_williams",
    "strain_energy_density",
    "track_crack",
]
