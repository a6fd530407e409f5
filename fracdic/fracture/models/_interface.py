"""What a camera asks of either model. Points and displacements are complex, in mm, with x along the crack."""

from collections.abc import Collection
from typing import NamedTuple, Protocol

from fracdic._types import Array
from fracdic.inverse import Jacobian


class Deformation(NamedTuple):
    """A model's field at some points.

    Attributes
    ----------
    w, along, across
        The displacement as a subset would measure it, and its derivatives by x and y.
    rows
        Its derivatives by the model's parameters.
    trust
        From 1 down to 0: how far the model can be expected to hold at each point.
    """

    w: Array
    along: Array
    across: Array
    rows: Jacobian
    trust: Array | float = 1.0


class State(Protocol):
    """A model at some values of its parameters."""

    def at(self, places: Array, window_variance: float, free: Collection[str]) -> Deformation: ...
