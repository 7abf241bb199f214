"""The search for the network that is worth most.

Each leg has a price. A change is kept if it adds more worth than it costs. The price falls from round to round, so the
main lanes come first, until the network has as many legs as it may have.
"""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from engine.arrays import IntArray
from engine.context import Context
from engine.waterway.ais_traffic.proposal import moves
from engine.waterway.ais_traffic.proposal.graph import Graph, Link

_ROUNDS, _FILLING_ROUNDS = 14, 3
_FIRST_PRICE, _LEAST_PRICE = 0.012, 0.001  # shares of all the distance sailed
_PASSES_TRIED = 50
_PATIENCE = 2


class Search:
    """`graph` is the best network so far."""

    def __init__(self, graph: Graph, most_legs: int, rng: Generator, context: Context, effort: float = 1) -> None:
        self._scale = effort * max(most_legs / 40, 1)
        self.graph, self._most, self._rng, self._context = graph, most_legs, rng, context
        self._total = float(graph.fitter.pieces.metres.sum())
        self._price = _FIRST_PRICE * self._total
        self._tries: Counter[tuple[object, ...]] = Counter()

    def run(self) -> Graph:
        least = _LEAST_PRICE * self._total * min(40 / self._most, 1)
        for done in range(_ROUNDS):
            self._context.progress(done / _ROUNDS, "Proposing legs")
            before = self.graph.profit(self._price)
            self._round(math.inf)
            if self._price == least and self.graph.profit(least) < before + least / 2:
                break
            full = len(self.graph.legs) / self._most
            self._price = max(
                self._price * (0.45 if full < 0.3 else 0.6 if full < 0.6 else 0.8 if full < 1 else 1.15), least
            )
        self._trim()
        for _ in range(_FILLING_ROUNDS):
            self._price = max(0.6 * self._price, least)
            self._round(self._most)
            if len(self.graph.legs) == self._most or self._price == least:
                break
        for _ in range(5 if self.graph.fitter.width_m else 2):
            self.graph = self._settled(self.graph, self.graph.links_at)
        if not self.graph.fitter.width_m:
            self._finish()
        return self.graph

    def _finish(self) -> None:
        """Legs of one width are left as they are: there, any such change would lose traffic at their edges."""
        self.graph = _widened(self.graph)
        for link in self._links("absorb"):
            self.graph = moves.absorbing(self.graph, link) or self.graph
        for link in self._links("unite"):
            self._tidy(moves.uniting(self.graph, link), 0.05)
        for link in self._links("gather"):
            self._tidy([moves.gathering(self.graph, link)], 0.2)
        for node in list(self.graph.links_at):
            if self.graph.loose.get(node):
                loose, joined = sum(self.graph.loose.values()), moves.joining(self.graph, node)
                self._tidy([each for each in joined if each and sum(each.loose.values()) < loose], 0.2)
        for node in [node for node in self.graph.links_at if node > 0]:
            if node in self.graph.links_at:
                self._afford(moves.straightening(self.graph, node), 0.04)
        for node in 2 * [node for node in self.graph.links_at if node > 0]:
            self._afford(moves.aligning(self.graph, node), 0.005)
            if len(self.graph.links_at[node]) == 1 and not self.graph.loose[node]:
                self._afford(moves.reaching(self.graph, node), 0.05)
        self.graph = _widened(self.graph)

    def _tidy(self, trials: Iterable[Graph | None], share: float) -> None:
        if possible := [trial for trial in trials if trial and len(trial.legs) <= self._most]:
            best = self._best(possible)
            best = self._settled(best, _touched(self.graph, best))
            for link in _new_links(self.graph, best):
                best = self._best([best, best.changed([link])])
            self._afford(self._settled(best, _touched(self.graph, best)), share)

    def _afford(self, trial: Graph | None, share: float) -> None:
        """Keep a change that makes the drawing truer, unless it costs more than a share of the changed legs' worth."""
        if trial:
            changed = sum(self.graph.legs[link].worth for link in _new_links(trial, self.graph))
            if trial.profit(self._price) > self.graph.profit(self._price) - share * changed:
                self.graph = trial

    def _round(self, most: float) -> None:
        for _ in range(round(_PASSES_TRIED * self._scale)):
            self._try([self._grown(self.graph, np.flatnonzero(self.graph.cover == 0))], most)
        for link in self._links("bend"):
            self._try(moves.bending(self.graph, link, self._rng), most)
        for link in self._links("part"):
            if parted := moves.parting(self.graph, link):
                self._try([self._joined(self.graph, parted)], most)
        for link in self._worst(round(3 * self._scale)):
            if self._is_fresh("rebuild", *link):
                self._try([self._rebuilt(link)], most)
        for node in list(self.graph.links_at):
            if self._is_fresh("join", node):
                self._try(moves.joining(self.graph, node), most)
        for link in self._links("shrink"):
            self._try(moves.shrinking(self.graph, link), most)
        self.graph = self._settled(self.graph, [node for node in self.graph.links_at if self._is_fresh("nudge", node)])

    def _links(self, move: str) -> Iterable[Link]:
        """The proposed legs, as long as they last."""
        proposed = [link for link in self.graph.legs if link not in self.graph.kept]
        return (link for link in proposed if link in self.graph.legs and self._is_fresh((move, link), *link))

    def _is_fresh(self, move: object, *nodes: int) -> bool:
        """A move that has failed a few times is not tried again until the legs there or the price have changed."""
        legs = (self.graph.legs[link] for node in nodes for link in self.graph.links_at.get(node, ()))
        key = (move, nodes, move == "nudge" or self._price, *((leg.start, leg.end) for leg in legs))
        self._tries[key] += 1
        return self._tries[key] <= _PATIENCE

    def _worst(self, count: int) -> Iterable[Link]:
        """Some legs at random, favouring those that lose much of what they hold."""
        metres = self.graph.fitter.pieces.metres
        losses = {
            link: (metres[leg.held].sum() - leg.worth) * self._rng.random() ** 2
            for link, leg in self.graph.legs.items()
            if link not in self.graph.kept
        }
        return (link for link in sorted(losses, key=lambda link: -losses[link])[:count] if link in self.graph.legs)

    def _rebuilt(self, link: Link) -> Graph | None:
        """A leg is taken out, and its traffic gets new legs."""
        held, graph = self.graph.legs[link].held, self.graph.changed([link])
        assert graph
        for _ in range(5):
            graph = self._best([graph, self._grown(graph, held[graph.cover[held] == 0])])
        return graph

    def _grown(self, graph: Graph, free: IntArray) -> Graph | None:
        """New legs along the pass of one of the `free` pieces, joined to the network where that pays."""
        self._context.checkpoint()
        grown = moves.along_a_pass(graph, int(self._rng.choice(free)), self._rng) if len(free) else None
        if not grown or grown.worth - graph.worth <= 0.4 * self._price * (len(grown.legs) - len(graph.legs)):
            return None
        return self._joined(graph, grown)

    def _joined(self, before: Graph, graph: Graph) -> Graph:
        for node in _touched(before, graph):
            graph = self._best([graph, *moves.joining(graph, node)])
        return graph

    def _trim(self) -> None:
        while len(self.graph.legs) > self._most:
            self._context.checkpoint()
            best = self._best(trial for link in self.graph.legs for trial in moves.shrinking(self.graph, link))
            self.graph = self._settled(best, _touched(self.graph, best))

    def _try(self, trials: Iterable[Graph | None], most: float) -> None:
        """A change that nearly pays gets the chance to settle first."""
        self._context.checkpoint()
        if possible := [trial for trial in trials if trial and len(trial.legs) <= most]:
            best, now = self._best(possible), self.graph.profit(self._price)
            if best.profit(self._price) > now - 0.5 * self._price:
                best = self._settled(best, _touched(self.graph, best))
                self.graph = best if best.profit(self._price) > now else self.graph

    def _best(self, trials: Iterable[Graph | None]) -> Graph:
        return max(filter(None, trials), key=lambda trial: trial.profit(self._price))

    def _settled(self, graph: Graph, nodes: Iterable[int]) -> Graph:
        for node in nodes:
            graph = moves.nudging(graph, node, self._price, self._rng)
        return graph


def _widened(graph: Graph) -> Graph:
    graph = replace(graph, fitter=graph.fitter.generous())
    for link in 2 * [link for link in graph.legs if link not in graph.kept]:
        graph = graph.changed([link], [(*link, graph.legs[link].width_m)]) or graph
    return graph


def _new_links(before: Graph, after: Graph) -> list[Link]:
    """The legs of `after` that `before` lacks, or has in another form."""
    return [link for link, leg in after.legs.items() if before.legs.get(link) is not leg]


def _touched(before: Graph, after: Graph) -> list[int]:
    return sorted({node for link in _new_links(before, after) for node in link})
