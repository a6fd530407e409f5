"""Materials, specimens and their formulas, and the standards. Lengths are in mm; it knows no images."""

from fracdic.mechanics._layout import Layout
from fracdic.mechanics._load import LoadRecord
from fracdic.mechanics._standards import Check, Standards, evaluate_standards
from fracdic.mechanics._statistics import Group, gain
from fracdic.mechanics.materials._elastic import (
    ROOT_MM_PER_ROOT_M,
    Material,
    Orthotropy,
    stress,
    tip_series,
    with_compliance,
    with_modulus,
)
from fracdic.mechanics.specimens._sent import sent_factor
from fracdic.mechanics.specimens._specimen import KINDS, Specimen, crack_length, kind_of, overhang_of

__all__ = [
    "KINDS",
    "ROOT_MM_PER_ROOT_M",
    "Check",
    "Group",
    "Layout",
    "LoadRecord",
    "Material",
    "Orthotropy",
    "Specimen",
    "Standards",
    "crack_length",
    "evaluate_standards",
    "gain",
    "kind_of",
    "overhang_of",
    "sent_factor",
    "stress",
    "tip_series",
    "with_compliance",
    "with_modulus",
]
