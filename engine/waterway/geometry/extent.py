"""A box of longitude and latitude, to which charts are clipped."""

import math
from typing import NamedTuple, Self

import numpy as np
import shapely
from numpy.typing import ArrayLike

from engine.arrays import FloatArray
from engine.waterway.geometry.polygons import Shapes
from engine.waterway.geometry.positions import centre_of

_LEAST_DEGREE_M = 110_500.0
_LONGEST_EDGE_DEG = 0.02  # of a clipped outline, so that it follows its parallel in any projection


class Extent(NamedTuple):
    """Degrees. Across the date line `west` is below −180 or `east` is above 180, and so are the clipped shapes."""

    west: float = -180.0
    south: float = -90.0
    east: float = 180.0
    north: float = 90.0

    @classmethod
    def around(cls, positions: ArrayLike, margin_m: float) -> Self:
        """All that lies within `margin_m` of the box of some [lon, lat] positions."""
        lon_lat = np.asarray(positions, dtype=float).reshape(-1, 2)
        lon, margin = near_longitude(lon_lat, centre_of(lon_lat)[0])[:, 0], margin_m / _LEAST_DEGREE_M
        south, north = max(lon_lat[:, 1].min() - margin, -90), min(lon_lat[:, 1].max() + margin, 90)
        wider = margin / math.cos(math.radians(max(-south, north)))
        if np.ptp(lon) + 2 * wider >= 360:
            return cls(-180, float(south), 180, float(north))
        return cls(float(lon.min() - wider), float(south), float(lon.max() + wider), float(north))

    @property
    def middle_lon(self) -> float:
        return (self.west + self.east) / 2

    def clip(self, shapes: Shapes) -> Shapes:
        """Each shape's part in the box, or None. A shape that lies wholly inside is left as it is, even if invalid."""
        shapes, clipped = _unbroken(shapes), np.full(len(shapes), None, dtype=object)
        west, south, east, north = shapely.bounds(shapes).T
        whole = self.east - self.west >= 360
        for turn in (0,) if whole else (0, -360, 360):
            meets = (south <= self.north) & (north >= self.south)
            inside = (south >= self.south) & (north <= self.north)
            if not whole:
                meets &= (west + turn <= self.east) & (east + turn >= self.west)
                inside &= (west + turn >= self.west) & (east + turn <= self.east)
            for at in np.flatnonzero(meets):
                shape = shapely.transform(shapes[at], np.array([turn, 0]).__add__) if turn else shapes[at]
                shape = shape if inside[at] else self._cut(shape)
                clipped[at] = shape if clipped[at] is None else shapely.GeometryCollection([clipped[at], shape])
        clipped[shapely.is_empty(clipped)] = None
        return clipped

    def _cut(self, shape: shapely.Geometry) -> shapely.Geometry:
        if shapely.get_num_coordinates(shape) > 20_000 and shape.geom_type == "Polygon":
            shape = shapely.clip_by_rect(shape, *np.add(self, [-0.01, -0.01, 0.01, 0.01]))  # quick, but may be invalid
        return shapely.segmentize(valid(shape).intersection(shapely.box(*self)), _LONGEST_EDGE_DEG)


def valid(shape: shapely.Geometry) -> shapely.Geometry:
    """A polygon that crosses itself becomes all that its outline encloses, less its holes."""
    return shapely.make_valid(shape, method="structure", keep_collapsed=False)


def near_longitude(lon_lat: FloatArray, longitude: float) -> FloatArray:
    """The same positions, with longitudes within 180° of the given one."""
    turns = np.round((lon_lat[..., 0] - longitude) / 360)
    return np.stack([lon_lat[..., 0] - 360 * turns, lon_lat[..., 1]], axis=-1)


def _unbroken(shapes: Shapes) -> Shapes:
    """A shape with an edge across the date line gets longitudes from 0 to 360."""
    bounds, shapes = shapely.bounds(shapes), shapes.copy()
    for at in np.flatnonzero((bounds[:, 0] < -90) & (bounds[:, 2] > 90)):
        if np.ptp(shapely.get_coordinates(shapes[at])[:, 0] % 360) < 180 and np.ptp(bounds[at, ::2]) < 360:
            shapes[at] = shapely.transform(shapes[at], lambda points: near_longitude(points, 180))
    return shapes
