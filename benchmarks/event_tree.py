"""Monte Carlo on an event tree of 100 sequences with 30 uncertain inputs: `python -m benchmarks.event_tree`."""

from benchmarks.measuring import best_time, show  # isort: skip

import math
import time
from itertools import count
from typing import Any

import numpy as np

from engine.context import Context
from engine.limits import Limits
from engine.running import execute, prepare, result_bytes, versions
from reports.page import render

SEQUENCES = 100
INPUTS = 30
TRIALS = 100_000


def scenario(**fields: Any) -> dict[str, Any]:
    """A balanced tree that repeats no subtree. All 99 events are uncertain, and every outcome has all four harms."""
    events, outcomes = count(), count(1)

    def follow(sequences: int) -> dict[str, Any]:
        if sequences == 1:
            n = next(outcomes)
            harms = {"fatalities": n, "oil_spill_t": 100 * n, "cargo_lost_t": 90 * n, "ship_loss_share": n / SEQUENCES}
            return {"outcome": harms}
        at = next(events)
        fails = {"label": "fails", "probability": f"p{at % (INPUTS - 1)}", **follow(sequences // 2)}
        holds = {"label": "holds", "probability": "rest", **follow(sequences - sequences // 2)}
        return {"then": {"event": f"barrier {at}", "branches": [fails, holds]}}

    return {
        "kind": "event_tree",
        "frequency": {"dist": "gamma", "shape": 25, "scale": 4e-4},
        "parameters": {f"p{at}": {"dist": "beta", "alpha": 2 + at % 5, "beta": 8} for at in range(INPUTS - 1)},
        "tree": follow(SEQUENCES)["then"],
        "prices": {"oil_usd_per_t": 500, "ship_usd": 1e8},
        "trials": TRIALS,
        **fields,
    }


def run(document: dict[str, Any]) -> tuple[bytes, bytes]:
    """From the user's document to the stored result, on one thread."""
    content = prepare(document, Limits()).content
    return content, result_bytes(execute(content, Context()))


def plain_numpy(document: dict[str, Any]) -> list[Any]:
    """The baseline: draw every input, multiply along each path, sum the three totals and take their quantiles."""
    rng = np.random.default_rng(1)
    draws = {name: rng.beta(d["alpha"], d["beta"], TRIALS) for name, d in document["parameters"].items()}
    totals = np.zeros((3, TRIALS))

    def walk(node: dict[str, Any], frequency: Any) -> None:
        p = draws[node["branches"][0]["probability"]]
        for branch, reached in zip(node["branches"], (frequency * p, frequency * (1 - p)), strict=True):
            if "then" in branch:
                walk(branch["then"], reached)
                continue
            lives, oil, cargo, ship = branch["outcome"].values()
            loss = 42_301 * math.pow(oil, 0.7233) + 500 * cargo + 1e8 * ship
            for total, harm in zip(totals, (lives, oil, loss), strict=True):
                total += harm * reached

    walk(document["tree"], rng.gamma(25, 4e-4, TRIALS))
    return [np.quantile(total, [0.05, 0.5, 0.95]) for total in totals]


def main() -> None:
    def cpu(document: dict[str, Any]) -> float:
        return best_time(lambda: run(document), clock=time.process_time)

    trials_only = scenario(sensitivity_trials=0)
    alone = cpu(trials_only)
    plain = best_time(lambda: plain_numpy(trials_only), clock=time.process_time)
    show(f"{TRIALS:,} trials, no Sobol indices, elapsed", best_time(lambda: run(trials_only)), "s", at_most=0.5)
    show("The same, CPU time", alone, "s", at_most=0.5)
    show("Plain numpy doing the trials alone, CPU time", plain, "s")
    show("Leadline over plain numpy", alone / plain, "times")
    show("Added by Sobol indices from 10,000 pairs (the default), CPU time", cpu(scenario()) - alone, "s")
    show("Added by Sobol indices from 100,000 pairs, CPU time", cpu(scenario(sensitivity_trials=TRIALS)) - alone, "s")
    options = [{"name": f"option {at}", "cost_usd": 1e5, "scale": {f"p{at}": 0.5}} for at in range(5)]
    show("Added by five options, CPU time", cpu({**trials_only, "options": options}) - alone, "s")
    stored = run(scenario(options=options))
    show("Its report, CPU time", best_time(lambda: render(*stored, versions()), 2, time.process_time), "s", at_most=3)


if __name__ == "__main__":
    main()
