"""The subdivision model written plainly from its equations, with none of the engine's code.

It is the baseline of the benchmarks and the independent reference of the tests. It reads a scenario as a dictionary,
with the fleet as a list and each input a number, a `truncated_normal` with `central`, or bands of these.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize, stats

from engine.arrays import FloatArray

Document = dict[str, Any]

EVERY_SIZE = np.arange(13.0, 10_000)


def index(rule: Document, n: FloatArray) -> FloatArray:
    match rule["formula"]:
        case "solas_2009":
            return 1 - 5000 / (np.sqrt(20.3125 * n) + 2.5 * n + 15225)
        case "japan_2015":
            return 0.0719 * np.log(n) + 0.291
        case "rational":
            return 1 - rule["c"] / (rule["a"] * n + rule["b"])
        case "logarithmic":
            return rule["d"] * np.log(n + rule["e"]) + rule["f"]
        case "table":
            return np.interp(n, *np.transpose(rule["points"]))
    large = np.where(n <= 6000, 0.0369 * np.log(n + 89.048) + 0.579, 1 - (852.5 + 0.03875 * n) / (n + 5000))
    return np.where(n < 400, 0.722, np.where(n <= 1350, n / 7580 + 0.66923, large))


def _draw(value: Any, n: FloatArray, rng: np.random.Generator) -> FloatArray | float:
    if isinstance(value, list):
        values = np.zeros(len(n))
        for band in value:
            values = np.where(n >= band["from_persons"], _draw(band["value"], n, rng), values)
        return values
    if isinstance(value, dict):
        cut = stats.norm.ppf((1 + value["central"]) / 2)
        return stats.truncnorm.rvs(-cut, cut, value["mean"], value["sd"], len(n), random_state=rng)
    return value


class PlainModel:
    """Draws its trials once, so that every proposal meets the same ones."""

    def __init__(self, scenario: Document) -> None:
        rng, fleet = np.random.default_rng(scenario["seed"]), scenario["fleet"]
        sizes = np.array(fleet["persons_on_board"], dtype=float)
        weights = np.array(fleet.get("weights", np.ones(len(sizes))))
        self.n = n = rng.choice(sizes, scenario["trials"], p=weights / weights.sum())
        drawn = {name: _draw(value, n, rng) for name, value in scenario["collision"].items()}
        limited, fast = drawn["limited_waters"], drawn["fast_sinking"]
        ingress = limited * drawn["water_ingress_limited"] + (1 - limited) * drawn["water_ingress_terminal"]
        deaths = fast * drawn["fatality_rate_fast"] + (1 - fast) * drawn["fatality_rate_slow"]
        years = scenario["lifetime_years"] * (1 + _draw(scenario["grounding_ratio"], n, rng))
        self.lives_at_risk = years * drawn["frequency"] * drawn["struck"] * ingress * deaths * n
        self.baseline, self.floor = index(scenario["baseline"], n), index(scenario["baseline"], EVERY_SIZE)
        band_of = np.searchsorted([band["from_persons"] for band in scenario["cost"]], n, side="right") - 1
        self.bands = [(band, np.flatnonzero(band_of == at)) for at, band in enumerate(scenario["cost"])]

    def cost_and_lives(self, proposal: Document) -> tuple[FloatArray, FloatArray]:
        """Of each trial whose R rises."""
        rise = index(proposal, self.n) - self.baseline
        x, cost = np.abs(rise) / self.baseline, np.empty(len(rise))
        for band, trials in self.bands:
            a, b, form, own = band["a"], band["b"], band["form"], x[trials]
            cost[trials] = a * own + b if form == "linear" else a * own**b if form == "power" else a * np.exp(b * own)
        lives, raised = self.lives_at_risk * rise, rise > 0
        return (cost, lives) if raised.all() else (cost[raised], lives[raised])

    def gcaf(self, proposal: Document) -> FloatArray:
        return np.divide(*self.cost_and_lives(proposal))

    def median(self, proposal: Document) -> float:
        return float(np.median(self.gcaf(proposal)))

    def violation(self, proposal: Document) -> float:
        """0 if the three constraints hold at every size."""
        with np.errstate(all="ignore"):
            r = index(proposal, EVERY_SIZE)
            worst = np.max([np.max(r) - 1, np.max(self.floor - r), np.max(r[:-1] - r[1:])])
        return 0.0 if worst < 0 or (worst == 0 and r[-1] == 1) else float(np.nan_to_num(worst, nan=1e3)) + 1e-12


def differential_evolution(model: PlainModel, family: str, objective: Callable[[Document], float]) -> Document:
    """The formula with the least objective that scipy finds within the published bounds."""
    names, bounds, whole = {
        "rational": ("abc", [(1, 32), (-9998, 9998), (-9998, 9998)], [True, True, True]),
        "logarithmic": ("def", [(0.01, 10), (-12, 9999), (-1, 1)], [False, True, False]),
    }[family]

    def formula(genes: FloatArray) -> Document:
        return {"formula": family, **dict(zip(names, genes.tolist(), strict=True))}

    def penalised(genes: FloatArray) -> float:
        violation = model.violation(formula(genes))
        return 1e20 * violation + 1e15 if violation else objective(formula(genes))

    found = optimize.differential_evolution(penalised, bounds, integrality=whole, tol=1e-3, polish=False, rng=1)
    return formula(found.x)
