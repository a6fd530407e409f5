"""How well each frame, as the first with growth, explains a signal.

The signal's slope against log(load) behaves in one of several ways while the crack stands, and growth adds to it.
Each way is a Gaussian process, so its marginal likelihood is a normal density (Rasmussen and Williams 2006, ch. 5).
A zone that grows smoothly then needs no threshold: it is as good an explanation as its prior and its fit make it.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from fracdic._types import Array
from fracdic.fracture.onset._onset import Detection
from fracdic.fracture.onset._signal import Signal, even_edges

_WITHIN_STEP = np.array([0.05, 0.45, 0.8])  # where between two samples the crack may start
_LEAP_SCATTER = 0.6  # of a leap
_SPEEDS_UP_TO = 0.4  # of log(load) after the onset
_SETTLED = 0.18  # of the highest load: below it, a notch's end may still be coming open

# A long series is judged in groups of frames, which are then divided about the likeliest one.
_MOST_GROUPS = 48
_FINER = 20  # groups in the two about the likeliest

_ALIKE = 0.05  # of the highest likelihood: within it a frame is in a detector's range
_CLEAR = 3  # times as likely with growth as without: the detector then gives a frame

_Rises = tuple[float, Array, Array]  # a way's chance, and the mean and the covariance of its rises


class SlopePrior(NamedTuple):
    """A prior for the slope.

    Attributes
    ----------
    mean, std
        At the onset. Before it, both rise as this `power` of the load.
    memory
        The change of log(load) over which the slope stays alike.
    speeding
        What the standard deviation gains for each unit of log(load) after the onset.
    uneven
        How much the slope differs from one step to the next.
    leap
        The mean of a sudden step at the onset.
    chance
        Beside the other ways.
    """

    mean: float
    std: float
    power: float = 0.0
    memory: float = 0.7
    speeding: float = 0.0
    uneven: float = 0.0
    leap: float = 0.0
    chance: float = 1.0

    def rises(self, steps: Array, at: Array, share: Array) -> tuple[Array, Array]:
        """The mean and the covariance of the signal's rises, over these shares of some steps of log(load).

        `at` has the steps' middles, counted from the onset. It and `share` have a row for each trial onset.
        """
        size = share * steps * np.exp(self.power * np.minimum(at, 0))
        likeness = np.exp(-((np.subtract.outer(at[0], at[0]) / self.memory) ** 2) / 2)
        leaps = self.leap * np.diff(share > 0, prepend=False)
        own = (self.uneven * size) ** 2 + (_LEAP_SCATTER * leaps) ** 2
        stds = size * (self.std + self.speeding * np.clip(at, 0, _SPEEDS_UP_TO))
        smooth = stds[:, :, None] * stds[:, None, :] * likeness
        return self.mean * size + leaps, smooth + own[:, :, None] * np.eye(len(steps))


class NoisePrior(NamedTuple):
    """One guess at a signal's errors, whether the crack grows or not.

    Attributes
    ----------
    scatter, drift
        Each sample's own error, and a random walk from one to the next, both in stated standard deviations.
    wander
        A random walk in the signal's unit, over a change of log(load) by 1.
    """

    scatter: float
    drift: float
    wander: float
    chance: float = 1.0

    def of_rises(self, std: Array, steps: Array) -> Array:
        """The covariance of the rises from each sample to the next."""
        differences = np.diff(np.diag(self.scatter * std), axis=0)
        walk = self.drift**2 * std[1:] * std[:-1] + self.wander**2 * steps
        return np.asarray(differences @ differences.T + np.diag(walk))


@dataclass(frozen=True)
class Behaviour:
    """The ways of a signal. `settling` is the size of a step that it may make under a low load."""

    standing: Sequence[SlopePrior]
    growing: Sequence[SlopePrior]
    noises: Sequence[NoisePrior]
    settling: float


def _log_density(misses: Array, covariance: Array) -> Array:
    """Of normal distributions, but for a constant. The misses border the covariance, so one factorisation gives all."""
    size = misses.shape[-1]
    bordered = np.empty((*covariance.shape[:-2], size + 1, size + 1))
    bordered[..., :size, :size] = covariance
    bordered[..., size, :size] = bordered[..., :size, size] = misses
    bordered[..., size, size] = 1e30
    factor = np.linalg.cholesky(bordered)
    logs = np.log(np.diagonal(factor, axis1=-2, axis2=-1)[..., :size])
    return np.asarray(-(factor[..., size, :size] ** 2).sum(axis=-1) / 2 - logs.sum(axis=-1))


def _log_evidence(signal: Signal, behaviour: Behaviour, starts: Array) -> Array:
    """For each start, which counts samples from the first."""
    places = np.log(signal.load)
    steps = np.diff(places)
    grown = np.clip(np.arange(1, len(signal)) - starts[:, None], 0, 1)
    at = places[1:] - steps / 2 - np.interp(starts, np.arange(len(signal)), places)[:, None]
    settling = np.diag(behaviour.settling * np.exp(-((signal.load[1:] / signal.load[-1] / _SETTLED) ** 2))) ** 2
    errors = [(noise.chance, noise.of_rises(signal.std, steps) + settling) for noise in behaviour.noises]
    before = [(way.chance, *way.rises(steps, at, np.ones(grown.shape))) for way in behaviour.standing]
    after = [(way.chance, *way.rises(steps, at, grown)) for way in behaviour.growing]

    def log_evidence_of_pair(ways: tuple[_Rises, _Rises]) -> list[Array]:
        """For one way of standing and one of growing. It has an array for each guess at the noise."""
        (chance, mean, covariance), (later_chance, later_mean, later_covariance) = ways
        misses = np.diff(signal.value) - mean - later_mean
        of_signal = covariance + later_covariance
        return [
            np.log(chance * later_chance * noise_chance) + _log_density(misses, of_signal + of_noise)
            for noise_chance, of_noise in errors
        ]

    with ThreadPoolExecutor(2) as threads:
        return np.logaddexp.reduce(np.concatenate([*threads.map(log_evidence_of_pair, product(before, after))]))


def _by_frame(signal: Signal, behaviour: Behaviour, count: int) -> Array:
    """Frames before the first sample share one hypothesis, and so do those after the last."""
    samples = np.arange(len(signal))
    starts = np.concatenate([[0], np.add.outer(samples[:-1], _WITHIN_STEP).ravel(), samples[-1:]])
    evidence = _log_evidence(signal, behaviour, starts)
    moments = np.interp(np.add.outer(np.arange(count + 1) - 1, _WITHIN_STEP), signal.frame, samples)
    likelihood = np.exp(np.interp(moments, starts, evidence - evidence.max())).mean(axis=1)
    return np.asarray(likelihood / likelihood.max())


def likelihood_of(signal: Signal, behaviour: Behaviour, count: int) -> Array:
    """For each of so many frames as the first with growth, and lastly for none; 1 at its highest."""
    if len(signal) < 2:
        return np.ones(count + 1)
    edges = even_edges(0, len(signal), _MOST_GROUPS)
    width = len(signal) / _MOST_GROUPS
    wider = even_edges(0, len(signal), _MOST_GROUPS - _FINER)
    likelihood = _by_frame(signal.grouped(edges), behaviour, count)
    while width > 1 and likelihood[-1] < 1:
        best = int(np.searchsorted(signal.frame, np.argmax(likelihood)))
        reach = max(round(width), _FINER // 4)
        edges = np.union1d(wider, even_edges(max(best - reach, 0), min(best + reach, len(signal)), _FINER))
        likelihood = _by_frame(signal.grouped(edges), behaviour, count)
        width = 2 * reach / _FINER
    return likelihood


def detection_from(name: str, likelihood: Array, watched_to: int, reasons: tuple[str, str]) -> Detection:
    """`reasons` are the words for growth, and for none."""
    of_frames = likelihood[1 : watched_to + 1]
    if of_frames.mean() < _CLEAR * likelihood[-1]:
        return Detection(name, None, reasons[1], None, watched_to, likelihood)
    alike = np.flatnonzero(of_frames > _ALIKE * of_frames.max()) + 1
    likeliest = int(np.flatnonzero(of_frames == of_frames.max())[-1]) + 1
    return Detection(name, likeliest, reasons[0], (int(alike[0]), int(alike[-1])), watched_to, likelihood)
