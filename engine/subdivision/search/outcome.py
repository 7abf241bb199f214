"""What the search reports."""

from engine.model import Model
from engine.subdivision.formulas import IndexFormula
from engine.subdivision.outcome import FleetTotals, GcafAssessment, GcafVerdict


class BestIndex(GcafAssessment):
    """The winner, assessed exactly as `gcaf` would with the same seed and trials."""

    formula: IndexFormula
    """The formula, ready to be the `proposal` of a `gcaf` scenario."""
    objective_value: float | None
    """Its objective by the direct method: in US$, or a probability, or lives. Null if infinite."""
    search_value: float
    """The same by the fast score that the search used."""


class IndexScore(GcafVerdict):
    """A formula's main figures on one set of trials, by the direct method."""

    seed: int
    """The seed of the trials."""
    objective_value: float | None
    """The objective: in US$, or a probability, or lives. Null if infinite."""
    fleet: FleetTotals
    """Lives saved and cost for the whole fleet."""


class ComparedIndex(Model):
    """A formula from the scenario's `compare`."""

    formula: IndexFormula
    """The formula."""
    feasible: bool
    """Whether it keeps all three constraints. If not, its score may leave ships out and is no fair rival."""
    faults: list[str]
    """Each constraint that it breaks, and why it has no score if it has none."""
    score: IndexScore | None
    """Its figures on the winner's trials; null if it cannot be assessed."""


class SearchGeneration(Model):
    """One generation of the search, by the fast score."""

    generation: int
    """Its number, from 1."""
    best: float | None
    """The best objective so far; null while no individual is feasible."""
    median: float | None
    """The median objective of the feasible individuals."""
    feasible_share: float
    """The share of the individuals that keep every constraint, the threshold of `lives_saved` included."""


class ParetoIndex(Model):
    """A formula that no other one found beats on both lives saved and cost."""

    formula: IndexFormula
    """The formula."""
    lives_saved: float
    """The fatalities that it averts in the whole fleet."""
    cost_usd: float
    """Its cost to the whole fleet."""
    cost_per_life_usd: float
    """The one over the other."""
    marginal_cost_per_life_usd: float
    """The extra cost over the extra lives, from the point before or, for the first, from the baseline."""
