"""The parts of a GeoJSON document (RFC 7946)."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

Feature = dict[str, Any]


def feature(kind: str, name: str, geometry: dict[str, Any], **figures: float) -> Feature:
    return {"type": "Feature", "geometry": geometry, "properties": {"feature": kind, "name": name, **figures}}


def point(position: Sequence[float]) -> dict[str, Any]:
    return {"type": "Point", "coordinates": list(position)}


def line(positions: Sequence[Sequence[float]]) -> dict[str, Any]:
    """Cut at the date line, or a GIS would draw it round the world. Every line is of one type, for one layer."""
    parts = [[list(positions[0])]]
    for (lon, lat), (next_lon, next_lat) in pairwise(positions):
        if abs(next_lon - lon) > 180:
            side = 180.0 if lon > 0 else -180.0
            span = next_lon + 2 * side - lon
            at = lat + (next_lat - lat) * ((side - lon) / span if span else 0)
            parts[-1].append([side, at])
            parts.append([[-side, at]])
        parts[-1].append([next_lon, next_lat])
    return {"type": "MultiLineString", "coordinates": parts}
