"""An `iwrap` scenario as an IWRAP model."""

import math
from collections.abc import Sequence
from itertools import permutations
from xml.etree.ElementTree import Element, indent, tostring

import numpy as np

from engine.context import Context
from engine.uncertainty.distributions import BaseDistribution, Lognormal
from engine.uncertainty.inputs import mean_of
from engine.waterway.iwrap.junctions import Route, crossings, routes_at_waypoints
from engine.waterway.iwrap.reach import layer_reader
from engine.waterway.iwrap.reductions import Reductions
from engine.waterway.iwrap.scenario import IwrapScenario
from engine.waterway.iwrap.streams import Stream, leg_lines, projection_of, streams_of
from engine.waterway.iwrap.xml import vocabulary as words
from engine.waterway.iwrap.xml.building import attributes, child, guid_of, parameters_of
from engine.waterway.iwrap.xml.elements import Notes
from engine.waterway.iwrap.xml.writing_areas import with_vertices, write_areas
from engine.waterway.iwrap.xml.writing_lanes import is_by_class, write_aspects, write_traffic
from engine.waterway.model.causation import ACCIDENTS, DRIFTING, WaterwayReduction
from engine.waterway.model.drift_settings import WaterwayDrift
from engine.waterway.model.network import WaterwayLeg

_USUAL_WIDTH_M = 5000
_SECTIONS = (  # in IWRAP's order
    *("ship_type_data", "passagelines", "traffic_distributions", "waypoints", "manoeuvring_aspects_legs", "legs"),
    *("areas", "traffic_areas", "drifting", "area_traffic", "routes", "tug_boats", "bridges", "global_settings"),
)


def write_iwrap(
    scenario: IwrapScenario, context: Context, drift_directions: words.DriftDirections = "from"
) -> tuple[bytes, list[str]]:
    """The XML, and warnings for all that it cannot hold."""
    notes, projection = Notes(), projection_of(scenario)
    notes.add("The file follows the layout of one that IWRAP saved, and has not been opened in IWRAP")
    root = _root(scenario, notes)
    lines = leg_lines(scenario, projection)
    streams = streams_of(scenario, lines)
    by_class, by_lane, by_waypoint = _sort_reductions(scenario, any(crossings(scenario, lines)), notes)
    section = {tag: child(root, tag) for tag in _SECTIONS}
    for stream in streams:
        context.checkpoint()
        write_traffic(section["traffic_distributions"], stream, by_class, notes)
        write_aspects(section["manoeuvring_aspects_legs"], stream, by_lane, notes)
    routes = routes_at_waypoints(scenario, lines, streams)
    for name in scenario.waypoints:
        _write_routes(
            _waypoint(section["waypoints"], scenario, name, by_waypoint), scenario, name, routes.get(name, [])
        )
    for leg in scenario.legs:
        _write_leg(section["legs"], leg, [stream for stream in streams if stream.leg is leg])
    layers = layer_reader(scenario, projection, context).read(scenario.area_layers)
    warnings = [finding.message for finding in layers.findings]
    rings = write_areas(section["areas"], scenario.areas + layers.areas, projection, notes, context)
    _write_drift(section["drifting"], scenario.drift, drift_directions, notes)
    section["area_traffic"].attrib = attributes({"fishing_ship_intensity": 0, "pleassure_boat_intensity": 0})  # sic
    _write_settings(section["global_settings"], scenario, notes)
    indent(root)
    xml = with_vertices(tostring(root, encoding="UTF-8", xml_declaration=True) + b"\n", rings)
    return xml, notes.sentences() + warnings


def _mean(value: float | BaseDistribution, field: str, notes: Notes) -> float:
    if isinstance(value, BaseDistribution):
        notes.add("IWRAP takes a number here, so the distribution's mean is written", field)
    return mean_of(value)


def _root(scenario: IwrapScenario, notes: Notes) -> Element:
    for field in ("variants", "consequences", "area_traffic", "water_level_m", "high_water_m", "widen_by_beam"):
        if getattr(scenario, field):
            notes.add("These parts of the scenario have no place in the file and are left out", field)
    classes = [ships for leg in scenario.legs for lane in leg.lanes().values() for ships in lane.traffic]
    for field, parts in (
        ("resistance_mn", [*scenario.areas, *scenario.area_layers]),
        ("deadweight_t", classes),
        ("displacement_t", classes),
    ):
        if any(getattr(part, field) is not None for part in parts):
            notes.add("These parts of the scenario have no place in the file and are left out", field)
    values = {
        "name": scenario.name or "Leadline model",
        "guid": guid_of("model", scenario.name),
        "fv": 2,
        "major": 1,
        "minor": 20,
        "seasons": 0,
        "current_season": -1,
        "trafficAdjustmentFactor": _mean(scenario.traffic_factor, "traffic_factor", notes),
        "grounding_safety_margin": scenario.safety_margin_m,
        "grounding_safety_margin_by_type": any(ships.safety_margin_m is not None for ships in classes),
        "calc_squat": scenario.squat,
        "default_max_leg_width": _USUAL_WIDTH_M,
        "use_leg_interaction": True,
        "default_max_leg_interaction_angle": 3,
        "use_built_in_shiptypes": True,
        "use_anchor_check": True,
    }
    return Element("riskmodel", attributes(values))


def _sort_reductions(
    scenario: IwrapScenario, legs_cross: bool, notes: Notes
) -> tuple[Reductions, Reductions, list[WaterwayReduction]]:
    """Those that IWRAP can hold as divisors of a class, of a lane and of a waypoint."""
    by_class, by_lane, by_waypoint = [], [], []
    lane_accidents = {accident for accident, _ in words.LANE_REDUCTIONS.values()}
    for index, reduction in enumerate(scenario.reductions):
        if is_by_class(reduction):
            by_class.append(reduction)
            continue
        lost = set(reduction.accidents or set(ACCIDENTS) - set(DRIFTING)) - {"area"}
        if reduction.category:
            lost &= {"powered_grounding", "powered_allision"}
        if reduction.waypoints:
            lost -= {"head_on", "overtaking", *DRIFTING}  # these happen at no waypoint
        if not (reduction.ship_types or reduction.waypoints):
            by_lane.append(reduction)
            lost -= lane_accidents
        if not (reduction.ship_types or reduction.legs or reduction.direction or reduction.category):
            by_waypoint.append(reduction)
            lost -= {"merging", "bend"} if legs_cross and not reduction.waypoints else {"merging", "bend", "crossing"}
        if lost:
            place = f"reductions.{index} ({', '.join(sorted(lost))})"
            notes.add("IWRAP has no divisor that covers these reductions in full", place)
    return Reductions(by_class), Reductions(by_lane), by_waypoint


def _waypoint(parent: Element, scenario: IwrapScenario, name: str, reductions: Sequence[WaterwayReduction]) -> Element:
    here = [reduction for reduction in reductions if reduction.waypoints is None or name in reduction.waypoints]
    divisors = {
        attribute: math.prod(r.divisor for r in here if r.accidents is None or accident in r.accidents)
        for attribute, accident in words.WAYPOINT_REDUCTIONS.items()
    }
    lon, lat = scenario.waypoints[name]
    guid = guid_of("waypoint", name)
    return child(parent, "waypoint", guid=guid, name=name, latitude=lat, longitude=lon, type="NORMAL", **divisors)


def _write_routes(waypoint: Element, scenario: IwrapScenario, name: str, routes: Sequence[Route]) -> None:
    """Every share is written out, since IWRAP's own default is an equal split."""
    shares = {(route.arriving.leg.id, scenario.legs[route.leaving_leg].id): route.share for route in routes}
    rows = child(waypoint, "leg_leg_distributions")
    for arriving, leaving in permutations([leg.id for leg in scenario.legs if name in (leg.start, leg.end)], 2):
        child(
            rows,
            "leg_leg_distribution",
            guid=guid_of("route", name, arriving, leaving),
            name=f"{arriving} to {leaving}",
            from_leg_uid=guid_of("leg", arriving),
            to_leg_uid=guid_of("leg", leaving),
            fraction=min(shares.get((arriving, leaving), 0.0), 1.0),
            method="MANUAL",
            season=-1,
        )


def _write_leg(parent: Element, leg: WaterwayLeg, streams: Sequence[Stream]) -> None:
    whole_width = max([_USUAL_WIDTH_M, *(2 * math.ceil(np.abs(stream.lateral.knots).max()) for stream in streams)])
    values: dict[str, object] = {"max_width": whole_width, "max_width_powered": leg.powered_width_m or -1}
    for direction, (way, end) in words.DIRECTION_NAMES.items():
        stream = next((stream for stream in streams if stream.direction == direction), None)
        values[f"{end}_waypoint_guid"] = guid_of("waypoint", leg.end if direction == "forward" else leg.start)
        values[f"max_extension_{end}"] = stream.extension if stream else leg.extension_m
        values[f"traffic_distribution_{way}_guid"] = guid_of("traffic", leg.id, direction) if stream else ""
        values[f"man_aspects_{way}_guid"] = guid_of("aspects", leg.id, direction) if stream else ""
    values["inbound_waypoint_guid"] = values["first_waypoint_guid"]
    child(child(parent, "leg", guid=guid_of("leg", leg.id), name=leg.id, calc_squat=True, **values), "tags")


def _write_drift(element: Element, drift: WaterwayDrift, drift_directions: words.DriftDirections, notes: Notes) -> None:
    values = {name: _mean(getattr(drift, field), f"drift.{field}", notes) for name, field in words.DRIFT.items()}
    element.attrib = attributes(values)
    for field in ("blackouts_by_type", "sector_deg"):
        if getattr(drift, field):
            notes.add("These parts of the scenario have no place in the file and are left out", f"drift.{field}")
    child(element, "repair_time", **_repair_time(drift.repair_hours, notes))
    towards = dict.fromkeys(words.ROSE_DEG, 0.0)
    for bearing, weight in drift.towards.items():
        towards[round(float(bearing) / 45) * 45 % 360] += weight
        if weight and float(bearing) % 45:
            notes.add("IWRAP's rose has eight directions, so these bearings go to the nearest", bearing)
    if len(set(towards.values())) > 1:
        notes.add(f"The uneven rose is written as the directions that ships drift {drift_directions}; IWRAP may differ")
    rose = {f"angle_{angle}": towards[words.towards_deg(angle, drift_directions)] for angle in words.ROSE_DEG}
    child(element, "drift_directions", **rose, **{f"angle_maxdist_{angle}": 0 for angle in words.ROSE_DEG})


def _repair_time(hours: float | BaseDistribution, notes: Notes) -> dict[str, object]:
    if isinstance(hours, Lognormal) and hours.high is not None:
        notes.add("The repair time loses its upper cut")
    if given := parameters_of(hours):
        return given
    notes.add("IWRAP lacks this kind of repair time, so a lognormal with its mean and spread is written")
    shares = (np.arange(10_000) + 0.5) / 10_000
    values = hours.ppf(shares).clip(0, 1e9) if isinstance(hours, BaseDistribution) else np.array([hours])
    mean, sd = float(values.mean()), float(values.std())
    return parameters_of(Lognormal(dist="lognormal", mean=mean, sd=max(sd, mean / 1000))) or {}


def _write_settings(parent: Element, scenario: IwrapScenario, notes: Notes) -> None:
    causation, factors = scenario.causation, {}
    for attribute, name in words.CAUSATION.items():
        field = name.replace("missed_turn", "powered") if getattr(causation, name) is None else name
        factors[attribute] = _mean(getattr(causation, field), f"causation.{field}", notes)
    if scenario.bend_omission_probability != 1:
        factors["p_bend_causation"] *= scenario.bend_omission_probability
        notes.add("bend_omission_probability is multiplied into the causation factor for bends")
    child(parent, "causation_factors", **factors)
    reductions = {attribute: getattr(causation, field) for attribute, field in words.TYPE_REDUCTIONS.items()}
    child(parent, "misc", meantime_between_checks=scenario.position_check_s, **reductions)
