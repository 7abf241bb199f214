"""Harbours with many of the collision candidates, but with too little of the distance to earn a leg in a large area."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from engine.context import Context
from engine.waterway.ais_traffic.candidates.counting import track_candidates
from engine.waterway.ais_traffic.passes.traffic import Steps, Traffic
from engine.waterway.ais_traffic.proposal.pieces import Pieces

RADIUS_IN_PIECES = 5
_LEAST_OF_CANDIDATES, _MOST_OF_DISTANCE = 0.04, 0.02
_STEP_PAIRS = 500_000


def harbours(traffic: Traffic, pieces: Pieces, context: Context) -> Iterator[complex]:
    """Their centres, in the order of the candidates near their berths."""
    radius = RADIUS_IN_PIECES * pieces.spacing_m
    total, found = track_candidates(traffic, 1.0, _STEP_PAIRS, pieces.spacing_m, context)
    spots = [spot for spot in found.hot_spots if spot.near_berth]
    if not spots:
        return
    points = traffic.plane.points([spot.position for spot in spots])
    shares = np.array([spot.per_year for spot in spots]) / total.total
    near = np.abs(points[:, None] - points) < radius / 2
    while (around := (near * shares).sum(axis=1)).max() >= _LEAST_OF_CANDIDATES:
        centre = complex(np.average(points, weights=shares * near[around.argmax()]))
        if pieces.metres[np.abs(pieces.middle - centre) < radius].sum() <= _MOST_OF_DISTANCE * pieces.metres.sum():
            yield centre
        shares *= np.abs(points - centre) > 2 * radius


def passes_within(passes: Steps, centre: complex, radius_m: float) -> Steps:
    """A pass that leaves the circle and comes back becomes two."""
    at = np.flatnonzero(np.abs((passes.start + passes.end) / 2 - centre) < radius_m)
    visit = np.cumsum(np.diff(at, prepend=-2) != 1).astype(np.uint64)
    table = passes.table[at].with_columns(draw=pl.Series(passes["draw"][at] + visit))
    return replace(passes, table=table, start=passes.start[at], end=passes.end[at])
