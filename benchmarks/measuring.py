"""Timing and reporting that all benchmarks share."""

import math
import os
import resource
import sys
import time
from collections.abc import Callable

# As in the product, BLAS runs on one thread. Import this module before numpy.
os.environ["OPENBLAS_NUM_THREADS"] = "1"


def best_time(work: Callable[[], object], repeats: int = 3, clock: Callable[[], float] = time.perf_counter) -> float:
    """The shortest of several timings, in seconds. Pass `time.process_time` for CPU time."""
    best = math.inf
    for _ in range(repeats):
        start = clock()
        work()
        best = min(best, clock() - start)
    return best


def peak_memory_mb() -> float:
    """The most that this process has held so far. Measure each workload in a process of its own."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def show(label: str, value: float, unit: str, *, at_most: float | None = None, at_least: float | None = None) -> None:
    """Print one figure, and whether it meets its target if it has one."""
    verdict = ""
    if at_most is not None:
        verdict = f"target at most {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
    if at_least is not None:
        verdict = f"target at least {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    print(f"{label:<70} {value:>10.4g} {unit:<8} {verdict}".rstrip(), flush=True)
