"""What one trial leg is worth, in metres of traffic, and the width that suits it."""

import math
from copy import copy
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely
from scipy.special import ndtr

from engine.arrays import BoolArray, FloatArray, IntArray
from engine.waterway.ais_traffic.capture.shares import CAPTURE_ANGLE_DEG
from engine.waterway.ais_traffic.passes.sampling import BERTH_M
from engine.waterway.ais_traffic.passes.traffic import pairs_of
from engine.waterway.ais_traffic.proposal.pieces import Pieces

LEAST_PASSAGES = 5
_LEAST_AMONG_MANY, _MANY_PASSES = 3, 200
WIDTHS_M = np.outer([1, 10, 100], [50, 63, 80, 100, 125, 160, 200, 250, 320, 400]).ravel().astype(float)


class Losses(NamedTuple):
    """A captured metre is worth 1, less these."""

    overlap: float  # if another leg holds it already
    uneven: float  # for each metre by which the flow differs from that at the leg's middle
    askew: float  # at the widest angle that is captured
    wandering: float  # for each factor e by which a lane off the centre line widens the spread of the offsets
    waypoint: float  # in pieces, for each passage: a busy lane should not be cut into short legs
    loose_end: float  # in legs, for each end past which the ships sail on with no leg
    wide: float = 0.0  # for each factor e of width, less the distance between the two directions
    cut: float = 0.0  # for each metre just outside the edges, which shows that the leg slices a wider lane
    aground: float = 5.0  # if its ship would meet land by keeping its offset along the whole leg
    tails: float = 10.0  # the same for the tails of the fitted lane, where no ship was seen


OWN_WIDTHS = Losses(overlap=1.1, uneven=0.5, askew=0.3, wandering=0.3, waypoint=0.4, loose_end=0.7, wide=0.12, cut=1.2)
ONE_WIDTH = Losses(overlap=1.1, uneven=0.3, askew=0.05, wandering=0.05, waypoint=0.0, loose_end=0.3)
_FINAL_WIDE = 0.04
_MOST_FOR_TAILS = 0.6  # so that a narrow channel, whose banks always cut the tails, still gets a leg

_PARTS = 6
_TRIED_SDS = np.linspace(-2.75, 2.75, 12)
_LEAST_PIECES_LONG = 2.5
_LEAST_COS = math.cos(math.radians(CAPTURE_ANGLE_DEG))


class Stopping(NamedTuple):
    """The ships at one end of a leg."""

    share: float  # whose passes end nearby
    at_berth: float  # the share whose passes end nearby with a stop
    beyond_m: FloatArray  # how far past the leg those passes end


@dataclass(frozen=True, eq=False)
class TrialLeg:
    """A leg, and the pieces that it captures."""

    pieces: Pieces
    start: complex
    end: complex
    width_m: float
    held: IntArray
    passages: float
    worth: float  # if no other leg held any of its pieces
    _stopping: dict[int, Stopping] = field(default_factory=dict)

    @property
    def length_m(self) -> float:
        return abs(self.end - self.start)

    def local(self, points: np.ndarray | complex) -> np.ndarray:
        """Metres ahead of the start + i · metres to port."""
        return np.asarray((points - self.start) * (self.length_m / (self.end - self.start)))

    def stopping(self, side: int) -> Stopping:
        """At the start (0) or the end (1)."""
        if side not in self._stopping:
            pieces, outward = self.pieces, (self.end - self.start) / self.length_m * (1 if side else -1)
            to_go = (((self.start, self.end)[side] - pieces.middle[self.held]) / outward).real
            reach = max(BERTH_M, 3 * pieces.spacing_m, min(self.width_m, self.length_m / 6))
            near = to_go < min(reach, self.length_m / 2)
            at = self.held[near]
            metres, leaving = pieces.metres[at], (pieces.heading[at] / outward).real > 0
            beyond = np.where(leaving, pieces.ahead_m[at], pieces.behind_m[at]) - to_go[near]
            stops, total = beyond < reach, float(metres.sum()) or 1
            berths = stops & np.where(leaving, pieces.to_berth[at], pieces.from_berth[at])
            self._stopping[side] = Stopping(metres[stops].sum() / total, metres[berths].sum() / total, beyond[stops])
        return self._stopping[side]


class Fitter:
    """Judges legs against the pieces. With `width_m`, all proposed legs have that width."""

    def __init__(
        self, pieces: Pieces, width_m: float | None, max_angle_deg: float, land: shapely.Geometry | None
    ) -> None:
        self.pieces, self.land, self.width_m = pieces, land, width_m
        self.least_length_m = _LEAST_PIECES_LONG * pieces.spacing_m
        self.losses = ONE_WIDTH if width_m else OWN_WIDTHS
        self._least = _LEAST_AMONG_MANY if len(np.unique(pieces.voyage)) >= _MANY_PASSES else LEAST_PASSAGES
        self._blur_m = width_m / 3 if width_m else pieces.spacing_m / 4
        self._passage_cos = math.cos(math.radians(max_angle_deg))

    def fit(self, start: complex, end: complex, near_m: float | None, cover: np.ndarray) -> TrialLeg | None:
        """The best leg between two points, or None if there is none. `cover` counts the legs that hold each piece.

        With `near_m`, only that width and its two neighbours are tried.
        """
        length = abs(end - start)
        if length < self.least_length_m or self._ashore(start, end, np.zeros(1))[0]:
            return None
        if self.width_m:
            return self._best(start, end, np.array([self.width_m]), cover, self._least)
        most = min(int(WIDTHS_M.searchsorted(length)), len(WIDTHS_M) - 1)
        middle = min(int(WIDTHS_M.searchsorted(near_m or 0)), most - 1)
        widths = WIDTHS_M[max(middle - 1, 0) : min(middle + 2, most) + 1] if near_m else WIDTHS_M[: most + 1]
        return self._best(start, end, widths, cover, self._least) if most else None

    def generous(self) -> "Fitter":
        """For the last fit, in which width costs little, so that the legs hold the tails of their lanes."""
        fitter = copy(self)
        fitter.losses = self.losses._replace(wide=_FINAL_WIDE)
        return fitter

    def keep(self, start: complex, end: complex, width_m: float, cover: np.ndarray) -> TrialLeg:
        """A leg of the user's, whatever it is worth."""
        leg = self._best(start, end, np.array([width_m]), cover, 0)
        assert leg
        return leg

    def _best(self, start: complex, end: complex, widths: FloatArray, cover: np.ndarray, least: int) -> TrialLeg | None:
        """Of several widths, the last serves only to see what the one before it cuts off."""
        pieces, losses, length, count = self.pieces, self.losses, abs(end - start), len(widths)
        turn = length / (end - start)
        at = pieces.inside(start, end, float(widths[-1]))
        ahead = (pieces.heading[at] * turn).real
        aligned = np.abs(ahead) >= min(_LEAST_COS, self._passage_cos)
        at, ahead = at[aligned], ahead[aligned]
        cos = np.abs(ahead)
        local, metres = (pieces.middle[at] - start) * turn, pieces.metres[at]
        along, offset = local.real, local.imag
        band = widths[:-1].searchsorted(2 * np.abs(offset))
        crossing = (2 * np.abs(along - length / 2) < pieces.length_m[at] * cos) & (cos >= self._passage_cos)
        enough = np.bincount(band[crossing], minlength=count).cumsum() >= least
        if not enough[max(count - 2, 0)]:
            return None
        ships = metres[crossing] / pieces.length_m[at[crossing]]
        passages = np.bincount(band[crossing], ships, count).cumsum()

        metres = metres * (cos >= _LEAST_COS)
        cell = band * _PARTS + np.minimum((along * (_PARTS / length)).astype(np.int64), _PARTS - 1)
        flows, moments = (
            np.bincount(cell, each, count * _PARTS).reshape(count, _PARTS).cumsum(axis=0)
            for each in (metres, metres * offset)
        )
        askew, shared, squares = (
            np.bincount(band, metres * each, count).cumsum() for each in (1 - cos, cover[at] > 0, offset * offset)
        )
        captured = flows.sum(axis=1) + 1e-9
        squares += captured * self._blur_m**2
        wander = np.log(squares / (squares - (moments**2 / (flows + 1e-9)).sum(axis=1))) / 2
        worth = captured * (1 - losses.wandering * wander) - losses.askew * askew / (1 - _LEAST_COS)
        worth -= losses.uneven * np.abs(flows - (passages * (length / _PARTS))[:, None]).sum(axis=1)
        empty_m = max(length - np.ptp(along) - pieces.spacing_m, 0) if len(at) else 0
        worth -= passages * (empty_m + losses.waypoint * pieces.spacing_m)
        if count > 1:
            sailed = np.maximum(widths - _between_ways(2 * band + (ahead > 0), metres, offset, count), widths / 3)
            worth -= losses.wide * captured * np.log(sailed / pieces.spacing_m)
            worth[:-1] -= losses.cut * (captured[1:] - captured[:-1])
        if self.land is not None and crossing.any():
            seen, tails = self._aground(start, end, offset[crossing], band[crossing] <= np.arange(count)[:, None])
            worth -= length * passages * (losses.aground * seen + np.minimum(losses.tails * tails, _MOST_FOR_TAILS))
        best = int(np.where(enough, worth - losses.overlap * shared, -np.inf)[: max(count - 1, 1)].argmax())
        held = at[(band <= best) & (metres > 0)]
        if least and not len(held):  # its passages are all too oblique to be captured
            return None
        return TrialLeg(pieces, start, end, float(widths[best]), held, float(passages[best]), float(worth[best]))

    def _aground(self, start: complex, end: complex, offsets: FloatArray, within: BoolArray) -> FloatArray:
        """The shares of ships whose line meets land: of those that were seen, and of the lane's tails beyond them.

        Each row of `within` selects the offsets in one width. The tails are normal, and wider for few ships.
        """
        ships = np.maximum(within.sum(axis=1), 1)
        mean = within @ offsets / ships
        sd = np.sqrt(np.maximum(within @ offsets**2 / ships - mean**2, 1) * (1 + 4 / ships))
        tried = mean[-1] + sd[-1] * _TRIED_SDS
        ashore = self._ashore(start, end, tried)
        below = ndtr(((tried[1:] + tried[:-1]) / 2 - mean[:, None]) / sd[:, None])
        least, most = (extreme(np.where(within, offsets, mean[:, None]), axis=1) for extreme in (np.min, np.max))
        tails = np.diff(below, prepend=0, append=1) * ((tried < least[:, None]) | (tried > most[:, None]))
        return np.array([within @ np.interp(offsets, tried, ashore) / ships, tails @ ashore])

    def _ashore(self, start: complex, end: complex, offsets: FloatArray) -> np.ndarray:
        if self.land is None:
            return np.zeros(len(offsets), bool)
        lines = np.array([start, end]) + offsets[:, None] * (1j * (end - start) / abs(end - start))
        return np.asarray(shapely.intersects(self.land, shapely.linestrings(pairs_of(lines))))


def _between_ways(cell: IntArray, metres: FloatArray, offsets: FloatArray, widths: int) -> FloatArray:
    """For each width, the distance between the two directions' mean offsets. It counts less if one has few ships.

    `cell` is twice a piece's band, plus 1 if it sails forward.
    """
    flows, moments = (
        np.bincount(cell, each, 2 * widths).reshape(-1, 2).cumsum(0) for each in (metres, metres * offsets)
    )
    apart = np.abs(moments[:, 0] * flows[:, 1] - moments[:, 1] * flows[:, 0])
    return np.asarray(4 * apart / (flows.sum(axis=1) ** 2 + 1e-9))
