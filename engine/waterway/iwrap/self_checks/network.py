"""A network that runs, but may not be what its author meant."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from engine.findings import SERIOUS_SHARE, Code
from engine.model import Finding
from engine.waterway.iwrap.assessment import Assessment
from engine.waterway.iwrap.junctions import LEAST_ANGLE, Route
from engine.waterway.iwrap.scenario import IwrapScenario
from engine.waterway.iwrap.self_checks.stakes import percent, share, stake, total
from engine.waterway.iwrap.streams import Stream
from engine.wording import listed, listing

PART_UNUSED = Code("part_unused", "A waypoint, a leg or an entry of area traffic has no effect on the result.")
TRAFFIC_UNBALANCED = Code("traffic_unbalanced", "More ships arrive at a waypoint than leave it, or fewer.")
ROUTES_ASSUMED = Code("routes_assumed", "The scenario does not say where ships go at a junction.")
DEAD_END = Code("dead_end", "Ships that go on to no other leg count as missing a turn.")
MOSTLY_BENDS = Code("mostly_bends", "Many of the collisions are at bends, whose number depends on how legs are drawn.")
MOSTLY_MISSED_TURNS = Code(
    "mostly_missed_turns", "Many of the accidents are missed turns, whose number depends on how legs are drawn."
)
ANGLE_CLAMPED = Code("angle_clamped", "Two legs meet at an angle outside the range of the crossing formula.")

_BALANCE = 0.01
_NOTABLE_SHARE = 0.05
_MANY_TURNS = 5


def network_findings(found: Assessment) -> Iterator[Finding]:
    scenario = found.scenario
    used = {name for leg in scenario.legs for name in (leg.start, leg.end)}
    sailed = {stream.leg.id for stream in found.streams if stream.per_year.any()}
    idle = (f"area_traffic.{index}" for index, row in enumerate(found.tally.by_area_traffic) if not row.any())
    for sentence, names, field in (
        ("No leg uses these waypoints", (repr(name) for name in scenario.waypoints if name not in used), "waypoints"),
        ("These legs have no traffic", (repr(leg.id) for leg in scenario.legs if leg.id not in sailed), "legs"),
        ("This area traffic meets no ship on any leg's centre line", idle, "area_traffic"),
    ):
        yield from PART_UNUSED.each("note", listing(sentence, names), field)
    clamped = listing("The crossing formula holds from 10° to 170°, so these angles were clamped", found.clamped)
    yield from ANGLE_CLAMPED.each("note", clamped, "legs")
    for check in (_balance, _assumed_routes, _dead_ends, _bends, _missed_turns):
        yield from check(found)


def _balance(found: Assessment) -> Iterator[Finding]:
    faults = list(_unbalanced(found.scenario, found.streams, found.routes))
    per_year = sum(found.tally.by_waypoint[waypoint].sum() * part for waypoint, _, part in faults)
    places = (f"at {waypoint!r}, {fault}" for waypoint, fault, _ in faults)
    for message in listing("Traffic does not balance at a waypoint", places):
        yield TRAFFIC_UNBALANCED.at_stake(stake(found, per_year, "collisions"), message, "legs", most="caution")


def _assumed_routes(found: Assessment) -> Iterator[Finding]:
    """A route is assumed where ships could take two or more legs that the scenario gives no share for."""
    given = {(route.waypoint, route.arriving, route.leaving) for route in found.scenario.routes}
    places, collisions, missed_turns = [], 0.0, 0.0
    for waypoint, routes in found.routes.items():
        open_to: dict[Stream, list[Route]] = defaultdict(list)
        for route in routes:
            if (waypoint, route.arriving.leg.id, found.scenario.legs[route.leaving_leg].id) not in given:
                open_to[route.arriving].append(route)
        if not (assumed := [route for choices in open_to.values() if len(choices) > 1 for route in choices]):
            continue
        arriving = _ships(routes)
        turning = share(_ships([route for route in assumed if route.turn >= LEAST_ANGLE]), arriving)
        places.append(f"{waypoint!r}, where {percent(turning)} of the ships are assumed to turn")
        collisions += found.tally.by_waypoint[waypoint].sum() * share(_ships(assumed), arriving)
        missed_turns += sum(
            found.missed_turns.get(stream, 0) for stream, choices in open_to.items() if len(choices) > 1
        )
    if places:
        of_all = share(collisions + missed_turns, total(found, "total"))
        message = (
            f"No routes were given at {listed(places, 4, '; ')}. Ships were divided as the traffic that leaves is. "
            f"{percent(share(collisions, total(found, 'collisions'))).capitalize()} of the collisions and "
            f"{percent(of_all)} of all accidents depend on that. Give the real shares as routes."
        )
        yield ROUTES_ASSUMED.at_stake(max(stake(found, collisions, "collisions"), of_all), message, "routes", "caution")


def _ships(routes: Sequence[Route]) -> float:
    return math.fsum(route.share * route.arriving.per_year.sum() for route in routes)


def _going_on(found: Assessment) -> set[Stream]:
    return {route.arriving for routes in found.routes.values() for route in routes}


def _dead_ends(found: Assessment) -> Iterator[Finding]:
    going_on = _going_on(found)
    shares = {s: share(missed, total(found, "total")) for s, missed in found.missed_turns.items() if s not in going_on}
    if (at_stake := sum(shares.values())) > _NOTABLE_SHARE:
        worst = sorted((stream for stream in shares if shares[stream] >= 0.001), key=lambda stream: -shares[stream])
        places = (f"{s.leg.id!r} at {s.destination!r} ({percent(shares[s])} of all accidents)" for s in worst)
        message = (
            f"Ships that go on to no other leg count as missing a turn: {listed(places, 5, '; ')}. "
            "If they berth there, or only leave the model, set extension_m to 0."
        )
        yield DEAD_END.at_stake(at_stake, message, "legs", most="caution")


def _bends(found: Assessment) -> Iterator[Finding]:
    bends = total(found, "bend")
    if stake(found, bends, "collisions") >= SERIOUS_SHARE and found.scenario.bend_omission_probability == 1:
        message = (
            f"{percent(share(bends, total(found, 'collisions')))} of the collisions are at bends. Their number depends "
            "on how many legs a curve is drawn with, and on the assumption that any ship can miss the turn. "
            "With the theory's bend_omission_probability of 0.01 there would be a hundredth as many."
        )
        yield MOSTLY_BENDS.caution(message, "bend_omission_probability")


def _missed_turns(found: Assessment) -> Iterator[Finding]:
    going_on = _going_on(found)
    missed = {stream: per_year for stream, per_year in found.missed_turns.items() if per_year and stream in going_on}
    turns, per_year = len({stream.destination for stream in missed}), sum(missed.values())
    if turns >= _MANY_TURNS and (part := share(per_year, total(found, "total"))) >= SERIOUS_SHARE:
        message = (
            f"{percent(part).capitalize()} of all accidents ({per_year:.2g} per year) are by ships that miss a turn, "
            f"at {turns} waypoints. Each waypoint gives every ship another chance to do so, so the figure grows with "
            "the number of legs. In narrow water, where ships are steered all the time, it can be far too high. "
            "Compare it with the accident records, and set causation.missed_turn_grounding and position_check_s."
        )
        yield MOSTLY_MISSED_TURNS.caution(message, "causation")


def _unbalanced(
    scenario: IwrapScenario, streams: Sequence[Stream], routes: Mapping[str, Sequence[Route]]
) -> Iterator[tuple[str, str, float]]:
    """Each waypoint, its fault, and the share of its ships that arrive or leave with no match."""
    flows: dict[str, dict[str, list[float]]] = defaultdict(dict)  # ships in and out, by waypoint and leg
    for leg in scenario.legs:
        flows[leg.start][leg.id], flows[leg.end][leg.id] = [0.0, 0.0], [0.0, 0.0]
    for stream in streams:
        flows[stream.destination][stream.leg.id][0] = flows[stream.origin][stream.leg.id][1] = stream.per_year.sum()
    routed = {route.waypoint for route in scenario.routes}
    for waypoint, legs in flows.items():
        faults = _imbalances(legs) if len(legs) > 1 else []
        if waypoint in routed:
            sent: dict[str, float] = defaultdict(float)
            for route in routes.get(waypoint, ()):
                sent[scenario.legs[route.leaving_leg].id] += route.share * route.arriving.per_year.sum()
            faults += [
                f"routes send {sent[leg]:,.0f} ships per year on to {leg!r}, which carries {out:,.0f}"
                for leg, (_, out) in legs.items()
                if _exceeds(sent[leg], out) or _exceeds(out, sent[leg])
            ]
        if faults:
            arriving, leaving = (sum(flow[side] for flow in legs.values()) for side in (0, 1))
            yield waypoint, faults[0], share(abs(arriving - leaving), max(arriving, leaving))


def _imbalances(legs: Mapping[str, Sequence[float]]) -> list[str]:
    """Ships must leave as they arrive, and on another leg than the one that they came by."""
    arriving, leaving = (sum(flow[side] for flow in legs.values()) for side in (0, 1))
    if _exceeds(arriving, leaving) or _exceeds(leaving, arriving):
        return [f"{arriving:,.0f} ships per year arrive and {leaving:,.0f} leave"]
    return [
        f"{inward:,.0f} ships per year arrive on {leg!r} and {leaving - outward:,.0f} leave on the other legs"
        for leg, (inward, outward) in legs.items()
        if _exceeds(inward, leaving - outward)
    ]


def _exceeds(first: float, second: float) -> bool:
    return first > second * (1 + _BALANCE) + 1e-6
