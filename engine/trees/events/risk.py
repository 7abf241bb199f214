"""The risk of one case, as nodes of the graph."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from engine.context import Context
from engine.errors import InputError
from engine.trees.events.cases import Case, check_ranges
from engine.trees.events.graph import Node
from engine.trees.events.linking import Links
from engine.trees.events.terms import Ending, Fork, Harm, Valuation

LARGEST = 1e60


def oil_spill_cost(spill_t: Any, coefficient_usd: Any, exponent: Any) -> Any:
    """US$ for one spill: coefficient · tonnes^exponent (IMO MSC 91/22/Add.1: 42,301 and 0.7233)."""
    return coefficient_usd * spill_t**exponent


@dataclass(frozen=True)
class Risk:
    """`frequencies` and `harms` have an item for each sequence. `total` is Σ frequency · harm, a ship-year."""

    case: Case
    frequencies: list[Node]
    harms: list[Harm[Node]]
    total: Harm[Node]


def risk_of(case: Case, links: Links, valuation: Valuation, context: Context) -> Risk:
    """Where fault trees are dependent, the tree is solved for each joint state of their top events, and weighted."""
    graph = case.graph
    harms = [_harm(case, ending, valuation) for ending in case.unfolded.endings()]
    states = list(_possible_states(case, links, context))
    weights, totals = [], []
    frequencies: list[list[Node]] = []
    for weight, given in states or [(graph.constant(1), case)]:
        context.checkpoint()
        weights.append(weight)
        frequencies.append([])
        remaining = iter(harms)
        for start in case.unfolded.starts:
            frequency = given.node(start.frequency)
            expected = _expected(given, start.fork, frequency, remaining, frequencies[-1])
            totals.append((graph.product(weight, frequency), expected))
    by_sequence = [graph.weighted_sum(zip(weights, row, strict=True)) for row in zip(*frequencies, strict=True)]
    return Risk(case, by_sequence if states else frequencies[0], harms, _weighted(case, totals))


def _possible_states(case: Case, links: Links, context: Context) -> Iterator[tuple[Node, Case]]:
    """The probability of each joint state, and the case given that state, which must be a sound tree too."""
    for state, joint in links.states:
        context.checkpoint()
        weight, given = case.probability(joint), replace(case, state=state)
        if weight.mean > 0:
            try:
                check_ranges(given)
            except InputError as error:
                tops = " and ".join(repr(name) for name, occurs in state.items() if occurs)
                cause = f"fault trees that share events are solved as events, and given the top event of {tops}"
                raise InputError(f"{cause}: {error.message}", error.field) from None
            yield weight, given


def _expected(case: Case, fork: Fork, frequency: Node, harms: Iterator[Harm[Node]], found: list[Node]) -> Harm[Node]:
    """The expected harm once a fork is reached. Adds the frequency of each sequence below it to `found`."""
    pairs = []
    for arm, probability in zip(fork.arms, case.probabilities(fork), strict=True):
        reached = case.graph.product(frequency, probability)
        if isinstance(arm.then, Fork):
            pairs.append((probability, _expected(case, arm.then, reached, harms, found)))
        else:
            found.append(reached)
            pairs.append((probability, next(harms)))
    return _weighted(case, pairs)


def _weighted(case: Case, pairs: Sequence[tuple[Node, Harm[Node]]]) -> Harm[Node]:
    return Harm(*(case.graph.weighted_sum((weight, harm[at]) for weight, harm in pairs) for at in range(3)))


def _harm(case: Case, ending: Ending, valuation: Valuation) -> Harm[Node]:
    """loss = oil spill cost + cargo_lost_t · oil_usd_per_t + ship_loss_share · ship_usd."""
    node, graph = case.node, case.graph
    spill = node(ending.oil_spill_t)
    check_size(spill.mean, f"{ending.field}.oil_spill_t")
    constants = node(valuation.spill_coefficient_usd), node(valuation.spill_exponent)
    costs = [
        (graph.constant(1), spill if spill.is_zero else graph.apply(oil_spill_cost, (spill, *constants))),
        (node(ending.cargo_lost_t), node(valuation.oil_usd_per_t)),
        (node(ending.ship_loss_share), node(valuation.ship_usd)),
    ]
    harm = Harm(node(ending.fatalities), spill, graph.weighted_sum(costs))
    check_size(harm.fatalities.mean + harm.loss_usd.mean, ending.field)
    return harm


def check_size(value: float, field: str = "") -> None:
    if not abs(value) < LARGEST:
        message = f"the inputs multiply to more than {LARGEST:g}: check their units and the tails of distributions"
        raise InputError(message, field)
