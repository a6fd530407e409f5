"""K from the images set against K from the load."""

from collections.abc import Iterator

from fracdic._errors import Caution
from fracdic.mechanics import Material, Standards

MISMATCH = 0.05  # the formula, a load cell and the images together are good to half of this


def against_load(gap: float, k_load: float, material: Material) -> Iterator[Caution]:
    """`gap` is the share by which the images' K is over the load's."""
    if abs(gap) > MISMATCH:
        modulus = material.youngs_modulus_mpa
        yield Caution(
            "k_load_mismatch",
            f"The images give an elastic K of {k_load * (1 + gap):.3g} MPa·√m and the load {k_load:.3g} ({gap:+.0%}), "
            f"and the interval covers both. They would agree with a modulus of {modulus / (1 + gap):.0f} MPa in place "
            f"of {modulus:g}. Likely causes: the modulus (measure it on this material at this rate), the scale in mm "
            f"per pixel, the timing of load and frames{', or friction at the supports' * (gap < 0)}.",
        )


def provisional(standards: Standards | None) -> Iterator[Caution]:
    """A toughness is a K_Ic only if a standard's checks show that the test was valid."""
    if standards and standards.is_valid(standards.standard):
        return
    why = "Validity is not shown, which needs a standard specimen, its load record and a yield strength."
    if standards:
        name, checks = f"ASTM {standards.standard}", [check for check in standards.checks if not check.by_eye]
        failed = "; ".join(check.requirement for check in checks if check.outcome == "failed")
        needs = "; ".join(dict.fromkeys(check.detail for check in checks if check.outcome == "not checkable"))
        why = f"The test fails {name}: {failed}." if failed else f"Validity by {name} is not shown: it {needs}."
    yield Caution("provisional", f"The toughness is provisional. {why}")
