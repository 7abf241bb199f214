"""The integral along one line of drift: where ships start on it, times their chance of reaching the hazard.

A point w ahead on the line at u has x = w cos − u sin along the leg, and z = w sin + u cos to starboard of it.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import FloatArray
from engine.compiled import Records, kernel, kernel_part, record
from engine.waterway.iwrap.drifting.repair import integral_beyond
from engine.waterway.model.lateral import Mixture

STEPS = 2048
_JUMP, _MOST_JUMPS = 0.1, 128  # from one step to the next, over the lane's mean density
_FAR = 0.01  # a hazard with less than this share of all drift beyond it gets half of the bands
_STEP = record(z=float, share=float)


class Course(NamedTuple):
    """A direction of drift, by its angle clockwise of the leg, and the bands that each integral has."""

    sin: float
    cos: float
    leg_m: float
    bands: int


def lane_steps(lateral: Mixture, side: int) -> Records:
    """The distribution function of z, up to a constant. Steps are narrow where there are many ships, never very wide.

    `side` is 1 for the forward lane, whose offset is z, and −1 for the reverse one.
    """
    knots = lateral.knots
    shares = lateral.cdf(knots)
    knots = knots[max(np.searchsorted(shares, 1e-8) - 1, 0) : np.searchsorted(shares, 1 - 1e-8) + 1]
    widths = np.diff(knots)
    need = np.cbrt(np.diff(lateral.cdf(knots)).clip(0) * widths**2)
    running = np.append(0, np.cumsum(need / need.sum() + 0.2 * widths / widths.sum()))
    places = running * (STEPS / running[-1])
    offsets = np.interp(np.arange(STEPS + 1), places, knots)
    nearest, first = np.unique(places.round().astype(int), return_index=True)
    offsets[nearest[:-1]] = knots[first[:-1]]  # the density may jump at a knot, so a step ends there
    steps = np.empty(STEPS + 1, _STEP)
    steps["z"], steps["share"] = side * offsets[::side], side * lateral.cdf(offsets)[::side]
    return steps


def jumps(steps: Records) -> FloatArray:
    """The values of z at which the density changes so fast that lines along the leg could miss a part of the ships."""
    z = steps["z"]
    density = np.diff(steps["share"]) / np.maximum(np.diff(z), 1e-12)
    change = np.abs(np.diff(density)) * (z[-1] - z[0])
    return np.asarray(z[1:-1][change > max(_JUMP, np.partition(change, -_MOST_JUMPS)[-_MOST_JUMPS])])


@kernel_part
def extent(course: Course, u: float, port: float, starboard: float) -> tuple[float, float]:
    """Where a line enters and leaves the water beside the leg, between two values of z."""
    per_x, per_z = 1 / course.cos, 1 / course.sin
    start, end = u * course.sin * per_x, (u * course.sin + course.leg_m) * per_x
    first, last = (port - u * course.cos) * per_z, (starboard - u * course.cos) * per_z
    return max(min(start, end), min(first, last)), min(max(start, end), max(first, last))


@kernel
def extents(
    course: Course, lines: FloatArray, port: float, starboard: float, entry: FloatArray, leaving: FloatArray
) -> None:
    for line in range(len(lines)):
        entry[line], leaving[line] = extent(course, lines[line], port, starboard)


@kernel_part
def share_before(steps: Records, course: Course, u: float, w: float) -> tuple[int, float]:
    """The step in which a point lies, and the distribution function there."""
    z, at, half = w * course.sin + u * course.cos, 0, STEPS // 2
    if z < steps[1].z:  # most lines enter and leave at the lane's sides, and need no search
        half = 0
    elif z >= steps[STEPS - 1].z:
        at, half = STEPS - 1, 0
    while half:
        at += half * (steps[at + half].z <= z)
        half //= 2
    low, high = steps[at], steps[at + 1]
    part = min(max((z - low.z) / max(high.z - low.z, 1e-12), 0.0), 1.0)
    return at, low.share + part * (high.share - low.share)


@kernel_part
def approach(steps: Records, repair: Records, course: Course, u: float, low: float, high: float, hit: float) -> float:
    """∫ f(z) S(hit − w) dz as w runs from `low` to `high`: each band's exact share times its mean S.

    The steps between the two points are shared out among the bands, since a drift along the leg spans few.
    """
    w, last_w = (low, high) if course.sin > 0 else (high, low)
    first, share = share_before(steps, course, u, w)
    last, last_share = share_before(steps, course, u, last_w)
    far = integral_beyond(repair, hit - high) < _FAR * repair[0].beyond
    bands = min(course.bands // 2 if far else course.bands, last - first + 1)
    stride, per_z = (last - first + 1) / bands, 1 / course.sin
    total, beyond = 0.0, integral_beyond(repair, hit - w)
    for band in range(1, bands + 1):
        next_w, next_share = last_w, last_share
        if band < bands:
            step = steps[first + int(band * stride)]
            next_w, next_share = (step.z - u * course.cos) * per_z, step.share
        next_beyond = integral_beyond(repair, hit - next_w)
        total += (next_share - share) * abs(next_beyond - beyond) / max(abs(next_w - w), 1e-6)
        w, share, beyond = next_w, next_share, next_beyond
    return total
