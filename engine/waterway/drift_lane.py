"""The integral along one line of drift: where ships start on it, times their chance of reaching the hazard."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import FloatArray, IntArray
from engine.waterway.lateral import Mixture
from engine.waterway.repair import RepairCurve


def lateral_steps(lateral: Mixture, count: int) -> FloatArray:
    """Offsets that cut a lane into bands: narrow where there are many ships, and never very wide."""
    knots = lateral.knots
    shares = lateral.cdf(knots)
    knots = knots[max(np.searchsorted(shares, 1e-8) - 1, 0) : np.searchsorted(shares, 1 - 1e-8) + 1]
    widths = np.diff(knots)
    need = np.cbrt(np.diff(lateral.cdf(knots)).clip(0) * widths**2)
    running = np.append(0, np.cumsum(need / need.sum() + 0.2 * widths / widths.sum()))
    return np.asarray(np.interp(np.linspace(0, running[-1], count + 1), running, knots))


class DriftLane:
    """A lane as the lines of one drift direction cross it.

    The drift is `turn` radians clockwise of the leg. A point w along the line at u has x = w cos − u sin along the leg
    and z = w sin + u cos across it. `side` is 1 for the forward lane, whose offset is z, and −1 for the reverse one.
    """

    def __init__(self, lateral: Mixture, steps: FloatArray, side: int, length_m: float, turn: float) -> None:
        self._lateral, self._length = lateral, length_m
        self._sin, self._cos = math.sin(turn), math.cos(turn)
        self._side = side
        self._rising = 1 if side * self._sin > 0 else -1  # whether the offset rises along a line
        self._steps = steps[:: self._rising]
        self._shares = self._rising * lateral.cdf(self._steps)

    def corners(self) -> tuple[FloatArray, FloatArray]:
        """w and u of the points at which the bands meet the leg's ends."""
        x, z = np.array([[0.0], [self._length]]), self._side * self._steps
        return x * self._cos + z * self._sin, z * self._cos - x * self._sin

    def extent(self, u: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Where each line enters and leaves the lane."""
        ends = (u * self._sin + np.array([[0.0], [self._length]])) / self._cos
        first, last = self._band_edges(u, self._steps[[0, -1], None])
        return np.maximum(np.minimum(*ends), first), np.minimum(np.maximum(*ends), last)

    def _band_edges(self, u: FloatArray, offsets: FloatArray) -> FloatArray:
        return offsets * (self._side / self._sin) - u * (self._cos / self._sin)

    def _share_before(self, u: FloatArray, w: FloatArray) -> FloatArray:
        """The lateral distribution function at these points, with the sign that makes it rise along a line."""
        return self._rising * self._lateral.cdf(self._side * (w * self._sin + u * self._cos))

    @property
    def _per_m(self) -> float:
        return 1 / (abs(self._sin) * self._length)

    def starting(self, u: FloatArray, low: FloatArray, high: FloatArray) -> FloatArray:
        """∫ f dw / leg length: the share of blackouts between two points of a line, for each metre of u."""
        return (self._share_before(u, high) - self._share_before(u, low)) * self._per_m

    def approach(
        self, u: FloatArray, low: FloatArray, high: FloatArray, hit: FloatArray, curve: RepairCurve
    ) -> "Approach":
        """∫ f(w) S(hit − w) dw / leg length from `low` to `high`: each band's exact share times its mean S."""
        w = np.minimum(np.maximum(self._band_edges(u, self._steps[:, None]), low), high)
        first, last = self._share_before(u, w[:: len(w) - 1])
        shares = np.minimum(np.maximum(self._shares[:, None], first), last)
        beyond = curve.integral_beyond(hit - w)
        bands = _band(shares[1:] - shares[:-1], beyond[1:] - beyond[:-1], w[1:] - w[:-1])
        return Approach(u, hit, w, shares, beyond, bands, bands.sum(axis=0) * self._per_m)

    def up_to(self, approach: "Approach", gaps: IntArray, stop: FloatArray, curve: RepairCurve) -> FloatArray:
        """The same integral for some of its gaps, from `low` only as far as `stop`."""
        u = approach.u[gaps]
        offset = self._side * (stop * self._sin + u * self._cos)
        band = np.searchsorted(self._rising * self._steps[1:-1], self._rising * offset)
        at = band * len(approach.u) + gaps
        share = self._share_before(u, stop) - approach.shares.take(at)
        beyond = curve.integral_beyond(approach.hit[gaps] - stop) - approach.beyond.take(at)
        before = (np.cumsum(approach.bands, axis=0) - approach.bands).take(at)
        return np.asarray((before + _band(share, beyond, stop - approach.w.take(at))) * self._per_m)


@dataclass(frozen=True, eq=False)
class Approach:
    """Gaps of open water that end on a hazard. The tables have a row for each band edge and a column for each gap."""

    u: FloatArray
    hit: FloatArray
    w: FloatArray
    shares: FloatArray
    beyond: FloatArray
    bands: FloatArray  # each band's share times its mean S
    whole: FloatArray  # the integral over each gap


def _band(share: FloatArray, integral: FloatArray, width: FloatArray) -> FloatArray:
    return np.asarray(share * integral / np.maximum(width, 1e-6))
