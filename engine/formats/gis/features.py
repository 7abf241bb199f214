"""What every GIS format is read into, and the way from its coordinate system to WGS84."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from engine.arrays import FloatArray
from engine.errors import InputError, LimitError
from engine.limits import Limits

MAX_FILE_BYTES = 256 * 2**20
WGS84 = "OGC:CRS84"

# The ways in which a definition can name a file for PROJ to open. `@null` is built in, and Web Mercator uses it.
_NAMES_A_FILE = re.compile(r"grids\s*=(?!@null\s)|_GRIDS|PARAMETERFILE|\b(init|file|model)\s*=", re.IGNORECASE)


@dataclass(frozen=True)
class Feature:
    """Each polygon is its outline and then its holes, as arrays of [x, y]. Points and lines have no polygons."""

    attributes: Mapping[str, Any]
    polygons: Sequence[Sequence[FloatArray]]


def check_size(size: int, limits: Limits) -> None:
    limits.check("max_unpacked_bytes", size, "bytes")
    if size > MAX_FILE_BYTES:
        raise LimitError(f"a file of areas may hold {MAX_FILE_BYTES // 2**20} MB: clip it to the waterway")


def check_self_contained(definition: str) -> None:
    if _NAMES_A_FILE.search(definition):
        raise InputError("its coordinate system refers to another file: save the layer in one with an EPSG code")


def to_wgs84(features: Sequence[Feature], system: str) -> list[Feature]:
    """GIS files hold easting or longitude first, whatever order their coordinate system defines."""
    try:
        crs = CRS.from_user_input(system)
        if not (crs.is_geographic or crs.is_projected):
            raise InputError(f'its coordinate system, {crs.name}, is not tied to the earth: give "crs"')
        transformer = Transformer.from_crs(crs.to_2d(), WGS84, always_xy=True)
    except ProjError:
        raise InputError(f'the coordinate system {system[:60]!r} is not known: give another as "crs"') from None
    rings = [ring for feature in features for polygon in feature.polygons for ring in polygon]
    points = np.concatenate([np.zeros((2, 2)), *rings])  # pyproj takes an array of one point for a scalar
    moved = np.column_stack(transformer.transform(*points.T))
    pieces = iter(np.split(moved, np.cumsum([2, *map(len, rings)]))[1:])
    return [replace(f, polygons=[[next(pieces) for _ in polygon] for polygon in f.polygons]) for f in features]
