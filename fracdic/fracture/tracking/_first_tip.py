"""The notch's tip as the first clear field shows it. The analysis starts from that, and not from the click."""

import math

import numpy as np

from fracdic.dic import Field
from fracdic.fracture._bilinear import Bilinear
from fracdic.fracture._fields import gridded, subset_of
from fracdic.fracture._test import Test
from fracdic.fracture.tracking._path import Crack
from fracdic.fracture.tracking._tracer import CrackTracer

# In subsets.
_WELL_SEEN = 0.1  # the standard deviation of a front
_REACH = 2.0  # a front that is further from the click is another thing than the clicked tip
_LATTICE = 0.35  # the tip is rounded to about this, so that different clicks end at the very same place

_TRIED_FRAMES = 14  # with ever longer gaps
_ROUNDS = 3


def _rounded(tip: complex, field: Field) -> complex:
    grid = gridded(field)
    origin = complex(grid.x[0, 0], grid.y[0, 0])
    spacing = grid.step * max(round(_LATTICE * subset_of(field) / grid.step), 1)
    return origin + spacing * complex(np.round((tip - origin) / spacing))


def _centred(tip: complex, direction: complex, field: Field) -> complex:
    """Moved sideways to the middle of the step, on the first line across the tip or just ahead that has no gap."""
    grid = gridded(field)
    subset = subset_of(field)
    aside = np.linspace(-_REACH, _REACH, 33) * subset
    for ahead in np.linspace(-0.25, 0.5, 4) * subset:
        at_places = Bilinear(grid, tip + (ahead + 1j * aside) * direction)
        rises = np.diff(((at_places(grid.u) + 1j * at_places(grid.v)) * direction.conjugate()).imag)
        if np.isfinite(rises).all() and rises.max() > 0:
            step = np.maximum(rises - rises.max() / 2, 0)
            return complex(tip + 1j * direction * (step @ (aside[1:] + aside[:-1]) / 2 / step.sum()))
    return tip


def _settled_front(field: Field, clicked: Crack) -> complex | None:
    """The front, traced again from where it was found until the click is forgotten; None if it is not well seen."""
    tip = clicked.tip
    for _ in range(_ROUNDS):
        tracer = CrackTracer(Crack.between(clicked.path[0], tip))
        front = tracer.update(field)
        if math.isnan(front.arc) or front.through:
            return None
        tip = _rounded(_centred(complex(tracer.path.at(front.arc)), clicked.direction, field), field)
    return tip if front.std < _WELL_SEEN * subset_of(field) else None


def first_notch(test: Test) -> Crack:
    """The clicked one, if its tip is to be held or no field shows a front near that."""
    clicked = test.clicked_notch
    frames = np.unique(np.geomspace(1, len(test.fields) - 1, _TRIED_FRAMES).round().astype(int)).tolist()
    fronts = (_settled_front(test.fields[frame], clicked) for frame in frames if test.fit.free_tip)
    tip = next((front for front in fronts if front is not None), clicked.tip)
    if abs(tip - clicked.tip) >= _REACH * test.subset:
        return clicked
    sideways = 1j * clicked.direction * ((tip - clicked.tip) / clicked.direction).imag
    return Crack.between(clicked.path[0] + sideways * test.geometry.square, tip)
