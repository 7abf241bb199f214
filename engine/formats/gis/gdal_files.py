"""GeoPackages and zipped shapefiles, through pyogrio.

GDAL can be told by a file's content to open other paths and URLs. So it never sees a user's file, only a copy under
a name of ours, in an empty folder, that begins as the format must and holds nothing but plain tables.
"""

import re
import shutil
import sqlite3
import warnings
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

import numpy as np
import shapely

from engine.context import Context
from engine.errors import InputError
from engine.formats.gis.features import Feature, check_self_contained, check_size
from engine.formats.gis.geojson import polygons_of

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SHAPEFILE_START = b"\0\0\x27\x0a"
_PLAIN = re.compile(r"CREATE (TABLE|INDEX|UNIQUE INDEX) ")


def read_geopackage(path: Path, layer: str | None, context: Context) -> tuple[list[Feature], str | None]:
    with TemporaryDirectory() as folder:
        copy = Path(shutil.copyfile(path, Path(folder) / "areas.gpkg"))
        try:
            name = _choose(_keep_plain_tables(copy), layer)
        except sqlite3.Error as error:
            raise InputError(f"the file is not a readable GeoPackage: {error}") from None
        return _read(copy, name, "GPKG", context)


def _keep_plain_tables(path: Path) -> list[str]:
    """Drop views, triggers and virtual tables, which are programs. Returns the layers that may hold polygons."""
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        for row, sql in database.execute("SELECT rowid, sql FROM sqlite_master").fetchall():
            if sql is not None and not _PLAIN.match(str(sql)):
                database.execute("DELETE FROM sqlite_master WHERE rowid = ?", (row,))
    with closing(sqlite3.connect(path)) as database:
        for system in database.execute("SELECT * FROM gpkg_spatial_ref_sys"):
            check_self_contained(" ".join(map(str, system)))
        layers = database.execute(
            "SELECT table_name FROM gpkg_geometry_columns WHERE table_name IN (SELECT name FROM sqlite_master) "
            "AND geometry_type_name NOT LIKE '%POINT' AND geometry_type_name NOT LIKE '%LINESTRING'"
        )
        return [str(name) for (name,) in layers]


def read_zipped_shapefile(path: Path, layer: str | None, context: Context) -> tuple[list[Feature], str | None]:
    with TemporaryDirectory() as folder:
        shapes = Path(folder) / "areas.shp"
        try:
            _unzip(path, layer, shapes, context)
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, UnicodeError) as error:
            raise InputError(f"the zip file cannot be unpacked: {error}") from None
        with shapes.open("rb") as file:
            if file.read(4) != _SHAPEFILE_START:
                raise InputError("the .shp file in the zip is not a shapefile")
        if (definition := shapes.with_suffix(".prj")).exists():
            text = definition.read_bytes().decode("utf-8-sig", errors="replace")
            check_self_contained(text)
            definition.write_text(text.strip(), encoding="utf-8")
        return _read(shapes, None, "ESRI Shapefile", context)


def _unzip(path: Path, layer: str | None, shapes: Path, context: Context) -> None:
    with zipfile.ZipFile(path) as archive:
        members = {PurePosixPath(member.filename.replace("\\", "/")): member for member in archive.infolist()}
        found = [name for name in members if name.suffix.lower() == ".shp" and not name.name.startswith("._")]
        by_stem = len({name.stem for name in found}) == len(found)
        layers = {name.stem if by_stem else str(name.with_suffix("")): name for name in found}
        chosen = layers[_choose(list(layers), layer)]
        wanted = {str(chosen.with_suffix(suffix)).lower() for suffix in _SHAPEFILE_PARTS}
        parts = {name.suffix.lower(): member for name, member in members.items() if str(name).lower() in wanted}
        if ".shx" not in parts:
            raise InputError(f"the zip lacks {chosen.stem}.shx: zip all of the shapefile's files together")
        check_size(sum(member.file_size for member in parts.values()), context.limits)
        for suffix, member in parts.items():
            with archive.open(member) as source, shapes.with_suffix(suffix).open("wb") as target:
                shutil.copyfileobj(source, target)


def _choose(layers: Sequence[str], layer: str | None) -> str:
    if not layers:
        raise InputError("the file holds no shapefile or table of polygons")
    if layer is None and len(layers) == 1:
        return layers[0]
    if layer is None or layer not in layers:
        raise InputError(f'give one of the file\'s layers as "layer": {", ".join(sorted(layers)[:30])}')
    return layer


def _read(path: Path, layer: str | None, driver: str, context: Context) -> tuple[list[Feature], str | None]:
    try:
        import pyogrio
    except ImportError:
        advice = "install Leadline's extra `gis` (pip install 'leadline[gis]'), or save the layer as GeoJSON"
        raise InputError(f"GeoPackages and shapefiles are read with pyogrio, which is absent: {advice}") from None
    source = f"GPKG:{path}" if driver == "GPKG" else str(path)  # the prefix admits no other driver
    try:
        with warnings.catch_warnings(action="ignore"):
            if pyogrio.read_info(source, layer=layer)["driver"] != driver:
                raise InputError(f"the file is not of the format {driver}")
            about, _, geometries, columns = pyogrio.raw.read(source, layer, force_2d=True, datetime_as_string=True)
            shapes = shapely.from_wkb(geometries, on_invalid="fix")
    except (RuntimeError, UnicodeError, LookupError, shapely.errors.ShapelyError) as error:
        raise InputError(f"the layer cannot be read: {str(error).replace(str(path.parent), '')}") from None
    context.limits.check("max_vertices", int(shapely.get_num_coordinates(shapes).sum()), "polygon vertices")
    values = [np.asarray(column).tolist() for column in columns]
    features = []
    for number, shape in enumerate(shapes):
        context.checkpoint()
        attributes = {str(name): column[number] for name, column in zip(about["fields"], values, strict=True)}
        features.append(Feature(attributes, [] if shape is None else polygons_of(shape.__geo_interface__)))
    return features, about["crs"]
