"""A trial network. Every change makes a new one, so a change that does not pay is simply dropped."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.waterway.ais_traffic.proposal.fitting import Fitter, TrialLeg

Link = tuple[int, int]  # the nodes at a leg's start and end
NewLeg = tuple[int, int, float | None]  # a link, and a width near which to look

_MOST_AT_A_NODE = 6
_SHARPEST_TURN = math.cos(math.radians(180 - 105))


@dataclass(frozen=True, eq=False)
class Graph:
    """Nodes with a negative number are the user's waypoints. They do not move, and the `kept` legs do not change."""

    fitter: Fitter
    nodes: Mapping[int, complex]
    legs: Mapping[Link, TrialLeg]
    kept: frozenset[Link]
    cover: np.ndarray  # how many legs hold each piece
    links_at: Mapping[int, list[Link]]
    loose: Mapping[int, int]  # at each node, the legs whose ships sail on with no leg to follow
    worth: float = 0.0

    def profit(self, price: float) -> float:
        """`price` is that of one leg."""
        return self.worth - price * (len(self.legs) + self.fitter.losses.loose_end * sum(self.loose.values()))

    def new_node(self) -> int:
        return max(0, 0, *self.nodes) + 1

    def changed(
        self, removed: Iterable[Link] = (), added: Iterable[NewLeg] = (), placed: Mapping[int, complex] | None = None
    ) -> "Graph | None":
        """None if the change touches a kept leg, or if a new leg is not possible."""
        nodes, legs, cover = {**self.nodes, **(placed or {})}, dict(self.legs), self.cover.copy()
        worth, metres, overlap = self.worth, self.fitter.pieces.metres, self.fitter.losses.overlap
        for link in removed:
            if link in self.kept:
                return None
            leg = legs.pop(link)
            cover[leg.held] -= 1
            worth -= leg.worth - overlap * metres[leg.held][cover[leg.held] > 0].sum()
        for start, end, near_m in added:
            if start == end or (start, end) in legs or (end, start) in legs:
                continue
            if not (new := self.fitter.fit(nodes[start], nodes[end], near_m, cover)):
                return None
            worth += new.worth - overlap * metres[new.held][cover[new.held] > 0].sum()
            cover[new.held] += 1
            legs[start, end] = new
        return self._with(nodes, legs, cover, worth)

    def _with(
        self, nodes: Mapping[int, complex], legs: dict[Link, TrialLeg], cover: np.ndarray, worth: float
    ) -> "Graph | None":
        links_at, loose = dict(self.links_at), dict(self.loose)
        for node in sorted({node for link, _ in legs.items() ^ self.legs.items() for node in link}):
            links_at[node] = [link for link in legs if node in link]
            if len(links_at[node]) > _MOST_AT_A_NODE and set(links_at[node]) - self.kept:
                return None
            loose[node] = _loose_ends([(legs[link], link.index(node)) for link in links_at[node]])
            if not links_at[node]:
                del links_at[node], loose[node]
        return Graph(self.fitter, nodes, legs, self.kept, cover, links_at, loose, worth)

    def moved(self, node: int, point: complex) -> "Graph | None":
        links = self.links_at[node]
        return self.changed(links, [(*link, self.legs[link].width_m) for link in links], {node: point})

    def merged(self, node: int, into: int, point: complex | None = None) -> "Graph | None":
        """All the legs of `node` end at `into`, which may move to `point`."""
        if node < 0 or (into < 0 and point is not None):
            return None
        placed = {} if point is None else {into: point}
        return self.redrawn([node, *placed], {node: into}, placed)

    def redrawn(
        self, nodes: Iterable[int], into: Mapping[int, int], placed: Mapping[int, complex], *, any_width: bool = False
    ) -> "Graph | None":
        """The legs at `nodes` are fitted again, after some waypoints have gone `into` others and some have moved."""
        links = list(dict.fromkeys(link for node in nodes for link in self.links_at[node]))
        added = [(into.get(a, a), into.get(b, b), None if any_width else self.legs[a, b].width_m) for a, b in links]
        return self.changed(links, added, placed)

    def split(self, link: Link, *points: complex) -> "Graph | None":
        """The new waypoints are numbered from `self.new_node()`."""
        placed = dict(enumerate(points, self.new_node()))
        return self.changed([link], [(a, b, None) for a, b in pairwise([link[0], *placed, link[1]])], placed)


def first_graph(fitter: Fitter, nodes: Mapping[int, complex], kept: Iterable[tuple[int, int, float]]) -> Graph:
    """The user's legs alone."""
    cover = np.zeros(len(fitter.pieces.metres), np.int16)
    legs = {}
    for start, end, width_m in kept:
        legs[start, end] = fitter.keep(nodes[start], nodes[end], width_m, cover)
        cover[legs[start, end].held] += 1
    graph = Graph(fitter, nodes, {}, frozenset(legs), cover, {}, {})._with(nodes, legs, cover, 0.0)
    assert graph
    return graph


def _loose_ends(meeting: Sequence[tuple[TrialLeg, int]]) -> int:
    """Of the legs that meet, each with its side: how many have ships that neither stop nor can turn on to another."""
    away = [(leg.end - leg.start) / leg.length_m * (-1 if side else 1) for leg, side in meeting]
    return sum(
        all((own / other).real > _SHARPEST_TURN for other in away) and leg.stopping(side).share < 0.5
        for own, (leg, side) in zip(away, meeting, strict=True)
    )
