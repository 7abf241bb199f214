"""Drifting at the default tolerance against the finest steps, on random charts with islands and piers."""

from benchmarks.measuring import show  # isort: skip

from typing import Any

import numpy as np

from engine.waterway.model.causation import DRIFTING
from tests.support import run
from tests.waterways import SEA, box, lane, leg, normal, ships, uniform

_CHARTS = 60


def random_waterway(rng: np.random.Generator) -> dict[str, Any]:
    """One leg, whose lane has a spike and two jumps."""
    length, areas = rng.uniform(500, 15_000), []
    for number in range(12):
        x, y = rng.choice([-1, 1]) * rng.uniform(300, 5_000), rng.uniform(-2_000, length + 2_000)
        wide, high = rng.uniform(5, 60, 2) if number % 2 else rng.uniform(100, 1_500, 2)
        kind = {"structure": True} if number % 2 else {"depth_m": rng.uniform(0, 6) if number % 4 else 20}
        areas.append(SEA.area(f"area {number}", box(x, y, x + wide, y + high), **kind))
    parts = normal(100, rng.uniform(50, 400)), normal(rng.uniform(-200, 200), 5), uniform(-300, rng.uniform(0, 600))
    lateral = [part | {"weight": weight} for part, weight in zip(parts, (0.5, 0.25, 0.25), strict=True)]
    sailing = leg("A", "B", lane(ships(), lateral=lateral))
    return dict(SEA.model({"A": (0, 0), "B": (rng.uniform(-200, 200), length)}, [sailing], areas=areas))


def main() -> None:
    rng = np.random.default_rng(1)
    models = [random_waterway(rng) for _ in range(_CHARTS)]
    for sector in (0, 45):
        errors = []
        for model in models:
            usual, finest = (
                run(model | {"drift": {"sector_deg": sector} | finer}, threads=2)["per_year"]
                for finer in ({}, {"tolerance": 1e-4})
            )
            errors += [100 * (usual[accident] / finest[accident] - 1) for accident in DRIFTING if finest[accident]]
        show(f"{_CHARTS} charts, sectors of {sector}°: standard deviation", float(np.std(errors)), "%")
        show("  worst", float(np.abs(errors).max()), "%")


if __name__ == "__main__":
    main()
