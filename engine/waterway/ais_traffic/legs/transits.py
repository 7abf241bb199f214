"""What the track around a crossing says of it: whether it was a real transit, and at what speed."""

import numpy as np

from engine.arrays import BoolArray, FloatArray, IntArray
from engine.waterway.ais_traffic.tracks.moves import DEGREE_M, moves
from engine.waterway.ais_traffic.tracks.steps import Tracks

_CLEAR_M = 50.0
_QUICKEST_RETURN_S = 30
_NEAR_S, _FAR_S = 15, 150
_WRONG_RATIO, _WRONG_KN = 1.5, 1.5  # km/h and m/s differ from knots by more than this ratio


def wavering(key: IntArray, past_m: tuple[FloatArray, FloatArray], crossing: IntArray) -> BoolArray:
    """Which crossings are undone before the ship gets 50 m clear of the section, or sooner than a ship can turn.

    For each step near the section, `key` is that of its first report, and `past_m` says how far its start and its end
    are past the section. `crossing` has the places of the steps that cross.
    Of a series of such crossings the first stands, if the ship passed from one side to the other. Both of two stand
    if it came up to the section and turned back.
    """
    same_ship, quick = np.diff(key[crossing] >> 32) == 0, np.diff(key[crossing]) < _QUICKEST_RETURN_S
    near = (np.abs(past_m[1][crossing[:-1]]) <= _CLEAR_M) & (np.abs(past_m[0][crossing[1:]]) <= _CLEAR_M)
    near &= (np.diff(crossing) == 1) | (np.abs(past_m[1][crossing[:-1] + 1]) <= _CLEAR_M)
    if not (same_ship & (quick | near)).any():
        return np.zeros(len(crossing), bool)
    past = np.column_stack(past_m).ravel()
    times_clear = np.cumsum(np.abs(past) > _CLEAR_M)[2 * crossing]
    first = np.append(True, ~(same_ship & (quick | (np.diff(times_clear) == 0))))
    series, sign = np.cumsum(first) - 1, np.where(past[2 * crossing] < 0, 1, -1)
    starts = 2 * np.flatnonzero(np.diff(key >> 32, prepend=-1))
    ship = np.digitize(2 * crossing, starts) - 1
    before, beyond = (
        np.minimum.reduceat(past, starts)[ship] < -_CLEAR_M,
        np.maximum.reduceat(past, starts)[ship] > _CLEAR_M,
    )
    size, hasty = np.bincount(series)[series], np.bincount(series, np.append(False, same_ship & quick))[series] > 0
    passed = first & (np.bincount(series, sign)[series] * sign > 0) & before & beyond
    turned_back = (size == 2) & ~hasty & (before | beyond)
    return np.asarray((size > 1) & ~passed & ~turned_back)


def rounded_to_m(tracks: Tracks, step: IntArray) -> FloatArray:
    """The side of the grid of 0.01°, 0.1′ or 0.001° on which both reports of each step lie, or 0."""
    degrees = np.array([axis[at] for axis in (tracks.reports.lon, tracks.reports.lat) for at in (step, step + 1)])
    grids = (100, 600, 1_000)  # cells per degree
    on_grid = [(np.abs(degrees - np.rint(degrees * cells) / cells) < 6e-6).all(axis=0) for cells in grids]
    return np.select(on_grid, [DEGREE_M / cells for cells in grids], 0.0)


def stretch(tracks: Tracks, step: IntArray, margin_s: int = _NEAR_S) -> tuple[IntArray, IntArray]:
    """The first and the last report of each step, with some seconds of the track added on each side."""
    key = tracks.reports.key
    first, last = (
        np.searchsorted(key, key[step] - margin_s),
        np.searchsorted(key, key[step + 1] + margin_s, "right") - 1,
    )
    brief, joined = key[last] - key[first] < 2 * margin_s, np.append(tracks.joined, False)
    return first - (brief & joined[first - 1]), last + (brief & joined[last])


def speeds_kn(tracks: Tracks, step: IntArray, share: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The speed at a share of each step, and the reported speed over it where the positions contradict that, or NaN.

    The reported speed is interpolated. The positions give the speed if there is none above 0, or if it is wrong.
    """
    reports = tracks.reports
    before, after = (reports.speed_kn[at].astype(float).round(3) for at in (step, step + 1))
    before, after = np.where(np.isnan(before), after, before), np.where(np.isnan(after), before, after)
    reported = before + share * (after - before)
    near, far = (moves(reports, *stretch(tracks, step, margin_s)).speed_kn() for margin_s in (_NEAR_S, _FAR_S))
    low, high = np.minimum(near, far), np.maximum(near, far)
    too_high = reported > np.maximum(_WRONG_RATIO * high, high + _WRONG_KN)
    wrong = too_high | ((reported > 0) & (reported < np.minimum(low / _WRONG_RATIO, low - _WRONG_KN)))
    return np.where((reported > 0) & ~wrong, reported, near), np.where(wrong, reported / np.maximum(near, 0.01), np.nan)
