"""One model fitted to a whole test: to all its frames, and to the whole load record."""

import math
from dataclasses import replace

import numpy as np

from fracdic._types import Array
from fracdic.fracture._interval import EITHER, Doubt
from fracdic.fracture._result import Correction
from fracdic.fracture._solution import K_I, K_II, J, Solution, gap_between
from fracdic.fracture._test import Test
from fracdic.fracture.body._averaging import draws_of_k, weighed
from fracdic.fracture.body._choice import fit_body
from fracdic.fracture.body._corrections import allowed, corrections_of
from fracdic.fracture.body._face import Face, true_tip
from fracdic.fracture.body._face_result import doubts_of, face_result, notch_in_picture
from fracdic.fracture.body._frame_loads import preload_by_growth, project_frames
from fracdic.fracture.effects._preload import Preload
from fracdic.fracture.effects._stiffness_map import UNKNOWN_STIFFNESS
from fracdic.fracture.models._body import ANY_ROTATION
from fracdic.fracture.observations._clip_gauge import ClipGauge
from fracdic.fracture.observations._clock import align
from fracdic.fracture.observations._load_cell import LoadCell, with_load
from fracdic.fracture.observations._timing import Timing
from fracdic.fracture.ring._locate import Fitter
from fracdic.fracture.ring._ring_fit import series_beside
from fracdic.fracture.tracking._growth import Growth
from fracdic.fracture.tracking._track import Track
from fracdic.inverse import Fit, Hypotheses

_KNOWN_CRACK = 0.01  # of the width or of a longer notch: a crack with a larger standard deviation is left open
_CONFLICT = 3  # standard deviations between the stated modulus and the fitted one


def _preloaded(face: Face, hypotheses: Hypotheses, share: float) -> tuple[Face, Hypotheses]:
    """Refitted, and its effects weighed again, with a first frame that carries this share of the fitted load."""
    elastic = hypotheses.likeliest.elastic
    first = elastic.body.state(elastic.values | {"travel": share * elastic.values["travel"]}, elastic)
    effect = Preload(lambda places: first.at(places, face.field.window_variance, ()).w)
    face = replace(face.adding(effect), second_order=ANY_ROTATION)
    full = hypotheses.full
    return weighed(face, face.fit(full.values | {"travel": (1 + share) * full.values["travel"]}, full.held))


def _clip_gauges(face: Face, timing: Timing, key: int, preload: float) -> list[ClipGauge]:
    """The record's gauge at the mouth, if it has one and the body has that edge."""
    record, layout = face.test.load, face.layout
    is_cut_off = any(layout.mouth in (stretch.start, stretch.end) for stretch in layout.stretches)
    if record is None or record.mouth_opening_mm is None or is_cut_off:
        return []
    rise = slice(int(np.argmax(record.force_n)) + 1)
    forces = np.maximum.accumulate(record.force_n[rise])
    first, last = np.interp(timing.force_n[[0, key]], forces, record.mouth_opening_mm[rise])
    return [ClipGauge(float((1 + preload) * (last - first)), layout.mouth, face.slot_radius)] if last > first else []


def _crack_length(face: Face, fit: Fit, tip: float) -> float:
    """a for the standards' formulas; NaN if nothing shows it."""
    test = face.test
    is_known = fit.std("crack_length") < _KNOWN_CRACK * max(face.layout.size, test.notch.length)
    is_known = is_known if test.specimen else test.geometry.mouth_in_view
    return test.crack_length_mm or (tip if is_known else math.nan)


def _conflicts(fit: Fit, images_share: float, by_formula: float) -> dict[str, Doubt]:
    """Where the load overrules a modulus that is stated as certain, the fit is a compromise. Either may be right."""
    prior = fit.parameter("youngs_modulus")
    if not abs(fit["youngs_modulus"] - prior.mean) > _CONFLICT * prior.std:
        return {"load_gap": Doubt(0.0)}
    to_the_load = np.nan_to_num(by_formula / fit.k_i - 1)
    return {"load_gap": Doubt(images_share - 1, EITHER), "modulus_gap": Doubt(to_the_load, EITHER)}


def _series_share(face: Face, fit: Fit, growth: Growth, key: int) -> float:
    fitter = replace(Fitter.of(face.test), material=fit.material)
    if (crack := growth.elastic[key]) is None:
        return math.nan
    ring = fitter.ring(face.field, crack, fit.k_i)
    return float(series_beside(fit, face.field, crack, ring, fitter.terms(ring)) / fit.k_i)


def by_the_body(test: Test, track: Track, growth: Growth, key: int, first_k: float) -> Solution:
    """Raises `NoResultError` if no body fits the frames."""
    # 1. The intact frames together say what the specimen and the camera are like.
    face, hypotheses = weighed(*fit_body(test, track, growth, key, first_k))

    # 2. Each frame's own load follows. Against the record, those give the clock, the preload and the zero.
    shares, seen = project_frames(face, hypotheses.likeliest, track, growth, key)
    timing = align(test.load, test.clock, seen)
    if timing.preload_share and seen.preload and test.load is None and "yielding" in hypotheses.full.effects:
        # The law of yielding has taken up a part of the preload, so that is measured again with a better law.
        loaded, better = _preloaded(face, hypotheses, timing.preload_share)
        if again := preload_by_growth(loaded, better.likeliest, track, growth, key):
            timing = align(None, test.clock, seen._replace(preload=(again[0] / (1 - again[0]), again[1])))
    if preload := timing.preload_share * test.corrections.preload:
        face, hypotheses = _preloaded(face, hypotheses, preload)

    # 3. The load joins the observations, and fixes the modulus.
    images = hypotheses.likeliest
    force = float(timing.force_n[key] * (1 + preload) / (shares["force"][key] + timing.preload_share))
    cell, gauges = LoadCell(force, timing.force_std_n), _clip_gauges(face, timing, key, preload)
    fit = with_load(images, cell, *gauges) if force > 0 else images
    objection = fit.failure
    has_load = force > 0 and not objection

    def finished(one: Fit) -> Fit:
        return with_load(one, cell, *gauges) if has_load else one

    fit = fit if has_load else images
    corrections = list(corrections_of(face, images, fit, finished))
    if not all(correction.applied for correction in corrections):
        face, images = allowed(face, images)
        fit = finished(images)
    if timing.preload and timing.preload.share:
        corrections.append(Correction("preload", timing.preload.share, timing.preload.evidence, bool(preload)))

    # 4. K is averaged over the combinations of effects, each by its probability.
    of_the_images, per_newton, rubs = draws_of_k(hypotheses)
    draws = per_newton if has_load else of_the_images
    averaging = float(draws.mean())
    doubts = doubts_of(face, fit) | {"model": Doubt.of(draws / averaging - 1)}
    tip = true_tip(face, images, growth.drift(key))
    crack_mm = _crack_length(face, images, tip)
    by_formula = timing.force_n[key] * test.k_per_newton(crack_mm, fit.material)
    images_share = None
    if has_load:
        images_share = images.k_i * of_the_images.mean() / (averaging * fit.k_i)
        doubts |= _conflicts(fit, images_share, by_formula)
    elif fit.is_graded:
        doubts["unknown_stiffness"] = Doubt(UNKNOWN_STIFFNESS)

    def in_each_frame(added: Array, by_preload: Array) -> Array:
        return (added + preload * by_preload) / (1 + preload)

    k = in_each_frame(shares["k_i"], shares["k_by_preload"])
    gap = images.standard.k_i, by_formula
    return Solution(
        "face_model",
        growth.from_notch(notch_in_picture(face, images, tip)),
        fit.material,
        crack_mm,
        timing,
        {
            K_I: averaging * fit.k_i * k,
            K_II: averaging * fit.k_i * k * shares["mode_ratio"],
            J: averaging * fit.j * k**2 * shares["j_by_k_squared"],
        },
        doubts,
        gap_between(*gap) if by_formula > 0 else gap_between(images.force, timing.force_n[key]),
        images_share,
        ring_factor=math.nan,
        series_share=_series_share(face, fit, growth, key) / averaging,
        t_ratio=fit.t_ratio,
        corrections=tuple(corrections),
        objection=objection,
        face=face_result(fit, key, doubts, draws, rubs),
        widest=hypotheses.full,
        force_n=fit.force * in_each_frame(shares["force"], shares["force_by_preload"]),
        approach=shares["approach"],
    )
