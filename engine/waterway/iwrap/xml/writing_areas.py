"""Areas as IWRAP's polygons, each of which is a single ring."""

import re
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from engine.context import Context
from engine.waterway.geometry.polygons import to_plane
from engine.waterway.geometry.projection import LocalProjection
from engine.waterway.iwrap.xml.building import attributes, child, guid_of
from engine.waterway.iwrap.xml.elements import Notes
from engine.waterway.model.areas import WaterwayArea

Ring = tuple[int, int, list[list[float]]]  # its area's place, its own place in that area, and its vertices

_VERTEX = '<item guid="{guid}" lat="{lat}" lon="{lon}" />'


def write_areas(
    parent: Element, areas: Sequence[WaterwayArea], projection: LocalProjection, notes: Notes, context: Context
) -> list[Ring]:
    """A million vertices as elements would take a gigabyte. So each ring gets a mark, for `with_vertices` to fill."""
    marked: list[Ring] = []
    for index, area in enumerate(areas):
        context.checkpoint()
        rings = _rings(area, projection)
        if len(rings) > 1:
            notes.add("Areas with holes or several parts are written as several polygons", repr(area.id))
        for number, ring in enumerate(rings):
            polygon = child(_area_element(parent, area, guid_of("area", index, number)), "polygon")
            child(polygon, "ring", number=len(marked))
            marked.append((index, number, ring[:-1] if ring[0] == ring[-1] and len(ring) > 3 else ring))
    return marked


def with_vertices(xml: bytes, rings: Sequence[Ring]) -> bytes:
    def items(mark: re.Match[bytes]) -> bytes:
        index, number, ring = rings[int(mark[2])]
        values = (
            attributes({"guid": guid_of("vertex", index, number, place), "lat": lat, "lon": lon})
            for place, (lon, lat, *_) in enumerate(ring)
        )
        return b"".join(mark[1] + _VERTEX.format_map(each).encode() for each in values)

    return re.sub(rb'(\n *)<ring number="(\d+)" />', items, xml)


def _area_element(parent: Element, area: WaterwayArea, guid: str) -> Element:
    if not area.structure:
        kind = {"type": 0, "depth": area.depth_m, "structure_type": ""}
    elif area.clearance_m:
        kind = {"type": 1, "depth": -area.clearance_m, "structure_type": "Bridge"}
    else:
        kind = {"type": 1, "depth": -1, "structure_type": "Other"}
    return child(parent, "area_polygon", guid=guid, name=area.id, causationReductionFactor=1, is_line=False, **kind)


def _rings(area: WaterwayArea, projection: LocalProjection) -> list[list[list[float]]]:
    polygons = area.geometry.polygons()
    if all(len(rings) == 1 for rings in polygons):
        return [rings[0] for rings in polygons]
    pieces = [piece for shape in to_plane([area.geometry], projection).shapes for piece in _without_holes(shape)]
    return [projection.to_lon_lat(shapely.get_coordinates(piece)).tolist() for piece in pieces]


def _without_holes(polygon: shapely.Polygon) -> Iterator[shapely.Polygon]:
    """Cut from north to south through the middle hole, and so on in each half."""
    if not polygon.interiors:
        yield polygon
        return
    holes = shapely.point_on_surface(shapely.polygons(list(polygon.interiors)))
    cut = np.sort(shapely.get_x(holes))[len(holes) // 2]
    west, south, east, north = polygon.bounds
    for side in (shapely.box(west - 1, south - 1, cut, north + 1), shapely.box(cut, south - 1, east + 1, north + 1)):
        for piece in shapely.get_parts(polygon.intersection(side)):
            if piece.area > 0 and len(piece.interiors) < len(holes):
                yield from _without_holes(piece)
            elif piece.area > 0:  # a hole too thin to cut through
                yield shapely.Polygon(piece.exterior)
