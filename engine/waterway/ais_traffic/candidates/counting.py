"""Candidates per year from the contacts of the passes, with a sampling error where not all pairs are tested."""

import math

import numpy as np
import polars as pl

from engine.arrays import FloatArray
from engine.context import Context
from engine.waterway.ais_traffic.candidates.contacts import KINDS, Contacts, Encounters
from engine.waterway.ais_traffic.candidates.result import AisCandidates, AisHotSpot, AisTrackCandidates
from engine.waterway.ais_traffic.passes.traffic import Plane, Traffic
from engine.waterway.model.ships import YEAR_S

_MOST_HOT_SPOTS = 2_000
_MOST_PENDING = 1_000_000


def candidates_per_year(shift_s: FloatArray, covered_s: float) -> FloatArray:
    """Seconds of time shift at which two passes collide × one year / (covered time)².

    A random shift falls among them with the probability shift_s / covered_s, once in each covered time.
    """
    return shift_s * YEAR_S / covered_s**2


def sampling_variance(
    pair_squares: FloatArray, pass_squares: FloatArray, pass_share: float, pair_share: float
) -> FloatArray:
    """The variance of Σx / pair_share, where x is what each tested pair of passes gives (Horvitz and Thompson 1952).

    pair_squares: Σx². pass_squares: the sum over passes of (Σx of the pairs that hold the pass)².
    pass_share: the probability that a pass is in the sample. pair_share: the probability that a pair is tested.
    """
    return ((1 - pair_share) * pair_squares + (1 - pass_share) * (pass_squares - 2 * pair_squares)) / pair_share**2


def track_candidates(
    traffic: Traffic, covered_s: float, most_pairs: int, cell_m: float, context: Context
) -> tuple[AisCandidates, AisTrackCandidates]:
    """Beyond `most_pairs`, the passes are dealt into random groups, and only pairs within a group are tested."""
    passes, encounters = traffic.passes, Encounters(traffic.passes)
    count = len(passes.bounds) - 1
    if passes.share < 1:  # the choice of passes then sets the error, and more pairs would not lower it much
        most_pairs = most_pairs // 4 + 1
    groups = math.ceil(encounters.nearby_pairs(np.arange(len(encounters.pass_of))) / most_pairs)
    groups = max(min(groups, count // 4), 1)
    group_of = (passes["draw"][passes.bounds[:-1]] % groups)[encounters.pass_of]
    sums = _Sums(count, cell_m)
    for group in np.flatnonzero(np.bincount(group_of.astype(int))).tolist():
        stage = context.stage(group / groups, (group + 1) / groups)
        for contacts in encounters.among(np.flatnonzero(group_of == group), stage):
            sums.add(contacts)
    tested = passes.share**2 / groups
    variance = sampling_variance(sums.pair_squares, (sums.by_pass**2).sum(axis=0), passes.share, tested)
    total, near_berths, error = (
        AisCandidates(
            **dict(zip(AisCandidates.model_fields, candidates_per_year(each, covered_s).tolist(), strict=True))
        )
        for each in (sums.by_pass.sum(axis=0) / 2 / tested, sums.near_berths / tested, np.sqrt(variance.clip(0)))
    )
    return total, AisTrackCandidates(
        near_berths=near_berths,
        sampled_share=tested,
        standard_error=error,
        cell_m=cell_m,
        hot_spots=sums.hot_spots(traffic.plane, covered_s, tested),
    )


class _Sums:
    """Seconds of shift. The last axis has each kind of encounter, and then their total."""

    def __init__(self, passes: int, cell_m: float) -> None:
        self.by_pass = np.zeros((passes, len(KINDS) + 1))
        self.pair_squares, self.near_berths = np.zeros((2, len(KINDS) + 1))
        self._cell_m = cell_m
        self._cells: list[pl.DataFrame] = []

    def add(self, contacts: Contacts) -> None:
        first, second, kinds = contacts.first, contacts.second, np.arange(len(KINDS) + 1)
        seconds = contacts.seconds[:, None] * ((contacts.kind[:, None] == kinds) | (kinds == len(KINDS)))
        starts = np.flatnonzero(np.diff(first, prepend=-1) | np.diff(second, prepend=-1))
        by_pair = np.add.reduceat(seconds, starts)
        for side in (first, second):
            np.add.at(self.by_pass, side[starts], by_pair)
        self.pair_squares += (by_pair**2).sum(axis=0)
        self.near_berths += seconds[contacts.near_berth].sum(axis=0)
        cell = contacts.point / self._cell_m
        cells = {"x": np.floor(cell.real) + 0.5, "y": np.floor(cell.imag) + 0.5, "near_berth": contacts.near_berth}
        microseconds = (contacts.seconds * 1e6).astype(np.int64)  # whole numbers add up alike on any number of threads
        self._cells.append(pl.DataFrame({**cells, "microseconds": microseconds}))
        if sum(map(len, self._cells[1:])) > _MOST_PENDING:
            self._cells = [_summed(self._cells)]

    def hot_spots(self, plane: Plane, covered_s: float, tested: float) -> list[AisHotSpot]:
        if not self._cells:
            return []
        cells = _summed(self._cells).sort("microseconds", "x", "y", "near_berth", descending=True).head(_MOST_HOT_SPOTS)
        positions = plane.to_lon_lat(cells.select("x", "y").to_numpy() * self._cell_m).round(6).tolist()
        yearly = candidates_per_year(cells["microseconds"].to_numpy() / 1e6 / tested, covered_s)
        return [
            AisHotSpot(position=position, per_year=float(f"{value:.4g}"), near_berth=near)
            for position, value, near in zip(positions, yearly, cells["near_berth"], strict=True)
            if value
        ]


def _summed(cells: list[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat(cells).group_by("x", "y", "near_berth").sum()
