"""The shapes that a result carries for maps: the stretches that are struck, and the areas as a backdrop."""

from dataclasses import replace

import numpy as np
import shapely

from engine.arrays import IntArray
from engine.waterway.chart.outlines import in_lon_lat, outlines
from engine.waterway.geometry.projection import LocalProjection
from engine.waterway.iwrap.assessment import Assessment
from engine.waterway.iwrap.consequences.rules import layer_prefix
from engine.waterway.iwrap.result import WaterwayStretch
from engine.waterway.model.areas import WaterwayOutline
from engine.waterway.model.causation import ACCIDENTS, DRIFTING, POWERED
from engine.waterway.model.variants import WaterwayVariant


def added_areas(found: Assessment, variant: WaterwayVariant) -> IntArray:
    """The places among a variant's areas of those that it adds or replaces."""
    listed, layers = {area.id for area in variant.areas}, tuple(layer_prefix(layer.id) for layer in variant.area_layers)
    return np.flatnonzero([area.id in listed or area.id.startswith(layers) for area in found.chart.areas])


def stretches(found: Assessment, projection: LocalProjection, areas: IntArray) -> list[WaterwayStretch]:
    chart, table = found.chart, found.tally.by_stretch
    struck = np.flatnonzero(table.any(axis=1) & np.isin(chart.stretch_area, areas))
    if not len(struck):
        return []
    edges = np.flatnonzero(np.isin(chart.stretch, struck))
    number = np.searchsorted(struck, chart.stretch[edges])
    stops = np.searchsorted(number, np.arange(len(struck)), side="right")
    points = np.insert(chart.starts[edges], stops, chart.ends[edges[stops - 1]], axis=0)
    lines = shapely.linestrings(points, indices=np.insert(number, stops, np.arange(len(struck))))
    lengths = shapely.length(lines)
    simple = shapely.simplify(lines, np.minimum(lengths / 20, shapely.minimum_bounding_radius(lines) / 5))
    powered, drifting = (table[:, [ACCIDENTS.index(a) for a in group]].sum(axis=1) for group in (POWERED, DRIFTING))
    return [
        WaterwayStretch(
            area=chart.areas[chart.stretch_area[at]].id,
            structure=bool(chart.stretch_is_structure[at]),
            length_m=round(length, 2),
            powered_per_year=powered[at],
            drifting_per_year=drifting[at],
            line=line,
        )
        for at, length, line in zip(struck, lengths, in_lon_lat(simple, projection), strict=True)
    ]


def backdrop(found: Assessment, projection: LocalProjection, areas: IntArray) -> list[WaterwayOutline]:
    polygons, ends = found.chart.polygons, np.array([[line.start, line.end] for line in found.lines]).reshape(-1, 2)
    kept = np.isin(polygons.owner, areas)
    polygons = replace(polygons, shapes=polygons.shapes[kept], owner=polygons.owner[kept])
    return outlines(found.chart.areas, polygons, ends, projection)
