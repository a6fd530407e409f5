"""The corrections by name, and the switch for each."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class CorrectionSettings:
    """Which corrections may be applied. One that is switched off is still measured, and the interval covers it."""

    depth_motion: bool = True
    oblique_view: bool = True
    orthotropy: bool = True
    thickness: bool = True
    blunt_notch: bool = True
    yielding: bool = True
    preload: bool = True


@dataclass(frozen=True)
class Correction:
    """An effect that the images show. `change` is the share by which allowing for it changes K."""

    name: str
    change: float
    evidence: str
    applied: bool
