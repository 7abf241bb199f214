import numpy as np
import pytest

from engine.uncertainty import large_samples
from engine.uncertainty.large_samples import LargeSample, RunCollector

SHARES = [0, 0.05, 1 / 3, 0.5, 0.95, 1]


@pytest.fixture(autouse=True)
def _short_runs(monkeypatch):
    monkeypatch.setattr(large_samples, "RUN_LENGTH", 100)


def collected(values):
    collector = RunCollector()
    for piece in np.array_split(values, 37):
        collector.add(piece)
    return LargeSample(collector.runs())


@pytest.mark.parametrize(
    "values",
    [
        np.random.default_rng(1).lognormal(15, 3, 1001),
        np.random.default_rng(2).normal(0, 1e7, 1000),
        np.random.default_rng(3).integers(-2, 3, 1000).astype(float),
        np.array([4.0]),
    ],
    ids=["long tail", "both signs", "ties", "one value"],
)
def test_summaries_of_sorted_runs_are_those_of_the_whole_sample(values):
    sample = collected(values)
    assert sample.ranked(np.arange(len(values))).tolist() == sorted(values)
    assert sample.quantiles(SHARES) == pytest.approx(np.quantile(values, SHARES), rel=1e-12)
    assert sample.mean_and_sd() == pytest.approx((values.mean(), values.std()), rel=1e-12)
    assert sample.count_up_to(1.0) == np.sum(values <= 1)


def test_infinite_values_leave_the_lower_quantiles_finite():
    sample = collected(np.append(np.arange(801.0), np.full(200, np.inf)))
    assert sample.quantiles([0.5, 0.9, 1]).tolist() == [500, np.inf, np.inf]
    assert sample.mean_and_sd() == (np.inf, np.inf)
