"""Where to lay the lines of a drift sweep, so that few are needed and no polygon falls between them."""

from functools import cache

import numpy as np

from engine.arrays import FloatArray
from engine.compiled import Records, kernel
from engine.waterway.chart.sweep import Bounds, Edges
from engine.waterway.iwrap.drifting.lane import Course, extent

# At level 0. Each level has two or three times as many.
_STRIP_M = 800.0
_FEWEST_STRIPS, _MOST_STRIPS = 12, 200
_VERTICES = 40
_LINES = 160
_LONG_M, _MOST_STEPS = 400.0, 4
_MOST_LINES_A_STRIP = 8


def lay_lines(
    near: Edges, course: Course, corners: FloatArray, sides: Bounds, ahead: Bounds, far: float, level: int
) -> tuple[FloatArray, FloatArray]:
    """Rising positions across the sweep, and the metres that each stands for: Gauss–Legendre nodes in each strip.

    Strips end at even steps, at the lanes' bands, at both sides of polygons, and at the vertices that matter most.
    `corners` are the positions at which the bands meet the leg's ends, and `sides` the least and greatest z.
    """
    across = corners.min(), corners.max()
    strips = int(min(max((across[1] - across[0]) / _STRIP_M, _FEWEST_STRIPS), _MOST_STRIPS)) * 2**level
    of_polygons = np.empty(len(near.boxes) * (2 + _MOST_STEPS * 2**level))
    bounds = [
        np.linspace(*across, strips + 1),
        corners,
        of_polygons[: _bound_polygons(near.boxes, (across[1] - across[0]) / strips, far, level, of_polygons)],
        _headlands(near.edges, course, sides, ahead, across, _VERTICES * 3**level),
    ]
    cuts = np.unique(np.concatenate(bounds).clip(*across))
    nodes, weights = _gauss(min(max(_LINES * 3**level // len(cuts), level + 1), _MOST_LINES_A_STRIP))
    widths = np.diff(cuts)[:, None]
    return np.maximum.accumulate((cuts[:-1, None] + widths * nodes).ravel()), (widths * weights).ravel()


@cache
def _gauss(count: int) -> tuple[FloatArray, FloatArray]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


@kernel
def _bound_polygons(boxes: Records, strip_m: float, far: float, level: int, bounds: FloatArray) -> int:
    """Fills `bounds` with both sides of each polygon, and steps between them for one seen end on, as a jetty may be.

    Returns their number. A polygon beyond `far`, which few ships reach, needs none if it is too wide to fall
    between two lines.
    """
    count = 0
    for index in range(len(boxes)):
        box = boxes[index]
        width, wanted = box.high - box.low, min(box.length / _LONG_M, _MOST_STEPS) * 2**level
        if box.nearest < far or width < strip_m:
            steps = int(wanted) if width < strip_m * wanted and box.length > 3 * width else 0
            for step in range(steps + 1):
                bounds[count + step] = box.low + width * step / (steps + 1)
            bounds[count + steps + 1] = box.high
            count += steps + 2
    return count


def _headlands(edges: Records, course: Course, sides: Bounds, ahead: Bounds, across: Bounds, count: int) -> FloatArray:
    """The nearest vertices at which an outline turns back, so that the distance to it jumps; then the other ones."""
    u, rank = np.empty(len(edges)), np.empty(len(edges))
    inside = _rank_vertices(edges, course, sides, ahead, across, u, rank)
    u, rank = u[:inside], rank[:inside]
    return u[rank <= np.partition(rank, count)[count]] if inside > count else u


@kernel
def _rank_vertices(
    edges: Records, course: Course, sides: Bounds, ahead: Bounds, across: Bounds, u: FloatArray, rank: FloatArray
) -> int:
    """Fills `u` and `rank` for the vertices that ships can reach, and returns their number."""
    count = 0
    for index in range(len(edges)):
        edge, before = edges[index], edges[index - 1]
        distance = edge.ahead - extent(course, edge.across, sides[0], sides[1])[0]
        if distance > 0 and edge.ahead < ahead[1] and across[0] < edge.across < across[1]:
            runs_on = (edge.end_across > edge.across) == (before.end_across > before.across)
            u[count], rank[count] = edge.across, distance + (ahead[1] - ahead[0]) * runs_on
            count += 1
    return count
