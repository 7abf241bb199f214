"""Positions and polygons as a scenario gives them: WGS84 [lon, lat] in degrees."""

import math
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, Field

from engine.arrays import FloatArray
from engine.model import Model

_EARTH_RADIUS_M = 6_371_000.0


def check_position(position: list[float]) -> list[float]:
    lon, lat = position[:2]
    if not (-180 <= lon <= 180 and -90 <= lat <= 90):
        raise ValueError(
            f"[{lon:.10g}, {lat:.10g}] is out of range: give [longitude, latitude] in degrees, within ±180 and ±90"
        )
    return position


Position = Annotated[list[float], Field(min_length=2, max_length=2), AfterValidator(check_position)]
_Vertex = Annotated[list[float], Field(min_length=2, max_length=4), AfterValidator(check_position)]
_Rings = Annotated[list[Annotated[list[_Vertex], Field(min_length=3)]], Field(min_length=1)]


class GeoJsonPolygon(Model):
    """A GeoJSON polygon."""

    type: Literal["Polygon"]
    """The kind of geometry."""
    coordinates: _Rings
    """The outline, then any holes, each a list of [lon, lat]. Rings may be open, and run either way round."""

    def polygons(self) -> list[list[list[list[float]]]]:
        return [self.coordinates]


class GeoJsonMultiPolygon(Model):
    """Several GeoJSON polygons."""

    type: Literal["MultiPolygon"]
    """The kind of geometry."""
    coordinates: list[_Rings] = Field(min_length=1)
    """The coordinates of each polygon."""

    def polygons(self) -> list[list[list[list[float]]]]:
        return self.coordinates


Polygonal = Annotated[GeoJsonPolygon | GeoJsonMultiPolygon, Field(discriminator="type")]


def _unit_vectors(positions: ArrayLike) -> FloatArray:
    lon, lat = np.radians(np.asarray(positions, dtype=float)).T
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def centre_of(positions: ArrayLike) -> tuple[float, float]:
    """The mean of positions on a sphere, which the date line does not upset."""
    x, y, z = map(math.fsum, _unit_vectors(positions).T)
    return math.degrees(math.atan2(y, x)), math.degrees(math.atan2(z, math.hypot(x, y)))


def rough_distance_m(first: ArrayLike, second: ArrayLike) -> FloatArray:
    """The great-circle distance on a sphere: within 0.6% of the true one, which is enough for checking input."""
    chord = np.linalg.norm(_unit_vectors(first) - _unit_vectors(second), axis=-1)
    return np.asarray(2 * _EARTH_RADIUS_M * np.arcsin(np.minimum(chord / 2, 1)))
