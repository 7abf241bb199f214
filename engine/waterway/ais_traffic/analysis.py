"""From the scenario of `ais_traffic` to its result."""

from dataclasses import replace
from operator import call

import numpy as np
import polars as pl

from engine.context import Context
from engine.documents import collector_paused
from engine.model import Finding
from engine.prefetch import map_ahead
from engine.registry import Analysis
from engine.waterway.ais_traffic import checks
from engine.waterway.ais_traffic.against_tracks import add_capture, compare_candidates, count_candidates, fine_cells
from engine.waterway.ais_traffic.legs.checks import about_legs, about_passages, about_routes
from engine.waterway.ais_traffic.legs.lanes import leg_traffic
from engine.waterway.ais_traffic.legs.routes import route_shares
from engine.waterway.ais_traffic.result import (
    AisAssumed,
    AisCoverage,
    AisData,
    AisDropped,
    AisOutage,
    AisThinSpell,
    AisTrafficResult,
)
from engine.waterway.ais_traffic.scenario import AisTrafficScenario
from engine.waterway.ais_traffic.ships.checks import SHIP_LIST, about_ships
from engine.waterway.ais_traffic.ships.register import with_particulars
from engine.waterway.ais_traffic.ships.ship_list import listed_ships
from engine.waterway.ais_traffic.survey import Survey, survey
from engine.waterway.ais_traffic.tracks.coverage import DAY_S, Coverage, utc
from engine.waterway.ais_traffic.tracks.file_part import make_file_part
from engine.waterway.ais_traffic.waterway_model import waterway_model
from engine.waterway.model.ships import YEAR_S

_SURVEYED, _COUNTED = 0.75, 0.95  # of the progress
_MOST_OUTAGES = 100


def run(scenario: AisTrafficScenario, context: Context) -> AisTrafficResult:
    listed, list_warnings = listed_ships(scenario.ships, scenario.ship_list, context)
    found, layout = survey(scenario, listed, context.stage(0, _SURVEYED))
    scenario, traffic = layout.scenario, layout.traffic
    measured = (found.feed or found.timeline).coverage(scenario.outage_s)
    coverage = _coverage(measured, found, scenario.covered_days)
    result = AisTrafficResult(
        passages=0,
        assumed_passages=AisAssumed(type=0, subtype=0, length=0, beam=0, draught=0),
        data=_data(found),
        coverage=coverage,
        legs=[],
        routes=[],
        craft=[craft for area in found.areas for craft in area.results(found.craft, coverage.days * DAY_S)],
        density=found.grid.result(coverage.year_factor),
        scenario=None,
        network=layout.network,
        outlines=layout.shore.outlines,
        charts=layout.shore.sources,
    )
    stated = scenario.covered_days is not None
    findings = [
        *checks.about_records(result.data, found.log),
        *checks.about_steps(result.data, found.joined_steps, scenario),
        *SHIP_LIST.each("note", list_warnings, "ship_list"),
        *checks.about_coverage(measured, coverage, stated),
        *checks.about_craft(result),
        *layout.findings,
    ]
    if (scenario.ships or scenario.ship_list) and not found.ships["listed"].any():
        findings.append(SHIP_LIST.caution("None of the listed ships is in the AIS data. Check their MMSI numbers."))

    def on_legs() -> None:
        quiet = replace(context, on_progress=lambda *_: None)  # the count of candidates shows the progress
        if scenario.legs:
            findings.extend(_count_legs(result, found, measured, scenario, quiet))
            about_capture, rest = add_capture(result, scenario, traffic, quiet) if traffic else ([], [])
            findings.extend(about_capture)
            result.scenario = waterway_model(scenario, result, findings, rest, context.limits)

    def on_tracks() -> None:
        if traffic:
            result.density.fine_cells = fine_cells(found.grid, traffic, coverage.year_factor)
            if scenario.max_step_pairs:
                count_candidates(result, scenario, traffic, context.stage(_SURVEYED, _COUNTED))

    with collector_paused():
        list(map_ahead(call, (on_legs, on_tracks), context.threads))  # neither reads what the other writes
    result.findings = [*findings, *compare_candidates(result, context.stage(_COUNTED, 1)), *layout.shore.findings]
    return result


def _count_legs(
    result: AisTrafficResult, found: Survey, measured: Coverage, scenario: AisTrafficScenario, context: Context
) -> list[Finding]:
    """Fill in the legs and routes, and return the findings about them."""
    assert found.gates
    crossings = pl.concat(found.crossings).sort("mmsi", "time", "leg", "forward")
    passages = with_particulars(crossings.filter(verdict="passage"), found.ships)
    for index, (leg, line) in enumerate(zip(scenario.legs, found.gates.lines, strict=True)):
        context.progress(index / len(scenario.legs), f"Fitting {leg.id}")
        verdicts = crossings.select("leg", "verdict").filter(leg=index)["verdict"]
        result.legs.append(leg_traffic(leg, line, passages.filter(leg=index), verdicts, result.coverage.year_factor))
    result.routes = route_shares(passages, scenario, found.gates.lines)
    result.passages = passages.height
    flags = {name: "vague_type" if name == "subtype" else f"unknown_{name}" for name in AisAssumed.model_fields}
    result.assumed_passages = AisAssumed(**{name: int(passages[flag].sum()) for name, flag in flags.items()})
    return [
        *about_ships(passages, scenario),
        *about_legs(result),
        *about_passages(passages),
        *checks.about_blank_spells(passages, measured, result),
        *about_routes(result, scenario),
    ]


def _data(found: Survey) -> AisData:
    log = found.log
    return AisData(
        formats=sorted(log.formats),
        records=log.records,
        positions=found.positions,
        static_records=log.records - found.positions - found.not_selected - log.dropped.total(),
        dropped=AisDropped(**{str(reason): count for reason, count in log.dropped.items()}),
        broken_steps=found.broken_steps,
        ships=found.tracked_ships,
        not_selected=found.not_selected,
    )


def _coverage(measured: Coverage, found: Survey, stated_days: float | None) -> AisCoverage:
    days = stated_days or measured.seconds / DAY_S
    by_day = (found.feed or found.timeline).reports_by_day
    longest = np.argsort(-np.diff(measured.outages)[:, 0], kind="stable")[:_MOST_OUTAGES]
    return AisCoverage(
        start=utc(measured.first),
        end=utc(measured.last),
        days=days,
        measured_days=measured.seconds / DAY_S,
        year_factor=YEAR_S / DAY_S / days if days else 0.0,
        outage_s=measured.outage_s,
        outages=[AisOutage(start=utc(a), end=utc(b)) for a, b in measured.outages[np.sort(longest)].tolist()],
        positions_by_day={utc(day * DAY_S)[:10]: n for day, n in sorted(by_day.items())},
        thin_spells=[
            AisThinSpell(
                start=utc(spell.first_day * DAY_S)[:10],
                end=utc(spell.last_day * DAY_S)[:10],
                share_of_usual=round(spell.share_of_usual, 3),
                lost_days=round(spell.lost_s / DAY_S, 2),
            )
            for spell in found.timeline.thin_spells(measured)
        ],
    )


ANALYSIS = Analysis(AisTrafficScenario, AisTrafficResult, run, make_file_part)
