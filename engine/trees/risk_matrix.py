"""The `risk_matrix` analysis: hazards ranked by the logarithmic indices of IMO's guidelines (MSC-MEPC.2/Circ.12)."""

import math
from bisect import bisect_left
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from engine.context import Context
from engine.errors import InputError
from engine.model import Model, Name, Result, Scenario
from engine.registry import Analysis
from engine.wording import listed

FREQUENCY_INDICES = range(1, 8)
SEVERITY_INDICES = range(1, 5)
FREQUENCY_OFFSET = 6
SEVERITY_OFFSET = 3
MAX_HAZARDS = 10_000

# Indices are compared to this many decimals, so that rounding in a logarithm neither breaks a tie nor moves a cell.
_DECIMALS = 9


def _has_a_logarithm(amount: float) -> float:
    if amount < 1e-100:
        raise ValueError("must be above 0, since the index is its logarithm: give a small value, or omit the hazard")
    return amount


Amount = Annotated[float, Field(le=1e9), AfterValidator(_has_a_logarithm)]


class Hazard(Model):
    """An accident that could happen. Give its frequency and its severity, each as a quantity or as an index."""

    name: Name
    """What it is called."""
    frequency_per_ship_year: Amount | None = None
    """How often it happens."""
    frequency_index: Annotated[float, Field(ge=1, le=7)] | None = None
    """From 1, once in 100,000 ship-years, to 7, ten times a ship-year."""
    equivalent_fatalities: Amount | None = None
    """The deaths in one such accident, with injuries counted as fractions of a death."""
    severity_index: Annotated[float, Field(ge=1, le=4)] | None = None
    """From 1, a hundredth of a fatality, to 4, ten fatalities."""

    @model_validator(mode="after")
    def _each_given_once(self) -> Self:
        if (self.frequency_per_ship_year is None) == (self.frequency_index is None):
            raise ValueError("give either frequency_per_ship_year or frequency_index")
        if (self.equivalent_fatalities is None) == (self.severity_index is None):
            raise ValueError("give either equivalent_fatalities or severity_index")
        return self


class RiskMatrixScenario(Scenario):
    """Which hazards deserve a closer look first."""

    kind: Literal["risk_matrix"]
    """Which analysis to run."""
    hazards: list[Hazard] = Field(min_length=1, max_length=MAX_HAZARDS)
    """The hazards to rank, each with a name of its own."""

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        first: dict[str, int] = {}
        for index, hazard in enumerate(self.hazards):
            if first.setdefault(hazard.name, index) != index:
                raise InputError(f"is also the name of hazards.{first[hazard.name]}", f"hazards.{index}.name")
        return self


class RankedHazard(Model):
    """A hazard's place in the matrix."""

    rank: int
    """1 for the highest risk index. Hazards with the same index share a rank."""
    name: str
    """What it is called."""
    risk_index: float
    """The sum of the other two indices."""
    frequency_index: float
    """log₁₀(frequency a ship-year) + 6, neither rounded nor kept to the scale."""
    severity_index: float
    """log₁₀(equivalent fatalities) + 3, neither rounded nor kept to the scale."""
    frequency_class: int
    """The nearest row of the matrix, from 1 to 7. A half rounds up."""
    severity_class: int
    """The nearest column of the matrix, from 1 to 4. A half rounds up."""
    frequency_per_ship_year: float
    """How often it happens."""
    equivalent_fatalities: float
    """Its severity."""
    equivalent_fatalities_per_ship_year: float
    """Frequency times severity."""
    share_of_risk: float
    """Its share of the sum of that product over all the hazards."""


class RiskMatrixResult(Result):
    """The hazards in order of risk."""

    kind: Literal["risk_matrix"] = "risk_matrix"
    """Which analysis made this result."""
    hazards: list[RankedHazard]
    """The highest risk index first; among equals, the more severe."""
    equivalent_fatalities_per_ship_year: float
    """Frequency times severity, summed over the hazards."""

    def headline(self) -> dict[str, float | str | None]:
        return {
            "hazards.0.name": self.hazards[0].name,
            "hazards.0.risk_index": self.hazards[0].risk_index,
            "equivalent_fatalities_per_ship_year": self.equivalent_fatalities_per_ship_year,
        }


def quantity_and_index(quantity: float | None, index: float | None, offset: int) -> tuple[float, float]:
    """index = log₁₀(quantity) + offset, from whichever of the two is given."""
    if quantity is not None:
        return quantity, math.log10(quantity) + offset
    assert index is not None
    return 10 ** (index - offset), index


def nearest_class(index: float, scale: range) -> int:
    return min(max(math.floor(round(index, _DECIMALS) + 0.5), scale[0]), scale[-1])


def _placed(hazard: Hazard) -> RankedHazard:
    """All but its rank and share, which depend on the others."""
    frequency, row = quantity_and_index(hazard.frequency_per_ship_year, hazard.frequency_index, FREQUENCY_OFFSET)
    fatalities, column = quantity_and_index(hazard.equivalent_fatalities, hazard.severity_index, SEVERITY_OFFSET)
    return RankedHazard(
        rank=0,
        name=hazard.name,
        risk_index=round(row + column, _DECIMALS),
        frequency_index=round(row, _DECIMALS),
        severity_index=round(column, _DECIMALS),
        frequency_class=nearest_class(row, FREQUENCY_INDICES),
        severity_class=nearest_class(column, SEVERITY_INDICES),
        frequency_per_ship_year=frequency,
        equivalent_fatalities=fatalities,
        equivalent_fatalities_per_ship_year=frequency * fatalities,
        share_of_risk=0,
    )


def _off_scale_warnings(hazards: list[RankedHazard]) -> list[str]:
    warnings = []
    for what, scale in (("frequency", FREQUENCY_INDICES), ("severity", SEVERITY_INDICES)):
        if names := [h.name for h in hazards if not scale[0] <= getattr(h, f"{what}_index") <= scale[-1]]:
            warnings.append(
                f"The {what} index lies outside the scale of {scale[0]} to {scale[-1]} for: {listed(names)}. "
                "The ranking uses the index as it is, and the matrix shows the nearest cell."
            )
    return warnings


def run(scenario: RiskMatrixScenario, context: Context) -> RiskMatrixResult:
    hazards = sorted(map(_placed, scenario.hazards), key=lambda hazard: (-hazard.risk_index, -hazard.severity_index))
    total = math.fsum(hazard.equivalent_fatalities_per_ship_year for hazard in hazards)
    for hazard in hazards:
        hazard.rank = 1 + bisect_left(hazards, -hazard.risk_index, key=lambda other: -other.risk_index)
        hazard.share_of_risk = hazard.equivalent_fatalities_per_ship_year / total
    return RiskMatrixResult(
        hazards=hazards, equivalent_fatalities_per_ship_year=total, warnings=_off_scale_warnings(hazards)
    )


ANALYSIS = Analysis(RiskMatrixScenario, RiskMatrixResult, run)
