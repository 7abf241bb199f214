"""A sample of trials in a few figures."""

import numpy as np

from engine.arrays import FloatArray
from engine.model import Model


class Summary(Model):
    """The distribution of an output over the trials."""

    mean: float
    """The mean."""
    sd: float
    """The standard deviation."""
    median: float
    """The value that half of the trials exceed."""
    p05: float
    """The value that 5% of the trials fall below."""
    p95: float
    """The value that 5% of the trials exceed."""
    min: float
    """The least value drawn."""
    max: float
    """The greatest value drawn."""


def summarise(values: FloatArray) -> Summary:
    """Quantiles interpolate linearly between order statistics."""
    least, p05, median, p95, greatest = np.quantile(np.sort(values), [0, 0.05, 0.5, 0.95, 1]).tolist()
    mean, sd = float(values.mean()), float(values.std())
    return Summary(mean=mean, sd=sd, median=median, p05=p05, p95=p95, min=least, max=greatest)
