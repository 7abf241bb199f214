"""The legs held against the tracks: what they capture, and how their candidates compare."""

from engine.context import Context
from engine.model import Finding
from engine.waterway.ais_traffic.candidates.comparing import about_comparison, about_sampling, with_leg_model
from engine.waterway.ais_traffic.candidates.counting import track_candidates
from engine.waterway.ais_traffic.capture.area_traffic import rest_as_area_traffic
from engine.waterway.ais_traffic.capture.checks import about_capture, missed_among_legs
from engine.waterway.ais_traffic.capture.measuring import capture_of
from engine.waterway.ais_traffic.capture.shares import captured_parts
from engine.waterway.ais_traffic.density import DensityGrid
from engine.waterway.ais_traffic.passes.checks import about_unseen
from engine.waterway.ais_traffic.passes.traffic import Traffic, cut, spread
from engine.waterway.ais_traffic.result import AisTrafficResult
from engine.waterway.ais_traffic.scenario import AisTrafficScenario
from engine.waterway.ais_traffic.tracks.coverage import DAY_S
from engine.waterway.ais_traffic.tracks.steps import DEGREE_M
from engine.waterway.model.areas import WaterwayAreaTraffic

_HOT_SPOTS_ACROSS = 400
_POINTS = 400_000


def add_capture(
    result: AisTrafficResult, scenario: AisTrafficScenario, traffic: Traffic, context: Context
) -> tuple[list[Finding], list[WaterwayAreaTraffic]]:
    """Gives the findings, and the missed traffic as area traffic if the scenario asks for it."""
    ends = traffic.plane.points([[scenario.waypoints[leg.start], scenario.waypoints[leg.end]] for leg in scenario.legs])
    widths = [leg.width_m for leg in scenario.legs]
    parts = captured_parts(traffic.steps, ends, widths, context)
    missed, grid = parts.missed(), DensityGrid(traffic.box, scenario.grid.cells)
    points, part, share = spread(missed.start, missed.end, traffic.metres * traffic.steps.share / _POINTS)
    grid.add(grid.metres_at(traffic.plane.positions(points), missed.metres[part] * share))
    result.capture = capture_of(traffic, parts, result.legs, grid.result(result.coverage.year_factor))
    findings = list(about_capture(result.capture, missed_among_legs(parts, ends, widths), scenario))
    findings += about_unseen(traffic, scenario, result.legs)
    if not scenario.rest_as_area_traffic:
        return findings, []
    return findings, rest_as_area_traffic(scenario, traffic, missed, ends, result.coverage.days * DAY_S)


def count_candidates(
    result: AisTrafficResult, scenario: AisTrafficScenario, traffic: Traffic, context: Context
) -> None:
    cell_m = float(f"{max(traffic.box.height * DEGREE_M / _HOT_SPOTS_ACROSS, 50):.1g}")
    counted = track_candidates(traffic, result.coverage.days * DAY_S, scenario.max_step_pairs, cell_m, context)
    result.track_candidates_per_year, result.track_candidates = counted


def compare_candidates(result: AisTrafficResult, context: Context) -> list[Finding]:
    """The model, if there is one, gets the findings from its comparison with the tracks."""
    total, found = result.track_candidates_per_year, result.track_candidates
    if total is None or found is None:
        return []
    compared = []
    if model := result.scenario:
        result.track_candidates = found = with_leg_model(total, found, model, context)
        compared = list(about_comparison(total, found))
        model.input_findings = [*(model.input_findings or ()), *compared]
    return [*compared, *about_sampling(total, found)]


def fine_cells(grid: DensityGrid, traffic: Traffic, year_factor: float) -> list[tuple[int, int, int, float]]:
    steps = traffic.steps
    step, along, share = cut(steps["metres"], traffic.metres * steps.share / _POINTS)
    return grid.quadtree(steps.positions(step, along), steps["metres"][step] * share / steps.share, year_factor)
