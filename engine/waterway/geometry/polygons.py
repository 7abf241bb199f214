"""GeoJSON polygons as valid polygons in the local plane."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from engine.arrays import IntArray
from engine.waterway.geometry.positions import Polygonal, rough_distance_m
from engine.waterway.geometry.projection import LocalProjection

Shapes = NDArray[np.object_]

# Nothing this far from the centre can be reached, and the projection turns a polygon round its antipode inside out.
FAR_AWAY_M = 5_000_000.0


@dataclass(frozen=True)
class PlanePolygons:
    """The single polygons that some geometries consist of. The lists hold places among those geometries."""

    shapes: Shapes
    owner: IntArray
    repaired: list[int]
    far_away: list[int]


def to_plane(geometries: Sequence[Polygonal], projection: LocalProjection) -> PlanePolygons:
    """Project vertex by vertex. An invalid polygon becomes all that its outline encloses, less its holes."""
    polygons = [(index, rings) for index, geometry in enumerate(geometries) for rings in geometry.polygons()]
    if not polygons:
        return PlanePolygons(np.empty(0, dtype=object), np.empty(0, dtype=np.int64), [], [])
    owner = np.array([index for index, _ in polygons])
    rings = [ring for _, rings in polygons for ring in rings]
    polygon_of_ring = np.repeat(np.arange(len(polygons)), [len(rings) for _, rings in polygons])
    ring_of_vertex = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
    lon_lat = np.column_stack([[vertex[axis] for ring in rings for vertex in ring] for axis in (0, 1)]).astype(float)
    is_near = rough_distance_m(lon_lat, projection.centre) < FAR_AWAY_M
    near = np.bincount(polygon_of_ring[ring_of_vertex], is_near) > 0
    points = np.clip(projection.to_plane(lon_lat), -1e10, 1e10)
    shapes = shapely.polygons(shapely.linearrings(points, indices=ring_of_vertex), indices=polygon_of_ring)[near]
    invalid = ~shapely.is_valid(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    parts, source = shapely.get_parts(shapes, return_index=True)
    solid = shapely.area(parts) > 0
    return PlanePolygons(
        parts[solid],
        owner[near][source][solid],
        repaired=np.unique(owner[near][invalid]).tolist(),
        far_away=np.setdiff1d(owner, owner[near]).tolist(),
    )
