"""The limits of the ALARP region, for individual risk and on the F-N diagram (Yuzui 2017, section 2.4)."""

from typing import Literal

import numpy as np

from engine.arrays import BoolArray, FloatArray

Region = Literal["negligible", "alarp", "intolerable"]
Exposed = Literal["crew", "passengers", "public"]

REGIONS: tuple[Region, ...] = ("negligible", "alarp", "intolerable")
ECONOMIC_BAND = 10.0


def individual_risk_limits(exposed: Exposed, new_ships: bool) -> tuple[float, float]:
    """Deaths per person-year below which a risk is negligible, and above which it is intolerable."""
    if exposed == "crew":
        return 1e-6, 1e-4 if new_ships else 1e-3
    return 1e-6, 1e-5 if new_ships else 1e-4


def economic_line(acceptable_pll: float, n_upper: int, b: float, length: int) -> FloatArray:
    """F(n) = PLL_A·n^−b / Σ_{i=1..Nu} i^−b for n from 1 to `length` (Norway 2000).

    The limits lie `ECONOMIC_BAND` times above and below it.
    """
    return acceptable_pll * np.arange(1.0, length + 1) ** -b / (np.arange(1.0, n_upper + 1) ** -b).sum()


def individual_risk_line(individual_risk: float, persons_on_board: float, exceedance: FloatArray) -> FloatArray:
    """IR·persons·C(n) / Σ C(n): the F-N curve of shape C whose individual risk is IR (Kaneko's type 1)."""
    return individual_risk * persons_on_board * exceedance / exceedance.sum()


def region_of(risk: FloatArray | float, lower: FloatArray | float, upper: FloatArray | float) -> Region:
    """A curve is intolerable if it is above the upper limit anywhere, negligible if below the lower everywhere."""
    if np.any(risk > upper):
        return "intolerable"
    return "negligible" if np.all((risk < lower) | (risk == 0)) else "alarp"


def stretches(holds: BoolArray) -> list[tuple[int, int]]:
    """The first and last n of each unbroken run in which a condition holds. `holds` starts at n = 1."""
    edges = np.flatnonzero(np.diff(holds, prepend=False, append=False))
    return [(int(start) + 1, int(end)) for start, end in edges.reshape(-1, 2)]
