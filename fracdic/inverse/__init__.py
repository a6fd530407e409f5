"""Inverse problems: named parameters with priors, one solver, its posterior, and the choice of effects.

It knows no mechanics. A `Model` turns values of its parameters into a state, and each `Observation` sets that state
against data.
"""

from fracdic.inverse._effects import SIGNIFICANT, Hypotheses, log_bayes_factor, significance
from fracdic.inverse._problem import Jacobian, Misfit, Model, ModelError, Observation, Parameter, Values, nudges
from fracdic.inverse._solver import Fit, solve

__all__ = [
    "SIGNIFICANT",
    "Fit",
    "Hypotheses",
    "Jacobian",
    "Misfit",
    "Model",
    "ModelError",
    "Observation",
    "Parameter",
    "Values",
    "log_bayes_factor",
    "nudges",
    "significance",
    "solve",
]
