"""The time that the data really covers."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from engine.arrays import FloatArray, IntArray

DAY_S = 86_400
HOUR_S = 3_600
_ALWAYS_COVERED_S = 600
_ALWAYS_OUTAGE_S = 20 * HOUR_S
_MISSED_ARRIVALS = 20
_THIN = 0.4  # of the usual reports
_BRIDGED_DAYS = 2


@dataclass(frozen=True)
class ThinSpell:
    """Days are counted from 1970."""

    first_day: int
    last_day: int
    share_of_usual: float
    lost_s: float  # the covered time that the missing reports stand for


@dataclass(frozen=True)
class Coverage:
    """Times are seconds since 1970."""

    first: int
    last: int
    outage_s: float
    outages: IntArray  # a row of start and end for each
    quiet_s: int  # in silences of over an hour that were not taken for outages
    arrivals: int  # how often a ship came into range

    @property
    def seconds(self) -> int:
        return self.last - self.first - int(np.diff(self.outages).sum())

    def seconds_before(self, times: FloatArray | IntArray) -> FloatArray:
        """The covered time before each of these times."""
        edges = np.concatenate([[self.first], self.outages.ravel(), [self.last]])
        covered = np.append(0, np.cumsum(np.diff(edges) * (np.arange(len(edges) - 1) % 2 == 0)))
        return np.asarray(np.interp(times, edges, covered))

    def blank_spells(self, times: FloatArray) -> FloatArray:
        """The start and end of each interval between passages that is too long for chance, and over 20 covered hours.

        The mean interval is that of the remaining time.
        """
        edges = np.concatenate([[self.first], np.sort(times), [self.last]])
        lengths, at = np.diff(self.seconds_before(edges)), np.empty(0, np.int64)
        while True:
            longest = longest_by_chance(len(times)) * (self.seconds - lengths[at].sum())
            at, known = np.flatnonzero(lengths > max(longest, _ALWAYS_OUTAGE_S)), len(at)
            if len(at) == known:
                return np.column_stack([edges[at], edges[at + 1]])


def longest_by_chance(arrivals: int) -> float:
    """The share of the time that the longest silence between random arrivals exceeds in only 2% of cases."""
    return (math.log(arrivals) + 4) / arrivals


def utc(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


class Hearing(NamedTuple):
    """When some reports were heard. It stands for those that are clipped away. Each array has two rows."""

    spells: IntArray  # the first and last second of each
    visits: IntArray  # the first and last key of each ship's spells in range
    days: IntArray  # each day, and its number of reports

    @staticmethod
    def of(keys: IntArray) -> "Hearing":
        """The keys are sorted, and there is at least one."""
        times = np.sort(keys.astype(np.uint32)).astype(np.int64)
        spells = _spells(times, times, _ALWAYS_COVERED_S)
        days = np.unique(np.concatenate([np.arange(a // DAY_S, b // DAY_S + 1) for a, b in spells.T.tolist()]))
        counts = np.diff(np.searchsorted(times, days * DAY_S), append=len(times))
        return Hearing(spells, _spells(keys, keys, HOUR_S), np.array([days, counts]))

    @staticmethod
    def merged(hearings: Sequence["Hearing"]) -> "Hearing":
        spells, visits, days = map(np.hstack, zip(*hearings, strict=True))
        (starts, ends), (arrivals, departures) = np.sort(spells), np.sort(visits)
        return Hearing(_spells(starts, ends, _ALWAYS_COVERED_S), _spells(arrivals, departures, HOUR_S), days)


class Timeline:
    """The spells in which any ship was heard."""

    def __init__(self) -> None:
        self._starts = self._ends = np.empty(0, np.int64)
        self._arrivals = 0
        self.reports_by_day: Counter[int] = Counter()

    def add(self, heard: Hearing) -> None:
        """No ship in it has been added before."""
        starts, ends = np.sort(np.hstack([[self._starts, self._ends], heard.spells]))
        self._starts, self._ends = _spells(starts, ends, _ALWAYS_COVERED_S)
        self._arrivals += heard.visits.shape[1]
        for day, count in heard.days.T.tolist():
            self.reports_by_day[day] += count

    def coverage(self, outage_s: float | None) -> Coverage:
        """From the first report to the last, less the outages.

        By default a silence is an outage if 20 ships would have come into range during it at the mean rate, which
        chance explains once in e²⁰ times. It is never one under an hour, and always one over 20 hours.
        """
        first, last = int(self._starts[0]), int(self._ends[-1])
        silences = np.column_stack([self._ends[:-1], self._starts[1:]])
        lengths = silences[:, 1] - silences[:, 0]
        if outage_s is None:
            listening = last - first - int(lengths[lengths > _ALWAYS_OUTAGE_S].sum())
            outage_s = min(max(round(_MISSED_ARRIVALS * listening / self._arrivals), HOUR_S), _ALWAYS_OUTAGE_S)
        quiet_s = int(lengths[(lengths > HOUR_S) & (lengths <= outage_s)].sum())
        return Coverage(first, last, outage_s, silences[lengths > outage_s], quiet_s, self._arrivals)

    def thin_spells(self, coverage: Coverage) -> list[ThinSpell]:
        """Runs of days with under 40% of the usual rate of reports, which is the upper quartile of the days' rates.

        Two better days do not end a spell. As with an outage, 20 ships would have come into range during it.
        `coverage` may be that of a wider area.
        """
        days: np.ndarray = np.arange(coverage.first // DAY_S, coverage.last // DAY_S + 1)
        reports = np.array([self.reports_by_day[day] for day in days.tolist()])
        seconds: np.ndarray = coverage.seconds_before((days + 1) * DAY_S) - coverage.seconds_before(days * DAY_S)
        days, reports, seconds = (column[seconds > DAY_S / 2] for column in (days, reports, seconds))
        if not reports.any():
            return []
        usual = np.quantile((reports / seconds)[reports > 0], 0.75)
        thin, spells = np.flatnonzero(reports < _THIN * usual * seconds), []
        for run in np.split(thin, 1 + np.flatnonzero(np.diff(thin) > 1 + _BRIDGED_DAYS)) if len(thin) else ():
            spell = slice(run[0], run[-1] + 1)
            spell_s = float(seconds[spell].sum())
            share = float(reports[spell].sum() / usual / spell_s)
            if share < _THIN and spell_s * self._arrivals >= _MISSED_ARRIVALS * coverage.seconds:
                spells.append(ThinSpell(int(days[run[0]]), int(days[run[-1]]), share, (1 - share) * spell_s))
        return spells


def _spells(starts: IntArray, ends: IntArray, longest_silence_s: int) -> IntArray:
    """The union of intervals, across short silences, as a row of starts and one of ends. Each input is sorted."""
    silent = np.flatnonzero(starts[1:] - ends[:-1] > longest_silence_s)
    return np.array([starts[np.append(0, silent + 1)], ends[np.append(silent, -1)]])
