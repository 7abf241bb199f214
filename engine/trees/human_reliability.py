"""The `human_reliability` analysis: close quarters, limit states, the library of causes and a tree built on it."""

import math
from typing import Literal, Self

from pydantic import Field, model_validator

from engine.context import Context
from engine.errors import errors_under
from engine.model import Result, Scenario
from engine.registry import Analysis
from engine.trees.human.causes import HumanCauses, HumanCausesResult, assess_causes, cause_warnings
from engine.trees.human.close_quarters import SPREAD_NOTE, CloseQuarters, CloseQuartersResult, assess_encounter
from engine.trees.human.limit_states import SMALL_SUM, LimitState, LimitStateFailure, chance_of_any, failures_of
from engine.trees.human.measures import HumanErrorTree, HumanErrorTreeResult, assess_tree

MAX_LIMIT_STATES = 1_000


class HumanReliabilityScenario(Scenario):
    """How likely human error is to cause an accident, and what measures would save. Give any of the four parts."""

    kind: Literal["human_reliability"]
    """Which analysis to run."""
    encounter: CloseQuarters | None = None
    """Two ships that meet head-on and see each other late."""
    limit_states: list[LimitState] = Field(default_factory=list, max_length=MAX_LIMIT_STATES)
    """The ways in which a demand can exceed a capacity."""
    causes: HumanCauses | None = None
    """The library of human causes, applied to collisions or to groundings."""
    fault_tree: HumanErrorTree | None = None
    """A tree of one's own, which may take basic events from the library."""

    @model_validator(mode="after")
    def _has_a_part(self) -> Self:
        if not (self.encounter or self.limit_states or self.causes or self.fault_tree):
            raise ValueError("give at least one of encounter, limit_states, causes and fault_tree")
        return self


class HumanReliabilityResult(Result):
    """One answer for each part of the scenario. That of a part which was left out is null."""

    kind: Literal["human_reliability"] = "human_reliability"
    """Which analysis made this result."""
    encounter: CloseQuartersResult | None = None
    """The meeting, as it stands and with each measure."""
    limit_states: list[LimitStateFailure] = Field(default_factory=list)
    """Each limit state, in the order given."""
    failure_probability: float | None = None
    """The sum over the limit states: an upper bound on the chance that any fails, and close to it while small."""
    failure_probability_if_independent: float | None = None
    """The chance that any limit state fails, if they are independent."""
    causes: HumanCausesResult | None = None
    """The accidents by cause, and what each measure saves."""
    fault_tree: HumanErrorTreeResult | None = None
    """The top event, exact and by the normal approximation, and what each measure saves."""

    def headline(self) -> dict[str, float | str | None]:
        figures: dict[str, float | str | None] = {}
        if self.encounter:
            figures["encounter.collision_probability"] = self.encounter.collision_probability
            figures["encounter.limit_distance_m"] = self.encounter.limit_distance_m
        if self.limit_states:
            figures["failure_probability"] = self.failure_probability
        if self.causes:
            figures["causes.frequency_per_ship_year"] = self.causes.frequency_per_ship_year
            if self.causes.measures:
                figures["causes.measures.0.share_saved"] = self.causes.measures[0].share_saved
        if self.fault_tree:
            figures["fault_tree.probability"] = self.fault_tree.probability
        return figures


def run(scenario: HumanReliabilityScenario, context: Context) -> HumanReliabilityResult:
    result = HumanReliabilityResult()
    if scenario.encounter:
        result.encounter = assess_encounter(scenario.encounter)
        result.warnings.append(SPREAD_NOTE)
    if scenario.limit_states:
        result.limit_states = failures_of(scenario.limit_states)
        result.failure_probability = total = math.fsum(state.failure_probability for state in result.limit_states)
        result.failure_probability_if_independent = either = chance_of_any(result.limit_states)
        if total > SMALL_SUM:
            result.warnings.append(
                f"failure_probability is a sum over the limit states, and at {total:.3g} it is no longer small: it is "
                f"an upper bound. If they are independent, the chance that any fails is {either:.3g}."
            )
    if scenario.causes:
        result.causes = assess_causes(scenario.causes)
        result.warnings += cause_warnings(scenario.causes)
    if scenario.fault_tree:
        with errors_under("fault_tree"):
            result.fault_tree, warnings = assess_tree(scenario.fault_tree, context)
        remark = result.fault_tree.normal_approximation.remark
        result.warnings += [*warnings, *([remark] if remark else [])]
    return result


ANALYSIS = Analysis(HumanReliabilityScenario, HumanReliabilityResult, run)
