"""The frame of a waterway map: a local plane in metres, a scale bar, a north arrow, legs and their names."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import FloatArray
from engine.waterway.network import WaterwayLegEnds
from engine.waterway.projection import LocalProjection
from reports import palette
from reports.wording import shorten

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import LineCollection
    from matplotlib.figure import Figure

MAP_SIZE_IN = (7.5, 6.0)
_WIDTH_OVER_HEIGHT = 1.1
_MOST_LABELS = 40
_BACKING = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none", "alpha": 0.8}


@dataclass(frozen=True)
class MapFrame:
    """Axes whose data coordinates are metres in `projection`. What is drawn on them does not move the view."""

    axes: "Axes"
    projection: LocalProjection

    def draw_legs(
        self, waypoints: Mapping[str, Sequence[float]], legs: Sequence[WaterwayLegEnds], **style: Any
    ) -> "LineCollection":
        """The legs' centre lines. `style` goes to matplotlib's LineCollection."""
        from matplotlib.collections import LineCollection

        style = {"colors": palette.INK, "linewidths": 1.2, "zorder": 3, "capstyle": "round", **style}
        lines = LineCollection(list(self._ends(waypoints, legs)), **style)
        self.axes.add_collection(lines, autolim=False)
        return lines

    def name_legs(self, waypoints: Mapping[str, Sequence[float]], legs: Sequence[WaterwayLegEnds]) -> None:
        """Each leg's name beside its middle. Of names that would overlap, the earlier is kept."""
        self.label([leg.id for leg in legs], self._ends(waypoints, legs).mean(axis=1))

    def label(self, names: Sequence[str], points: FloatArray) -> None:
        """Names beside points of the plane, leaving out those that would overlap an earlier one or leave the map."""
        (left, right), (bottom, top) = self.axes.get_xlim(), self.axes.get_ylim()
        letter, line = (right - left) / 80, (top - bottom) / 30
        taken: list[tuple[float, float, float]] = []
        for name, (x, y) in zip(names, points, strict=True):
            text = shorten(name, 20)
            width = letter * (2 + sum(1 if character.isascii() else 1.7 for character in text))
            start = x if x + width < right else x - width
            clear = all(abs(y - row) > line or start > end or start + width < begin for begin, end, row in taken)
            if clear and left < x < right and bottom + 2 * line < y < top - line and len(taken) < _MOST_LABELS:
                taken.append((start, start + width, y))
                offset, align = ((6, 4), "left") if start == x else ((-6, 4), "right")
                self.axes.annotate(
                    text, (x, y), offset, textcoords="offset points", ha=align, size=7.5, bbox=_BACKING, zorder=6
                )

    def _ends(self, waypoints: Mapping[str, Sequence[float]], legs: Sequence[WaterwayLegEnds]) -> FloatArray:
        return self.projection.to_plane([[waypoints[leg.start], waypoints[leg.end]] for leg in legs])


def map_frame(figure: "Figure", positions: ArrayLike, margin: float = 0.12) -> MapFrame:
    """An empty map, north up, that shows all the [lon, lat] positions with a margin round them."""
    lon_lat = np.asarray(positions, dtype=float).reshape(-1, 2)
    projection = LocalProjection.around(lon_lat)
    points = projection.to_plane(lon_lat)
    low, high = points.min(axis=0), points.max(axis=0)
    height = max((high - low)[1], (high - low)[0] / _WIDTH_OVER_HEIGHT, 200.0) * (1 + 2 * margin)
    (x, y), width = (low + high) / 2, height * _WIDTH_OVER_HEIGHT
    axes = figure.add_subplot()
    axes.set(xlim=(x - width / 2, x + width / 2), ylim=(y - height / 2, y + height / 2), xticks=[], yticks=[])
    axes.set_aspect("equal")
    axes.set_autoscale_on(False)
    axes.spines[:].set_visible(True)
    lon, lat = projection.to_lon_lat([x, y])
    axes.set_xlabel(f"Centre {abs(lat):.3f}° {'NS'[int(lat < 0)]}, {abs(lon):.3f}° {'EW'[int(lon < 0)]}", size=8)
    _scale_bar(axes, width)
    arrow = {"arrowstyle": "<|-", "color": palette.INK}
    axes.annotate("N", (0.96, 0.89), (0.96, 0.96), "axes fraction", arrowprops=arrow, ha="center", zorder=7)
    return MapFrame(axes, projection)


def _scale_bar(axes: "Axes", width_m: float) -> None:
    decade = 10 ** math.floor(math.log10(width_m / 4))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= width_m / 4)
    ends = [0.04, 0.04 + length / width_m]
    axes.plot(
        ends, [0.035, 0.035], color=palette.INK, lw=2.5, solid_capstyle="butt", transform=axes.transAxes, zorder=7
    )
    text = f"{length / 1000:,g} km" if length >= 1000 else f"{length:g} m"
    axes.text(sum(ends) / 2, 0.052, text, ha="center", size=8, bbox=_BACKING, transform=axes.transAxes, zorder=7)
