"""The value of every term in the baseline or under some options, and the check that each keeps to its range."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from engine.errors import InputError, LimitError
from engine.trees.events.graph import Graph, Node
from engine.trees.events.linking import TopProbability
from engine.trees.events.options import Package
from engine.trees.events.terms import Draw, Ending, Fork, Named, Product, Term, Top, Unfolded
from engine.trees.faults.logic import suggestion

MAX_SEQUENCES_BY_CASES = 50_000
SUM_TOLERANCE = 1.000001e-6  # lets three branches of 0.333333 pass
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Case:
    """The tree with the options of `package` in force."""

    graph: Graph
    unfolded: Unfolded
    events: Mapping[str, Term]
    tops: Mapping[str, TopProbability] = field(default_factory=dict)
    steel_ratios: Mapping[int, Mapping[str, float]] = field(default_factory=dict)  # by option, then parameter
    package: Package = ()
    state: Mapping[str, bool] = field(default_factory=dict)  # top events that are taken to occur, or not to
    _named: dict[str, Node] = field(default_factory=dict, init=False)
    _tops: dict[str, Node] = field(default_factory=dict, init=False)

    def node(self, term: Term) -> Node:
        match term:
            case Named(name):
                if name not in self._named:
                    self._named[name] = self._changed(name)
                return self._named[name]
            case Draw():
                return self.graph.input(term)
            case Product(factors):
                return self.graph.product(*map(self.node, factors))
            case Top(tree):
                if tree not in self._tops:
                    known = tree in self.state or tree not in self.tops  # one not yet compiled counts as 0
                    occurs = self.graph.constant(self.state.get(tree, False))
                    self._tops[tree] = occurs if known else self.probability(self.tops[tree])
                return self._tops[tree]
        return self.graph.constant(term)

    def probability(self, top: TopProbability) -> Node:
        events = [self.node(Named(name)) for name in top.tree.events]
        return self.graph.apply(top, events, rising=not top.tree.tree.has_negation)

    def probabilities(self, fork: Fork) -> list[Node]:
        given = [None if arm.probability is None else self.node(arm.probability) for arm in fork.arms]
        known = [node for node in given if node]
        if len(known) < len(given):
            return [node or self.graph.rest(known) for node in given]
        correction = self.graph.constant(1 / math.fsum(node.mean for node in known))  # within SUM_TOLERANCE of 1
        return [self.graph.product(node, correction) for node in known]

    def baseline(self) -> "Case":
        return replace(self, package=())

    def _changed(self, name: str) -> Node:
        """A parameter or basic event: set by one option at most, then scaled by any."""
        measures = [self.unfolded.measures[at] for at in self.package]
        baseline = self.baseline() if any(name in measure.targets for measure in measures) else self
        values = [baseline.node(measure.values[name]) for measure in measures if name in measure.values]
        factors = [baseline.node(measure.factors[name]) for measure in measures if name in measure.factors]
        ratios = [self.graph.constant(self.steel_ratios.get(at, {}).get(name, 1)) for at in self.package]
        written = self.events[name] if name in self.events else self.unfolded.parameters[name]
        return self.graph.product(*(values or [self.node(written)]), *factors, *ratios)

    @property
    def name(self) -> str:
        return " + ".join(self.unfolded.measures[at].name for at in self.package)


def check_cases(unfolded: Unfolded, events: Mapping[str, Term], packages: Sequence[Package], *, complete: bool) -> None:
    """All that can be checked without opening a file. `complete` says that `events` holds every basic event."""
    if unfolded.sequences * (1 + len(packages)) > MAX_SEQUENCES_BY_CASES:
        most = MAX_SEQUENCES_BY_CASES // unfolded.sequences - 1
        message = f"a tree of {unfolded.sequences:,} sequences can have at most {most} options and combinations"
        raise LimitError(message, "options")
    if complete:
        check_targets(unfolded, events)
    baseline = Case(Graph(), unfolded, events)
    for package in [(), *packages]:
        check_ranges(replace(baseline, package=package))


def check_targets(unfolded: Unfolded, events: Mapping[str, Term]) -> None:
    known = dict.fromkeys([*unfolded.parameters, *events])
    for measure in unfolded.measures:
        for name, where in measure.targets.items():
            if name not in known:
                hint = suggestion(name, known)
                raise InputError(f"there is no parameter, basic event or frequency {name!r}{hint}", where)
            if name not in events and name not in unfolded.used:
                raise InputError(f"no sequence depends on {name!r}, so changing it would do nothing", where)


def check_ranges(case: Case) -> None:
    """Refuse probabilities that could, in any trial, pass 1 or fail to sum to it. Nothing is ever clipped."""
    try:
        for at in case.package:
            for name, where in case.unfolded.measures[at].targets.items():
                if name in case.events:
                    _check_share(case.node(Named(name)), where)
        for part in case.unfolded.parts():
            if isinstance(part, Ending):
                _check_share(case.node(part.ship_loss_share), f"{part.field}.ship_loss_share")
            else:
                _check_fork(case, part)
    except InputError as error:
        if not case.package:
            raise
        where = f"options.{case.package[0]}" if len(case.package) == 1 else "combinations"
        raise InputError(f"with {case.name!r}, {error}", where) from None


def _check_share(node: Node, where: str) -> None:
    if node.high > 1 + _ROUNDING and not node.inputs:
        raise InputError(f"must be between 0 and 1, not {node.high:g}", where)
    if node.high > 1 + _ROUNDING:
        advice = "narrow the distribution, or use beta, truncated_normal with low and high, or lognormal with high"
        raise InputError(f"must be between 0 and 1, but can reach {node.high:.4g}: {advice}", where)


def _check_fork(case: Case, fork: Fork) -> None:
    low = high = 0.0
    linked = False
    for at, arm in enumerate(fork.arms):
        if arm.probability is not None:
            node, trees = case.node(arm.probability), case.unfolded.trees_in(arm.probability)
            if trees and not math.isfinite(node.low + node.high):  # a tree with negation has no bounds of its own
                node = replace(case, state=dict.fromkeys(trees, True)).node(arm.probability)
            _check_share(node, f"{fork.field}.branches.{at}.probability")
            low, high, linked = low + node.low, high + node.high, linked or bool(trees)
    where, what = f"{fork.field}.branches", f"the probabilities of {fork.event!r}"
    if any(arm.probability is None for arm in fork.arms):
        if high > 1 + _ROUNDING:
            verb = "sum to" if low == high else "can sum to"
            raise InputError(f'{what} {verb} {high:.7g} before "rest", which is more than 1: lower them', where)
    elif linked or high - low > SUM_TOLERANCE:
        raise InputError(f'{what} vary, so they cannot always sum to 1: make one of them "rest"', where)
    elif abs(high - 1) > SUM_TOLERANCE:
        raise InputError(f'{what} sum to {high:.7g}, not 1: correct them, or make one of them "rest"', where)
