"""Exact summaries of a sample that is too large to sort, or to copy, in one go."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import FloatArray, IntArray

# A run of this length sorts in a few milliseconds, so no step keeps a cancellation waiting.
RUN_LENGTH = 2**18


class RunCollector:
    """Takes a sample piece by piece, and sorts it into runs as it comes."""

    def __init__(self) -> None:
        self._runs: list[FloatArray] = []
        self._pieces: list[FloatArray] = []
        self._waiting = 0

    def add(self, values: FloatArray) -> None:
        if len(values):
            self._pieces.append(values.copy())  # a view would keep the whole of its parent alive
            self._waiting += len(values)
        if self._waiting >= RUN_LENGTH:
            self._close_run()

    def runs(self) -> list[FloatArray]:
        if self._pieces:
            self._close_run()
        return self._runs

    def _close_run(self) -> None:
        run = np.concatenate(self._pieces)
        run.sort()
        self._runs.append(run)
        self._pieces, self._waiting = [], 0


@dataclass(frozen=True)
class LargeSample:
    """A sample held as sorted runs, none of them empty. Values may be +∞, but not NaN."""

    runs: Sequence[FloatArray]
    checkpoint: Callable[[], None] = lambda: None

    @classmethod
    def joining(cls, samples: Iterable["LargeSample"], checkpoint: Callable[[], None]) -> "LargeSample":
        runs = [run for sample in samples for run in sample.runs]
        if runs and sum(map(len, runs)) <= RUN_LENGTH:
            runs = [np.sort(np.concatenate(runs))]
        return cls(runs, checkpoint)

    def __len__(self) -> int:
        return sum(map(len, self.runs))

    def count_up_to(self, limits: ArrayLike) -> IntArray:
        """How many values are at or below each limit."""
        self.checkpoint()
        limits = np.asarray(limits, dtype=np.float64)
        counts = np.zeros(limits.shape, dtype=np.int64)
        for run in self.runs:
            counts += run.searchsorted(limits, side="right")
        return counts

    def ranked(self, ranks: ArrayLike) -> FloatArray:
        """The values that would stand at these places, from 0, if the whole sample were sorted.

        Floats in order map onto integers in order, so at most 64 halvings find each value exactly.
        """
        ranks = np.asarray(ranks, dtype=np.int64)
        if len(self.runs) == 1:
            return self.runs[0][ranks]
        ends = np.array([min(run[0] for run in self.runs), max(run[-1] for run in self.runs)])
        low, high = (np.full(ranks.shape, end) for end in _mirror_negatives(ends.view(np.int64)))
        while (low < high).any():
            middle = (low & high) + ((low ^ high) >> 1)  # their mean, without overflow
            enough = self.count_up_to(_mirror_negatives(middle).view(np.float64)) > ranks
            low, high = np.where(enough, low, middle + 1), np.where(enough, middle, high)
        return _mirror_negatives(high).view(np.float64) + 0.0

    def quantiles(self, shares: ArrayLike) -> FloatArray:
        """As `numpy.quantile`: linear between order statistics."""
        places = np.asarray(shares, dtype=np.float64) * (len(self) - 1)
        below, above = self.ranked([np.floor(places), np.ceil(places)])
        with np.errstate(invalid="ignore"):
            return np.where(below == above, below, below + (above - below) * (places % 1))

    def mean_and_sd(self) -> tuple[float, float]:
        """Both are infinite if any value is."""
        if any(run[-1] == math.inf for run in self.runs):
            return math.inf, math.inf
        moments = []
        for run in self.runs:
            self.checkpoint()
            moments.append((len(run), run.mean(), run.var()))
        sizes, means, variances = np.array(moments).T
        mean = np.average(means, weights=sizes)
        return float(mean), math.sqrt(np.average(variances + (means - mean) ** 2, weights=sizes))


def _mirror_negatives(bits: IntArray) -> IntArray:
    """Turns the bits of floats into integers in the same order, and back."""
    return bits ^ ((bits >> 63) & np.iinfo(np.int64).max)
