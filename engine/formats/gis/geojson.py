"""GeoJSON, read without GDAL, so that it needs no extra and can make nothing open a link."""

import re
from typing import Any

import numpy as np

from engine.arrays import FloatArray
from engine.documents import parse
from engine.errors import InputError
from engine.formats.gis.features import WGS84, Feature
from engine.limits import Limits

_NOT_POLYGONS = ("Point", "MultiPoint", "LineString", "MultiLineString")


def read_geojson(raw: bytes, limits: Limits) -> tuple[list[Feature], str | None]:
    """The features of a collection, a feature or a bare geometry, and their coordinate system if it is known."""
    if not raw[:4096].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{"):
        raise InputError("the file is not GeoJSON, a GeoPackage or a zipped shapefile")
    document = parse(raw, limits)
    kind = document.get("type") if isinstance(document, dict) else None
    if kind == "FeatureCollection" and isinstance(document.get("features"), list):
        items = document["features"]
    elif kind in ("Feature", "Polygon", "MultiPolygon", "GeometryCollection"):
        items = [document if kind == "Feature" else {"geometry": document}]
    else:
        raise InputError("the JSON is not a GeoJSON FeatureCollection, Feature or polygon")
    return [_feature(item, number) for number, item in enumerate(items, 1)], _system(document.get("crs"))


def _feature(item: Any, number: int) -> Feature:
    try:
        named = {"id": item["id"]} if "id" in item else {}
        feature = Feature(named | (item.get("properties") or {}), polygons_of(item["geometry"]))
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        raise InputError(f"feature {number} is not well-formed GeoJSON: check its geometry and properties") from None
    if not all(np.isfinite(ring).all() for rings in feature.polygons for ring in rings):
        raise InputError(f"feature {number} has a coordinate that is not a number")
    return feature


def polygons_of(geometry: Any) -> list[list[FloatArray]]:
    """The polygons in a GeoJSON geometry."""
    if geometry is None or geometry["type"] in _NOT_POLYGONS:
        return []
    if geometry["type"] == "GeometryCollection":
        return [polygon for part in geometry["geometries"] for polygon in polygons_of(part)]
    polygons = {"Polygon": [geometry["coordinates"]], "MultiPolygon": geometry["coordinates"]}[geometry["type"]]
    return [[_ring(ring) for ring in rings] for rings in polygons if rings]


def _ring(positions: Any) -> FloatArray:
    return np.array([(x, y) for x, y, *_ in positions], dtype=float).reshape(-1, 2)


def _system(member: Any) -> str | None:
    """Files from before RFC 7946, and those that QGIS writes today, may name a system other than WGS84."""
    if member is None:
        return WGS84
    properties = member.get("properties") if isinstance(member, dict) else {"name": member}
    if not isinstance(properties, dict):
        return None
    name = str(properties.get("name", f"EPSG:{properties.get('code')}"))[:200].strip().upper()
    if name.endswith(("CRS84", "CRS:84")):
        return WGS84
    code = re.search(r"(EPSG|ESRI)\b.*\b(\d{4,6})$", name)
    return f"{code[1]}:{code[2]}" if code else None
