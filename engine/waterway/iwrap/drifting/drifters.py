"""Each class of ships along each line of drift: where it strikes, and whether its anchor can stop it before."""

import math
from typing import NamedTuple, Self

import numpy as np

from engine.arrays import FloatArray, IntArray
from engine.compiled import Record, Records, kernel, kernel_part, record
from engine.waterway.iwrap.drifting.lane import STEPS, Course, approach, extent, share_before
from engine.waterway.iwrap.strikes import Strikes

DRIFTER = record(needed_depth=float, air_draught=float, anchor_depth=float, anchor_distance=float)
# The last integrals up to an interval, which the next class can often use again: that from `low` over the whole gap,
# and that from `low` to `last`.
KNOWN = record(found=bool, low=float, whole=float, last=float, before_last=float)


class Drifters(NamedTuple):
    """The ships of one lane."""

    classes: Records  # of DRIFTER
    first_class: int  # among those of the leg
    steps: Records  # from `lane_steps`
    repair: Records  # the table of a `RepairCurve`
    at_start: float  # S(0)
    anchor_probability: float


class Struck(NamedTuple):
    """Shares by stretch and class. A stretch gets its row when it is first struck, as most never are."""

    row: IntArray  # of each stretch, or −1. The last item is the last row in use.
    stretch: IntArray  # of each row
    shares: FloatArray

    @classmethod
    def empty(cls, stretches: int, edges: int, classes: int) -> Self:
        rows = min(stretches, edges)
        return cls(np.full(stretches + 1, -1), np.empty(rows, np.int64), np.empty((rows, classes)))

    def strikes(self) -> Strikes:
        stretch = np.sort(self.stretch[: self.row[-1] + 1])
        return Strikes(stretch, self.shares.take(self.row[stretch], axis=0).T)


@kernel
def add_strikes(
    lane: Drifters,
    course: Course,
    lines: FloatArray,
    weights: FloatArray,
    edges: Records,
    spans: Records,
    intervals: Records,
    known: Records,
    struck: Struck,
) -> None:
    """Adds the strikes on a profile. Where a structure stands in a shoal, the structure is struck."""
    stop = 0
    while stop < len(intervals):
        first, line = stop, intervals[stop].line
        while stop < len(intervals) and intervals[stop].line == line:
            stop += 1
        u = lines[line]
        entry, leaving = extent(course, u, lane.steps[0].z, lane.steps[STEPS].z)
        for number in range(len(lane.classes)):
            ship, column, low = lane.classes[number], lane.first_class + number, entry
            for at in range(first, stop):
                if low >= leaving:
                    break
                hazard = intervals[at]
                too_low = hazard.clearance <= ship.air_draught
                if hazard.end <= low or not (too_low or hazard.depth <= ship.needed_depth):
                    continue
                span, high = spans[hazard.structure if too_low else hazard.ground], min(hazard.start, leaving)
                if low < high:
                    last = _last_anchorage(ship, intervals, first, at, low)
                    share = _adrift(lane, course, u, low, high, hazard.start, last, known[at])
                    _add(struck, edges[span.enters].stretch, column, share * weights[line])
                low, high = max(low, hazard.start), min(hazard.end, leaving)
                if low < high:  # ships that start inside a hazard strike it at once, and count to its nearer shore
                    edge = span.leaves if (low + high) / 2 > span.middle else span.enters
                    share = share_before(lane.steps, course, u, high)[1] - share_before(lane.steps, course, u, low)[1]
                    _add(struck, edges[edge].stretch, column, lane.at_start * abs(share) * weights[line])
                low = hazard.end


@kernel_part
def _last_anchorage(ship: Record, intervals: Records, first: int, hazard: int, low: float) -> float:
    """The last point after `low` at which the anchor holds, far enough before the hazard. Without one, −infinity."""
    limit = intervals[hazard].start - ship.anchor_distance
    for at in range(hazard - 1, first - 1, -1):
        ground = intervals[at]
        if ground.end <= low:
            break
        if ground.start < limit and ground.depth < ship.anchor_depth:
            return float(min(ground.end, limit))
    return -math.inf


@kernel_part
def _adrift(
    lane: Drifters, course: Course, u: float, low: float, high: float, hit: float, last: float, known: Record
) -> float:
    """The share that starts between `low` and `high` and reaches `hit`. Those that start before `last` may anchor."""
    if not known.found or known.low != low:
        known.found, known.low, known.last = True, low, low
        known.whole = approach(lane.steps, lane.repair, course, u, low, high, hit)
    if last <= low:
        return float(known.whole)
    if last >= high:
        return float(known.whole * (1 - lane.anchor_probability))
    if known.last != last:
        known.last, known.before_last = last, approach(lane.steps, lane.repair, course, u, low, last, hit)
    return float(known.whole - lane.anchor_probability * min(known.before_last, known.whole))


@kernel_part
def _add(struck: Struck, stretch: int, column: int, share: float) -> None:
    if struck.row[stretch] < 0:
        struck.row[-1] += 1
        struck.row[stretch], struck.stretch[struck.row[-1]] = struck.row[-1], stretch
        for each in range(struck.shares.shape[1]):
            struck.shares[struck.row[stretch], each] = 0
    struck.shares[struck.row[stretch], column] += share
