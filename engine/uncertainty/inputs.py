"""Field types for an input that is a number or a distribution, each with the range that it must keep to."""

import math
from typing import Annotated, Any

from pydantic import AfterValidator, Discriminator, Tag

from engine.uncertainty.distributions import BaseDistribution, Distribution


def _form(value: Any) -> str:
    return "<distribution>" if isinstance(value, dict | BaseDistribution) else "<number>"


Uncertain = Annotated[
    Annotated[float, Tag("<number>")] | Annotated[Distribution, Tag("<distribution>")],
    Discriminator(_form),
]


def support_of(value: float | BaseDistribution) -> tuple[float, float]:
    return value.support() if isinstance(value, BaseDistribution) else (value, value)


def mean_of(value: float | BaseDistribution) -> float:
    return value.expected() if isinstance(value, BaseDistribution) else value


def check_range(value: float | BaseDistribution, low: float, high: float = math.inf) -> None:
    """Refuse a number outside the range, or a distribution that can leave it. Nothing is ever clipped."""
    least, greatest = support_of(value)
    if low <= least and greatest <= high:
        return
    allowed = f"at least {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
    if not isinstance(value, BaseDistribution):
        raise ValueError(f"must be {allowed}, not {value:g}")
    families = "lognormal or gamma" if high == math.inf else "beta, or lognormal with high"
    raise ValueError(
        f"must be {allowed}, but this distribution reaches from {least:.4g} to {greatest:.4g}: "
        f"narrow it, or use truncated_normal with low and high, {families}"
    )


def within(low: float, high: float = math.inf) -> AfterValidator:
    """`Annotated[Uncertain, within(0, 1)]` keeps a field to that range."""

    def check(value: float | BaseDistribution) -> float | BaseDistribution:
        check_range(value, low, high)
        return value

    return AfterValidator(check)


def _not_zero(value: float | BaseDistribution) -> float | BaseDistribution:
    if value == 0 or (isinstance(value, BaseDistribution) and value.cdf(0) > 0):
        raise ValueError("must be above 0")
    return value


UncertainProbability = Annotated[Uncertain, within(0, 1)]
UncertainNonNegative = Annotated[Uncertain, within(0)]
UncertainPositive = Annotated[Uncertain, within(0), AfterValidator(_not_zero)]
