"""The exception that bad input raises, and the warning that a result carries."""

from dataclasses import dataclass


class InputError(ValueError):
    """Input that cannot be used. The message names the file or key, the cause and the remedy."""


def check_ranges(settings: object, **rules: tuple[object, str]) -> None:
    """Raise for the first attribute whose rule does not hold. A rule is its outcome and its wording."""
    for name, (holds, rule) in rules.items():
        if not holds:
            raise InputError(f"{name} must be {rule}, not {getattr(settings, name)!r}.")


@dataclass(frozen=True)
class Caution:
    """A reason to look twice at a result: `code` is stable for programs, `message` is for people."""

    code: str
    message: str


class FitWarning(UserWarning):
    """A result that is returned, but means nothing as it stands."""
