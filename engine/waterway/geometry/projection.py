"""A local conformal plane for a waterway, and each leg's own axes in it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Proj

from engine.arrays import FloatArray
from engine.waterway.geometry.positions import centre_of


class LocalProjection:
    """The oblique stereographic projection of the WGS84 ellipsoid about a centre: metres east and north of it.

    It keeps angles, and has no seam at the date line or the poles.
    """

    def __init__(self, centre: Sequence[float]) -> None:
        self.centre = (float(centre[0]), float(centre[1]))
        self._proj = Proj(proj="stere", lon_0=self.centre[0], lat_0=self.centre[1], ellps="WGS84")

    @classmethod
    def around(cls, positions: Iterable[Sequence[float]]) -> Self:
        return cls(centre_of(list(positions)))

    def to_plane(self, lon_lat: ArrayLike) -> FloatArray:
        """[lon, lat] on the last axis to [x, y]."""
        return self._transform(lon_lat, inverse=False)

    def to_lon_lat(self, points: ArrayLike) -> FloatArray:
        """[x, y] on the last axis to [lon, lat]."""
        return self._transform(points, inverse=True)

    def _transform(self, pairs: ArrayLike, *, inverse: bool) -> FloatArray:
        given = np.asarray(pairs, dtype=float)
        first, second = given.reshape(-1, 2).T
        if len(first) == 1:  # pyproj takes an array of one for a scalar, with a warning from numpy
            first, second = first[0], second[0]
        return np.column_stack(self._proj(first, second, inverse=inverse)).reshape(given.shape)

    def leg_line(self, start: Sequence[float], end: Sequence[float]) -> "LegLine":
        """The straight line between two [lon, lat] positions."""
        first, last = self.to_plane([start, end])
        lon, lat = self.to_lon_lat((first + last) / 2)
        factors = self._proj.get_factors(lon, lat)
        return LegLine(first, last, factors.meridional_scale, math.atan2(factors.dx_dphi, factors.dy_dphi))


@dataclass(frozen=True, eq=False)
class LegLine:
    """A leg's centre line. Its measures are in true metres: the projection's scale at its middle is taken out."""

    start: FloatArray
    end: FloatArray
    scale: float  # metres in the plane for a metre at sea
    north: float  # true north, in radians clockwise from the plane's y axis

    @cached_property
    def length_m(self) -> float:
        return math.dist(self.start, self.end) / self.scale

    @cached_property
    def heading(self) -> float:
        """Radians clockwise from the plane's y axis."""
        return math.atan2(*(self.end - self.start))

    @property
    def bearing_deg(self) -> float:
        """The true course at the middle of the leg."""
        return math.degrees(self.heading - self.north) % 360

    def reversed(self) -> "LegLine":
        return LegLine(self.end, self.start, self.scale, self.north)

    def coordinates(self, points: FloatArray, turn: float = 0.0) -> tuple[FloatArray, FloatArray]:
        """Metres ahead of the start and to starboard, for points [x, y] of the plane.

        `turn` swings both axes clockwise by that many radians.
        """
        sin, cos = math.sin(self.heading + turn) / self.scale, math.cos(self.heading + turn) / self.scale
        x, y = points[..., 0] - self.start[0], points[..., 1] - self.start[1]
        return x * sin + y * cos, x * cos - y * sin


def angle_between(first: float, second: float) -> float:
    """The angle from 0 to π between two headings in radians."""
    return abs(math.remainder(first - second, math.tau))
