"""What the fitted body shows, for the user: its doubts, its notch and its residual."""

import math

import numpy as np

from fracdic._types import Array
from fracdic.fracture._interval import Doubt
from fracdic.fracture._result import FaceResult
from fracdic.fracture.body._averaging import shares_of_k
from fracdic.fracture.body._face import Face, residual_mm, shown
from fracdic.fracture.effects._grading import moduli
from fracdic.fracture.observations._camera import camera_of
from fracdic.fracture.tracking._path import Crack
from fracdic.inverse import Fit

# The model's own error, as a standard deviation of K. Each effect adds its own.
_SPECIMEN = 0.005  # what is left on simulated tests of an ideal one
_PART = 0.02  # and of a part whose outline and loads are taken from the images
_MAP_SIDE = 61  # points


def doubts_of(face: Face, fit: Fit) -> dict[str, Doubt]:
    """The posterior's, in what the crack's length adds and the rest; and the model's own."""
    rows = shares_of_k(fit)
    from_tip = 0.0
    if "crack_length" in fit.free:
        with_tip = fit.posterior.covariance[fit.posterior.places["crack_length"].start]
        from_tip = abs(fit.gradient(rows) @ with_tip) / fit.std("crack_length")
    own_errors = [effect.error_of_k for effect in shown(fit)]
    return {
        "noise": Doubt(math.sqrt(max(fit.std_of(rows) ** 2 - from_tip**2, 0))),
        "tip": Doubt(from_tip),
        "region": Doubt(0.0),  # the body has no ring to choose
        "method": Doubt(math.hypot(_SPECIMEN if face.test.specimen else _PART, *own_errors)),
    }


def notch_in_picture(face: Face, fit: Fit, tip: float) -> Crack:
    """From the given mouth to this `tip` of the body."""
    line = Crack.between(*camera_of(fit).in_picture(np.array([tip - 1, tip + 0j]), fit.values).tolist())
    behind = ((face.test.notch.path[0] - line.tip) / line.direction).real
    return Crack.between(line.tip + behind * line.direction, line.tip)


def face_result(fit: Fit, key: int, doubts: dict[str, Doubt], draws: Array, rubs: Array) -> FaceResult:
    """`draws` and `rubs` are those of `draws_of_k`."""
    camera, notch, tip = camera_of(fit), fit.sheet.notch, fit["crack_length"]
    outline = fit.sheet.layout.outline
    along, across = (np.linspace(axis.min(), axis.max(), _MAP_SIDE) for axis in (outline.real, outline.imag))
    grid = np.add.outer(along, 1j * across)
    rolling, rubbing = (float(draws[case].mean() / draws.mean()) if case.any() else 1.0 for case in (~rubs, rubs))
    return FaceResult(
        key,
        k=fit.k_i,
        k_std=fit.k_i * math.hypot(doubts["noise"].size, doubts["tip"].size),
        k_elastic=fit.standard.k_i,
        force_n=fit.force,
        root_radius_mm=notch.radius if notch.is_blunt else 0.0,
        residual_mm=residual_mm(fit),
        points=camera.on_face(camera.points.z, fit.values) - tip,
        residuals=fit.posterior.residuals[0].view(complex),
        friction=fit.value_or_zero("friction"),
        scale=camera.placement.scale * math.exp(fit["scale"]),
        map_points=grid - tip if fit.is_graded else None,
        map_modulus_mpa=moduli(fit, shown(fit), grid) if fit.is_graded else None,
        averaging=float(draws.mean()),
        friction_cases=(float(rubs.mean()), rolling, rubbing),
    )
