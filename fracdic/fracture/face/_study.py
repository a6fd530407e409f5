"""Which effects a field shows. All are fitted together, lest one be taken for another, and the faint ones dropped."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fracdic.dic import Field
from fracdic.fracture._fields import around, subset_of
from fracdic.fracture.crack._geometry import Slot
from fracdic.fracture.crack._path import Crack
from fracdic.fracture.face._body import Body
from fracdic.fracture.face._fit import FaceFit, Problem, fit_face
from fracdic.fracture.face._layout import Layout, Root, lay_out
from fracdic.fracture.face._model import EFFECTS, Face, spreads
from fracdic.fracture.fit._rigid_motion import mean_rotation
from fracdic.fracture.fit._ring import Points, weights
from fracdic.mechanics import ROOT_MM_PER_ROOT_M, Material, Specimen

# The points, with lengths in subsets. A subset that is cut short, or holds the tip, does not measure its centre.
_FROM_OUTLINE = 0.6
_FROM_FLANKS = 0.7
_FROM_TIP = 1.0
_CLOSEST = 1 / 3  # spacing; closer points add time but no information
_MOST_POINTS = 1500
_FEWEST_POINTS = 150

_EDGE_STD = (0.2, 0.03)  # subsets: of a side that is clicked or stated, and of one that is found in the image
_FARTHEST_CAMERA = 12  # widths; from further off, a tilt gives more foreshortening for its convergence
_UNSEEN_STRETCH = 7e-4  # of a face that is 3° off square before a telecentric lens
_POOR_MISFIT = 0.02  # of a flank's travel; a good test leaves a tenth of this

# An effect is kept if it lies this many standard deviations from none, and one of its unknowns is over its least size.
_SIGNIFICANT = 4
_LEAST = {
    "along_modulus": 0.04,  # moves K by 0.5 %
    "shear_modulus": 0.02,
    "poisson": 0.02,
    "scale": 4e-5,
    "tilt": 4e-5,
    "keystone": 1e-4,  # over the width, as are the convergence and the nearness
    "stretch": 2e-3,
    "convergence": 4e-3,
    "sight": 0.03,
    "nearness": 0.03,
    "thickness": 0.2,
}
_OVER_WIDTH = ("keystone", "convergence", "nearness")
_BETTER = 1.02  # the residual of an elastic fit over that of one which yields
_LEAST_ZONE = 0.3  # subsets ahead of the tip; a smaller plastic zone only moves the tip, which the elastic model allows


# Whether the notch is blunt, by how far the field's tip lies ahead of the slot's end, in subsets.
_MAY_BE_BLUNT = 0.5  # before anything is corrected
_SHORTEST_CRACK = 0.12  # after; a shorter one is within the error of the slot's end
_OF_ZONE = 0.15  # and so is this share of a plastic zone
_LEAST_RADIUS = 0.04  # a narrower slot is as good as a crack


@dataclass(frozen=True)
class Setting:
    """What is known of the specimen. `ligament` runs from the notch's tip, and `k` is a first value in MPa·√m.

    `strength` is a first value of the yield strength, or None if nothing suggests yielding.
    """

    specimen: Specimen
    material: Material
    notch: Crack
    ligament: float
    edges_seen: bool
    root: Root | None
    k: float
    strength: float | None


@dataclass(frozen=True)
class Study:
    """`full` has every effect free, and `fit` those that are `kept`, with their size in standard deviations."""

    setting: Setting
    full: FaceFit
    fit: FaceFit
    kept: dict[str, float]

    @property
    def is_ideal(self) -> bool:
        return not self.kept and not self.fit.face.body.layout.is_blunt

    @property
    def notch(self) -> Crack:
        """From the near edge to the tip, in the rectified field."""
        (origin, direction), (near, tip, _) = self.fit.face.axes, self.fit.face.values["shape"]
        return Crack.between(origin + (near - self.setting.notch.length) * direction, origin + tip * direction)

    @property
    def ligament(self) -> float:
        _, tip, far = self.fit.face.values["shape"]
        return float(self.setting.ligament + far - tip)


def sampled(field: Field, centre: complex, radius: float) -> Field:
    """About as many points as the fit needs, within a square. A field's grid always gives the same ones."""
    if field.x.ndim != 2:
        return field[:: max(field.x.size // (2 * _MOST_POINTS), 1)]
    area = around(field, centre, radius).x.size * field.step**2
    return around(field, centre, radius, max(_CLOSEST * subset_of(field), math.sqrt(area / (2 * _MOST_POINTS))))


def points_of(field: Field, layout: Layout, tip: complex, direction: complex) -> Points:
    subset, thin = subset_of(field), sampled(field, tip, max(layout.behind, layout.ahead, layout.seen))
    z = thin.x + 1j * thin.y
    at = (z - tip) / direction
    keep = thin.valid & layout.holds(at, _FROM_OUTLINE * subset) & (np.abs(at) > _FROM_TIP * subset)
    keep &= (at.real > 0) | (np.abs(at.imag) > _FROM_FLANKS * subset)
    for axis, whole in ((thin.x, field.x), (thin.y, field.y)):  # the image's border cuts subsets short too
        keep &= (axis > np.nanmin(whole) + subset / 2) & (axis < np.nanmax(whole) - subset / 2)
    independent = min(1.0, (thin.step / subset) ** 2) if keep.any() else 1.0
    return Points(z[keep], (thin.u + 1j * thin.v)[keep], weights(thin.sigma[keep]), independent, field.window_variance)


def first_fit(field: Field, setting: Setting) -> FaceFit | None:
    """The loads and the rigid motion alone; None if the field shows too little of the specimen."""
    notch, subset = setting.notch, subset_of(field)
    sideways = ((field.x + 1j * field.y)[field.valid] - notch.tip) / notch.direction
    seen = float(np.abs(sideways.imag).max(initial=0))
    layout = lay_out(setting.specimen, notch.length, setting.ligament, seen, subset, setting.root)
    if layout is None or len((points := points_of(field, layout, notch.tip, notch.direction)).z) < _FEWEST_POINTS:
        return None
    body, stress = Body(layout), setting.k * ROOT_MM_PER_ROOT_M / math.sqrt(min(layout.ahead, notch.length))
    is_stated = setting.material.yield_strength_mpa == setting.strength
    spread = spreads(layout.width, _EDGE_STD[setting.edges_seen] * subset, stress * body.load_sizes, is_stated)
    values = {name: np.zeros(len(sizes)) for name, sizes in spread.items()}
    values["rigid"][2] = mean_rotation(points.z, points.w)
    centre = complex(np.nanmean(field.x), np.nanmean(field.y))
    face = Face(body, setting.material, notch.tip, notch.direction, centre, values)
    return fit_face(Problem(points, subset, spread, setting.specimen.thickness_mm), face, ("loads", "rigid"), steps=1)


def with_thickness(fit: FaceFit) -> Problem:
    face, problem = fit.face, fit.problem
    return replace(problem, effect=face.body.face_effect(face.values["loads"], face.material, problem.thickness))


def _measurable(material: Material, yields: bool) -> set[str]:
    """Constants that the user has stated are taken as they are. So is all of a material in plane strain."""
    names = {name for effect, names in EFFECTS.items() for name in names if yields or effect != "yielding"}
    if material.plane == "strain":
        return names - {*EFFECTS["material"], "poisson", "thickness", *EFFECTS["bulge"]}
    if material.orthotropy and material.orthotropy.youngs_modulus_along_crack_mpa:
        names.remove("along_modulus")
    if material.orthotropy and material.orthotropy.shear_modulus_mpa:
        names.remove("shear_modulus")
    return names


def plastic_zone(fit: FaceFit) -> float:
    """How far ahead of the tip the material has yielded without a break, in mm."""
    face = fit.face
    plate, shape = face.plate, face.values["shape"]
    ahead = face.body.layout.ahead * np.linspace(0.002, 0.998, 200)
    gradients = face.body.at(plate, shape, shape[1] + ahead + 0j)[1]
    u, v = gradients @ fit.unknowns[0::2], gradients @ fit.unknowns[1::2]
    is_elastic = face.law.plastic_share(np.column_stack([u.real, v.imag, u.imag + v.real])) == 0
    return float(ahead[np.argmax(is_elastic)] if is_elastic.any() else ahead[-1])


def _sizes(fit: FaceFit) -> dict[str, float]:
    """Each effect's distance from none in standard deviations, or 0 if it is too small to matter."""
    face, places, sizes = fit.face, fit.estimate.places, {}
    for effect, all_names in EFFECTS.items():
        if effect == "yielding" or not (names := [name for name in all_names if name in places]):
            continue
        index = np.r_[tuple(places[name] for name in names)]
        values = np.concatenate([face.values[name] for name in names])
        squared = values @ np.linalg.solve(fit.covariance[np.ix_(index, index)], values)
        scale = {name: face.body.layout.width if name in _OVER_WIDTH else 1 for name in names}
        matters = any(np.linalg.norm(face.values[name]) * scale[name] > _LEAST[name] for name in names)
        is_possible = effect != "thickness" or values[0] > 0
        sizes[effect] = math.sqrt(max(squared - len(index) + 1, 0)) * matters * is_possible
    return sizes


def _without_faint(fit: FaceFit) -> tuple[FaceFit, dict[str, float]]:
    """The faintest effect is dropped first, since the others may then stand out."""
    while (sizes := _sizes(fit)) and sizes[faintest := min(sizes, key=sizes.__getitem__)] < _SIGNIFICANT:
        fit = fit.without(EFFECTS[faintest])
    return fit, sizes


def misfit(fit: FaceFit) -> float:
    """The residual as a share of the travel of a flank, one ligament behind the tip."""
    material, ahead = fit.face.material, fit.face.body.layout.ahead
    travel = math.sqrt(8 * max(fit.j, 0) * ahead / (math.pi * material.effective_modulus_mpa))
    return fit.residual_mm / travel if travel else math.inf


def _with_likely_foreshortening(fit: FaceFit) -> FaceFit:
    """Foreshortening along the axes looks much like anisotropy. It comes with convergence or shear, which do not."""
    values, width = fit.face.values, fit.face.body.layout.width
    tilt = _FARTHEST_CAMERA * width * math.hypot(*values["convergence"])
    spread = np.minimum(math.hypot(_UNSEEN_STRETCH, values["stretch"][1], tilt**2 / 4), fit.problem.spreads["stretch"])
    return fit.believing("stretch", np.array([spread[0], fit.problem.spreads["stretch"][1]]))


def _with_all_effects(start: FaceFit, setting: Setting, strength: float | None) -> FaceFit | None:
    free = ["loads", "rigid", "shape", "axes", *sorted(_measurable(setting.material, strength is not None))]
    fit = fit_face(with_thickness(start), replace(start.face, strength=strength), free, start)
    return fit and _with_likely_foreshortening(fit)


def _yields(fit: FaceFit) -> bool:
    """Whether the plastic zone is large enough to matter, and fits better than none. A stated strength may be wrong."""
    if plastic_zone(fit) < _LEAST_ZONE * fit.problem.subset:
        return False
    if np.abs(fit.face.values["strength"]) < fit.problem.spreads["strength"]:
        return True
    free = [name for name in fit.free if name not in EFFECTS["yielding"]]
    elastic = fit_face(fit.problem, replace(fit.face, strength=None), free, fit)
    return elastic is None or elastic.residual_mm > _BETTER * fit.residual_mm


def _study(field: Field, setting: Setting) -> Study | str:
    if (start := first_fit(field, setting)) is None:
        return "the field shows too little of the face"
    full = _with_all_effects(start, setting, setting.strength)
    if setting.strength and not (full and full.converged and _yields(full)):
        full = _with_all_effects(start, setting, None)
    if full is None or not full.converged:
        return "its fit does not settle"
    if misfit(full) > _POOR_MISFIT:
        return f"its fit leaves a residual of {misfit(full):.1%} of the opening"
    lean, kept = _without_faint(full)
    if full.face.strength:
        kept["yielding"] = math.inf
    study = Study(setting, full, lean, kept)
    return study if study.is_ideal else replace(study, fit=fit_face(lean.problem, lean.face, lean.free, lean) or lean)


def study_face(field: Field, setting: Setting, slot: Slot | None) -> Study | str:
    """The study, or why there is none."""
    subset, notch = subset_of(field), setting.notch
    if slot is None or slot.radius_mm < _LEAST_RADIUS * subset:
        return _study(field, setting)
    end = notch.tip if slot.end_mm is None else complex(*slot.end_mm)
    crack = ((notch.tip - end) / notch.direction).real
    if crack < _MAY_BE_BLUNT * subset:
        study = _study(field, replace(setting, root=Root(slot.radius_mm, 0.0)))
        if isinstance(study, str) or slot.end_mm is None:
            return study
        shift = ((study.notch.tip - notch.tip) / notch.direction).real
        blurred = _OF_ZONE * plastic_zone(study.fit) if "yielding" in study.kept else 0.0
        if (crack := crack + shift) < _SHORTEST_CRACK * subset + blurred:
            return study
        moved = notch.with_tip(notch.tip + shift * notch.direction)
        setting = replace(setting, notch=moved, ligament=setting.ligament - shift)
    return _study(field, replace(setting, root=Root(slot.radius_mm, crack)))


def elastic_j(fit: FaceFit, body: Body) -> float:
    """Under the fitted loads, if nothing yielded."""
    face = fit.face
    shape, law = face.values["shape"], replace(face.law, strength=None)
    return body.j(body.shaped(shape), law, body.elastic(shape, law) @ face.values["loads"])


def sharp_share(fit: FaceFit) -> float:
    """J of a sharp crack over J of the blunt notch of the same depth."""
    body = fit.face.body
    return elastic_j(fit, Body(replace(body.layout, root=None))) / elastic_j(fit, body) if body.layout.is_blunt else 1.0
