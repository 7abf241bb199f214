"""The AIS files of a scenario as parts, and their outputs as one spool."""

from typing import IO

import numpy as np

from engine.context import Context, Part
from engine.formats.ais.options import AisOptions
from engine.formats.ais.reading import check_named_columns
from engine.parts import outputs
from engine.waterway.ais_traffic.density import Box, box_around
from engine.waterway.ais_traffic.legs.passages import MARGIN
from engine.waterway.ais_traffic.passes.selection import Region
from engine.waterway.ais_traffic.scenario import AisTrafficScenario
from engine.waterway.ais_traffic.tracks.clipping import Window
from engine.waterway.ais_traffic.tracks.file_part import FileSettings, Summary
from engine.waterway.ais_traffic.tracks.spool import Spool
from engine.waterway.model.ships import KNOT_M_S

_ROOM_FOR_LEGS_M = 10_000.0  # so that a leg at the edge of the area may move without changing the window


def read(scenario: AisTrafficScenario, file: IO[bytes], context: Context) -> tuple[Spool, Summary]:
    """`file` is an empty temporary file, which the spool goes on using."""
    settings = _settings(scenario).model_dump_json(exclude_none=True)
    parts = [Part(scenario.kind, each.dataset, settings, f"ais.{at}") for at, each in enumerate(scenario.ais)]
    summary, places = Summary(), zip(parts, outputs(parts, file, context), strict=True)
    indexes = ((start, summary.add_output(file, end, part.field, part.dataset)) for part, (start, end) in places)
    spool = Spool(file, indexes)
    check_named_columns(scenario, summary.log)
    return spool, summary


def grid_box(scenario: AisTrafficScenario) -> Box | None:
    """The density grid's box, if the scenario gives its corners."""
    if not (scenario.grid.south_west and scenario.grid.north_east):
        return None
    (west, south), (east, north) = scenario.grid.south_west, scenario.grid.north_east
    return Box(west, south, east - west + 360 * (east < west), north - south)


def area_box(region: Region) -> Box:
    return box_around(region.corners, 0.02)


def _settings(scenario: AisTrafficScenario) -> FileSettings:
    options = {name: getattr(scenario, name) for name in AisOptions.model_fields}
    period_s = np.clip(scenario.select.period_s(), 0, 2**32).tolist()
    return FileSettings(**options, period_s=period_s, window=_window(scenario))


def _window(scenario: AisTrafficScenario) -> Window | None:
    """Round the chosen area and all else that is measured, with room for the longest step that leaves it."""
    if not scenario.select.area:
        return None
    west, south, width, height = area_box(Region(scenario.select.area))
    window = Window(west + width / 2, -width / 2, width / 2, south, south + height).padded(_ROOM_FOR_LEGS_M)
    for leg in scenario.legs:
        ends = np.array([scenario.waypoints[leg.start], scenario.waypoints[leg.end]])
        window = window.including(ends, MARGIN * leg.width_m / 2)
    for area in scenario.craft_areas:
        window = window.including(Region(area.geometry).corners)
    if box := grid_box(scenario):
        window = window.including(np.linspace(box[:2], np.add(box[:2], box[2:]), 361))
    return window.padded(scenario.max_gap_s * scenario.max_speed_kn * KNOT_M_S)
