"""Reading and spooling the reports, then following the ships' tracks: twice if legs are proposed from them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from tempfile import TemporaryFile
from typing import TypeVar

import numpy as np
import polars as pl

from engine.arrays import FloatArray, IntArray
from engine.context import Context
from engine.errors import InputError
from engine.formats.ais.rows import MOST_THREADS, Log
from engine.prefetch import map_ahead
from engine.waterway.ais_traffic.craft import CraftArea, craft_among, craft_areas, craft_steps
from engine.waterway.ais_traffic.density import Box, DensityGrid, box_around, box_of_traffic
from engine.waterway.ais_traffic.layout import Layout, lay_out
from engine.waterway.ais_traffic.legs.passages import Gates
from engine.waterway.ais_traffic.passes.sampling import Sampler
from engine.waterway.ais_traffic.passes.selection import Region
from engine.waterway.ais_traffic.passes.traffic import traffic_of
from engine.waterway.ais_traffic.reading import area_box, grid_box, read
from engine.waterway.ais_traffic.scenario import AisTrafficScenario
from engine.waterway.ais_traffic.ships.register import known_ships, no_ships
from engine.waterway.ais_traffic.ships.ship_types import NO_SHIP
from engine.waterway.ais_traffic.tracks.coverage import Hearing, Timeline
from engine.waterway.ais_traffic.tracks.file_part import Summary
from engine.waterway.ais_traffic.tracks.spool import Reports, Spool
from engine.waterway.ais_traffic.tracks.steps import Tracks, build_tracks
from engine.waterway.model.ships import SHIP_TYPES

_READ, _SAMPLED, _PROPOSED = 0.5, 0.65, 0.85  # of the progress
_Measured = TypeVar("_Measured")


@dataclass
class Survey:
    """All that is kept of the reports."""

    log: Log
    ships: pl.DataFrame
    craft: pl.DataFrame
    gates: Gates | None
    areas: list[CraftArea]
    grid: DensityGrid
    not_selected: int
    timeline: Timeline = field(default_factory=Timeline)  # of all ships in the window
    feed: Timeline | None = None  # of the whole files, if they were clipped
    crossings: list[pl.DataFrame] = field(default_factory=list)
    positions: int = 0
    tracked_ships: int = 0
    joined_steps: int = 0
    broken_steps: int = 0

    def measure(
        self, tracks: Tracks, sampler: Sampler | None, context: Context
    ) -> tuple[FloatArray, pl.DataFrame | None]:
        """The heavy part of the work on some ships, which threads may share."""
        if sampler:
            sampler.add(tracks)
        return self.grid.metres_sailed(tracks), self.gates.crossings(tracks, context) if self.gates else None

    def add(self, tracks: Tracks, metres: FloatArray, crossings: pl.DataFrame | None, context: Context) -> None:
        self.log.dropped.update(tracks.dropped)
        self.positions += len(tracks.reports.key)
        self.tracked_ships += int(np.count_nonzero(np.diff(tracks.reports.key >> 32, prepend=-1)))
        self.joined_steps += int(np.count_nonzero(tracks.joined))
        self.broken_steps += tracks.breaks
        _add_heard(self.timeline, tracks)
        self.grid.add(metres)
        if crossings is not None:
            self.crossings.append(crossings)
        if self.areas:
            steps = craft_steps(tracks, self.craft)
            for area in self.areas:
                context.checkpoint()
                area.add(steps)


def survey(scenario: AisTrafficScenario, listed: pl.DataFrame, context: Context) -> tuple[Survey, Layout]:
    """`listed` is the user's list of ships."""
    areas = craft_areas(scenario.craft_areas)
    region = Region(scenario.select.area) if scenario.select.area else None
    sampler, box = Sampler(scenario, region), _chosen_box(scenario, region)
    with TemporaryFile(prefix="leadline-") as file:
        spool, summary = read(scenario, file, context.stage(0, _READ))
        log, not_selected = summary.log, summary.outside_period + summary.outside_window
        if not spool.count:
            raise _nothing_usable(summary, not_selected)
        ships = known_ships(summary.votes.winners(), listed, scenario)
        log.dropped["not_a_ship"] += spool.leave_out(no_ships(ships))
        all_ships = _of_all_types(spool, scenario, context.stage(_READ, _READ))
        not_selected += spool.leave_out(_other_types(ships, scenario))
        layout, stage = None, context.stage(_READ, _SAMPLED)
        if scenario.propose_legs or box is None:
            seen = box_of_traffic((tracks for tracks, _ in _follow(spool, scenario, stage, sampler.add)), spool.count)
            layout = lay_out(scenario, traffic_of(sampler, ships, context.threads), context.stage(_SAMPLED, _PROPOSED))
            box = box or (layout.traffic.box if layout.traffic and layout.network else seen)
            scenario, stage = layout.scenario, context.stage(_PROPOSED, 1)
        if box is None:
            raise _nothing_usable(summary, not_selected)
        gates = Gates(scenario) if scenario.legs else None
        found = Survey(
            log, ships, craft_among(ships), gates, areas, DensityGrid(box, scenario.grid.cells), not_selected
        )
        measure = partial(found.measure, sampler=None if layout else sampler, context=context)
        for tracks, measured in _follow(spool, scenario, stage, measure):
            found.add(tracks, *measured, context)
    if not found.positions:
        raise _nothing_usable(summary, not_selected)
    found.timeline = all_ships or found.timeline
    if summary.hearings:
        found.feed = Timeline()
        found.feed.add(Hearing.merged(summary.hearings))
    return found, layout or lay_out(scenario, traffic_of(sampler, ships, context.threads), context.stage(1, 1))


def _of_all_types(spool: Spool, scenario: AisTrafficScenario, context: Context) -> Timeline | None:
    """The timeline of all ships, if the tracks will be those of only some types."""
    if not scenario.select.ship_types:
        return None
    timeline = Timeline()
    for tracks, _ in _follow(spool, scenario, context, lambda _: None):
        _add_heard(timeline, tracks)
    return timeline


def _add_heard(timeline: Timeline, tracks: Tracks) -> None:
    if len(tracks.reports.key):
        timeline.add(Hearing.of(tracks.reports.key))


def _other_types(ships: pl.DataFrame, scenario: AisTrafficScenario) -> IntArray:
    """The MMSI of the ships whose type is not chosen."""
    others = ships.filter(~pl.col("type").is_in([*(scenario.select.ship_types or SHIP_TYPES), NO_SHIP]))
    return others["mmsi"].to_numpy()


def _follow(
    spool: Spool, scenario: AisTrafficScenario, context: Context, measure: Callable[[Tracks], _Measured]
) -> Iterator[tuple[Tracks, _Measured]]:
    """One thread does all the work on a group, while it is in that core's cache."""

    def work(group: Callable[[], Reports]) -> tuple[Tracks, _Measured]:
        tracks = build_tracks(group(), scenario.max_gap_s, scenario.max_speed_kn)
        return tracks, measure(tracks)

    done, threads = 0, min(context.threads, MOST_THREADS)
    for tracks, measured in map_ahead(work, spool.groups(), threads, ahead=threads + 2):
        context.progress(done / spool.count, "Following the ships")
        done += len(tracks.reports.key)
        yield tracks, measured


def _chosen_box(scenario: AisTrafficScenario, region: Region | None) -> Box | None:
    if box := grid_box(scenario) or (area_box(region) if region else None):
        return box
    if scenario.propose_legs or not scenario.legs:
        return None
    return box_around(
        np.array([scenario.waypoints[end] for leg in scenario.legs for end in (leg.start, leg.end)]), 0.12
    )


def _nothing_usable(summary: Summary, not_selected: int) -> InputError:
    log = summary.log
    if summary.outside_window and not_selected == summary.outside_period + summary.outside_window:
        message = f"none of the {summary.outside_window:,} position reports is near this area"
        return InputError(f"{message}: check that its corners are [longitude, latitude]", "select.area")
    if not_selected:
        return InputError(f"none of the {not_selected:,} position reports is of this period and these types", "select")
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in log.dropped.most_common() if count)
    dropped = (f" Dropped: {reasons}." if reasons else "") + log.examples() + "".join(f" {x}" for x in log.warnings[:3])
    advice = "A report needs an MMSI, a date and time, and a position in decimal degrees"
    return InputError(f"none of the {log.records:,} records is a usable position report.{dropped} {advice}", "ais")
