"""A fracture test analysed and cross-checked."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from fracdic._errors import NoResultError
from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture import Analysis
from fracdic.fracture.internal import (
    PASSES,
    analyse_test,
    area_centres,
    provisional,
    select,
    subset_of,
)
from fracdic.io.results import Findings
from fracdic.io.settings import MaterialSection
from fracdic.mechanics import Material, evaluate_standards, kind_of, recorded_cantilever
from fracdic.workflow._progress import Progress, counting
from fracdic.workflow.specimen._fit_summary import describe_fit, low_modulus
from fracdic.workflow.specimen._inputs import Inputs
from fracdic.workflow.specimen._quantities import (
    quantities_by_frame,
    quantities_curves,
    quantities_summary,
    recorded_cautions,
    recorded_summary,
)
from fracdic.workflow.specimen._summary import describe_standards, describe_timing, findings
from fracdic.workflow.specimen._wiring import fracture_test

_CONSTANTS = ("youngs_modulus_mpa", "poisson_ratio", "youngs_modulus_along_crack_mpa", "shear_modulus_mpa")
# Each of these makes a result provisional.
_DOUBTS = ("k_load_mismatch", "scale_mismatch", "slip_suspected", "preload_unconfirmed")
_OF_SLIP = ("key", "value", "k_ic_mpa_sqrt_m")
_OF_DETECTOR = ("name", "frame", "reason", "frames", "watched_to")


def _toughness_summary(analysis: Analysis, stated: MaterialSection) -> dict[str, Any]:
    """The images alone give a K only at a stated modulus."""
    result = analysis.toughness
    if result is None:
        return {}
    search = result.monte_carlo
    return {
        "k_ic_mpa_sqrt_m": result.k_ic, "k_ic_interval_mpa_sqrt_m": result.interval,
        "k_ic_method": result.method, "k_last_intact_mpa_sqrt_m": result.k_last_intact,
        "k_from_images_mpa_sqrt_m": result.k_from_images if stated.modulus_mpa else None,
        "k_from_load_mpa_sqrt_m": result.k_from_load,
        "k_ii_at_onset_mpa_sqrt_m": result.k_ii,
        "k_ic_budget_mpa_sqrt_m": result.budget, "k_window_mean_mpa_sqrt_m": result.window_mean,
        "monte_carlo": search and {
            "samples": search.samples, "k_i_mpa_sqrt_m": search.k_i, "k_i_std_mpa_sqrt_m": search.k_i_std,
            "tip_std_mm": search.tip_std_mm, "angle_std_deg": search.angle_std_deg,
        },
    }  # fmt: skip


def _crack_summary(analysis: Analysis, inputs: Inputs, size: float) -> dict[str, Any]:
    scale, notch, fit = inputs.mm_per_pixel or 1.0, analysis.notch, analysis.fits[analysis.key_frame]
    tip = inputs.photographs.seen(notch.tip / scale) if inputs.photographs else notch.tip / scale
    return {
        "onset_frame": analysis.onset.frame, "key_frame": analysis.key_frame, "notch_tip_px": tip,
        "notch_tip_mm": notch.tip, "has_pixels": not inputs.imported or inputs.imported.in_pixels,
        "zone_mm": analysis.frames["yielded_zone_mm"][analysis.key_frame],
        "tip_found": analysis.tip_found, "crack_path_px": [point / scale for point in analysis.path.path],
        "opening_direction_deg": math.degrees(cmath.phase(1j * notch.direction)),
        "kink_angle_deg": analysis.kink_angle_deg,
        "onset": {
            "verdict": analysis.onset.verdict, "frames": analysis.onset.frames,
            "probability_of_growth": float(analysis.onset.probability.sum()),
            "detectors": [{key: getattr(one, key) for key in _OF_DETECTOR} for one in analysis.onset.detections],
            "areas_px": [centre / scale for centre in area_centres(notch, analysis.path, size)],
        },
        "fit": describe_fit(fit) if fit else None, "energy_release_rate_kj_per_m2": analysis.energy_release_rate,
    }  # fmt: skip


def _curves(analysis: Analysis, field: Field) -> dict[str, Array]:
    curves, fit = {}, analysis.fits[analysis.key_frame]
    if fit:
        points = select(field, fit.crack, fit.ring)
        measured, fitted = fit.deformation(points.z, points.w), fit.predict(points.z)
        curves = {
            "fit_x_mm": points.z.real, "fit_y_mm": points.z.imag, "fit_measured_opening_mm": measured.imag,
            "fit_fitted_opening_mm": fitted.imag,
        }  # fmt: skip
    if face := analysis.face:
        curves |= {"face_x_mm": face.points.real, "face_y_mm": face.points.imag}
        curves |= {"face_residual_along_mm": face.residuals.real, "face_residual_across_mm": face.residuals.imag}
    if face and face.map_points is not None and face.map_modulus_mpa is not None:
        curves |= {"map_x_mm": face.map_points.real, "map_y_mm": face.map_points.imag}
        curves["map_modulus_mpa"] = face.map_modulus_mpa
    curves |= {f"crack_{name}": values for name, values in vars(analysis.openings).items()}
    if analysis.toughness:
        curves["k_ic_quantiles"] = analysis.toughness.distribution
    if analysis.toughness and (search := analysis.toughness.monte_carlo):
        curves |= {"monte_carlo_a1": search.a1, "monte_carlo_residue_mm2": search.residue}
    return curves | quantities_curves(analysis._quantities)


def _material_summary(material: Material, stated: MaterialSection) -> dict[str, Any]:
    """The constants as K used them, and where each is from.

    They are those of the stated axes. If the field shows other axes, `own_axes` has the constants of those.
    """
    start = stated.build()
    angle = material.orthotropy.angle_deg if material.orthotropy else 0.0
    compliance = material.turned(math.radians(stated.axes_angle_deg)).compliance
    values = {key: getattr(material, key) for key in _CONSTANTS}
    own_axes = None
    if angle != stated.axes_angle_deg:
        own_axes = values | {"axes_angle_deg": angle}
        along, across, shear = 1 / np.diag(compliance)
        values = dict(zip(_CONSTANTS, (across, -compliance[0, 1] * across, along, shear), strict=True))
    sources = {}
    for key, value in values.items():
        given = stated.modulus_mpa if key == "youngs_modulus_mpa" else getattr(stated, key)
        if given is not None:
            sources[key] = "stated" if math.isclose(value, given) else "measured"
        else:
            is_isotropic = key != "youngs_modulus_mpa" and not (start.orthotropy or material.orthotropy)
            sources[key] = "isotropic" if is_isotropic else "measured"
    return values | {"axes_angle_deg": stated.axes_angle_deg, "own_axes": own_axes, "source": sources}


def _corrections_summary(analysis: Analysis, stated: MaterialSection) -> dict[str, Any]:
    face = analysis.face
    return {
        "corrections": [asdict(correction) for correction in analysis.corrections],
        "material": _material_summary(analysis.material, stated),
        "notch_radius_mm": face and face.root_radius_mm,
        "uniform": face is None or face.is_uniform,
        "near_limit_load": bool(face and face.is_near_limit_load),
        "j_kj_per_m2": analysis.frames["j_kj_per_m2"][analysis.key_frame],
        "face_model": face
        and {
            "frame": face.frame,
            "k_i_mpa_sqrt_m": face.k,
            "k_i_std_mpa_sqrt_m": face.k_std,
            "k_elastic_mpa_sqrt_m": face.k_elastic,
            "force_n": face.force_n,
            "points": len(face.points),
            "residual_mm": face.residual_mm,
            "friction": face.friction,
            "averaging": face.averaging,
        },
    }


def fracture_findings(inputs: Inputs, fields: Sequence[Field], progress: Progress) -> Findings:
    given = inputs.description
    assert given.material is not None
    test = fracture_test(inputs, fields)
    passes = PASSES * (2 if test.measure_modulus else 1)
    analysis = analyse_test(test, counting(progress, "Fitting", passes * len(fields)))
    field, load = analysis.key_field, analysis.load
    assert field is not None
    timing, standards = load.timing, load.standards
    unproven = list(provisional(standards, analysis.toughness.k_ic)) if analysis.toughness else []
    own = [caution for caution in analysis.cautions if caution not in unproven]
    of_the_picture = test.geometry.unexplained(analysis.face.scale if analysis.face else None)
    cautions = [*inputs.cautions, *own, *of_the_picture, *unproven]
    is_in_doubt = any(caution.code in _DOUBTS for caution in cautions)
    if given.material.youngs_modulus_mpa:
        cautions[:0] = low_modulus(given.material.youngs_modulus_mpa)
    found = _crack_summary(analysis, inputs, subset_of(field)) | _toughness_summary(analysis, given.material) | {
        "provisional": bool(unproven) or (bool(analysis.toughness) and is_in_doubt),
        "crack_length_mm": analysis.crack_length_mm, "methods_mpa_sqrt_m": analysis.methods,
        "load": describe_timing(inputs, timing),
        "slips": [dict(zip(_OF_SLIP, slip, strict=False)) for slip in analysis._suspicion.slips],
        "reconciling_modulus_mpa": analysis.reconciling_modulus_mpa, **_corrections_summary(analysis, given.material),
        "standards": describe_standards(standards) if standards else None,
    }  # fmt: skip
    specimen = given.specimen.standard()
    found |= quantities_summary(analysis._quantities)
    if specimen and kind_of(specimen).is_mixed and analysis.toughness:
        ratio = math.nan if load.objection else kind_of(specimen).mode_ratio(analysis.crack_length_mm)
        found["k_ii_from_load_mpa_sqrt_m"] = ratio * analysis.toughness.k_from_load
    frames = analysis.frames | {
        "force_n": timing.force_n, "k_from_load_mpa_sqrt_m": load.k,
        "machine_displacement_mm": timing.displacement_mm - timing.displacement_mm[0],
        "flag": np.array([analysis.flags.get(frame, "") for frame in range(len(fields))], str),
    }  # fmt: skip
    frames |= quantities_by_frame(analysis._quantities)
    if not (specimen and kind_of(specimen).gauge):
        frames["deflection_mm"] = np.full(len(fields), np.nan)
    return findings(inputs, found, cautions, frames, _curves(analysis, field), timing)


def load_findings(inputs: Inputs) -> Findings:
    """The standards alone, for a test without images."""
    given = inputs.description
    specimen, crack_mm = given.specimen.standard(), given.specimen.crack_length_mm
    assert specimen and crack_mm and inputs.record
    material = given.material.build() if given.material else None
    standards = evaluate_standards(inputs.record, specimen, crack_mm, material)
    cautions = list(provisional(standards))
    found = {
        "k_from_load_mpa_sqrt_m": standards.k_q_mpa_sqrt_m, "provisional": bool(cautions), "crack_length_mm": crack_mm,
        "standards": describe_standards(standards),
    }  # fmt: skip
    if kind_of(specimen).own_standard == "D5528":
        try:
            cantilever = recorded_cantilever(inputs.record, specimen, crack_mm, material)
            found |= recorded_summary(cantilever)
            cautions += recorded_cautions(cantilever, material)
        except NoResultError as error:
            found |= {"g_ic_kj_per_m2": None, "not_measured": {"g_ic": error.why}}
    mouth = inputs.record.mouth_opening_mm
    return findings(
        inputs, found, [*inputs.cautions, *cautions], {}, {} if mouth is None else {"load_mouth_opening_mm": mouth}
    )
