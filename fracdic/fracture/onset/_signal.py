"""A sign of growth, set against the load."""

from dataclasses import dataclass

import numpy as np

from fracdic._types import Array


@dataclass(frozen=True)
class Signal:
    """Values with their standard deviations. `load` is positive and never falls."""

    frame: Array
    load: Array
    value: Array
    std: Array

    @classmethod
    def of(cls, load: Array, value: Array, std: Array, usable: Array) -> "Signal":
        """From arrays that have an entry for every frame."""
        frames = np.flatnonzero(usable & np.isfinite(value) & np.isfinite(std) & (load > 0))
        return cls(frames, load[frames], value[frames], std[frames])

    def __len__(self) -> int:
        return len(self.frame)

    def __getitem__(self, index: Array | slice) -> "Signal":
        return Signal(self.frame[index], self.load[index], self.value[index], self.std[index])

    def grouped(self, edges: Array) -> "Signal":
        """The medians between these samples. A group's noise is that of one frame, since neighbours share errors."""
        columns = np.array([self.frame, self.load, self.value, self.std])
        return Signal(*np.transpose([np.median(part, axis=1) for part in np.split(columns, edges[1:-1], axis=1)]))

    def without_spikes(self, least_spike: float, least_std: float) -> "Signal":
        """Without the samples that stand out from their neighbours' medians: a crack does not heal."""
        std = np.hypot(self.std, least_std)
        keep = np.ones(len(self), bool)
        for i, value in enumerate(self.value[:-1]):
            after = sorted(self.value[i + 1 : i + 4])
            before = sorted(self.value[max(i - 3, 0) : i])
            margin = least_spike + 4 * max(std[i], std[i + 1 : i + 4].min())
            too_high = value > after[len(after) // 2] + margin
            too_low = i > 0 and value < before[(len(before) - 1) // 2] - margin
            keep[i] = not (too_high or too_low)
        return Signal(self.frame, self.load, self.value, std)[keep]


def even_edges(low: int, high: int, groups: int) -> Array:
    """Of at most so many groups of the samples from `low` to `high`."""
    return np.linspace(low, high, min(groups, high - low) + 1).round().astype(int)
