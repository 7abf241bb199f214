"""A waterway's accident frequencies as GeoJSON (RFC 7946), with flat properties that a GIS can style by."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from engine.waterway.results import IwrapResult, WaterwayShare
from engine.waterway.scenario import IwrapScenario

Feature = dict[str, Any]


def feature_collection(scenario: IwrapScenario, result: IwrapResult) -> dict[str, Any]:
    """The base's legs, waypoints, crossings and struck stretches. The property `feature` tells them apart."""
    return {"type": "FeatureCollection", "features": [*_network(scenario, result), *_stretches(result)]}


def _network(scenario: IwrapScenario, result: IwrapResult) -> Iterator[Feature]:
    for leg, found in zip(scenario.legs, result.legs, strict=True):
        line = _line([scenario.waypoints[leg.start], scenario.waypoints[leg.end]])
        yield _feature("leg", leg.id, line, length_m=found.length_m, ships_per_year=found.ships_per_year, **_of(found))
    for waypoint in result.waypoints:
        yield _feature("waypoint", waypoint.id, _point(scenario.waypoints[waypoint.id]), **_of(waypoint))
    for crossing in result.crossings:
        yield _feature("crossing", " × ".join(crossing.legs), _point(crossing.position), **_of(crossing))


def _stretches(result: IwrapResult) -> Iterator[Feature]:
    for stretch in result.stretches:
        accident = "allision" if stretch.structure else "grounding"
        figures = {
            "length_m": stretch.length_m,
            "total_per_year": stretch.powered_per_year + stretch.drifting_per_year,
            f"powered_{accident}_per_year": stretch.powered_per_year,
            f"drifting_{accident}_per_year": stretch.drifting_per_year,
        }
        yield _feature("structure" if stretch.structure else "shore", stretch.area, _line(stretch.line), **figures)


def _of(share: WaterwayShare) -> dict[str, float]:
    return {"total_per_year": share.total_per_year} | {f"{name}_per_year": value for name, value in share.per_year}


def _feature(kind: str, name: str, geometry: dict[str, Any], **figures: float) -> Feature:
    return {"type": "Feature", "geometry": geometry, "properties": {"feature": kind, "name": name, **figures}}


def _point(position: Sequence[float]) -> dict[str, Any]:
    return {"type": "Point", "coordinates": list(position)}


def _line(positions: Sequence[Sequence[float]]) -> dict[str, Any]:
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
