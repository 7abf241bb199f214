"""Samples of the traffic whose size is bounded, and which depend on the seed but not on the order of the rows.

A step joins two reports of a ship at 3 to 60 kn. A pass is an unbroken run of steps.
"""

import threading

import numpy as np
import polars as pl
from numpy.typing import NDArray

from engine.arrays import BoolArray, IntArray
from engine.uncertainty.sampling import stream
from engine.waterway.ais_traffic.passes.selection import Region
from engine.waterway.ais_traffic.scenario import AisTrafficScenario
from engine.waterway.ais_traffic.tracks.steps import Tracks
from engine.waterway.model.ships import KNOT_M_S

LEAST_STEP_KN, MOST_STEP_KN = 3.0, 60.0
BERTH_M = 500.0
MOST_STEPS = 400_000
SLOW_KN = 1.5  # a moored ship's fixes seldom scatter faster
_LONGEST_SILENT_CALL_S = 3_600

Draws = NDArray[np.uint64]


class Lowest:
    """The rows with the lowest `draw`, in whatever order they come. Rows with one draw stay or go together."""

    def __init__(self, most: int) -> None:
        self._most, self._lock = most, threading.Lock()
        self._parts: list[pl.DataFrame] = []
        self.limit = np.iinfo(np.uint64).max

    def add(self, rows: pl.DataFrame) -> None:
        with self._lock:
            self._parts.append(rows)
            if sum(map(len, self._parts)) > 1.5 * self._most:
                self._trim()

    def _trim(self) -> None:
        rows = pl.concat(self._parts)
        if len(rows) > self._most:
            self.limit = int(np.partition(rows["draw"].to_numpy(), self._most - 1)[self._most - 1])
        self._parts = [rows.filter(rows["draw"].to_numpy() <= self.limit)]

    def rows(self) -> pl.DataFrame:
        """By ship and time."""
        self._trim()
        return self._parts[0].sort("key")


class Sampler:
    """Whole passes for the work that follows ships, and single steps for sums over all the traffic."""

    def __init__(self, scenario: AisTrafficScenario, area: Region | None) -> None:
        self._salt = stream(scenario.seed, "passes").integers(2**63, dtype=np.uint64)
        self._area, self._lock = area, threading.Lock()
        self.passes, self.steps = Lowest(MOST_STEPS), Lowest(MOST_STEPS)
        self.metres = 0  # whole metres, so that no order of adding changes the sum
        self.slow_m = self.unheard_m = 0  # sailed in no step: at under 3 kn, and in gaps between reports
        self.gaps = Lowest(MOST_STEPS)

    def add(self, tracks: Tracks) -> None:
        """Threads may share it."""
        inside, one_knot = self._inside(tracks), KNOT_M_S * tracks.seconds
        sailing = tracks.joined & inside & (tracks.metres >= SLOW_KN * one_knot)
        is_slow = tracks.metres < LEAST_STEP_KN * one_knot
        gaps = tracks.gaps[inside[tracks.gaps]]
        self.gaps.add(_rows(tracks, gaps, _scrambled(tracks.reports.key[gaps].astype(np.uint64))))

        at = np.flatnonzero(sailing & ~is_slow & (tracks.metres <= MOST_STEP_KN * one_knot))
        with self._lock:
            self.metres += int(tracks.metres[at].round().sum())
            self.slow_m += int(tracks.metres[sailing & is_slow].round().sum())
            self.unheard_m += int(tracks.metres[gaps].round().sum())
        draws = _scrambled(tracks.reports.key[at].astype(np.uint64) ^ self._salt)
        drawn = np.flatnonzero(draws <= self.steps.limit)
        self.steps.add(_rows(tracks, at[drawn], draws[drawn]))

        first = np.flatnonzero(np.diff(at, prepend=-2) != 1)
        counts = np.diff(first, append=len(at))
        chosen = draws[first] <= self.passes.limit
        steps, begins, counts = at[np.repeat(chosen, counts)], at[first[chosen]], counts[chosen]
        self.passes.add(
            _rows(
                tracks,
                steps,
                np.repeat(draws[first[chosen]], counts),
                from_berth=np.repeat(_at_rest(tracks, begins - 1), counts),
                to_berth=np.repeat(_at_rest(tracks, begins + counts), counts),
            )
        )

    def _inside(self, tracks: Tracks) -> BoolArray:
        if self._area is None:
            return np.ones(len(tracks.joined), bool)
        inside = self._area.holds(tracks.reports.lon, tracks.reports.lat)
        return np.asarray(inside[:-1] & inside[1:])


def _rows(tracks: Tracks, at: IntArray, draws: Draws, **more: BoolArray) -> pl.DataFrame:
    reports = tracks.reports
    return pl.DataFrame(
        {
            "key": reports.key[at],
            "draw": draws,
            "lon": reports.lon[at],
            "lat": reports.lat[at],
            "next_lon": reports.lon[at + 1],
            "next_lat": reports.lat[at + 1],
            "seconds": tracks.seconds[at],
            "metres": tracks.metres[at],
            **more,
        }
    )


def _at_rest(tracks: Tracks, beside: IntArray) -> BoolArray:
    """Whether a ship lies nearly still between the two reports before or after a pass. If not, the data ends there."""
    at = np.clip(beside, 0, len(tracks.seconds) - 1)
    seconds, metres = tracks.seconds[at], tracks.metres[at]
    heard = tracks.joined[at] | ((seconds <= _LONGEST_SILENT_CALL_S) & (metres < BERTH_M))
    return np.asarray((at == beside) & heard & (metres < LEAST_STEP_KN * KNOT_M_S * seconds))


def _scrambled(keys: Draws) -> Draws:
    """The finaliser of SplitMix64: a different, evenly spread number for each key."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        keys = (keys ^ keys >> np.uint64(shift)) * np.uint64(factor)
    return keys
