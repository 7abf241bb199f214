"""The `fault_tree` analysis: exact probability, minimal cut sets, importance and uncertainty."""

from typing import Annotated, Literal

from oxidd.util import DDMemoryError
from pydantic import Field

from engine.context import Context
from engine.model import Result, Scenario
from engine.registry import Analysis
from engine.trees.faults.approximation import NormalApproximation, normal_approximation
from engine.trees.faults.background import in_background
from engine.trees.faults.compiling import CompiledTree, compile_tree
from engine.trees.faults.cut_sets import MinimalCutSets, minimal_cut_sets
from engine.trees.faults.importance import EventImportance, importances
from engine.trees.faults.model import FaultTreeModel
from engine.trees.faults.monte_carlo import TopEventUncertainty, top_uncertainty
from engine.trees.faults.outline import FaultTreeNode, outline
from engine.uncertainty.sampling import Seed, Trials


class FaultTreeScenario(FaultTreeModel, Scenario):
    """How likely a top event is, by which combinations of basic events, and which of them matter most."""

    kind: Literal["fault_tree"]
    """Which analysis to run."""
    cut_sets: bool = True
    """Whether to count the minimal cut sets. The probability does not need them."""
    cut_sets_listed: Annotated[int, Field(ge=0, le=1000)] = 10
    """How many of the most probable cut sets to list."""
    importance: bool = True
    """Whether to rank the basic events."""
    trials: Trials = 10_000
    """Monte Carlo trials, used if any basic event is a distribution."""
    seed: Seed = 1
    """Fixes the random draws."""


class FaultTreeResult(Result):
    """The top event's probability and what makes it up."""

    kind: Literal["fault_tree"] = "fault_tree"
    """Which analysis made this result."""
    top: str
    """The top event."""
    probability: float
    """Its exact probability, with each basic event at its mean. That is also its mean over their uncertainty."""
    normal_approximation: NormalApproximation
    """The rare-event approximation, for comparison with work done by hand."""
    uncertainty: TopEventUncertainty | None
    """The spread of the probability. Null if no basic event is a distribution."""
    minimal_cut_sets: MinimalCutSets | None
    """Null if they were not asked for, or are past the node budget, which a warning then says."""
    importance: list[EventImportance] | None
    """Every basic event, the greatest Fussell-Vesely first. Null if not asked for."""
    basic_event_count: int
    """The basic events under the top event."""
    gate_count: int
    """The gates under the top event, itself included."""
    diagram_nodes: int
    """The size of the decision diagram, to which the time of a trial is proportional."""
    outline: list[FaultTreeNode]
    """The first 300 gates and basic events, level by level from the top."""

    def headline(self) -> dict[str, float | str | None]:
        figures: dict[str, float | str | None] = {"probability": self.probability}
        if self.uncertainty:
            figures |= {"uncertainty.p05": self.uncertainty.p05, "uncertainty.p95": self.uncertainty.p95}
        if self.minimal_cut_sets and self.minimal_cut_sets.count < 1e300:
            figures["minimal_cut_sets.count"] = self.minimal_cut_sets.count
        if self.importance:
            figures["importance.0.event"] = self.importance[0].event
        return figures


def _cut_sets(tree: CompiledTree, listed: int, context: Context) -> tuple[MinimalCutSets | None, list[str]]:
    """The cut sets and their warnings. No other figure needs them, so a run that cannot hold them goes on."""
    try:
        found = in_background(lambda inner: minimal_cut_sets(tree, listed, inner), context)
    except DDMemoryError:
        return None, [
            f"The minimal cut sets are left out: they need a diagram of more than {context.limits.max_diagram_nodes:,} "
            "nodes (LEADLINE_MAX_DIAGRAM_NODES). The other figures are exact. Set cut_sets to false to save the time."
        ]
    return found, [found.meaning] if tree.tree.has_negation else []


def run(scenario: FaultTreeScenario, context: Context) -> FaultTreeResult:
    tree = compile_tree(scenario, context.stage(0, 0.4))
    probability = float(tree.probability({}))
    cut_sets, warnings = None, list[str]()
    if scenario.cut_sets:
        cut_sets, warnings = _cut_sets(tree, scenario.cut_sets_listed, context.stage(0.4, 0.7))
    return FaultTreeResult(
        top=tree.tree.top,
        probability=probability,
        normal_approximation=normal_approximation(tree.tree, probability, context),
        minimal_cut_sets=cut_sets,
        importance=importances(tree, probability) if scenario.importance else None,
        uncertainty=top_uncertainty(tree, scenario.trials, scenario.seed, context.stage(0.7, 1)),
        basic_event_count=len(tree.events),
        gate_count=len(tree.tree.gates),
        diagram_nodes=len(tree.diagram.table) - 2,
        outline=outline(tree, probability, context.stage(1, 1)),
        warnings=[*tree.warnings, *warnings],
    )


ANALYSIS = Analysis(FaultTreeScenario, FaultTreeResult, run)
