"""Which effects the data show.

All are fitted together, lest one be taken for another. Each subset of them is then a hypothesis, whose probability
follows from that one posterior. Where an effect is absent, its parameters may still be as large as the model's own
error: a spike-and-slab prior.
"""

import math
from collections.abc import Collection, Mapping
from functools import cached_property
from itertools import compress, product

import numpy as np
import scipy

from fracdic._types import Array
from fracdic.inverse._problem import Jacobian, Parameter
from fracdic.inverse._solver import Fit

SIGNIFICANT = 4  # standard deviations
_BATCH = 128  # hypotheses that are weighed at once
_CERTAIN = 8  # standard deviations: no hypothesis without such an effect is worth weighing
_LEANING = 1  # standard deviations
_CLEAR = 0.8  # a probability
_WORSE = 0.3  # the share by which χ² may rise when the absent effects are held
_NEGLIGIBLE = 1e-4  # the probability of a hypothesis
_DRAWS = 20_000


def _normal_above(least: float, shares: Array) -> Array:
    """Quantiles of a standard normal distribution that is cut off below `least`."""
    return np.asarray(-scipy.special.ndtri_exp(np.log(shares) + scipy.special.log_ndtr(-least)))


def _model_errors(parameters: list[Parameter]) -> Array:
    return np.concatenate([np.full(len(one.std), one.model_error) for one in parameters])


def significance(fit: Fit, effect: str) -> float:
    """How many standard deviations an effect lies from none, by Wald's test with the model's own error added."""
    posterior = fit.posterior
    own = [parameter for parameter in posterior.free if parameter.effect == effect]
    index = np.r_[tuple(posterior.places[one.name] for one in own)]
    change = np.concatenate([fit.values[one.name] - one.none for one in own])
    covariance = posterior.covariance[np.ix_(index, index)] + np.diag(_model_errors(own) ** 2)
    return math.sqrt(max(change @ np.linalg.solve(covariance, change) - len(index) + 1, 0))


def log_bayes_factor(fit: Fit, name: str) -> float:
    """For a parameter against its being at its prior's mean, by the ratio of Savage and Dickey."""
    prior, at = fit.parameter(name), fit.posterior.places[name]
    change = (fit.values[name] - prior.mean) / prior.std
    covariance = fit.posterior.covariance[at, at] / np.outer(prior.std, prior.std)
    return float(change @ np.linalg.solve(covariance, change) + np.linalg.slogdet(covariance)[1]) / 2


class Hypotheses:
    """The subsets of a fit's effects that may be absent. `chances` has each one's prior probability of being there.

    To name one of the `grave` effects wrongly is worse than to miss it. They count in the doubt as any other does, but
    are chosen only on clear evidence.
    """

    def __init__(self, full: Fit, chances: Mapping[str, float], grave: Collection[str] = ()) -> None:
        self.full = full
        self._grave = [effect for effect in full.effects if effect in grave]
        self._chances = {effect: chances[effect] for effect in full.effects if effect in chances}
        own = [parameter for parameter in full.posterior.free if parameter.effect in self._chances]
        self._effect = [one.effect for one in own for _ in one.std]
        self._is_one_sided = np.concatenate([[one.is_one_sided] * len(one.std) for one in own])
        self._index = np.r_[tuple(full.posterior.places[one.name] for one in own)]
        self._change = np.concatenate([full.values[one.name] - one.none for one in own])
        self._covariance = full.posterior.covariance[np.ix_(self._index, self._index)]
        # To narrow a prior from its slab to its spike is to observe a zero with this variance.
        self._slab_mean = np.concatenate([one.mean - one.none for one in own])
        self._slab = np.concatenate([one.std for one in own]) ** 2
        self._narrowing = 1 / (np.minimum(_model_errors(own) ** 2, self._slab / 2) ** -1 - 1 / self._slab)

    def _of(self, effects: tuple[str, ...]) -> Array:
        """True for the values that belong to these effects."""
        return np.array([effect in effects for effect in self._effect])

    def _gain(self, absent: tuple[str, ...], narrowing: Array) -> Array:
        """The inverse covariance of those observations, with zeros for the effects that are there."""
        block = np.ix_(*[self._of(absent)] * 2)
        gain = np.zeros_like(self._covariance)
        gain[block] = np.linalg.inv((self._covariance + np.diag(narrowing))[block])
        return gain

    def _log_probabilities(self, hypotheses: list[tuple[str, ...]]) -> Array:
        """All at once: each array has a row for each hypothesis, which names the effects that it lacks."""
        effects = list(self._chances)
        chances = np.array(list(self._chances.values()))
        lacks = np.array([[effect in absent for effect in effects] for absent in hypotheses])
        prior = np.log(np.where(lacks, 1 - chances, chances)).sum(axis=1)

        # The rows and columns of the effects that are there are those of the identity, so they drop out.
        is_absent = lacks[:, [effects.index(effect) for effect in self._effect]]
        is_observed = is_absent[:, :, None] & is_absent[:, None, :]
        covariance = np.where(is_observed, self._covariance + np.diag(self._narrowing), np.eye(len(self._change)))
        one_sided = np.flatnonzero(self._is_one_sided)
        columns = is_absent[:, :, None] * np.column_stack([self._change, self._covariance[:, one_sided]])
        gained_change, *gained_rows = np.moveaxis(np.linalg.solve(covariance, columns), -1, 0)
        spread = self._slab + self._narrowing
        before = is_absent @ (np.log(spread) + self._slab_mean**2 / spread)
        after = -np.linalg.slogdet(covariance)[1] - gained_change @ self._change
        total = prior + (before + after) / 2
        for at, gained_row in zip(one_sided, gained_rows, strict=True):  # only half of its slab is possible
            row = self._covariance[at]
            mean = self._change[at] - gained_change @ row
            variance = row[at] - gained_row @ row
            share = np.maximum(scipy.special.erfc(-mean / np.sqrt(2 * np.abs(variance))), 1e-300)
            total += np.where(is_absent[:, at], 0, np.log(share))
        return np.asarray(total)

    @cached_property
    def _logarithms(self) -> dict[tuple[str, ...], float]:
        in_doubt = [effect for effect in self._chances if significance(self.full, effect) < _CERTAIN]
        subsets = [tuple(compress(in_doubt, flags)) for flags in product((0, 1), repeat=len(in_doubt))]
        batches = (subsets[first : first + _BATCH] for first in range(0, len(subsets), _BATCH))
        return dict(zip(subsets, np.concatenate([*map(self._log_probabilities, batches)]).tolist(), strict=True))

    @cached_property
    def _total(self) -> float:
        return float(np.logaddexp.reduce(list(self._logarithms.values())))

    @property
    def log_evidence(self) -> float:
        """Of all the hypotheses together. It can be compared between fits whose priors differ only in their means."""
        return self._total - self.full.posterior.chi_squared / 2

    @cached_property
    def probabilities(self) -> dict[tuple[str, ...], float]:
        """By the effects that are absent, for all but the hypotheses that are negligible."""
        every = {absent: math.exp(logarithm - self._total) for absent, logarithm in self._logarithms.items()}
        return {absent: probability for absent, probability in every.items() if probability > _NEGLIGIBLE}

    def _possible(self) -> list[tuple[str, ...]]:
        """The hypotheses that may be chosen.

        A grave effect must show while all the others are free, and not rest on their absence. It must be probable too.
        """
        faint = {effect for effect in self._grave if significance(self.full, effect) < _LEANING}
        possible = [one for one in self._logarithms if faint <= set(one)]
        logarithms = np.array([self._logarithms[one] for one in possible])
        weights = np.exp(logarithms - logarithms.max())
        for effect in self._grave:
            if np.average([effect not in one for one in possible], weights=weights) < _CLEAR:
                faint.add(effect)
        return [one for one in possible if faint <= set(one)]

    def _cost(self, absent: tuple[str, ...]) -> float:
        """By how much χ² rises when these effects are held at none."""
        return float(self._change @ self._gain(absent, 0 * self._slab) @ self._change)

    @cached_property
    def absent(self) -> tuple[str, ...]:
        """The effects that the most probable hypothesis lacks.

        They are held at none. If it fits only through what its spikes allow, the effect that is most missed is freed.
        """
        possible = self._possible()
        absent = max(possible, key=self._logarithms.__getitem__)
        allowed = _WORSE * self.full.posterior.chi_squared + len(self._change)
        while self._cost(absent) > allowed:
            fewer = [one for one in possible if len(one) == len(absent) - 1 and set(one) < set(absent)]
            absent = min(fewer or [absent[1:]], key=self._cost)
        return absent

    @cached_property
    def likeliest(self) -> Fit:
        """The refit with those held."""
        return self.full.linearly_holding(*self.absent).refitted()

    def changes(self, rows: Jacobian) -> dict[tuple[str, ...], Array]:
        """Random draws of the change that each hypothesis makes to a quantity of the likeliest fit.

        They are listed by the effects that are absent, and each hypothesis has as many as it is probable. They scatter
        by what it adds to the quantity's variance.
        """
        rng = np.random.default_rng(0)
        shared = (self.full.gradient(rows) @ self.full.posterior.covariance)[self._index]
        held = shared @ self._gain(self.absent, 0 * self._narrowing)
        # What the model's own error feigns is no change of the quantity, but a doubt about it.
        feigned = (held - shared @ self._gain(self.absent, self._narrowing)) @ self._change
        chances = np.array(list(self.probabilities.values()))
        counts = rng.multinomial(_DRAWS, chances / chances.sum())
        drawn = {}
        for absent, count in compress(zip(self.probabilities, counts, strict=True), counts):
            gain = self._gain(absent, self._narrowing)
            changes = np.full(count, (held - shared @ gain) @ self._change - feigned)
            variance = (held - shared @ gain) @ shared
            # A value that cannot be negative moves the quantity one way only. Of several, the first is taken so.
            for at in np.flatnonzero(self._is_one_sided & self._of(self.absent) & ~self._of(absent))[:1]:
                row = self._covariance[at]
                mean = self._change[at] - row @ gain @ self._change
                std = math.sqrt(abs(row[at] - row @ gain @ row))
                per_std = (shared[at] - shared @ gain @ row) / std
                changes += per_std * _normal_above(-mean / std, rng.uniform(size=count))
                variance -= per_std**2
            drawn[absent] = changes + math.sqrt(max(variance, 0) + feigned**2) * rng.normal(size=count)
        return drawn
