"""What an effect is: a few parameters, and one change to the body or to the camera."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeVar

from fracdic._types import Array, Sparse
from fracdic.inverse import Fit, Parameter, Values
from fracdic.mechanics.elements import Law, Plate, Sheet

T = TypeVar("T")


class Effect(ABC):
    """A way in which a real test differs from an ideal one.

    With each parameter at its `none`, an effect changes nothing. Override the one step that it acts on.

    Attributes
    ----------
    name
        Of its correction, and the `effect` of each of its parameters.
    switch
        The key of [corrections] that holds it, if there is one.
    chance
        The prior probability that a test has it; None if it is too costly to be fitted with all the others.
    is_grave
        Whether to name it wrongly does so much harm that it is chosen only on clear evidence.
    error_of_k
        The standard deviation of K, as a share of it, that its approximations leave on simulated tests.
    """

    name: str
    switch = ""
    chance: float | None = 0.1
    is_grave = False
    error_of_k = 0.0
    parameters: tuple[Parameter, ...]

    @abstractmethod
    def evidence(self, fit: Fit) -> str:
        """What the fit shows of it, as a sentence without its full stop."""


class BodyEffect(Effect):
    """An effect on the specimen itself. If it is not `is_in_standards`, K is that of a body without it."""

    is_in_standards = True

    def law(self, law: Law, plate: Plate, values: Values) -> Law:
        """The material's law, at the stated modulus."""
        return law

    def loads(self, sheet: Sheet, values: Values) -> Array | float:
        """Further nodal forces, for a unit of the machine's force."""
        return 0.0

    def stress_jacobian(self, law: Law, plate: Plate, strain: Array, values: Values) -> dict[str, Sparse]:
        """The flattened stress's derivatives, for any parameter with too many values for finite differences."""
        return {}


class CameraEffect(Effect):
    """An effect on what the camera sees of it."""

    def rectified(self, z: Array, values: Values) -> Array:
        """Where a perfect camera would show these points of the picture."""
        return z

    def seen(self, moved: Array, places: Array, values: Values) -> Array:
        """Where the face's points seem to be, which were at `places` and which the plane model has `moved`."""
        return moved


def along(vector: Array, z: Array) -> Array:
    """The scalar product of a pair of values with each point."""
    return vector[0] * z.real + vector[1] * z.imag


def remembered(function: Callable[..., T]) -> Callable[..., T]:
    """The function with its last answer kept, since a Jacobian asks for the same places again and again."""
    last: list[tuple[Array, T]] = []

    def answer(places: Array, *others: object) -> T:
        if not last or last[0][0] is not places:
            last[:] = [(places, function(places, *others))]
        return last[0][1]

    return answer
