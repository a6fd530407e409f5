"""What the model of a test cannot see, and what its K_Ic then means."""

import math
from collections.abc import Iterator
from itertools import islice

from fracdic._errors import Caution, NoResultError
from fracdic._message import Message
from fracdic.fracture._result import Analysis, FaceResult
from fracdic.fracture._solution import K_I, K_II, Solution
from fracdic.fracture._test import Test
from fracdic.fracture.body._placement import seen_edges
from fracdic.fracture.checks._integrals import integrals_over_ring
from fracdic.fracture.effects._friction import MOST_BY_FRICTION
from fracdic.fracture.effects._stiffness_map import UNKNOWN_STIFFNESS
from fracdic.fracture.warnings._of_a_fit import against_integral, mixed_mode, of_fit, of_motion_in_depth
from fracdic.mechanics import kind_of

_WORTH_A_WORD = 0.01  # of K, for a correction that is switched off
_ASKED_FRAMES = 6
_OPEN_FRICTION = {False: 0.15, True: 0.05}  # the probability of the less likely case, by whether the load hints at it
_FRICTION_MATTERS = 0.03  # the change of K that is then worth a warning


def _unseen_by_the_body(test: Test, solution: Solution, face: FaceResult, k_ic: float) -> Iterator[Caution]:
    if test.specimen is None:
        is_known = test.outline and test.outline.thickness_mm
        message = Message(
            "The part is of no standard kind, so its loads are taken from the field. No load record can then check K, "
            "which is in proportion to the stated modulus at the tip, and a print's walls cannot be seen. If it is a "
            "standard specimen, give its {specimen.kind}."
        )
        thickness = Message(" Give {specimen.thickness_mm} too, or the part is taken as a thin sheet.")
        yield Caution("loads_unknown", message if is_known else message + thickness)
        return
    if not solution.rests_on_load and len(seen_edges(test)) < 2:
        message = Message(
            "No load record checks K, and the picture does not show both edges of the specimen. The images alone then "
            "tell K poorly from anisotropy, an oblique view and motion in depth, and it can be over 5 % wrong. Add "
            "{[load]}, or show the whole width."
        )
        yield Caution("edges_unseen", message)
    chance, rolling, rubbing = face.friction_cases
    is_open = min(chance, 1 - chance) > _OPEN_FRICTION[-MOST_BY_FRICTION < solution.load_gap < -_FRICTION_MATTERS]
    if is_open and abs(rubbing - rolling) > _FRICTION_MATTERS and not test.specimen.supports:
        message = Message(
            "The images cannot tell whether the supports rub; the chance is about {chance:.0%}. K_Ic is {rolling:.3g} "
            "MPa·√m if they roll and {rubbing:.3g} if they rub, and the result weighs both. Say which it is in "
            "{specimen.supports}.",
            chance=round(chance, 1),
            rolling=k_ic * rolling,
            rubbing=k_ic * rubbing,
        )
        yield Caution("friction_unresolved", message)


def _what_k_means(solution: Solution, face: FaceResult, has_slip: bool) -> Iterator[Caution]:
    if face.root_radius_mm:
        message = Message(
            "The notch has a root radius of {radius:.2g} mm and no crack, so K_Ic is an apparent toughness: K of a "
            "sharp crack as deep, under the same load. It is higher than the material's; the assessment of a notch "
            "allows for that. If the notch was pre-cracked, set {specimen.notch_radius_mm} to 0.",
            radius=face.root_radius_mm,
        )
        yield Caution("blunt_notch", message)
    if face.is_near_limit_load:
        yield Caution(
            "plastic_zone",
            f"The ligament is near its limit load, so only J has a meaning. The result is K_J = √(E·J), which is "
            f"{face.k / face.k_elastic - 1:.0%} over the elastic K under the same load.",
        )
    if not (face.is_uniform or has_slip):  # a slip in test.toml can look like varying stiffness
        yield Caution(
            "not_uniform",
            "The stiffness varies over the face, as in a print with walls or with rasters that turn. K_Ic is then an "
            "apparent toughness: K of a uniform specimen under the same load, as the standards give it. J is the "
            "energy that this specimen releases, and is the better measure of the material at the tip.",
        )
    if "unknown_stiffness" in solution.doubts:
        message = Message(
            "Without a load record nothing shows how stiff this specimen is, and no stated modulus holds for all of "
            "it. K and J are in proportion to that, and the interval allows a standard deviation of {std:.0%}. Add "
            "{[load]}.",
            std=UNKNOWN_STIFFNESS,
        )
        yield Caution("stiffness_unknown", message)


def _unseen_by_the_ring(solution: Solution, found: Analysis) -> Iterator[Caution]:
    if solution.allows_for("depth_motion"):
        depth = found.corrections[0]
        yield Caution(
            "out_of_plane",
            f"{depth.evidence} That is taken as motion towards the camera or away from it, and K is changed by "
            f"{depth.change:+.0%}. A print that is stiffer one way can look the same, so the interval also covers K "
            "without that.",
        )
    if solution.objection and found.toughness:
        message = Message(
            "The whole face is not modelled, because {why}. So anisotropy, an oblique view, the thickness and a blunt "
            "notch are neither checked nor corrected. Each can move K by 10 %.",
            why=solution.objection,
        )
        yield Caution("face_unchecked", message)


def _of_motion_in_depth(test: Test, found: Analysis) -> Iterator[Caution]:
    """In the key frame. Without a K_Ic every frame's K counts alike, so a few others are asked too."""
    fitted = [frame for frame, fit in enumerate(found.fits) if fit and frame]
    others = [] if found.toughness else fitted[:: -(len(fitted) // _ASKED_FRAMES + 1)]
    for frame in dict.fromkeys((found.key_frame, *others)):
        if fit := found.fits[frame]:
            for caution in of_motion_in_depth(test.fields[frame], fit, test.fit.free_tip):
                yield Caution(caution.code, f"Frame {frame}: {caution.message}")


def _of_the_key_field(test: Test, solution: Solution, found: Analysis) -> Iterator[Caution]:
    """Without the body, these are what `fracdic fit` would say of that field."""
    key, field, fit = found.key_frame, found.key_field, found.fits[found.key_frame]
    is_mixed = bool(test.specimen and kind_of(test.specimen).is_mixed)
    if found.face:
        yield from mixed_mode(float(found.frames[K_I][key]), float(found.frames[K_II][key]), is_mixed)
    elif fit is None or (solution.method == "j_integral" and solution.columns):
        return
    else:
        yield from of_fit(fit, solution.growth.drift(-1), is_mixed)
        if not (solution.fits or any(one.name == "depth_motion" for one in found.corrections)):
            yield from islice(_of_motion_in_depth(test, found), 1)
    if found.face and (found.corrections or not found.toughness):  # the integrals lack the body's corrections
        return
    fitted, integral = (float(found.frames[f"k_i_{name}_mpa_sqrt_m"][key]) for name in ("williams", "interaction"))
    objection = "no ring about the tip can be fitted"
    if math.isnan(integral) and field and fit:
        try:
            integrals_over_ring(field, fit)
        except NoResultError as error:
            objection = error.why
    yield from against_integral(fitted, integral, objection)


def of_the_model(test: Test, solution: Solution, found: Analysis) -> Iterator[Caution]:
    if face := found.face:
        yield from _unseen_by_the_body(test, solution, face, found.toughness.k_ic) if found.toughness else ()
        yield from _what_k_means(solution, face, bool(found._suspicion.sign))
    else:
        yield from _unseen_by_the_ring(solution, found)
    if off := [one for one in found.corrections if not one.applied and abs(one.change) > _WORTH_A_WORD]:
        listed = ", ".join(f"{one.name} ({one.change:+.1%})" for one in off)
        message = Message("K lacks what {[corrections]} switches off: {listed}. The interval covers it.", listed=listed)
        yield Caution("correction_off", message)
    yield from _of_the_key_field(test, solution, found)
