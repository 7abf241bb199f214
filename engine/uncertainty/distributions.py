"""The probability distributions that every analysis accepts.

They call scipy.special directly. With scipy.stats a million GCAF trials take ten times as long (`benchmarks.gcaf`).
"""

import math
from typing import Annotated, Literal, Self

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from pydantic import Field, model_validator
from scipy import special

from engine.arrays import FloatArray
from engine.model import Model, NonNegative, Positive
from engine.uncertainty.normal_table import normal_quantiles


def _floats(x: ArrayLike) -> FloatArray:
    return np.asarray(x, dtype=np.float64)


class BaseDistribution(Model):
    """What the engine may ask of any distribution."""

    def support(self) -> tuple[float, float]:
        """The least and greatest possible values."""
        raise NotImplementedError

    def expected(self) -> float:
        """The mean of the values drawn."""
        raise NotImplementedError

    def cdf(self, x: ArrayLike) -> FloatArray:
        """P(X ≤ x)."""
        raise NotImplementedError

    def sf(self, x: ArrayLike) -> FloatArray:
        """P(X > x). Distributions with a long tail compute it directly, to keep its digits."""
        return 1 - self.cdf(x)

    def ppf(self, u: ArrayLike) -> FloatArray:
        """The value below which the share `u` lies."""
        raise NotImplementedError

    def sample(self, rng: Generator, size: int) -> FloatArray:
        return self.ppf(rng.random(size))

    def _given(self, *names: str) -> set[str]:
        return {name for name in names if getattr(self, name) is not None}


def _check_order(low: float, high: float) -> None:
    if not low < high:
        raise ValueError("low must be less than high; for a fixed value give a plain number")


class Normal(BaseDistribution):
    """The normal distribution. It is unbounded, so a field with a range needs `truncated_normal`."""

    dist: Literal["normal"]
    """The family."""
    mean: float
    """The mean."""
    sd: Positive
    """The standard deviation."""

    def support(self) -> tuple[float, float]:
        return -math.inf, math.inf

    def expected(self) -> float:
        return self.mean

    def cdf(self, x: ArrayLike) -> FloatArray:
        return _floats(special.ndtr((_floats(x) - self.mean) / self.sd))

    def sf(self, x: ArrayLike) -> FloatArray:
        return _floats(special.ndtr((self.mean - _floats(x)) / self.sd))

    def ppf(self, u: ArrayLike) -> FloatArray:
        return _floats(self.mean + self.sd * special.ndtri(u))

    def sample(self, rng: Generator, size: int) -> FloatArray:
        return rng.normal(self.mean, self.sd, size)


class TruncatedNormal(BaseDistribution):
    """A normal distribution cut to its `central` share, or at `low`, `high` or both."""

    dist: Literal["truncated_normal"]
    """The family."""
    mean: float
    """The mean before cutting."""
    sd: Positive
    """The standard deviation before cutting."""
    central: Annotated[float, Field(gt=0, lt=1)] | None = None
    """The share that is kept: 0.9 cuts at the 5% and 95% points."""
    low: float | None = None
    """The lower cut."""
    high: float | None = None
    """The upper cut."""

    @model_validator(mode="after")
    def _one_way_of_cutting(self) -> Self:
        if (self.central is not None) == bool(self._given("low", "high")):
            raise ValueError("give either central, or low and high (one of the two may be left out)")
        _check_order(*self.support())
        _, start, end = self._shares()
        if abs(end - start) < 1e-12:
            raise ValueError("the cuts leave almost nothing of the normal distribution: check mean, sd and the cuts")
        return self

    def support(self) -> tuple[float, float]:
        if self.central is not None:
            reach = -self.sd * float(special.ndtri((1 - self.central) / 2))
            return self.mean - reach, self.mean + reach
        return -math.inf if self.low is None else self.low, math.inf if self.high is None else self.high

    def _shares(self) -> tuple[float, float, float]:
        """A scale s, and Φ((x − mean)/s) at both cuts. s is −sd for a slice of the upper tail, where Φ rounds to 1."""
        low, high = self.support()
        scale = -self.sd if low > self.mean else self.sd
        return scale, float(special.ndtr((low - self.mean) / scale)), float(special.ndtr((high - self.mean) / scale))

    def expected(self) -> float:
        _, start, end = self._shares()
        a, b = ((cut - self.mean) / self.sd for cut in self.support())
        densities = (math.exp(-a * a / 2) - math.exp(-b * b / 2)) / math.sqrt(2 * math.pi)
        return self.mean + self.sd * densities / abs(end - start)

    def cdf(self, x: ArrayLike) -> FloatArray:
        scale, start, end = self._shares()
        return _floats(np.clip((special.ndtr((_floats(x) - self.mean) / scale) - start) / (end - start), 0, 1))

    def ppf(self, u: ArrayLike) -> FloatArray:
        scale, start, end = self._shares()
        values = self.mean + scale * special.ndtri(start + (end - start) * _floats(u))
        return _floats(np.clip(values, *self.support()))  # only rounding can pass a cut

    def sample(self, rng: Generator, size: int) -> FloatArray:
        scale, start, end = self._shares()
        values = normal_quantiles(start, end, rng.random(size))
        values *= scale
        values += self.mean
        return values.clip(*self.support(), out=values)


class Lognormal(BaseDistribution):
    """A value whose logarithm is normal. Give `mean` and `sd`, `mu` and `sigma`, or `median` with a spread."""

    dist: Literal["lognormal"]
    """The family."""
    mean: float | None = None
    """The mean of the value itself, `location` included."""
    sd: Positive | None = None
    """The standard deviation of the value itself."""
    mu: Annotated[float, Field(ge=-300, le=300)] | None = None
    """The mean of ln(value − location)."""
    sigma: Positive | None = None
    """The standard deviation of ln(value − location)."""
    median: float | None = None
    """The median of the value; goes with `sigma` or `error_factor`."""
    error_factor: Annotated[float, Field(gt=1)] | None = None
    """The 95% point over the median, both measured from `location`; goes with `median` or `mean`."""
    location: float = 0.0
    """The lower bound."""
    high: float | None = None
    """Cuts the distribution off above this value, as a probability needs. The other fields describe it uncut."""

    @model_validator(mode="after")
    def _one_pair(self) -> Self:
        pairs = ["mean sd", "mu sigma", "median sigma", "median error_factor", "mean error_factor"]
        if self._given("mean", "sd", "mu", "sigma", "median", "error_factor") not in [set(p.split()) for p in pairs]:
            raise ValueError("give one of these pairs: " + "; ".join(pair.replace(" ", " and ") for pair in pairs))
        for name in self._given("mean", "median", "high"):
            if getattr(self, name) <= self.location:
                raise ValueError(f"{name} must be above the lower bound, {self.location:g}")
        if not 0 < self.log_moments()[1] <= 10:
            raise ValueError("the standard deviation of the logarithm must be above 0 and at most 10")
        if self._kept() < 1e-12:
            raise ValueError("high leaves almost nothing of the distribution")
        return self

    def log_moments(self) -> tuple[float, float]:
        """The mean and standard deviation of ln(value − location), before any cut."""
        if self.sd is not None and self.mean is not None:
            sigma = math.sqrt(math.log1p((self.sd / (self.mean - self.location)) ** 2))
        elif self.error_factor is not None:
            sigma = math.log(self.error_factor) / float(special.ndtri(0.95))
        else:
            sigma = self.sigma or 0.0
        if self.mean is not None:
            return math.log(self.mean - self.location) - sigma**2 / 2, sigma
        if self.median is not None:
            return math.log(self.median - self.location), sigma
        return self.mu or 0.0, sigma

    def _z(self, x: ArrayLike) -> FloatArray:
        mu, sigma = self.log_moments()
        with np.errstate(divide="ignore"):
            return _floats((np.log(np.maximum(_floats(x) - self.location, 0)) - mu) / sigma)

    def _kept(self) -> float:
        return float(special.ndtr(self._z(self.support()[1])))

    def support(self) -> tuple[float, float]:
        return self.location, math.inf if self.high is None else self.high

    def expected(self) -> float:
        mu, sigma = self.log_moments()
        below_cut = float(special.ndtr(self._z(self.support()[1]) - sigma))
        return self.location + math.exp(mu + sigma**2 / 2) * below_cut / self._kept()

    def cdf(self, x: ArrayLike) -> FloatArray:
        return _floats(np.minimum(special.ndtr(self._z(x)) / self._kept(), 1))

    def sf(self, x: ArrayLike) -> FloatArray:
        return _floats(special.ndtr(-self._z(x))) if self.high is None else super().sf(x)

    def ppf(self, u: ArrayLike) -> FloatArray:
        mu, sigma = self.log_moments()
        values = self.location + np.exp(mu + sigma * special.ndtri(_floats(u) * self._kept()))
        return _floats(np.minimum(values, self.support()[1]))


class Uniform(BaseDistribution):
    """Every value between two bounds is equally likely."""

    dist: Literal["uniform"]
    """The family."""
    low: float
    """The least value."""
    high: float
    """The greatest value."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        _check_order(self.low, self.high)
        return self

    def support(self) -> tuple[float, float]:
        return self.low, self.high

    def expected(self) -> float:
        return (self.low + self.high) / 2

    def cdf(self, x: ArrayLike) -> FloatArray:
        return _floats(np.clip((_floats(x) - self.low) / (self.high - self.low), 0, 1))

    def ppf(self, u: ArrayLike) -> FloatArray:
        return self.low + (self.high - self.low) * _floats(u)


class Triangular(BaseDistribution):
    """A density that rises in a straight line from `low` to `mode`, and falls to `high`."""

    dist: Literal["triangular"]
    """The family."""
    low: float
    """The least value."""
    mode: float
    """The most likely value."""
    high: float
    """The greatest value."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        _check_order(self.low, self.high)
        if not self.low <= self.mode <= self.high:
            raise ValueError("mode must lie between low and high")
        return self

    def _peak(self) -> float:
        return (self.mode - self.low) / (self.high - self.low)

    def support(self) -> tuple[float, float]:
        return self.low, self.high

    def expected(self) -> float:
        return (self.low + self.mode + self.high) / 3

    def cdf(self, x: ArrayLike) -> FloatArray:
        t, peak = np.clip((_floats(x) - self.low) / (self.high - self.low), 0, 1), self._peak()
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where((t < peak) | (peak == 1), t * t / peak, 1 - (1 - t) ** 2 / (1 - peak))

    def ppf(self, u: ArrayLike) -> FloatArray:
        share, peak = _floats(u), self._peak()
        t = np.where(share < peak, np.sqrt(share * peak), 1 - np.sqrt((1 - share) * (1 - peak)))
        return self.low + (self.high - self.low) * t


class Beta(BaseDistribution):
    """The beta distribution between two bounds. Give `alpha` and `beta`, or `mean` and `sd`."""

    dist: Literal["beta"]
    """The family."""
    alpha: Positive | None = None
    """The first shape parameter."""
    beta: Positive | None = None
    """The second shape parameter."""
    mean: float | None = None
    """The mean."""
    sd: Positive | None = None
    """The standard deviation."""
    low: float = 0.0
    """The least value."""
    high: float = 1.0
    """The greatest value."""

    @model_validator(mode="after")
    def _one_pair(self) -> Self:
        _check_order(self.low, self.high)
        if self._given("alpha", "beta", "mean", "sd") not in ({"alpha", "beta"}, {"mean", "sd"}):
            raise ValueError("give alpha and beta, or mean and sd")
        if not all(0 < shape < math.inf for shape in self._shapes()):
            raise ValueError("mean must lie between low and high, and sd be less than √((mean − low)(high − mean))")
        return self

    def _shapes(self) -> tuple[float, float]:
        if self.mean is None or self.sd is None:
            return self.alpha or 0.0, self.beta or 0.0
        share = (self.mean - self.low) / (self.high - self.low)
        total = (self.mean - self.low) / self.sd * (self.high - self.mean) / self.sd - 1
        return share * total, (1 - share) * total

    def support(self) -> tuple[float, float]:
        return self.low, self.high

    def expected(self) -> float:
        a, b = self._shapes()
        return self.low + (self.high - self.low) * a / (a + b)

    def cdf(self, x: ArrayLike) -> FloatArray:
        t = np.clip((_floats(x) - self.low) / (self.high - self.low), 0, 1)
        return _floats(special.betainc(*self._shapes(), t))

    def ppf(self, u: ArrayLike) -> FloatArray:
        return _floats(self.low + (self.high - self.low) * special.betaincinv(*self._shapes(), u))

    def sample(self, rng: Generator, size: int) -> FloatArray:
        return self.low + (self.high - self.low) * rng.beta(*self._shapes(), size)


class Gamma(BaseDistribution):
    """The gamma distribution. Give `shape` and `scale`, or `mean` and `sd`."""

    dist: Literal["gamma"]
    """The family."""
    shape: Positive | None = None
    """The shape parameter."""
    scale: Positive | None = None
    """The scale parameter, in the field's unit."""
    mean: Positive | None = None
    """The mean."""
    sd: Positive | None = None
    """The standard deviation."""

    @model_validator(mode="after")
    def _one_pair(self) -> Self:
        if self._given("shape", "scale", "mean", "sd") not in ({"shape", "scale"}, {"mean", "sd"}):
            raise ValueError("give shape and scale, or mean and sd")
        if not all(0 < parameter < math.inf for parameter in self._parameters()):
            raise ValueError("mean and sd are too far apart to compute with")
        return self

    def _parameters(self) -> tuple[float, float]:
        if self.mean is None or self.sd is None:
            return self.shape or 0.0, self.scale or 0.0
        return (self.mean / self.sd) ** 2, self.sd**2 / self.mean

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def expected(self) -> float:
        return math.prod(self._parameters())

    def cdf(self, x: ArrayLike) -> FloatArray:
        shape, scale = self._parameters()
        return _floats(special.gammainc(shape, np.maximum(_floats(x), 0) / scale))

    def sf(self, x: ArrayLike) -> FloatArray:
        shape, scale = self._parameters()
        return _floats(special.gammaincc(shape, np.maximum(_floats(x), 0) / scale))

    def ppf(self, u: ArrayLike) -> FloatArray:
        shape, scale = self._parameters()
        return _floats(scale * special.gammaincinv(shape, u))

    def sample(self, rng: Generator, size: int) -> FloatArray:
        return rng.gamma(*self._parameters(), size)


class Weibull(BaseDistribution):
    """P(X > x) = exp(−((x − location)/scale)^shape)."""

    dist: Literal["weibull"]
    """The family."""
    shape: Annotated[float, Field(ge=0.05, le=1000)]
    """The shape parameter; 1 gives the exponential distribution."""
    scale: Positive
    """The scale parameter, in the field's unit."""
    location: float = 0.0
    """The lower bound."""

    def _hazard(self, x: ArrayLike) -> FloatArray:
        with np.errstate(over="ignore"):
            return _floats((np.maximum(_floats(x) - self.location, 0) / self.scale) ** self.shape)

    def support(self) -> tuple[float, float]:
        return self.location, math.inf

    def expected(self) -> float:
        return self.location + self.scale * math.gamma(1 + 1 / self.shape)

    def cdf(self, x: ArrayLike) -> FloatArray:
        return -np.expm1(-self._hazard(x))

    def sf(self, x: ArrayLike) -> FloatArray:
        return np.exp(-self._hazard(x))

    def ppf(self, u: ArrayLike) -> FloatArray:
        with np.errstate(divide="ignore"):
            return _floats(self.location + self.scale * (-np.log1p(-_floats(u))) ** (1 / self.shape))


class Empirical(BaseDistribution):
    """One of the listed values; nothing between them is drawn."""

    dist: Literal["empirical"]
    """The family."""
    values: list[float] = Field(min_length=1)
    """The possible values."""
    weights: list[NonNegative] | None = None
    """How likely each value is, in any unit. Equal if left out."""

    @model_validator(mode="after")
    def _weights_fit(self) -> Self:
        if self.weights is not None and len(self.weights) != len(self.values):
            raise ValueError(f"there are {len(self.values)} values and {len(self.weights)} weights")
        if self.weights is not None and not 0 < sum(self.weights) < math.inf:
            raise ValueError("the weights must have a finite sum above 0")
        return self

    def _steps(self) -> tuple[FloatArray, FloatArray]:
        """The possible values in order, and the share at or below each."""
        values = _floats(self.values)
        weights = np.ones(len(values)) if self.weights is None else _floats(self.weights)
        order = np.argsort(values, kind="stable")
        order = order[weights[order] > 0]
        shares = np.cumsum(weights[order])
        return values[order], shares / shares[-1]

    def support(self) -> tuple[float, float]:
        values, _ = self._steps()
        return float(values[0]), float(values[-1])

    def expected(self) -> float:
        return float(np.average(self.values, weights=self.weights))

    def cdf(self, x: ArrayLike) -> FloatArray:
        values, shares = self._steps()
        return _floats(np.append(0.0, shares)[np.searchsorted(values, _floats(x), side="right")])

    def ppf(self, u: ArrayLike) -> FloatArray:
        values, shares = self._steps()
        return _floats(values[np.searchsorted(shares, _floats(u))])


Distribution = Annotated[
    Normal | TruncatedNormal | Lognormal | Uniform | Triangular | Beta | Gamma | Weibull | Empirical,
    Field(discriminator="dist"),
]
