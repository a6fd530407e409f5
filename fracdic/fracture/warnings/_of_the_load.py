"""What speaks against the load: a preload, a record that does not match the images, and the standards' checks."""

import math
from collections.abc import Iterator

from fracdic._errors import Caution
from fracdic._message import Message
from fracdic.fracture._result import Analysis
from fracdic.fracture._solution import MISMATCH, Solution
from fracdic.fracture._test import Test
from fracdic.fracture.effects._friction import MOST_BY_FRICTION
from fracdic.fracture.observations._timing import UNKNOWN_PRELOAD
from fracdic.fracture.slips._slip import in_words
from fracdic.mechanics import Standards, standard_title

_SEATING = 0.03  # of the load; a smaller preload is that of any test
_LIKE_K_Q = 0.1  # the standards allow the highest force to lie this far over that of K_Q


def of_the_preload(solution: Solution) -> Iterator[Caution]:
    if not ((preload := solution.timing.preload) and preload.share > _SEATING):
        return
    message = Message(
        "The first frame already carries {share:.0%} of the load. {evidence} {done}. If an unloaded photograph exists, "
        "rename it or list it first in {images.files}.",
        share=preload.share / (1 + preload.share),
        evidence=preload.evidence,
        done="It is added to K and J" if solution.allows_for("preload") else "K lacks it, and the interval covers that",
    )
    yield Caution("reference_loaded", message)
    if preload.rests_on_the_clock:
        message = Message(
            "The preload rests on the load record's clock alone, since no grown crack's field could confirm it. If the "
            "first frame was unloaded, {load.file} is another test's or {images.seconds_per_frame} is too short, and "
            "K_Ic may be {share:.0%} too high or more. If both are right, set {load.time_offset_s} to the record's "
            "time at the first frame.",
            share=preload.share,
        )
        yield Caution("preload_unconfirmed", message)


def against_the_images(test: Test, solution: Solution, found: Analysis) -> Iterator[Caution]:
    sign, causes, gap = found._suspicion.sign, in_words(found._suspicion.slips), solution.load_gap
    if sign:
        message = Message.joined(("Something that is stated of the test is probably wrong.", sign, causes))
        yield Caution("slip_suspected", message)
    if found.face and solution.objection:
        message = Message(
            "The model cannot be fitted to the load as well as the images, because {why}. K_Ic is that of the images, "
            "at the stated modulus. Check the force's unit and the modulus.",
            why=solution.objection,
        )
        yield Caution("load_not_fitted", message)
    if test.measure_modulus:
        modulus = found.material.youngs_modulus_mpa
        measured = f"The modulus, {modulus:.0f} MPa, is measured from the load, which is then no independent check."
        yield Caution("modulus_from_load", f"{measured} A tensile test would give one.")
    elif abs(gap) > MISMATCH:
        if solution.allows_for("friction"):
            causes = (
                "The face shows friction at the supports, which the standard's formula leaves out and K_Ic allows for."
            )
        elif sign:
            causes = ""
        elif -MOST_BY_FRICTION < gap < 0 and solution.widest and "friction" in solution.widest.effects:
            causes += " Supports that rub would also do it, and K_Ic would then be too high."
        taken = (
            "rests on the load, so it does not depend on the modulus" if solution.rests_on_load else "is the images'"
        )
        gaps = f"K from the images alone is {gap:+.0%} from K from the load. K_Ic {taken}."
        yield Caution("k_load_mismatch", Message.joined(filter(None, (gaps, causes))))


def of_the_record(test: Test, found: Analysis) -> Iterator[Caution]:
    """Why the load gives no K in the key frame, and what the match to the frames has found."""
    load, timing = found.load, found.load.timing
    yield from timing.cautions
    if test.load and load.objection:
        yield Caution("formula_not_applicable", Message("K is not computed from the load: {why}.", why=load.objection))
    elif timing.alignment != "none" and math.isnan(timing.force_n[frame := found.key_frame]):
        message = Message(
            "The load record does not reach the time of frame {frame}. Check {load.time_offset_s}.", frame=frame
        )
        yield Caution("load_not_aligned", message)
    if found.toughness and timing.preload is None:
        yield Caution(
            "reference_unchecked",
            "Nothing shows that the first frame is unloaded. K is too low by any load that it carried, and the "
            f"interval allows for {UNKNOWN_PRELOAD:.0%}. A load record that runs on past the onset would show it.",
        )
    if found.toughness and (test.load or test.specimen):
        yield from provisional(load.standards, found.toughness.k_ic)


def provisional(standards: Standards | None, k_ic: float | None = None) -> Iterator[Caution]:
    """A standard's checks show that its own K_Q is valid. They speak for `k_ic` only as far as that agrees with it."""
    if standards and standards.is_valid(standards.standard):
        if k_ic and abs(k_ic / standards.k_q_mpa_sqrt_m - 1) > _LIKE_K_Q:
            yield Caution(
                "provisional",
                f"The toughness is provisional. {standard_title(standards.standard)} finds its own K_Q of "
                f"{standards.k_q_mpa_sqrt_m:.3g} MPa·√m valid, and K at the onset is not that number.",
            )
        return
    why = "Validity is not shown, which needs a standard specimen, its load record and a yield strength."
    if standards:
        name = standard_title(standards.standard)
        checks = [check for check in standards.checks if not check.by_eye]
        failed = Message.joined((check.requirement for check in checks if check.outcome == "failed"), "; ")
        needs = Message.joined(
            dict.fromkeys(check.detail for check in checks if check.outcome == "not checkable"), "; "
        )
        why = (
            f"The test fails {name}: " + failed + "."
            if failed
            else f"Validity by {name} is not shown: it " + needs + "."
        )
    yield Caution("provisional", "The toughness is provisional. " + why)
