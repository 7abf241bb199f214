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
from engine.waterway.projection import LegLine
from engine.waterway.repair import NEGLIGIBLE, RepairCurve
from engine.waterway.streams import Stream
from engine.waterway.sweep import Strikes

_BANDS = 12
_FINEST_LEVEL = 4
_SECTOR_STEP_DEG = (1.5, 11.25)
_LEAST_SLANT = 1e-6  # radians; a drift exactly along or across the leg is turned by this much, so none is special


@dataclass(frozen=True, eq=False)
class Drifted:
    """One stream's strikes, and how much the last refinement changed each class's groundings and allisions."""

    strikes: Strikes
    grounding_error: FloatArray
    allision_error: FloatArray


def drifting_strikes(
    chart: Chart, streams: Sequence[Stream], drift: WaterwayDrift, curve: RepairCurve, context: Context
) -> list[Drifted]:
    """For the streams of one leg, Σ over directions of weight · ∬ f(z) S(d) (1 − anchored) dz dx / leg length.

    f is the lateral density, d the distance to the first hazard and S the chance of no repair. All steps are halved
    until that changes neither the leg's groundings nor its allisions by more than the tolerance.
    """
    drifters = Drifters.of(streams, drift)
    weights = np.concatenate([stream.ship_years for stream in streams])[:, None]
    previous = np.zeros((len(weights), 2))
    for level in range(_FINEST_LEVEL + 1):
        strikes = _at_level(chart, streams, drifters, drift, curve, level, context)
        cells = 2 * strikes.ship_class + chart.stretch_is_structure[strikes.stretch]
        totals = np.bincount(cells, strikes.share, previous.size).reshape(-1, 2).astype(float)
        error, previous = totals - previous, totals
        allowed = drift.tolerance * (weights * totals).sum(axis=0) + NEGLIGIBLE * weights.sum()
        if level and (np.abs((weights * error).sum(axis=0)) <= allowed).all():
            break
    drifted = []
    for number in range(len(streams)):
        classes, own = np.flatnonzero(drifters.lane == number), drifters.lane[strikes.ship_class] == number
        of_stream = Strikes(strikes.ship_class[own] - classes[0], strikes.stretch[own], strikes.share[own])
        drifted.append(Drifted(of_stream, error[classes, 0], error[classes, 1]))
    return drifted


def _at_level(
    chart: Chart,
    streams: Sequence[Stream],
    drifters: Drifters,
    drift: WaterwayDrift,
    curve: RepairCurve,
    level: int,
    context: Context,
) -> Strikes:
    line = streams[0].line
    shares = np.zeros((len(drifters.lane), len(chart.stretch_area)))
    sweep = DriftSweep(chart, line, drifters, curve, drift.anchor_probability, level, shares)
    steps = [lateral_steps(stream.lateral, _BANDS * 2**level) for stream in streams]
    for turn, weight in _directions(drift, line, curve, level):
        context.checkpoint()
        lanes = [
            DriftLane(stream.lateral, offsets, side, line.length_m, turn)
            for stream, offsets, side in zip(streams, steps, (1, -1), strict=False)
        ]
        sweep.add_direction(lanes, turn, weight, context)
    return Strikes.from_table(shares)


def _directions(drift: WaterwayDrift, line: LegLine, curve: RepairCurve, level: int) -> Iterator[tuple[float, float]]:
    """Directions of drift in radians clockwise of the leg, with weights that sum to 1."""
    # Within a sector, the bands that neighbouring directions sweep must overlap as far as most ships drift.
    step = float(np.clip(math.degrees(line.length_m / curve.usual_reach_m), *_SECTOR_STEP_DEG))
    count = max(math.ceil(drift.sector_deg / step) * 2**level, 1)
    spread = drift.sector_deg * ((np.arange(count) + 0.5) / count - 0.5)
    total = sum(drift.towards.values())
    for bearing, weight in drift.towards.items():
        for turn in np.radians(float(bearing) + spread - line.bearing_deg) if weight else ():
            off_square = math.remainder(turn, math.pi / 2)
            yield turn + (_LEAST_SLANT - off_square if abs(off_square) < _LEAST_SLANT else 0), weight / total / count
