"""K from the images set against K from the load."""

from collections.abc import Iterator

from fracdic._errors import Caution
from fracdic.mechanics import Material, Standards

MISMATCH = 0.10  # a modulus from a data sheet, or a formula for frictionless rollers, can be this far off


def reconciling_modulus(k_images: float, k_load: float, material: Material) -> float:
    """The modulus at which the two would agree, since K from images is proportional to it."""
    return material.youngs_modulus_mpa * k_load / k_images


def against_load(k_images: float, k_load: float, material: Material) -> Iterator[Caution]:
    if k_images > 0 and k_load > 0 and abs(k_images / k_load - 1) > MISMATCH:
        yield Caution(
            "k_load_mismatch",
            f"The images give K = {k_images:.3g} MPa·√m and the load {k_load:.3g} ({k_images / k_load - 1:+.0%}). They "
            f"would agree with a modulus of {reconciling_modulus(k_images, k_load, material):.0f} MPa in place of "
            f"{material.youngs_modulus_mpa:g}. Likely causes: the modulus (measure it on this material at this rate), "
            "the scale in mm per pixel, the timing of load and frames, or out-of-plane motion of the specimen.",
        )


def provisional(standards: Standards | None) -> Iterator[Caution]:
    """A toughness is a K_Ic only if a standard's checks show that the test was valid."""
    if standards and (standards.is_valid("D5045") or standards.is_valid("E399")):
        return
    why = "Validity is not shown, which needs a standard specimen, its load record and a yield strength."
    if standards:
        checks = [check for check in standards.checks if check.standard == "D5045" and not check.by_eye]
        failed = "; ".join(check.requirement for check in checks if check.outcome == "failed")
        needs = "; ".join(dict.fromkeys(check.detail for check in checks if check.outcome == "not checkable"))
        why = f"The test fails ASTM D5045: {failed}." if failed else f"Validity by ASTM D5045 is not shown: it {needs}."
    yield Caution("provisional", f"The toughness is provisional. {why}")
