"""`gcaf`: speed against the plain model, growth with the trials, memory, and the time to cancel."""

from benchmarks.measuring import best_time, peak_memory_mb, show  # isort: skip

import json
import os
import time
from typing import Any

import numpy as np

from benchmarks.plain_subdivision import PlainModel
from engine.context import Context
from engine.examples import example
from engine.running import execute

THREADS = min(os.cpu_count() or 1, 4)


def run(trials: int, context: Context, **changes: Any) -> None:
    execute(json.dumps(example("gcaf-cruise") | {"trials": trials} | changes).encode(), context)


def plainly(trials: int) -> None:
    scenario = example("gcaf-cruise") | {"trials": trials}
    np.quantile(PlainModel(scenario).gcaf(scenario["proposal"]), [0.05, 0.5, 0.95])


def largest_run(**changes: Any) -> tuple[float, float]:
    """The CPU time of 50 million trials, and the longest that a cancellation could have waited."""
    looks = [time.perf_counter()]
    context = Context(should_stop=lambda: bool(looks.append(time.perf_counter())), threads=THREADS)
    seconds = best_time(lambda: run(50_000_000, context, **changes), 1, time.process_time)
    return seconds, float(np.diff([*looks, time.perf_counter()]).max())


def main() -> None:
    one, many = Context(), Context(threads=THREADS)
    show("100,000 trials", 1e3 * best_time(lambda: run(100_000, one), 5, time.process_time), "ms CPU")
    ours = best_time(lambda: run(10**6, one), 5, time.process_time)
    plain = best_time(lambda: plainly(10**6), 3, time.process_time)
    show("A million trials", 1e3 * ours, "ms CPU")
    show("A million trials with scipy.stats.truncnorm.rvs", 1e3 * plain, "ms CPU")
    show("Speed-up on one thread", plain / ours, "times")
    speed_up = best_time(lambda: plainly(10**6)) / best_time(lambda: run(10**6, many), 10)
    show(f"Speed-up on {THREADS} threads, by the clock", speed_up, "times", at_least=10)

    seconds, wait = largest_run()
    show("50 million trials", seconds, "s CPU")
    show("Time a trial at 50 million, over that at a million", seconds / 50 / ours, "times", at_most=1.3)
    show("Longest time between looks at the cancel flag", wait, "s", at_most=2)
    show("Peak memory", peak_memory_mb(), "MB", at_most=1500)
    largest_run(ship_value_usd=5e8)
    show("Peak memory with NCAF", peak_memory_mb(), "MB", at_most=1500)


if __name__ == "__main__":
    main()
