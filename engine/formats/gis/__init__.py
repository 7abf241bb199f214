"""Polygons and their attributes from GeoJSON, a GeoPackage or a zipped shapefile, in WGS84."""

from pathlib import Path

from engine.context import Context
from engine.errors import InputError
from engine.formats.gis.features import Feature, check_size, to_wgs84
from engine.formats.gis.gdal_files import read_geopackage, read_zipped_shapefile
from engine.formats.gis.geojson import read_geojson

__all__ = ["Feature", "read_features"]


def read_features(path: Path, layer: str | None, crs: str | None, context: Context) -> list[Feature]:
    """The format is told by content. `crs` replaces the coordinate system that the file declares."""
    check_size(path.stat().st_size, context.limits)
    with path.open("rb") as file:
        head = file.read(16)
    if head.startswith(b"SQLite format 3\0"):
        features, declared = read_geopackage(path, layer, context)
    elif head.startswith(b"PK"):
        features, declared = read_zipped_shapefile(path, layer, context)
    elif head.startswith(b"\0\0\x27\x0a"):
        raise InputError("this is a .shp file alone: zip it with its .shx, .dbf and .prj files")
    else:
        features, declared = read_geojson(path.read_bytes(), context.limits)
    if not (system := crs or declared):
        raise InputError('the file declares no coordinate system: give one, as in "crs": "EPSG:25832"')
    vertices = sum(len(ring) for feature in features for rings in feature.polygons for ring in rings)
    context.limits.check("max_vertices", vertices, "polygon vertices")
    return to_wgs84(features, system)
