"""Drifting groundings and allisions: the share of a leg's blackouts that end on each hazard."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from engine.arrays import FloatArray
from engine.context import Context
from engine.prefetch import map_ahead
from engine.waterway.chart.edges import Chart
from engine.waterway.iwrap.drifting.repair import NEGLIGIBLE, RepairCurve
from engine.waterway.iwrap.drifting.sweep import DriftSweep
from engine.waterway.iwrap.streams import Stream
from engine.waterway.iwrap.strikes import Strikes
from engine.waterway.model.drift_settings import WaterwayDrift

_FINEST_LEVEL = 4
_BANDS = 8  # at level 0. Each level has twice as many.
_MANY_DIRECTIONS = 4  # at level 0
_LEAST_STEP_DEG, _MOST_STEP_DEG = 1.5, 11.25  # between the directions in a sector, at level 0
_LEAST_SLANT = 1e-6  # radians; a drift exactly along or across the leg is turned by this much, so none is special


@dataclass(frozen=True, eq=False)
class Drifted:
    """A stream's strikes, and the numerical errors of its leg's groundings and allisions, as shares of those."""

    strikes: Strikes
    errors: FloatArray


@dataclass(frozen=True, eq=False)
class _Estimate:
    """One bearing of the rose at one level. `totals` are its groundings and allisions, weighted by ship-years."""

    level: int
    strikes: Strikes
    totals: FloatArray
    change: FloatArray  # from the level before


def drifting_strikes(
    chart: Chart, streams: Sequence[Stream], drift: WaterwayDrift, curve: RepairCurve, context: Context
) -> list[Drifted]:
    """For the streams of one leg, Σ over bearings of weight · ∬ f(z) S(d) (1 − anchored) dz dx / leg length.

    f is the lateral density, d the distance to the first hazard and S the chance of no repair. The bearing that its
    last refinement changed most is refined again, until the leg's groundings and allisions are within the tolerance.
    """
    leg = _LegDrift(chart, streams, drift, curve, context)
    bearings = [bearing for bearing, weight in drift.towards.items() if weight]
    found = [leg.refined(bearing, leg.refined(bearing, None)) for bearing in bearings]
    while True:
        totals = np.sum([estimate.totals for estimate in found], axis=0) + NEGLIGIBLE / drift.tolerance
        changes = np.array([estimate.change for estimate in found]) / totals
        unfinished = changes * [[estimate.level < _FINEST_LEVEL] for estimate in found]
        if (errors := _combined(unfinished)).max() <= drift.tolerance:
            return [Drifted(strikes, _combined(changes)) for strikes in leg.by_stream(found)]
        worst = int(np.abs(unfinished[:, errors.argmax()]).argmax())
        found[worst] = leg.refined(bearings[worst], found[worst])


def rough_strikes(
    chart: Chart, streams: Sequence[Stream], drift: WaterwayDrift, curve: RepairCurve, context: Context
) -> list[Strikes]:
    """The same at the coarsest steps, and with no estimate of the error."""
    leg = _LegDrift(chart, streams, drift, curve, context)
    return leg.by_stream([leg.refined(bearing, None) for bearing, weight in drift.towards.items() if weight])


def _combined(changes: FloatArray) -> FloatArray:
    """The error of a sum over bearings. A bias that they share adds up; their own errors add in quadrature."""
    return np.asarray(np.maximum(np.abs(changes.sum(axis=0)), np.sqrt((changes**2).sum(axis=0))))


class _LegDrift:
    def __init__(
        self, chart: Chart, streams: Sequence[Stream], drift: WaterwayDrift, curve: RepairCurve, context: Context
    ) -> None:
        self._chart, self._streams, self._drift, self._curve, self._context = chart, streams, drift, curve, context
        self._line, self._sweep = streams[0].line, DriftSweep(chart, streams, drift, curve, context)
        years = np.concatenate([stream.ship_years for stream in streams])
        self._weights = years / years.sum() if years.any() else years

    def refined(self, bearing: str, coarser: _Estimate | None) -> _Estimate:
        level = coarser.level + 1 if coarser else 0
        turns = self._directions(bearing, level)
        weight = self._drift.towards[bearing] / sum(self._drift.towards.values())
        # The lines of neighbouring directions fill each other's gaps, so in a sector they are refined half as often.
        line_level = (level + 1) // 2 if len(turns) >= _MANY_DIRECTIONS * 2**level else level

        def sweep(turn: tuple[float, float]) -> Strikes:
            return self._sweep.strikes(turn[0], weight * turn[1], _BANDS * 2**level, line_level)

        strikes = reduce(_added, map_ahead(sweep, turns, self._context.threads))
        by_stretch = (self._weights[:, None] * strikes.shares).sum(axis=0)
        totals = np.bincount(self._chart.stretch_is_structure[strikes.stretch], by_stretch, 2).astype(float)
        change = totals - coarser.totals if coarser else totals
        if coarser and coarser.level and self._drift.sector_deg:  # two levels of directions can agree by chance
            change = np.copysign(np.maximum(np.abs(change), np.abs(coarser.change) / 4), change)
        return _Estimate(level, strikes, totals, change)

    def _directions(self, bearing: str, level: int) -> list[tuple[float, float]]:
        """A bearing's directions of drift, in radians clockwise of the leg, and their shares.

        The levels take turns at the midpoint and the trapezoid rule. The first alone never has the middle or the edge
        of a sector, along which a row of structures hides itself, and its levels would agree on too high a figure.
        """
        drift, line = self._drift, self._line
        if not drift.sector_deg:
            return [(_slanted(math.radians(float(bearing) - line.bearing_deg)), 1.0)]
        # Within a sector, the bands that neighbouring directions sweep must overlap as far as most ships drift.
        step = min(max(math.degrees(line.length_m / self._curve.usual_reach_m), _LEAST_STEP_DEG), _MOST_STEP_DEG)
        count = math.ceil(drift.sector_deg / step) * 2**level
        places = np.arange(count + 1.0) if level % 2 else np.arange(count) + 0.5
        shares = np.where(places % count, 1, 0.5) / count
        turns = np.radians(float(bearing) + drift.sector_deg * (places / count - 0.5) - line.bearing_deg)
        return list(zip(map(_slanted, turns.tolist()), shares.tolist(), strict=True))

    def by_stream(self, estimates: Sequence[_Estimate]) -> list[Strikes]:
        strikes = reduce(_added, (estimate.strikes for estimate in estimates))
        firsts = np.cumsum([len(stream.per_year) for stream in self._streams])[:-1]
        return [Strikes(strikes.stretch, shares) for shares in np.split(strikes.shares, firsts)]


def _slanted(turn: float) -> float:
    off_square = math.remainder(turn, math.pi / 2)
    return turn + (_LEAST_SLANT - off_square if abs(off_square) < _LEAST_SLANT else 0)


def _added(first: Strikes, second: Strikes) -> Strikes:
    stretch = np.union1d(first.stretch, second.stretch)
    table = np.zeros((len(stretch), len(first.shares)))
    for strikes in (first, second):
        table[stretch.searchsorted(strikes.stretch)] += strikes.shares.T
    return Strikes(stretch, table.T)
