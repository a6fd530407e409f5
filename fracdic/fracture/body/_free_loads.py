"""The loads on a part that is of no standard kind, which only its field can show.

Every cut and every hole may carry loads. An edge is free, unless the field asks for a large force there, as it
does under a roller.
"""

from typing import NamedTuple

import numpy as np
import scipy

from fracdic._errors import NoResultError
from fracdic._types import Array
from fracdic.dic import Field
from fracdic.fracture._test import Test
from fracdic.fracture.body._piece import OnPart, Piece, Side, piece_of
from fracdic.fracture.body._placement import section_of, size_of
from fracdic.fracture.body._points import points_on
from fracdic.fracture.models._body import Body
from fracdic.fracture.observations._noise import outlier_weights, scatter
from fracdic.mechanics import ROOT_MM_PER_ROOT_M, Layout, Load, LoadCase, Stretch
from fracdic.mechanics.elements import Notch, Sheet, factorised

_USUAL_FORCE = 0.1  # of K·√W, for each mm of thickness: about that on a beam or a compact specimen

# Shares of that force.
_PRESSED = 0.1  # an edge with more is loaded
_FIRST_DOUBT = 0.3  # the standard deviation of an edge's load before any is found,
_LEAST_DOUBT = 0.003  # and the least that it is narrowed to
_LOAD_DOUBT = 0.3  # that of each load about this first estimate, in the fits that follow
_UNEVEN = 0.3

_SOFTENED = ((1, 0, 0), (0, 0, 1))  # the compliances along the crack and in shear
_SOFTER = 0.2  # the share by which each is raised, for its derivative
_ANISOTROPY = 0.5  # the standard deviation of each, as a share

_CLEARANCE = 0.4  # of a loaded side's length
_ROUNDS = 12
_SHARED_ERROR = 30  # points over which the error of this first, ideal model is taken as shared


def _stretch(side: Side) -> Stretch:
    return Stretch(side.start, side.end, _CLEARANCE * abs(side.end - side.start), degree=2, unevenness=_UNEVEN)


def _loads(stretches: list[Stretch], sizes: Array) -> tuple[Load, ...]:
    """From three numbers for each: the force along x and y, and the moment over a sixth of its length."""
    return tuple(
        Load(one, one.middle, complex(x, y), moment * abs(one.end - one.start) / 6)
        for one, (x, y, moment) in zip(stretches, sizes.reshape(-1, 3), strict=True)
    )


def _units(stretches: list[Stretch]) -> list[Load]:
    return [load for one in stretches for unit in np.eye(3) for load in _loads([one], unit)]


def _balance(stretches: list[Stretch]) -> Array:
    """The matrix that takes those numbers to the resultant force and moment."""
    units = _units(stretches)
    moments = [unit.moment + (unit.at.conjugate() * unit.force).imag for unit in units]
    return np.array([[unit.force.real for unit in units], [unit.force.imag for unit in units], moments])


class _Seen(NamedTuple):
    """Displacements at the field's points, less any rigid motion and change of scale.

    `responses` has a column for each unit load. `softened` is what each constant of `_SOFTENED` adds to those, if its
    compliance doubles.
    """

    responses: Array
    softened: Array
    measured: Array


def _seen(field: Field, test: Test, on_part: OnPart, piece: Piece, stretches: list[Stretch]) -> _Seen:
    layout = Layout(piece.corners, tuple(_units(stretches)), (), holes=piece.holes)
    tip = test.notch.length
    sheet = Sheet(layout, Notch((layout.mouth, complex(tip))))
    body = Body(section_of(test), test.material, sheet, (tip, 1.0), travel_mm=1.0)
    points = points_on(field, body, test.notch.tip, on_part)
    places = on_part(points.z)
    to_places = sheet.at(sheet.plate, 0.0, places)[0]
    forces = np.array([sheet.forces((load,)) for load in layout.main]).T
    similar = np.linalg.qr(np.column_stack([np.ones(len(places)), places]))[0]

    def deformation(moved: Array) -> Array:
        own = moved - similar @ (similar.conj().T @ moved)
        return np.concatenate([own.real, own.imag])

    def responses(compliance: Array) -> Array:
        nodal = factorised(sheet.plate.stiffness(np.linalg.inv(compliance)), sheet.held)(forces)
        return deformation(to_places @ (nodal[0::2] + 1j * nodal[1::2]))

    stated = responses(test.material.compliance)
    softer = [responses(test.material.compliance * (1 + _SOFTER * np.diag(which))) for which in _SOFTENED]
    return _Seen(stated, (np.array(softer) - stated) / _SOFTER, deformation(on_part(points.z + points.w) - places))


def _estimate(responses: Array, measured: Array, balance: Array, stds: Array, weight: Array) -> Array:
    """The balanced loads that fit best, with these prior standard deviations."""
    basis = stds[:, None] * scipy.linalg.null_space(balance * stds)
    design = responses @ basis
    weighted = design.T * weight
    return basis @ np.linalg.solve(weighted @ design + np.eye(basis.shape[1]), weighted @ measured)


def _weights(residual: Array) -> Array:
    """Little is left to points that lie far off, as those on a roller do."""
    at_points = np.array([1, 1j]) @ residual.reshape(2, -1)
    even = np.ones(len(at_points))
    return np.tile(outlier_weights(at_points, even), 2) / (_SHARED_ERROR * scatter(at_points, even) ** 2 + 1e-30)


def _by_side(sizes: Array) -> Array:
    return np.linalg.norm(sizes.reshape(-1, 3), axis=1)


def _few_loads(seen: _Seen, balance: Array, is_loaded: Array, usual: float) -> tuple[Array, Array, Array]:
    """Loads on as few edges as will do: each round narrows an edge's prior to its last estimate.

    An anisotropy would pass for loads, so it is fitted too. Returns the loads, the responses with it, and the weights.
    """
    measured = seen.measured
    responses = seen.responses
    doubts = np.full(len(is_loaded), _FIRST_DOUBT)
    weight = _weights(0.1 * measured)
    sizes = np.zeros(responses.shape[1])
    free_balance = np.pad(balance, ((0, 0), (0, len(_SOFTENED))))
    for _ in range(_ROUNDS):
        stds = np.append(np.repeat(usual * np.where(is_loaded, 1, doubts), 3), [_ANISOTROPY] * len(_SOFTENED))
        columns = np.column_stack([responses, *(seen.softened @ sizes)])
        target = measured + (responses - seen.responses) @ sizes
        sizes, softening = np.split(_estimate(columns, target, free_balance, stds, weight), [len(sizes)])
        responses = seen.responses + np.tensordot(softening, seen.softened, 1)
        weight = _weights(measured - responses @ sizes)
        doubts = np.clip(_by_side(sizes) / usual, _LEAST_DOUBT, 1)
    return sizes, responses, weight


def layout_from(field: Field, test: Test, on_part: OnPart, k: float) -> Layout:
    """The piece with the loads that the field shows. `k` is roughly its K."""
    if (piece := piece_of(field, test, on_part)) is None:
        raise NoResultError("its outline leaves too little material about the notch")
    stretches = [_stretch(side) for side in piece.sides]
    seen = _seen(field, test, on_part, piece, stretches)
    is_loaded = np.array([side.is_loaded for side in piece.sides])
    usual = _USUAL_FORCE * k * ROOT_MM_PER_ROOT_M * size_of(test) ** 0.5
    sizes, responses, weight = _few_loads(seen, _balance(stretches), is_loaded, usual)

    # A contact may lie where two sides meet, so the neighbours of a pressed side count as loaded too.
    is_pressed = _by_side(sizes) > _PRESSED * usual
    ends = {end for side, on in zip(piece.sides, is_pressed & ~is_loaded, strict=True) if on for end in side[:2]}
    is_taken = is_loaded | np.array([bool(ends & {side.start, side.end}) for side in piece.sides])
    loaded = [one for one, on in zip(stretches, is_taken, strict=True) if on]
    if len(loaded) < 2:
        raise NoResultError("the field shows no load on it")
    balance = _balance(loaded)
    stds = usual * np.where(is_loaded | is_pressed, 1, _PRESSED)[is_taken].repeat(3)
    main = _estimate(responses[:, is_taken.repeat(3)], seen.measured, balance, stds, weight) / usual
    others = scipy.linalg.null_space(np.vstack([balance, main])).T
    cases = tuple(LoadCase(_loads(loaded, other), _LOAD_DOUBT) for other in others)
    return Layout(piece.corners, _loads(loaded, main), cases, holes=piece.holes, is_weighed=False)
