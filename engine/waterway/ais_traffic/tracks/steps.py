"""Ships' sorted reports as tracks: repeated, late and wild ones removed, and the steps between those that remain."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from engine.arrays import BoolArray, FloatArray, IntArray
from engine.formats.ais.rows import Reason
from engine.waterway.ais_traffic.tracks.merged_feeds import clock_leaps, coarse_positions, delayed_copies, late_reports
from engine.waterway.ais_traffic.tracks.moves import DEGREE_M, Moves, moves, wrapped
from engine.waterway.ais_traffic.tracks.spool import Reports
from engine.waterway.model.ships import KNOT_M_S

__all__ = ["DEGREE_M", "UNDER_WAY_KN", "Tracks", "build_tracks", "wrapped"]

UNDER_WAY_KN = 0.5
_LONGEST_EXCURSION = 3
_MOST_SOURCES = 4
_LONGEST_GAP_S = 6 * 3_600
_LEAST_GAP_KN = 2.0


@dataclass(frozen=True)
class Tracks:
    """Step i leads from report i to report i + 1."""

    reports: Reports
    seconds: IntArray
    metres: FloatArray  # within 0.6%
    joined: BoolArray  # whether a step is one ship's, short enough in time and possible
    under_way: BoolArray  # whether it is joined, and the ship is not lying still
    gaps: IntArray  # the steps that are too long to be joined, but in which the ship seems to have sailed on
    declared: Reports  # those that state a draught
    dropped: Counter[Reason]
    breaks: int  # impossible steps that no dropped report explains

    def draught_at(self, key: IntArray) -> FloatArray:
        """The last draught that each ship had declared by then, or failing that its first. NaN if it has none."""
        draught, declared = np.full(len(key), np.nan), self.declared
        if len(declared.key):
            after = np.searchsorted(declared.key, key, side="right")
            for at in (np.minimum(after, len(declared.key) - 1), np.maximum(after - 1, 0)):
                draught = np.where(declared.key[at] >> 32 == key >> 32, declared.draught_m[at], draught)
        return draught.round(2)


class _Remaining:
    """The reports that have not been dropped yet, and the steps between them."""

    def __init__(self, reports: Reports) -> None:
        self.reports = reports
        self.dropped: Counter[Reason] = Counter()
        self._steps: Moves | None = None

    @property
    def steps(self) -> Moves:
        self._steps = self._steps or moves(self.reports)
        return self._steps

    def drop(self, places: IntArray, reason: Reason) -> bool:
        """Whether there were any."""
        if len(places):
            keep = np.ones(len(self.reports.key), bool)
            keep[places] = False
            self.dropped[reason] += int(np.count_nonzero(~keep))
            self.reports, self._steps = _kept(self.reports, keep), None
        return bool(len(places))


def build_tracks(reports: Reports, max_gap_s: float, max_speed_kn: float) -> Tracks:
    _order_repeats(reports)
    declared = _kept(reports, ~np.isnan(reports.draught_m))
    left = _Remaining(_kept(reports, ~np.isnan(reports.lon)))
    left.drop(_repeats(left.reports, of_the_position=True), "repeated")
    left.drop(coarse_positions(left.reports, max_gap_s), "coarse")
    for _ in range(_MOST_SOURCES):
        if not left.drop(delayed_copies(left.reports, left.steps), "late"):
            break
    left.drop(_repeats(left.reports, of_the_position=False), "repeated")
    for _ in range(_MOST_SOURCES):
        if not left.drop(late_reports(left.reports, left.steps, max_speed_kn, ending_in_a_leap=True), "late"):
            break
    for length in range(1, _LONGEST_EXCURSION + 1):
        if not (impossible := left.steps.faster_than(max_speed_kn)).any():
            break
        left.drop(_excursions(left.reports, impossible, length, max_speed_kn), "impossible_jump")
    left.drop(late_reports(left.reports, left.steps, max_speed_kn, ending_in_a_leap=False), "late")
    steps = left.steps
    near, impossible = steps.seconds <= max_gap_s, steps.faster_than(max_speed_kn)
    impossible[clock_leaps(steps, impossible)] = False
    joined, breaks = near & ~impossible, int(np.count_nonzero(near & impossible))
    under_way = joined & (steps.metres >= UNDER_WAY_KN * KNOT_M_S * steps.seconds)
    gaps = _sailed_gaps(steps, ~near, under_way, max_speed_kn)
    return Tracks(left.reports, steps.seconds, steps.metres, joined, under_way, gaps, declared, left.dropped, breaks)


def _sailed_gaps(steps: Moves, too_long: BoolArray, under_way: BoolArray, max_speed_kn: float) -> IntArray:
    at = np.flatnonzero(too_long & (steps.seconds <= _LONGEST_GAP_S))
    gap, earlier = steps.take(at), np.maximum(at - 1, 0)
    turned_back = (gap.along(steps.take(earlier)) < 0) & under_way[earlier]
    return np.asarray(at[(gap.speed_kn() >= _LEAST_GAP_KN) & ~gap.faster_than(max_speed_kn) & ~turned_back])


def _kept(reports: Reports, keep: BoolArray) -> Reports:
    return reports if keep.all() else reports.take(np.flatnonzero(keep))


def _order_repeats(reports: Reports) -> None:
    """Sort the reports of one ship and second by their values, so that the input's order never picks the first."""
    same = np.diff(reports.key) == 0
    at = np.flatnonzero(np.append(same, False) | np.append(False, same))
    order = at[np.lexsort(reports.take(at)[::-1])]
    for column in reports:
        column[at] = column[order]


def _repeats(reports: Reports, *, of_the_position: bool) -> IntArray:
    """Further reports of one ship in one second."""
    at = np.flatnonzero(np.diff(reports.key) == 0)
    return 1 + (at[moves(reports, at, at + 1).metres == 0] if of_the_position else at)


def _excursions(reports: Reports, impossible: BoolArray, length: int, max_speed_kn: float) -> IntArray:
    """Runs of `length` reports that a ship jumps to and from, between two that agree with each other.

    A lone first or last report of a ship that disagrees with the next two is one too.
    """
    jumps = np.flatnonzero(impossible)
    before = jumps[np.isin(jumps + length, jumps)]
    before = before[~moves(reports, before, before + length + 1).faster_than(max_speed_kn)]
    wild = (before[:, None] + np.arange(1, length + 1)).ravel()
    if length > 1 or not len(jumps):
        return wild
    ship = np.pad(reports.key >> 32, 2)  # report i stands at i + 2
    sound = np.pad(~impossible, 1)  # step i stands at i + 1
    first = (ship[jumps + 1] != ship[jumps + 2]) & (ship[jumps + 4] == ship[jumps + 2]) & sound[jumps + 2]
    last = (ship[jumps + 4] != ship[jumps + 2]) & (ship[jumps + 1] == ship[jumps + 2]) & sound[jumps]
    return np.concatenate([wild, jumps[first], jumps[last] + 1])
