import numpy as np
import pytest
from scipy import stats

from engine.uncertainty.normal_table import normal_quantiles


@pytest.mark.parametrize(("start", "end"), [(0.05, 0.95), (0.025, 0.975), (0.5, 1), (1e-9, 0.3), (0.2, 0.1)])
def test_tabulated_quantiles_are_within_a_millionth_of_the_exact_ones(start, end):
    u = np.append(np.random.default_rng(1).random(100_000), [0, 1 - 1e-12])
    assert np.abs(normal_quantiles(start, end, u) - stats.norm.ppf(start + (end - start) * u)).max() < 1.01e-6
