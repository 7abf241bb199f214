"""Drifting groundings and allisions: the share of a leg's blackouts that end on each hazard."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import FloatArray
from engine.context import Context
from engine.waterway.chart import Chart
from engine.waterway.drift_lane import DriftLane, lateral_steps
from engine.waterway.drift_settings import WaterwayDrift
from engine.waterway.drift_sweep import Drifters, DriftSweep
from engine.waterway.repair import NEGLIGIBLE, RepairCurve
from engine.waterway.streams import Stream
from engine.waterway.strikes import Strikes, StrikeTally

_BANDS = 12
_FINEST_LEVEL = 4
_SECTOR_STEP_DEG = (1.5, 11.25)
_LEAST_SLANT = 1e-6  # radians; a drift exactly along or across the leg is turned by this much, so none is special


@dataclass(frozen=True, eq=False)
class Drifted:
    """A stream's strikes, and the numerical error of each class's groundings and allisions, as shares of blackouts."""

    strikes: Strikes
    grounding_error: FloatArray
    allision_error: FloatArray


@dataclass(frozen=True, eq=False)
class _Estimate:
    """One bearing of the rose at one level. The tables are classes by groundings and allisions."""

    level: int
    strikes: Strikes
    totals: FloatArray
    change: FloatArray  # from the level before


def drifting_strikes(
    chart: Chart, streams: Sequence[Stream], drift: WaterwayDrift, curve: RepairCurve, context: Context
) -> list[Drifted]:
    """For the streams of one leg, Σ over bearings of weight · ∬ f(z) S(d) (1 − anchored) dz dx / leg length.

    f is the lateral density, d the distance to the first hazard and S the chance of no repair. A bearing's error is
    taken as the change from the last halving of its steps. The bearing with the most is refined, until the errors
    sum to less than the tolerance for both the leg's groundings and its allisions.
    """
    leg = _LegDrift(chart, streams, drift, curve, context)
    weights = np.concatenate([stream.ship_years for stream in streams])[:, None]
    bearings = [bearing for bearing, weight in drift.towards.items() if weight]
    found = [leg.refined(bearing, leg.refined(bearing, None)) for bearing in bearings]
    while weights.any():
        totals = sum((weights * estimate.totals).sum(axis=0) for estimate in found)
        allowed = drift.tolerance * totals + NEGLIGIBLE * weights.sum()
        errors = np.array([(weights * estimate.change).sum(axis=0) for estimate in found]) / allowed
        errors[[estimate.level == _FINEST_LEVEL for estimate in found]] = 0
        if errors.sum(axis=0).max() <= 1:
            break
        worst = int(errors[:, errors.sum(axis=0).argmax()].argmax())
        found[worst] = leg.refined(bearings[worst], found[worst])
    return leg.by_stream(found)


class _LegDrift:
    def __init__(
        self, chart: Chart, streams: Sequence[Stream], drift: WaterwayDrift, curve: RepairCurve, context: Context
    ) -> None:
        self._chart, self._streams, self._drift, self._curve, self._context = chart, streams, drift, curve, context
        self._line, self._drifters = streams[0].line, Drifters.of(streams, drift)
        counts = [_BANDS * 2**level for level in range(_FINEST_LEVEL + 1)]
        self._steps = [[lateral_steps(stream.lateral, count) for stream in streams] for count in counts]

    def refined(self, bearing: str, coarser: _Estimate | None) -> _Estimate:
        level = coarser.level + 1 if coarser else 0
        tally = StrikeTally(len(self._drifters.lane))
        sweep = DriftSweep(
            self._chart, self._line, self._drifters, self._curve, self._drift.anchor_probability, level, tally
        )
        for turn, weight in self._directions(bearing, level):
            self._context.checkpoint()
            lanes = [
                DriftLane(stream.lateral, steps, side, self._line.length_m, turn)
                for stream, steps, side in zip(self._streams, self._steps[level], (1, -1), strict=False)
            ]
            sweep.add_direction(lanes, turn, weight, self._context)
        strikes = tally.strikes()
        totals = np.column_stack([part.by_class for part in strikes.split(self._chart)])
        return _Estimate(level, strikes, totals, np.abs(totals - coarser.totals) if coarser else totals)

    def _directions(self, bearing: str, level: int) -> Iterator[tuple[float, float]]:
        """A bearing's directions of drift in radians clockwise of the leg, each with its share of all drift."""
        drift, line = self._drift, self._line
        # Within a sector, the bands that neighbouring directions sweep must overlap as far as most ships drift.
        step = float(np.clip(math.degrees(line.length_m / self._curve.usual_reach_m), *_SECTOR_STEP_DEG))
        count = max(math.ceil(drift.sector_deg / step) * 2**level, 1)
        spread = drift.sector_deg * ((np.arange(count) + 0.5) / count - 0.5)
        weight = drift.towards[bearing] / sum(drift.towards.values()) / count
        for turn in np.radians(float(bearing) + spread - line.bearing_deg):
            off_square = math.remainder(turn, math.pi / 2)
            yield turn + (_LEAST_SLANT - off_square if abs(off_square) < _LEAST_SLANT else 0), weight

    def by_stream(self, estimates: Sequence[_Estimate]) -> list[Drifted]:
        tally = StrikeTally(len(self._drifters.lane))
        for estimate in estimates:
            tally.add(np.arange(len(self._drifters.lane)), estimate.strikes.stretch, estimate.strikes.shares)
        strikes, error = tally.strikes(), np.sum([estimate.change for estimate in estimates], axis=0)
        lanes = [self._drifters.lane == number for number in range(len(self._streams))]
        return [Drifted(Strikes(strikes.stretch, strikes.shares[own]), *error[own].T) for own in lanes]
