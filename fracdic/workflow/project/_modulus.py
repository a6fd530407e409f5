"""What a campaign's tensile bars have measured, handed to its notched specimens."""

import statistics
from collections.abc import Iterable

from fracdic._errors import InputError
from fracdic.workflow._progress import Progress
from fracdic.workflow.project._project import Project, Setup, for_each

_MEASURED = ("youngs_modulus_mpa", "poisson_ratio", "yield_strength_mpa", "tensile_strength_mpa")


def tensile_bars(project: Project) -> list[Setup]:
    """Those whose results are up to date."""
    return [setup for setup in project.setups() if setup.is_tensile and setup.is_up_to_date()]


def mean_properties(bars: Iterable[Setup]) -> dict[str, float]:
    """By the keys of [material]. A value that no bar has measured, or that is not possible, is left out."""
    found = [results.summary["tensile"] for bar in bars if (results := bar.results())]
    values = {key: [one[key] for one in found if (one.get(key) or 0) > 0] for key in _MEASURED}
    values["poisson_ratio"] = [ratio for ratio in values["poisson_ratio"] if ratio < 0.5]
    return {key: float(f"{statistics.fmean(each):.4g}") for key, each in values.items() if each}


def _hand_to(target: Setup, bars: list[Setup]) -> str:
    if not target.file.is_file():
        target.propose()
    own = [bar for bar in bars if bar.group == target.group] or [bar for bar in bars if not bar.group]
    if not own and target.group:
        return f"No tensile bar is of its group, {target.group}, so it is left as it is."
    measured = mean_properties(own or bars)
    measured.pop("tensile_strength_mpa", None)
    target.edit({"material.youngs_modulus_gpa": None} | {f"material.{key}": value for key, value in measured.items()})
    return f"E = {measured['youngs_modulus_mpa']:g} MPa, from {', '.join(bar.name for bar in own or bars)}."


def hand_over_modulus(project: Project, progress: Progress) -> list[str]:
    """Each specimen takes the mean modulus, Poisson's ratio and yield strength of its group's bars, or else of the bars
    in no group. Returns what each has taken."""
    if not (bars := tensile_bars(project)):
        raise InputError("No tensile bar has results yet. Set one up with the kind Tensile, and run it.")
    targets = [setup for setup in project.setups() if not setup.is_tensile]
    return for_each(targets, lambda target: [_hand_to(target, bars)], progress, "Handing over the modulus")
