"""Each effect's size and evidence. The Williams fit is repeated as the effects are taken out, one after another."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture.crack._path import Crack
from fracdic.fracture.face._study import Study, plastic_zone
from fracdic.fracture.fit._locate import Fitter, is_sound
from fracdic.fracture.fit._result import WilliamsFit

_TOO_SMALL = 1e-4  # a tilt's change of scale that is not worth a word


def _ring_k(study: Study, z: Array, w: Array, crack: Crack, fitter: Fitter, raw: WilliamsFit) -> float:
    """K with a free tip in the first fit's ring, or with the tip held if it is not found."""
    problem = study.fit.problem
    field = Field.from_arrays(
        z.real, z.imag, w.real, w.imag, unit="mm", subset_size=problem.subset, window_variance=raw.window_variance
    )
    settings = replace(fitter.settings, inner_radius_mm=raw.ring.inner, outer_radius_mm=raw.ring.outer, terms=raw.terms)
    fitter = Fitter(fitter.material, settings)
    free = fitter.refine(field, crack)
    fit = free if free and is_sound(free, field) else fitter.held(field, crack)
    return fit.k_i if fit else math.nan


def changes(study: Study, fitter: Fitter, raw: WilliamsFit, k_face: float, sharp_share: float) -> dict[str, float]:
    """The share by which each effect changes K, from the fit `raw` of the field as it is to the face's K."""
    fit, kept = study.fit, study.kept
    face, points = fit.face, fit.problem.points
    (origin, direction), view = face.axes, face.view
    at = face.on_specimen(points.z)
    square = origin + direction * at
    flat = origin + direction * face.motion.flattened(face.on_specimen(points.z + points.w))
    crack, measured = (
        replace(study.notch, path=(study.notch.path[0], raw.crack.tip)),
        replace(fitter, material=face.material),
    )
    without_depth = view.seen(flat) - points.z
    bulge = sum(face.values[name] @ fit.about.parts[name].rows for name in ("sight", "nearness") if name in fit.free)
    rectified = flat - square - direction * bulge
    solid = face.values["thickness"] @ fit.about.parts["thickness"].rows if "thickness" in kept else 0.0
    stages = {
        "depth_motion": ("depth" in kept, points.z, without_depth, raw.crack, fitter),
        "oblique_view": ("view" in kept or "bulge" in kept, square, rectified, crack, fitter),
        "orthotropy": ("material" in kept or "poisson" in kept, square, rectified, crack, measured),
        "thickness": ("thickness" in kept, square, rectified - direction * solid, crack, measured),
    }
    found, before = {}, _ring_k(study, points.z, points.w, raw.crack, fitter, raw)
    for name, (is_kept, z, w, start, with_material) in stages.items():
        if is_kept:
            after = _ring_k(study, z, w, start, with_material, raw)
            found[name], before = after / before - 1, after
    rest = k_face / before
    if face.body.layout.is_blunt:
        found["blunt_notch"] = (math.sqrt(sharp_share) if "yielding" in kept else rest) - 1
        rest /= 1 + found["blunt_notch"]
    if "yielding" in kept:
        found["yielding"] = rest - 1
    return {name: float(np.nan_to_num(change)) for name, change in found.items()}


def _clear_by(study: Study, *effects: str) -> str:
    return f"{max(study.kept.get(effect, 0) for effect in effects):.0f} standard deviations from none"


def _of_the_view(study: Study) -> Iterator[str]:
    face = study.fit.face
    if "view" in study.kept:
        tilt = math.degrees(math.acos(1 / (1 + 2 * abs(face.view.stretch))))
        yield f"the face is foreshortened as by a tilt of {tilt:.0f}°"
        yield f"its scale changes by {abs(face.view.convergence) * face.body.layout.width:.1%} across one width"
    if "bulge" in study.kept:
        yield "the dimple at the tip is seen from one side"


def quoted_mpa(study: Study) -> dict[str, float]:
    """The moduli and the strength that `evidence` leaves places for, since they go with the stated modulus."""
    material, law = study.fit.face.material, study.fit.face.law
    return {
        "along": material.youngs_modulus_along_crack_mpa,
        "across": material.youngs_modulus_mpa,
        "shear": material.shear_modulus_mpa,
        "strength": law.strength or math.nan,
    }


def evidence(study: Study, name: str) -> str:
    fit, face = study.fit, study.fit.face
    material, layout = face.material, face.body.layout
    if name == "depth_motion":
        scale, tilt = face.motion.scale, abs(face.motion.keystone) * layout.width
        tilted = f", and by {tilt:.3%} more on one side than on the other" * bool(tilt > _TOO_SMALL)
        return f"The image's scale changes by {scale:+.3%}{tilted}; {_clear_by(study, 'depth')}."
    if name == "oblique_view":
        return f"{', and '.join(_of_the_view(study)).capitalize()}; {_clear_by(study, 'view', 'bulge')}."
    if name == "orthotropy":
        return (
            "The field gives {along:.0f} MPa along the crack, {shear:.0f} MPa in shear and "
            f"ν = {material.poisson_ratio:.2f}, beside {{across:.0f}} MPa across it; "
            f"{_clear_by(study, 'material', 'poisson')}."
        )
    if name == "thickness":
        share, std = face.values["thickness"][0], fit.std("thickness")[0]
        return f"The face shows {share:.0%} ± {std:.0%} of what a solid {fit.problem.thickness:g} mm thick would add."
    if name == "blunt_notch":
        assert layout.root is not None
        return f"The notch ends in a radius of {layout.root.radius:.2g} mm, and no crack opens ahead of it."
    zone = plastic_zone(fit)
    return f"The material yields for {zone:.2g} mm ahead of the tip, from about {{strength:.0f}} MPa. K is √(E·J)."
