"""Materials, specimens and their formulas, and the standards. Lengths are in mm; it knows no images."""

from fracdic.mechanics._compliance import load_line_compliance
from fracdic.mechanics._load import LoadRecord
from fracdic.mechanics._material import ROOT_MM_PER_ROOT_M, Material, Orthotropy, stress
from fracdic.mechanics._specimen import Specimen, crack_length, sent_factor
from fracdic.mechanics._standards import Check, Standards, evaluate_standards
from fracdic.mechanics._statistics import Group, gain

__all__ = [
    "ROOT_MM_PER_ROOT_M",
    "Check",
    "Group",
    "LoadRecord",
    "Material",
    "Orthotropy",
    "Specimen",
    "Standards",
    "crack_length",
    "evaluate_standards",
    "gain",
    "load_line_compliance",
    "sent_factor",
    "stress",
]
