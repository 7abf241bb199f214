"""From the traffic to a network with names."""

from collections import Counter
from collections.abc import Collection, Iterator
from itertools import count, islice

import numpy as np
import shapely

from engine.context import Context
from engine.uncertainty.sampling import stream
from engine.waterway.ais_traffic.network import AisLeg, AisNetwork, End
from engine.waterway.ais_traffic.passes.sampling import BERTH_M
from engine.waterway.ais_traffic.passes.traffic import Plane, Traffic, pairs_of
from engine.waterway.ais_traffic.proposal.fitting import Fitter
from engine.waterway.ais_traffic.proposal.graph import Graph, first_graph
from engine.waterway.ais_traffic.proposal.harbours import RADIUS_IN_PIECES, harbours, passes_within
from engine.waterway.ais_traffic.proposal.pieces import pieces_of
from engine.waterway.ais_traffic.proposal.search import Search
from engine.waterway.ais_traffic.scenario import AisTrafficScenario

_HARBOUR_LEGS = 3
_LEGS_FOR_EACH_HARBOUR = 12  # so that harbours take at most a quarter of the legs


def proposed_network(
    scenario: AisTrafficScenario, traffic: Traffic, land: shapely.Geometry | None, context: Context
) -> AisNetwork:
    """The user's legs as they are, and proposed legs for the rest of the traffic. `land` is in the traffic's plane."""
    assert scenario.propose_legs
    pieces = pieces_of(traffic.passes, land, scenario.propose_legs.width_m)
    fitter = Fitter(pieces, scenario.propose_legs.width_m, scenario.max_angle_deg, land)
    own = dict(zip(dict.fromkeys(end for leg in scenario.legs for end in (leg.start, leg.end)), count(-1, -1)))
    nodes = {node: complex(traffic.plane.points(scenario.waypoints[name])) for name, node in own.items()}
    graph = first_graph(fitter, nodes, [(own[leg.start], own[leg.end], leg.width_m) for leg in scenario.legs])
    most = scenario.propose_legs.max_legs - len(scenario.legs) + len(graph.kept)
    if not fitter.width_m and most - len(graph.kept) >= _LEGS_FOR_EACH_HARBOUR:
        graph = _with_harbours(graph, most, scenario, traffic, context.stage(0, 0))
    if most > len(graph.kept):
        graph = Search(graph, most, stream(scenario.seed, "proposal"), context).run()
    return _named(graph, scenario, {node: name for name, node in own.items()}, traffic.plane)


def _with_harbours(given: Graph, most: int, scenario: AisTrafficScenario, traffic: Traffic, context: Context) -> Graph:
    """Each harbour gets a few legs from a search of its own, at a finer scale. They are then kept like the user's."""
    pieces, land = given.fitter.pieces, given.fitter.land
    radius, held = RADIUS_IN_PIECES * pieces.spacing_m, pieces.middle[given.cover > 0]
    nodes, kept = dict(given.nodes), [(*link, leg.width_m) for link, leg in given.legs.items()]
    free = (centre for centre in harbours(traffic, pieces, context) if not (np.abs(held - centre) < radius).any())
    for centre in islice(free, (most - len(given.kept)) // _LEGS_FOR_EACH_HARBOUR):
        if len(passes := passes_within(traffic.passes, centre, radius)):
            fitter = Fitter(pieces_of(passes, land, None), None, scenario.max_angle_deg, land)
            rng = stream(scenario.seed, "harbour")
            found = Search(first_graph(fitter, {}, []), _HARBOUR_LEGS, rng, context, effort=0.3).run()
            number = dict(zip(found.links_at, count(-1 - len(nodes), -1)))
            nodes |= {new: found.nodes[node] for node, new in number.items()}
            kept += [(number[start], number[end], leg.width_m) for (start, end), leg in found.legs.items()]
    return first_graph(given.fitter, nodes, kept)


def _named(graph: Graph, scenario: AisTrafficScenario, names: dict[int, str], plane: Plane) -> AisNetwork:
    """Legs are numbered from the busiest down, and run from south to north. `names` are the user's waypoints."""
    proposed = (link for link in graph.legs if not (link in graph.kept and link[0] in names))
    links = sorted(proposed, key=lambda link: -graph.legs[link].passages)
    waypoints, legs = dict(scenario.waypoints), list(scenario.legs)
    free_names = _free_names("W", scenario.waypoints)
    for link, name in zip(links, _free_names("L", {leg.id for leg in legs}), strict=False):
        start, end = sorted(link, key=lambda node: graph.nodes[node].imag)
        for node in (start, end):
            if node not in names:
                names[node] = next(free_names)
                waypoints[names[node]] = plane.positions(graph.nodes[node]).round(6).tolist()
        fields = {"id": name, "from": names[start], "to": names[end], "width_m": graph.legs[link].width_m}
        legs.append(AisLeg.model_validate(fields))
    ends = {name: kind for node, name in names.items() if (kind := _end_at(graph, node))}
    return AisNetwork(waypoints=waypoints, legs=legs, ends=ends | scenario.ends)


def _free_names(letter: str, taken: Collection[str]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"{letter}{number}") not in taken)


def _end_at(graph: Graph, node: int) -> End | None:
    """A berth if most of the passes that end there end with a stop, or if the leg ends at the shore."""
    links = graph.links_at[node]
    shares = np.array([graph.legs[link].stopping(link.index(node))[:2] for link in links])
    if shares[:, 0].min() < (0.5 if len(links) == 1 else 0.8):
        return None
    stops, berths = shares.sum(axis=0)
    point, land = shapely.points(pairs_of(graph.nodes[node])), graph.fitter.land
    return (
        "berth" if berths >= stops / 3 or (land is not None and shapely.dwithin(land, point, 2 * BERTH_M)) else "edge"
    )


def open_ends(network: AisNetwork) -> list[str]:
    """The waypoints at which a leg ends with no other leg, and which are not marked as ends."""
    meeting = Counter(end for leg in network.legs for end in (leg.start, leg.end))
    return [name for name, legs in meeting.items() if legs == 1 and name not in network.ends]
