"""The time shifts at which pairs of passes collide, and where and how each collision begins."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from engine.arrays import BoolArray, FloatArray, IntArray
from engine.context import Context
from engine.waterway.ais_traffic.candidates.overlap import (
    Hulls,
    can_touch,
    first_contact_s,
    overlap_conditions,
    overlapping_shifts,
)
from engine.waterway.ais_traffic.passes.intervals import first_cover
from engine.waterway.ais_traffic.passes.sampling import BERTH_M
from engine.waterway.ais_traffic.passes.traffic import Plane, Points, Steps, pairs_of

KINDS = ("head_on", "overtaking", "crossing")
_PARALLEL = math.cos(math.radians(10))
_PAIRS_AT_ONCE = 100_000
_PROBES = 500


class Contacts(NamedTuple):
    """Ranges of time shift. All those of one pair of passes come together."""

    first: IntArray  # a pass
    second: IntArray
    seconds: FloatArray
    kind: IntArray  # a place in KINDS
    point: Points
    near_berth: BoolArray


class Encounters:
    """The passes as moving hulls. Each begins with a step of no duration, which finds overlaps at its start."""

    def __init__(self, passes: Steps) -> None:
        firsts, lasts = passes.bounds[:-1], passes.bounds[1:] - 1
        step = np.insert(np.arange(len(passes)), firsts, firsts)
        self._begins = np.insert(np.zeros(len(passes), bool), firsts, True)
        self.pass_of, self._ship = passes.pass_of[step], passes["mmsi"][step]
        self._clock = (passes["key"] - passes["key"][firsts][passes.pass_of])[step].astype(float)
        start, run, seconds = passes.start[step], (passes.end - passes.start)[step], passes["seconds"][step]
        halves = (passes[size][step] * Plane.scale(start) / 2 for size in ("length_m", "beam_m"))
        self._hulls = Hulls(start, run / np.abs(run), np.abs(run) / seconds, seconds * 1.0 * ~self._begins, *halves)
        self._berths = (
            np.where(passes["from_berth"][firsts], passes.start[firsts], np.inf),
            np.where(passes["to_berth"][lasts], passes.end[lasts], np.inf),
        )

    def nearby_pairs(self, steps: IntArray) -> float:
        """An estimate of how many pairs of these steps the spatial index will offer."""
        probes = self._boxes(steps[np.linspace(0, len(steps) - 1, min(_PROBES, len(steps))).astype(np.int64)])
        others = self._boxes(steps[:: len(steps) // (40 * _PROBES) + 1])
        found = shapely.STRtree(others).query(probes).shape[1]
        return float(found / len(probes) / len(others) * len(steps) ** 2 / 2)

    def among(self, steps: IntArray, context: Context) -> Iterator[Contacts]:
        """`steps` are those of whole passes, in order."""
        boxes = self._boxes(steps)
        tree, done, size = shapely.STRtree(boxes), 0, 16
        waiting = np.empty((2, 0), np.int64)
        while done < len(steps):
            context.progress(done / len(steps), "Counting candidates from the tracks")
            near = tree.query(boxes[done : done + size])
            first, second = steps[near[0] + done], steps[near[1]]
            done += size
            size = min(2 * size, size * _PAIRS_AT_ONCE // near.shape[1] + 1)
            waiting = np.hstack([waiting, self._touching(first, second)])
            whole = self.pass_of[waiting[0]] < (self.pass_of[steps[done]] if done < len(steps) else np.inf)
            if whole.any():
                yield self._contacts(*waiting[:, whole])
                waiting = waiting[:, ~whole]

    def _boxes(self, steps: IntArray) -> np.ndarray:
        """The diagonal of each step's bounding box, which is all that the index needs."""
        hulls = self._hulls.take(steps)
        middle, half_length = hulls.swept()
        east, north = np.abs(hulls.heading.real), np.abs(hulls.heading.imag)
        wide, high = half_length * east + hulls.half_beam * north, half_length * north + hulls.half_beam * east
        return np.asarray(shapely.linestrings(pairs_of(middle[:, None] + np.outer(wide + 1j * high, [-1, 1]))))

    def _touching(self, first: IntArray, second: IntArray) -> IntArray:
        once = self._ship[first] < self._ship[second]
        first, second = first[once], second[once]
        touch = can_touch(self._hulls.take(first), self._hulls.take(second))
        return np.stack([first[touch], second[touch]])

    def _contacts(self, first: IntArray, second: IntArray) -> Contacts:
        """Each shift belongs to the earliest pair of steps that overlaps at it, unless a pass begins in overlap."""
        low, high = overlapping_shifts(overlap_conditions(self._hulls.take(first), self._hulls.take(second)))
        real = np.flatnonzero(low < high)
        first, second = first[real], second[real]
        clocks = self._clock[first] - self._clock[second]
        begins = self._begins[first] | self._begins[second]
        pair = self.pass_of[first] * len(self.pass_of) + self.pass_of[second]
        at, low, high = first_cover(pair, low[real] + clocks, high[real] + clocks, (first + second) * ~begins)
        at, low, high = (each[~begins[at]] for each in (at, low, high))

        own, other = self._hulls.take(first[at]), self._hulls.take(second[at])
        moment = first_contact_s(overlap_conditions(own, other), (low + high) / 2 - clocks[at])
        point = own.start + own.heading * own.speed * moment
        cos = (own.heading * other.heading.conj()).real
        passes = self.pass_of[first[at]], self.pass_of[second[at]]
        to_berth = np.min([np.abs(berths[each] - point) for berths in self._berths for each in passes], axis=0)
        kind = np.select([cos < -_PARALLEL, cos > _PARALLEL], [0, 1], 2)
        return Contacts(*passes, high - low, kind, point, to_berth <= BERTH_M)
