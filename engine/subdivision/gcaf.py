"""The `gcaf` analysis: is a stricter required index worth its cost, over a whole fleet?"""

from typing import Literal, Self

from pydantic import model_validator

from engine.context import Context
from engine.model import Result
from engine.registry import Analysis
from engine.subdivision.assessment import assess, index_curves
from engine.subdivision.cautions import beyond_tables, cautions
from engine.subdivision.change import change_of, cost_curves, rise_in_index
from engine.subdivision.costs import CostCurve
from engine.subdivision.fleet import load_fleet
from engine.subdivision.formulas import IndexFormula
from engine.subdivision.outcome import GcafAssessment, IndexCurves
from engine.subdivision.scenario import SubdivisionScenario
from engine.subdivision.trials import simulate


class GcafScenario(SubdivisionScenario):
    """The cost of averting a fatality by a stricter subdivision rule, over a fleet of passenger ships."""

    kind: Literal["gcaf"]
    """Which analysis to run."""
    baseline: IndexFormula
    """The required index R in force."""
    proposal: IndexFormula
    """The required index R to assess."""

    @model_validator(mode="after")
    def _raises_some_index(self) -> Self:
        """A fleet in a table gets the same check when it is read."""
        if self.fleet.table is None:
            rise_in_index(self.baseline, self.proposal, load_fleet(self.fleet, Context()).persons)
        return self


class GcafResult(GcafAssessment, Result):
    """Whether the proposal is worth its cost, for which ships, and how sure that is."""

    kind: Literal["gcaf"] = "gcaf"
    """Which analysis made this result."""
    threshold_usd: float
    """The threshold that the verdict rests on."""
    trials: int
    """The number of trials."""
    curves: IndexCurves
    """Both rules over the fleet's range of sizes."""
    cost_curves: list[CostCurve]
    """The cost curve of each band, as given or as fitted."""

    def headline(self) -> dict[str, float | str | None]:
        return {
            "gcaf_usd.median": self.gcaf_usd.median,
            "gcaf_usd.p05": self.gcaf_usd.p05,
            "gcaf_usd.p95": self.gcaf_usd.p95,
            "ncaf_usd.median": self.ncaf_usd.median,
            "probability_above_threshold": self.probability_above_threshold,
            "fleet.lives_saved": self.fleet.lives_saved,
            "fleet.cost_usd": self.fleet.cost_usd,
        }


def run(scenario: GcafScenario, context: Context) -> GcafResult:
    fleet, curves = load_fleet(scenario.fleet, context), cost_curves(scenario)
    change = change_of(scenario, fleet, curves, scenario.baseline, scenario.proposal)
    simulation = simulate(scenario, change, scenario.seed, context.stage(0, 0.95))
    context.progress(0.95, "Summarising")
    assessment = assess(scenario, change, simulation)
    formulas = {"baseline": scenario.baseline, "proposal": scenario.proposal}
    return GcafResult(
        **dict(assessment),
        threshold_usd=scenario.threshold_usd,
        trials=scenario.trials,
        curves=index_curves(scenario.baseline, scenario.proposal, fleet.persons[0], fleet.persons[-1]),
        cost_curves=curves,
        warnings=[*beyond_tables(formulas, fleet), *cautions(scenario, change, curves, assessment)],
    )


ANALYSIS = Analysis(GcafScenario, GcafResult, run)
