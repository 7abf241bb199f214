import math

import numpy as np
import pytest
from pydantic import TypeAdapter, ValidationError
from scipy import stats

from engine.uncertainty.distributions import Distribution
from engine.uncertainty.inputs import UncertainPositive, UncertainProbability
from engine.uncertainty.sampling import stream

read = TypeAdapter(Distribution).validate_python
Z95 = 1.6448536269514722

TWINS = [
    ({"dist": "normal", "mean": 3, "sd": 2}, stats.norm(3, 2)),
    ({"dist": "truncated_normal", "mean": 3, "sd": 2, "central": 0.9}, stats.truncnorm(-Z95, Z95, 3, 2)),
    ({"dist": "truncated_normal", "mean": 3, "sd": 2, "low": 0}, stats.truncnorm(-1.5, np.inf, 3, 2)),
    ({"dist": "truncated_normal", "mean": 0, "sd": 1, "low": 6, "high": 8}, stats.truncnorm(6, 8)),
    ({"dist": "lognormal", "mu": 1, "sigma": 0.5, "location": -2}, stats.lognorm(0.5, -2, math.e)),
    ({"dist": "lognormal", "median": 2, "error_factor": 3}, stats.lognorm(math.log(3) / Z95, 0, 2)),
    ({"dist": "lognormal", "mean": 2, "sd": 2}, stats.lognorm(math.sqrt(math.log(2)), 0, math.sqrt(2))),
    ({"dist": "uniform", "low": -1, "high": 4}, stats.uniform(-1, 5)),
    ({"dist": "triangular", "low": 1, "mode": 2, "high": 5}, stats.triang(0.25, 1, 4)),
    ({"dist": "triangular", "low": 1, "mode": 1, "high": 5}, stats.triang(0, 1, 4)),
    ({"dist": "triangular", "low": 1, "mode": 5, "high": 5}, stats.triang(1, 1, 4)),
    ({"dist": "beta", "alpha": 2, "beta": 5, "low": 1, "high": 3}, stats.beta(2, 5, 1, 2)),
    ({"dist": "beta", "mean": 0.4, "sd": 0.2}, stats.beta(2, 3)),
    ({"dist": "gamma", "mean": 6, "sd": 3}, stats.gamma(4, scale=1.5)),
    ({"dist": "weibull", "shape": 0.9, "scale": 2, "location": 1}, stats.weibull_min(0.9, 1, 2)),
]


@pytest.mark.parametrize(("document", "twin"), TWINS)
def test_a_distribution_agrees_with_scipy(document, twin):
    ours, shares = read(document), np.array([0.001, 0.2, 0.5, 0.9, 0.999])
    points = np.append(twin.ppf(shares), [-1e3, 1e3])
    assert ours.ppf(shares) == pytest.approx(twin.ppf(shares))
    assert ours.cdf(points) == pytest.approx(twin.cdf(points))
    assert ours.sf(points) == pytest.approx(twin.sf(points))
    assert ours.expected() == pytest.approx(twin.mean())
    assert ours.support() == pytest.approx(twin.support())
    assert stats.kstest(ours.sample(stream(1, "x"), 5000), twin.cdf).pvalue > 0.001


def test_a_cut_lognormal_is_the_lognormal_given_that_it_is_below_the_cut():
    ours, twin = read({"dist": "lognormal", "median": 0.3, "sigma": 1, "high": 1}), stats.lognorm(1, 0, 0.3)
    assert ours.expected() == pytest.approx(twin.expect(ub=1, conditional=True))
    assert ours.cdf(0.5) == pytest.approx(twin.cdf(0.5) / twin.cdf(1))
    assert ours.ppf(ours.cdf(0.5)) == pytest.approx(0.5)


def test_an_empirical_distribution_draws_its_values_by_weight():
    ours = read({"dist": "empirical", "values": [5, 1, 9], "weights": [3, 1, 0]})
    assert (ours.support(), ours.expected()) == ((1, 5), 4)
    assert ours.cdf([0, 1, 4, 5]).tolist() == [0, 0.25, 0.25, 1]
    assert np.mean(ours.sample(stream(1, "x"), 20_000) == 5) == pytest.approx(0.75, abs=0.01)


@pytest.mark.parametrize(
    ("kind", "value", "advice"),
    [
        (UncertainProbability, 1.2, "between 0 and 1"),
        (UncertainProbability, {"dist": "normal", "mean": 0.5, "sd": 0.01}, "truncated_normal"),
        (UncertainProbability, {"dist": "truncated_normal", "mean": 0.9, "sd": 0.1, "central": 0.9}, "1.064"),
        (UncertainProbability, {"dist": "beta", "mean": 0.5, "sd": 0.6}, "sd be less"),
        (UncertainProbability, {"dist": "lognormal", "mean": 0.1, "sigma": 1}, "pairs"),
        (UncertainPositive, {"dist": "empirical", "values": [0, 1]}, "above 0"),
    ],
)
def test_an_input_that_can_leave_its_range_is_refused_with_advice(kind, value, advice):
    with pytest.raises(ValidationError, match=advice):
        TypeAdapter(kind).validate_python(value)
