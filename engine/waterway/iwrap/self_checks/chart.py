"""What the chart leaves out, and what had to be assumed of it."""

from collections.abc import Iterable, Iterator

import numpy as np
import shapely

from engine.findings import CAUTION_SHARE, Code
from engine.model import Finding
from engine.waterway.chart.sources.enc import LINE_WIDTH_M, POINT_DIAMETER_M, SAFE_WRECK_M
from engine.waterway.geometry.extent import near_longitude
from engine.waterway.geometry.projection import LocalProjection
from engine.waterway.iwrap.assessment import Assessment
from engine.waterway.iwrap.places import name_of
from engine.waterway.iwrap.self_checks.stakes import passages, percent, share, stake, total
from engine.wording import listed, listing

NO_CHART = Code("no_chart", "The model has no depths and no land, so groundings were not assessed.")
NO_DEPTHS = Code("no_depths", "The model has land but no depths, so ships ground only on the shore.")
BEYOND_CHART = Code("beyond_chart", "Some traffic sails where no chart or grid gives depths.")
COARSE_GRID = Code("coarse_grid", "The cells of a depth grid are wider than the lanes.")
CHART_OBJECTS_ASSUMED = Code("chart_objects_assumed", "Ships strike objects whose size or depth the chart leaves out.")
POINT_SHIPS = Code("point_ships", "Ships are points, but structures are narrow enough for the ships' beam to matter.")
NO_AIR_DRAUGHT = Code("no_air_draught", "Ships with no air draught are taken to be too tall for every bridge.")
NO_PIERS = Code("no_piers", "A leg passes under a bridge whose piers are not in the model.")
POLYGON_REPAIRED = Code("polygon_repaired", "A polygon crosses itself or encloses nothing.")
AREAS_ELSEWHERE = Code("areas_elsewhere", "Areas lie so far from the legs that they are probably misplaced.")

_POINTS_ON_A_LEG = 200
_PIER_REACH_M = 100.0  # from the span that a leg passes under


def chart_findings(found: Assessment, projection: LocalProjection) -> Iterator[Finding]:
    yield from found.layers.findings
    yield from _polygons(found)
    yield from _missing(found)
    yield from _beyond(found, projection)
    for check in (_coarse_grids, _assumed_objects, _point_ships, _air_draughts, _bridges):
        yield from check(found)


def _polygons(found: Assessment) -> Iterator[Finding]:
    polygons, areas = found.chart.polygons, found.chart.areas

    def named(indices: Iterable[int]) -> list[str]:
        return [repr(areas[index].id) for index in indices]

    repaired = named(polygons.repaired) + found.repaired_traffic
    messages = listing("Invalid polygons were repaired, to all that the outline encloses less its holes", repaired)
    yield from POLYGON_REPAIRED.each("note", messages, "areas")
    empty = named(sorted(set(polygons.repaired) - set(polygons.owner.tolist())))
    messages = listing("These areas enclose nothing, and nothing can strike them", empty)
    yield from POLYGON_REPAIRED.each("caution", messages, "areas")
    far = "These areas lie over 5,000 km away and were left out. Check that they are [lon, lat]"
    for message in listing(far, named(polygons.far_away)):
        yield AREAS_ELSEWHERE.at_stake(max(len(polygons.far_away) / len(areas), CAUTION_SHARE), message, "areas")
    if len(polygons.shapes) and not found.layers.sheets:
        legs = shapely.multilinestrings([[line.start, line.end] for line in found.lines])
        if not any(shapely.dwithin(shape, legs, 200_000) for shape in polygons.shapes):
            gap_km = shapely.distance(polygons.shapes, legs).min() / 1000
            message = f"The nearest area lies {gap_km:,.0f} km from the legs. Check that positions are [lon, lat]."
            yield AREAS_ELSEWHERE.serious(message, "areas")


def _missing(found: Assessment) -> Iterator[Finding]:
    has_depths = any(sheet.coverage for sheet in found.layers.sheets)
    if "groundings" in found.not_assessed:
        what = " and ".join(found.not_assessed)
        message = (
            f"The model has no depths and no land, so {what} were not assessed. They are not 0, and the total leaves "
            "them out. Add a chart or a depth grid to area_layers. At sea, but not on a river, you can start with "
            '{"id": "coast", "builtin": "coastline"}.'
        )
        yield NO_CHART.caution(message, "area_layers")
    elif not has_depths and not any(area.depth_m and area.depth_m > 0 for area in found.chart.areas):
        message = (
            "The model has land but no depths. Ships ground only on the shore, never on a shoal, and none can anchor. "
            "Add a chart or a depth grid to area_layers."
        )
        yield NO_DEPTHS("caution" if found.layers.sheets else "note", message, "area_layers")


def _beyond(found: Assessment, projection: LocalProjection) -> Iterator[Finding]:
    sheets = found.layers.sheets
    if not (covered := shapely.union_all([sheet.coverage for sheet in sheets])):
        return
    along = (np.arange(_POINTS_ON_A_LEG)[:, None] + 0.5) / _POINTS_ON_A_LEG
    points = projection.to_lon_lat([line.start + along * (line.end - line.start) for line in found.lines])
    lon, lat = np.moveaxis(near_longitude(points, covered.centroid.x), -1, 0)
    shapely.prepare(covered)
    outside, sailed = 1 - shapely.intersects_xy(covered, lon, lat).mean(axis=1), np.zeros(len(found.lines))
    for stream in found.streams:
        sailed[stream.leg_index] += stream.per_year.sum() * stream.line.length_m
    if (part := share(outside @ sailed, sailed.sum())) >= 0.01:
        others = [a for a in found.scenario.areas if not a.structure] + [
            sheet for sheet in sheets if sheet.coverage is None and any(p.depth_m is not None for p in sheet.pieces)
        ]
        worst = [at for at in np.argsort(-outside * sailed, kind="stable") if outside[at] * sailed[at]]
        effect = (
            "Only the other areas count there, so shoals and anchoring ground may be missing. Add a chart of it."
            if others
            else "The water counts as deep there, with no shore. Add a chart of it, or the built-in coastline."
        )
        message = (
            f"{percent(part)} of the distance that ships sail is outside the charted depths, on "
            f"{listed((repr(found.scenario.legs[at].id) for at in worst), 5)}. {effect}"
        )
        yield BEYOND_CHART.at_stake(part, message, "area_layers", most="caution" if others else "serious")


def _coarse_grids(found: Assessment) -> Iterator[Finding]:
    for sheet in (sheet for sheet in found.layers.sheets if sheet.cell_m):
        narrow = [s for s in found.streams if np.ptp(s.lateral.quantiles([0.025, 0.975])) < (sheet.cell_m or 0)]
        if part := share(sum(stream.per_year.sum() for stream in narrow), passages(found)):
            message = (
                f"The cells of the grid {sheet.source.layer!r} are {sheet.cell_m:,.0f} m wide, which is wider than the "
                f"lanes of {percent(part)} of the passages. The grid cannot show a rock or the edge of a channel "
                "there, so the groundings are rough. Use a chart or a finer grid."
            )
            yield COARSE_GRID.at_stake(part, message, "area_layers", most="caution")


def _assumed_objects(found: Assessment) -> Iterator[Finding]:
    assumed = [getattr(area, "assumed", False) for area in found.chart.areas]
    if (part := share(found.by_area.sum(axis=1) @ assumed, total(found, "total"))) >= 0.001:
        message = (
            f"{percent(part)} of all accidents are on objects whose size, depth or clearance the chart leaves out. "
            f"A point is taken to be {POINT_DIAMETER_M:g} m across and a line {LINE_WIDTH_M:g} m wide, unless the "
            "layer gives diameter_m or width_m. A wreck, rock or obstruction with no depth stops every ship, but a "
            f"wreck charted as not dangerous lies at {SAFE_WRECK_M:g} m. No ship passes a bridge with no clearance."
        )
        yield CHART_OBJECTS_ASSUMED.at_stake(part, message, "area_layers", most="caution")


def _point_ships(found: Assessment) -> Iterator[Finding]:
    """A ship of beam B strikes a structure of width w (w + B)/w times as often as a point does."""
    chart, allisions = found.chart, total(found, "allisions")
    if found.scenario.widen_by_beam or not allisions:
        return
    structure = np.isinf(chart.depth)
    owner = chart.polygons.owner[structure]
    widths = shapely.length(shapely.convex_hull(chart.polygons.shapes[structure])) / np.pi  # the mean over headings
    mean_width = np.bincount(owner, widths)[owner] / np.bincount(owner)[owner]
    beam = sum(stream.per_year @ stream.ships.beam for stream in found.streams) / passages(found)
    more = float((found.by_area.sum(axis=1)[owner] / np.bincount(owner)[owner] * beam / mean_width).sum())
    if (at_stake := stake(found, more, "allisions")) >= CAUTION_SHARE:
        message = (
            f"Ships are treated as points, but their mean beam of {beam:.0f} m is large beside the structures. "
            f"With their beam there would be up to {1 + more / allisions:.2g} times as many allisions. "
            "Set widen_by_beam to true."
        )
        yield POINT_SHIPS.at_stake(at_stake, message, "widen_by_beam", most="caution")


def _air_draughts(found: Assessment) -> Iterator[Finding]:
    on_spans = found.by_area.sum(axis=1) @ [bool(area.clearance_m) for area in found.chart.areas]
    lanes = ((stream, stream.leg.lanes()[stream.direction]) for stream in found.streams)
    legs = [repr(s.leg.id) for s, lane in lanes if any(ships.air_draught_m is None for ships in lane.traffic)]
    if on_spans and legs:
        message = (
            f"Ships without air_draught_m pass under no bridge, on {listed(dict.fromkeys(legs), 5)}. Bridge spans take "
            f"{percent(share(on_spans, total(found, 'allisions')))} of the allisions. Give each class its air draught."
        )
        yield NO_AIR_DRAUGHT.at_stake(stake(found, on_spans, "allisions"), message, "legs", most="caution")


def _bridges(found: Assessment) -> Iterator[Finding]:
    chart = found.chart
    spans, piers = np.flatnonzero(np.isfinite(chart.clearance) & (chart.clearance >= 0)), chart.clearance == -1
    lines = shapely.linestrings([[line.start, line.end] for line in found.lines])
    solid, unsupported = shapely.STRtree(chart.polygons.shapes[piers]), []
    for leg, span in shapely.STRtree(chart.polygons.shapes[spans]).query(lines, "intersects").T:
        if not len(solid.query(chart.polygons.shapes[spans[span]], "dwithin", _PIER_REACH_M)):
            name = name_of(chart.areas[chart.polygons.owner[spans[span]]])
            unsupported.append(f"{found.scenario.legs[leg].id!r} under {name!r}")
    if unsupported:
        message = (
            f"Ships pass under a bridge that has no piers in the model: {listed(dict.fromkeys(unsupported), 4, '; ')}. "
            "Piers take most strikes, and charts often leave them out. If any stand in the water, add them."
        )
        yield NO_PIERS.caution(message, "areas")
