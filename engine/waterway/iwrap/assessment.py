"""One pass over a waterway, which tallies every accident type."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby

import numpy as np
import shapely

from engine.arrays import FloatArray
from engine.context import Context
from engine.documents import collector_paused
from engine.waterway.chart.edges import Chart, chart_of
from engine.waterway.chart.layers import Layers
from engine.waterway.geometry import polygons
from engine.waterway.geometry.projection import LegLine, LocalProjection
from engine.waterway.iwrap.collisions.accidents import Collisions
from engine.waterway.iwrap.consequences.ledger import Ledger
from engine.waterway.iwrap.hazards import HazardFinder, StreamStrikes
from engine.waterway.iwrap.junctions import Crossing, Route, crossings, routes_at_waypoints, turning_share
from engine.waterway.iwrap.reach import layer_reader
from engine.waterway.iwrap.reductions import Reductions
from engine.waterway.iwrap.result import Unassessed
from engine.waterway.iwrap.scenario import IwrapScenario
from engine.waterway.iwrap.streams import Stream, leg_lines, projection_of, streams_of, type_reduction
from engine.waterway.iwrap.strikes import Strikes
from engine.waterway.iwrap.tally import Tally
from engine.waterway.model.causation import ACCIDENTS, DRIFTING, POWERED


@dataclass(frozen=True)
class Assessment:
    scenario: IwrapScenario
    lines: list[LegLine]
    streams: list[Stream]
    routes: dict[str, list[Route]]
    crossings: list[Crossing]
    reductions: Reductions
    layers: Layers
    chart: Chart
    tally: Tally
    ledger: Ledger
    # What the checks need to know:
    on_leg: dict[Stream, Strikes] = field(default_factory=dict)  # the shares in category I
    missed_turns: dict[Stream, float] = field(default_factory=dict)  # the accidents per year in category II
    clamped: list[str] = field(default_factory=list)
    repaired_traffic: list[str] = field(default_factory=list)

    @cached_property
    def by_area(self) -> FloatArray:
        table = np.zeros((len(self.chart.areas), len(ACCIDENTS)))
        np.add.at(table, self.chart.stretch_area, self.tally.by_stretch)
        return table

    @property
    def not_assessed(self) -> list[Unassessed]:
        """A chart with no hazard in reach gives a true 0. With no chart, nothing is known."""
        sheets, kinds = self.layers.sheets, {area.structure for area in self.chart.areas}
        ground = False in kinds or any(sheet.coverage or sheet.source.format == "coastline" for sheet in sheets)
        structures = True in kinds or any(sheet.coverage and sheet.scale for sheet in sheets)
        known: dict[Unassessed, bool] = {"groundings": ground, "allisions": structures}
        return [group for group, is_known in known.items() if not is_known]


class Assessor:
    """Assesses a base scenario and its variants. It keeps the base's chart and the strikes of the base's legs."""

    def __init__(self, base: IwrapScenario, context: Context) -> None:
        self._base, self.projection = base, projection_of(base)
        self._reader = layer_reader(base, self.projection, context)
        self._base_chart = self._new_chart(base, context.stage(0, 0.02))
        self._hazards = HazardFinder(base, self._base_chart)

    def assess(self, scenario: IwrapScenario, context: Context) -> Assessment:
        same = all(
            list(map(id, getattr(scenario, part))) == list(map(id, getattr(self._base, part)))
            for part in ("areas", "area_layers")
        )
        chart = self._base_chart if same else self._new_chart(scenario, context.stage(0, 0.05))
        lines = leg_lines(scenario, self.projection)
        streams = streams_of(scenario, lines)
        ledger = Ledger(chart, bool(scenario.consequences))
        found = Assessment(
            scenario,
            lines,
            streams,
            routes_at_waypoints(scenario, lines, streams),
            list(crossings(scenario, lines)),
            Reductions(scenario.reductions),
            self._reader.read(scenario.area_layers),
            chart,
            Tally(scenario, len(chart.stretch_area), ledger),
            ledger,
        )
        self._add_collisions(found, context.stage(0.05, 0.1))
        if len(chart.stretch_area):
            self._add_strikes(found, context.stage(0.1, 1))
        return found

    @collector_paused()
    def _new_chart(self, scenario: IwrapScenario, context: Context) -> Chart:
        areas = scenario.areas + self._reader.read(scenario.area_layers).areas
        chart = chart_of(areas, polygons.to_plane([area.geometry for area in areas], self.projection), context)
        return chart.at_water_level(scenario.water_level_m, scenario.high_water_m)

    def _add_collisions(self, found: Assessment, context: Context) -> None:
        collisions = Collisions(found.streams, found.reductions, found.tally, context)
        _between_ships(collisions, found.routes, found.crossings)
        for index, traffic in enumerate(found.scenario.area_traffic):
            region = None
            if traffic.geometry:
                plane = polygons.to_plane([traffic.geometry], self.projection)
                region = shapely.union_all(plane.shapes)
                found.repaired_traffic.extend([f"area_traffic.{index}"] * len(plane.repaired))
            collisions.with_area_traffic(index, traffic, type_reduction(found.scenario, traffic), region)
        found.clamped.extend(collisions.clamped)

    def _add_strikes(self, found: Assessment, context: Context) -> None:
        legs = [list(group) for _, group in groupby(found.streams, lambda stream: stream.leg_index)]
        for streams, strikes in self._hazards.by_leg(found.scenario, found.chart, legs, context):
            for stream, hits in zip(streams, strikes, strict=True):
                _add_powered(found, stream, hits)
                _add_drifting(found, stream, hits)


def collisions_of(scenario: IwrapScenario, projection: LocalProjection, context: Context) -> float:
    """The collisions per year between ships on legs."""
    lines, tally = leg_lines(scenario, projection), Tally(scenario, 0)
    streams = streams_of(scenario, lines)
    collisions = Collisions(streams, Reductions(scenario.reductions), tally, context)
    _between_ships(collisions, routes_at_waypoints(scenario, lines, streams), list(crossings(scenario, lines)))
    return float(tally.per_year.sum())


def _between_ships(collisions: Collisions, routes: dict[str, list[Route]], crossings: list[Crossing]) -> None:
    collisions.on_legs()
    collisions.at_waypoints(routes)
    collisions.between_waypoints(crossings)


def _add_powered(found: Assessment, stream: Stream, strikes: StreamStrikes) -> None:
    turning = turning_share(stream, found.routes.get(stream.destination, ()))
    found.on_leg[stream] = strikes.on_leg
    for category, share, waypoint, shares in (
        (1, 1.0, None, strikes.on_leg),
        (2, turning, stream.destination, strikes.past_end),
    ):
        before = found.tally.per_year.sum()
        for accident, hits in zip(POWERED, shares.split(found.chart), strict=True):
            divisors = found.reductions.of_stream(stream, accident, waypoint, category)
            found.tally.add_powered(accident, category, stream, share * stream.per_year, divisors, hits)
    found.missed_turns[stream] = float(found.tally.per_year.sum() - before)


def _add_drifting(found: Assessment, stream: Stream, strikes: StreamStrikes) -> None:
    drifted = strikes.drifted
    for accident, hits, error in zip(DRIFTING, drifted.strikes.split(found.chart), drifted.errors, strict=True):
        found.tally.add_drifting(accident, stream, found.reductions.of_stream(stream, accident), hits, error)
