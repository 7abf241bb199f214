"""The changes that are tried on a network. Each function gives some changed networks, or None where one fails."""

from collections.abc import Iterator
from itertools import chain, pairwise

import numpy as np
import shapely
from numpy.random import Generator

from engine.waterway.ais_traffic.passes.traffic import Points, pairs_of
from engine.waterway.ais_traffic.proposal.fitting import TrialLeg
from engine.waterway.ais_traffic.proposal.graph import Graph, Link

Trials = Iterator[Graph | None]

_LONGEST_RUN = 400  # pieces to either side
_MOST_BETWEEN_LANES = 0.06
_NEARLY_STRAIGHT = 0.08  # tan(turn / 2) below which the lines do not fix a waypoint along them


def along_a_pass(graph: Graph, seed: int, rng: Generator) -> Graph | None:
    """Up to three new legs along the pass of a piece that no leg holds."""
    if not (corners := _corners(graph, seed, rng)):
        return None
    nodes = range(graph.new_node(), graph.new_node() + len(corners))
    return graph.changed((), [(a, b, None) for a, b in pairwise(nodes)], dict(zip(nodes, corners, strict=True)))


def _corners(graph: Graph, seed: int, rng: Generator) -> list[complex]:
    """The simplified track round one piece, as far as no leg holds it."""
    pieces = graph.fitter.pieces
    span = np.arange(max(seed - _LONGEST_RUN, 0), min(seed + _LONGEST_RUN, len(pieces.metres)))
    stops = span[(graph.cover[span] > 0) | (pieces.voyage[span] != pieces.voyage[seed])]
    first, last = stops[stops < seed].max(initial=span[0] - 1) + 1, stops[stops > seed].min(initial=span[-1] + 1)
    track = pieces.middle[first:last]
    if len(track) < 3:
        return []
    tolerance = pieces.spacing_m * len(track) ** rng.uniform(0, 0.7) / 4
    simple = shapely.simplify(shapely.linestrings(pairs_of(track)), tolerance, preserve_topology=False)
    corners: Points = shapely.get_coordinates(simple) @ np.array([1, 1j])
    places = np.abs(track - corners[:, None]).argmin(axis=1)
    here = min(int(places.searchsorted(seed - first, side="right")), len(corners) - 1)
    return list(corners[max(here - 1 - rng.integers(2), 0) : here + 1 + rng.integers(2)].tolist())


def joining(graph: Graph, node: int) -> Trials:
    """The end of a leg moves to a waypoint or on to a leg nearby, which it splits, or a new leg leads there."""
    if len(graph.links_at.get(node, ())) != 1 and not graph.loose.get(node):
        return
    links, point = graph.links_at[node], graph.nodes[node]
    own = links[0]
    leg = graph.legs[own]
    ahead = (point - graph.nodes[sum(own) - node]) / leg.length_m
    reach = leg.length_m + 2 * leg.width_m
    others = sorted((abs(graph.nodes[other] - point), other) for other in graph.links_at if other not in own)
    for distance, other in others[:3]:
        if distance < reach:
            yield graph.merged(node, other)
            yield graph.merged(node, other, (point + graph.nodes[other]) / 2)
            corner = _meeting(leg, graph.legs[graph.links_at[other][0]])
            if len(graph.links_at[other]) == 1 and abs(corner - point) < leg.length_m / 2:
                yield graph.merged(node, other, corner)
        if distance < 2 * reach and ((graph.nodes[other] - point) / ahead).real > 0:
            yield graph.changed((), [(node, other, None)])
    feet = [
        (abs(foot - point), link, foot)
        for link, other in graph.legs.items()
        if link not in links and link not in graph.kept
        for aim in (point, point + ahead * (leg.width_m + other.width_m))
        if 0 < (along := float(other.local(aim).real) / other.length_m) < 1
        for foot in [other.start + along * (other.end - other.start)]
    ]
    for distance, link, foot in sorted(feet, key=lambda each: each[0])[:3]:
        if distance < reach and (split := graph.split(link, foot)):
            yield (
                split.changed((), [(node, graph.new_node(), None)])
                if node < 0
                else split.merged(node, graph.new_node())
            )


def _meeting(first: TrialLeg, second: TrialLeg) -> complex:
    """Where the lines of two legs meet. Parallel ones do so far away."""
    start, end = first.local(np.array([second.start, second.end])).imag.tolist()
    return second.start + (second.end - second.start) * start / (start - end or 1e-9)


def bending(graph: Graph, link: Link, rng: Generator) -> Trials:
    """One new waypoint in a leg, or several, where its traffic is."""
    leg = graph.legs[link]
    local = leg.local(graph.fitter.pieces.middle[leg.held]) / leg.length_m
    several = int(rng.integers(3, 7))
    for shares in ([rng.uniform(0.15, 0.5)], [rng.uniform(0.5, 0.85)], np.arange(1, several) / several):
        offsets = [local.imag[np.abs(local.real - share) < 1 / 16] for share in shares]
        if all(map(len, offsets)):
            places = np.array(shares) + 1.1j * np.array([each.mean() for each in offsets])
            yield graph.split(link, *(leg.start + places * (leg.end - leg.start)).tolist())


def parting(graph: Graph, link: Link) -> Graph | None:
    """A leg becomes two side by side, if its traffic keeps to two lanes with empty water between them."""
    leg, node = graph.legs[link], graph.new_node()
    offsets = leg.local(graph.fitter.pieces.middle[leg.held]).imag
    if not offsets.min() < 0 < offsets.max():
        return None
    port, starboard = float(np.median(offsets[offsets > 0])), float(np.median(offsets[offsets < 0]))
    if np.mean(np.abs(offsets - (port + starboard) / 2) < (port - starboard) / 4) > _MOST_BETWEEN_LANES:
        return None
    aside = 1j * (leg.end - leg.start) / leg.length_m
    placed = dict(enumerate((end + aside * way for way in (port, starboard) for end in (leg.start, leg.end)), node))
    return graph.changed([link], [(at, at + 1, (port - starboard) / 2) for at in (node, node + 2)], placed)


def gathering(graph: Graph, link: Link) -> Graph | None:
    """Lanes that cross at a small angle share a leg. It shrinks to a junction, which takes the open ends beside it."""
    leg, ends = graph.legs[link], [node for node, loose in graph.loose.items() if loose and node not in link]
    beside = {own: [end for end in ends if abs(graph.nodes[end] - graph.nodes[own]) < leg.width_m] for own in link}
    into = dict.fromkeys(chain(link, *beside.values()), link[0])
    if len(into) == 2 or min(into) < 0 or any(len(beside[own]) + len(graph.links_at[own]) < 3 for own in link):
        return None
    return graph.redrawn(into, into, {link[0]: (leg.start + leg.end) / 2})


def uniting(graph: Graph, link: Link) -> Trials:
    """A leg and another beside it become one between them, and take their neighbours along."""
    leg = graph.legs[link]
    for beside, other in graph.legs.items():
        reach = min(2 * (leg.width_m + other.width_m), leg.length_m / 3)
        for ends in (beside, beside[::-1]) if beside != link else ():
            into = {node: own for node, own in zip(ends, link, strict=True) if node != own}
            near = all(abs(graph.nodes[node] - graph.nodes[own]) < reach for node, own in into.items())
            if near and min(*link, *ends) > 0 and not into.keys() & link:
                placed = {own: (graph.nodes[node] + graph.nodes[own]) / 2 for node, own in into.items()}
                yield graph.redrawn((*link, *ends), into, placed, any_width=True)


def absorbing(graph: Graph, link: Link) -> Graph | None:
    """A leg that lies on the fringe of much busier legs is taken out, and those are widened."""
    leg = graph.legs[link]
    points, on_fringe, busier = np.linspace(leg.start, leg.end, 20), np.zeros(20, bool), []
    for beside, other in graph.legs.items():
        local = other.local(points)
        near = (local.real > 0) & (local.real < other.length_m) & (np.abs(local.imag) < 0.75 * other.width_m)
        parallel = np.ptp(local.imag) < _NEARLY_STRAIGHT * leg.length_m
        if near.any() and parallel and 4 * leg.passages < other.passages:
            on_fringe |= near
            busier.append(beside)
    return graph.changed([link, *busier], [(*each, None) for each in busier]) if on_fringe.mean() >= 0.7 else None


def reaching(graph: Graph, node: int) -> Graph | None:
    """The end of a leg moves along it, to where the passes of its ships end."""
    (link,) = graph.links_at[node]
    outward = (graph.nodes[node] - graph.nodes[sum(link) - node]) / graph.legs[link].length_m
    beyond = graph.legs[link].stopping(link.index(node)).beyond_m
    return graph.moved(node, graph.nodes[node] + outward * float(np.quantile(beyond, 0.7)))


def aligning(graph: Graph, node: int) -> Graph | None:
    """A waypoint moves to where the lines that best fit the traffic of its legs meet, by least squares."""
    pieces, normals, offsets = graph.fitter.pieces, [], []
    for link in graph.links_at[node]:
        leg = graph.legs[link]
        local, weights = leg.local(pieces.middle[leg.held]) - leg.length_m * link.index(node), pieces.metres[leg.held]
        line = np.column_stack([np.ones(len(local)), local.real]) * weights[:, None] ** 0.5
        offsets.append(np.linalg.lstsq(line, local.imag * weights**0.5)[0][0])
        normals.append(1j * (leg.end - leg.start) / leg.length_m)
    east, north = np.linalg.lstsq(pairs_of(normals), np.array(offsets), rcond=_NEARLY_STRAIGHT)[0]
    return graph.moved(node, graph.nodes[node] + complex(east, north))


def straightening(graph: Graph, node: int) -> Graph | None:
    """Two legs that run nearly straight on become one."""
    if len(links := graph.links_at[node]) != 2:
        return None
    before, after = (sum(link) - node for link in links)
    turn = np.angle((graph.nodes[after] - graph.nodes[node]) / (graph.nodes[node] - graph.nodes[before]))
    return graph.changed(links, [(before, after, None)]) if abs(np.tan(turn / 2)) < _NEARLY_STRAIGHT / 2 else None


def shrinking(graph: Graph, link: Link) -> Trials:
    """A leg is taken out, or its two ends become one."""
    start, end = link
    yield graph.changed([link])
    if len(graph.links_at[start]) > 1 and len(graph.links_at[end]) > 1:
        yield graph.merged(start, end)
        yield graph.merged(end, start)
        yield graph.merged(start, end, (graph.nodes[start] + graph.nodes[end]) / 2)


def nudging(graph: Graph, node: int, price: float, rng: Generator) -> Graph:
    """A waypoint moves along and across one of its legs, for as long as that adds worth."""
    links = graph.links_at.get(node, [])
    if node < 0 or not links:
        return graph
    legs = [graph.legs[link] for link in links]
    guide = legs[rng.integers(len(legs))]
    ahead = (guide.end - guide.start) / guide.length_m * 2 ** rng.uniform(-3, 0)
    for step in (ahead * min(leg.length_m for leg in legs) / 3, 1j * ahead * min(leg.width_m for leg in legs) / 3):
        for way in (step, -step):
            before = graph
            while (trial := graph.moved(node, graph.nodes[node] + way)) and trial.profit(price) > graph.profit(
                price
            ) + price / 1000:
                graph, way = trial, 1.5 * way
            if graph is not before:
                break
    return graph
