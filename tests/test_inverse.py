"""The solver on problems whose answers are known in closed form."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from fracdic.inverse import Hypotheses, Misfit, ModelError, Parameter, significance, solve

X = np.linspace(-1, 1, 60)
SHAPES = {"offset": X**0, "slope": X, "bow": X**2, "wave": np.sin(9 * X)}
NOISE = 0.1


@dataclass(frozen=True)
class Curve:
    parameters: tuple = (
        Parameter.of("offset", np.inf),
        Parameter.of("slope", 0.05, 1.0),
        Parameter.of("bow", 1.0, effect="bow", model_error=1e-3),
        Parameter.of("wave", 1.0, effect="wave", model_error=1e-3),
    )

    def state(self, values, near=None):
        return sum(values[name] * shape for name, shape in SHAPES.items())


@dataclass(frozen=True)
class Readings:
    values: np.ndarray
    parameters: tuple = ()

    def misfit(self, state, values, free):
        jacobian = {name: shape[None] for name, shape in SHAPES.items()}
        return Misfit(self.values - state, jacobian, lambda residual: np.full(len(X), NOISE**-2))


def readings(bow=0.0, seed=0):
    return Readings(2 + 1.2 * X + bow * X**2 + np.random.default_rng(seed).normal(0, NOISE, len(X)))


def test_the_posterior_of_a_slope_with_a_prior():
    data = readings()
    fit = solve(Curve(), [data], held=("bow", "wave"))
    precision = X @ X / NOISE**2 + 0.05**-2
    assert fit["slope"] == pytest.approx((X @ data.values / NOISE**2 + 0.05**-2) / precision)
    assert fit.std("slope") == pytest.approx(precision**-0.5)
    assert fit.std_of({"slope": np.array([3.0])}) == pytest.approx(3 * precision**-0.5)
    assert (fit.failure, fit.std("bow")) == ("", 0)


def test_holding_an_effect_is_a_refit_without_it():
    data = readings(bow=0.5)
    full, without = solve(Curve(), [data]), solve(Curve(), [data], held=("bow",))
    assert full.holding("bow")["offset"] == pytest.approx(without["offset"])
    assert full.linearly_holding("bow")["offset"] == pytest.approx(without["offset"])
    assert full["offset"] < without["offset"] - 0.1


def test_the_odds_of_an_effect_are_those_of_the_marginal_likelihoods():
    data, model = readings(bow=0.12), Curve()
    fit = solve(model, [data], held=("wave",))

    def log_likelihood(bow_std):
        stds = {"offset": 1e3, "slope": 0.05, "bow": bow_std}
        covariance = NOISE**2 * np.eye(len(X)) + sum(std**2 * np.outer(SHAPES[n], SHAPES[n]) for n, std in stds.items())
        residual = data.values - X
        return -(residual @ np.linalg.solve(covariance, residual) + np.linalg.slogdet(covariance)[1]) / 2

    chances = Hypotheses(fit, {"bow": 0.2}).probabilities
    assert chances[()] / chances[("bow",)] == pytest.approx(
        0.25 * np.exp(log_likelihood(1.0) - log_likelihood(1e-3)), rel=1e-3
    )


def test_only_effects_that_are_there_are_freed_and_the_interval_holds():
    invented = held = 0
    for seed in range(100):
        hypotheses = Hypotheses(solve(Curve(), [readings(0.5, seed)]), {"bow": 0.1, "wave": 0.1})
        fit, rows = hypotheses.likeliest, {"offset": np.ones(1)}
        assert "bow" in fit.effects
        invented += "wave" in fit.effects
        changes = np.concatenate(list(hypotheses.changes(rows).values()))
        held += abs(fit["offset"] - 2) < 1.96 * np.sqrt(fit.std_of(rows) ** 2 + np.mean(changes**2))
    assert invented <= 1
    assert 90 <= held <= 99


def test_the_changes_under_a_one_sided_effect_are_those_of_the_posterior_by_quadrature():
    data, (*others, bow, wave) = readings(bow=0.04), Curve().parameters
    model = Curve((*others, replace(bow, is_one_sided=True), wave))
    hypotheses = Hypotheses(solve(model, [data], held=("wave",)), {"bow": 0.3})
    assert hypotheses.absent == ("bow",)
    stds = {"offset": 1e3, "slope": 0.05}
    covariance = NOISE**2 * np.eye(len(X)) + sum(std**2 * np.outer(SHAPES[n], SHAPES[n]) for n, std in stds.items())
    bows = np.linspace(0, 1, 2001)
    residuals = (data.values - X)[:, None] - np.outer(SHAPES["bow"], bows)
    weighted = np.linalg.solve(covariance, residuals)
    posterior = np.exp(-(np.sum(residuals * weighted, axis=0) + bows**2) / 2)
    offsets = stds["offset"] ** 2 * SHAPES["offset"] @ weighted
    mean = np.average(offsets - offsets[0], weights=posterior)
    assert hypotheses.changes({"offset": np.ones(1)})[()].mean() == pytest.approx(mean, rel=0.1)


def test_the_models_own_error_is_no_evidence():
    data, (*others, bow, wave) = readings(bow=0.5), Curve().parameters
    rough = Curve((*others, replace(bow, model_error=0.3), wave))
    assert significance(solve(rough, [data]), "bow") < 2 < 8 < significance(solve(Curve(), [data]), "bow")


def test_a_solve_that_fails_says_why():
    class Broken(Curve):
        def state(self, values, near=None):
            raise ModelError("it collapses")

    assert solve(Broken(), [readings()]).failure == "it collapses"
    assert "not finite" in solve(Curve(), [Readings(np.nan * X)]).failure
    slow = Curve((Parameter.of("offset", np.inf, reach=0.01), *Curve().parameters[1:]))
    assert "does not settle" in solve(slow, [readings()]).failure
