"""Drifting beside the first release, by the clock. The first release is taken from the project's git history.

python -m benchmarks.drifting [--halsafjord FILE]
"""

from benchmarks.measuring import show  # isort: skip

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.iwrap import HALSAFJORD, generated_sea
from engine.limits import Limits
from engine.waterway.iwrap.xml import read_iwrap
from engine.waterway.model.causation import DRIFTING

_FIRST_RELEASE = "0594d46"
_PROJECT = Path(__file__).resolve().parents[1]
_CORES = os.cpu_count() or 1

# Both releases run this, in a new process. A small run comes first, as a worker has usually had one.
_TIMER = """
import hashlib, json, sys, time
from concurrent.futures import ThreadPoolExecutor
from engine.context import Context
from engine.limits import Limits
from engine.running import execute, prepare, result_bytes

def run(document):
    return result_bytes(execute(prepare(document, Limits()).content, Context(threads=threads)))

hot = []
exec(sys.argv[1])
small, documents, threads, side_by_side = json.load(sys.stdin)
prepare(small, Limits())
start = time.perf_counter()
run(small)
hot.clear()
warm, cpu = time.perf_counter(), time.process_time()
with ThreadPoolExecutor(side_by_side) as pool:
    content = list(pool.map(run, documents))[0]
figures = {"seconds": time.perf_counter() - warm, "first": warm - start, "hash": hashlib.sha256(content).hexdigest()}
figures["cpu"], result = time.process_time() - cpu, json.loads(content)
figures["hot"] = sum(hot)
print(json.dumps(figures | {"per_year": result["per_year"], "error": result["drifting_error_per_year"]}))
"""
# Times the first release's slowest function, which holds nearly all calls of `integral_beyond`.
_HOT_SPOT = """
from engine.waterway.drift_lane import DriftLane

def approach(*arguments, inner=DriftLane.approach):
    start, made = time.perf_counter(), inner(*arguments)
    hot.append(time.perf_counter() - start)
    return made

DriftLane.approach = approach
"""


def timed(
    release: Path,
    *documents: dict[str, Any],
    threads: int = _CORES,
    side_by_side: int = 1,
    setup: str = "",
    **environment: str,
) -> dict[str, Any]:
    given = json.dumps([generated_sea(1, 1000), documents, threads, side_by_side]).encode()
    output = subprocess.check_output(
        [sys.executable, "-c", _TIMER, setup], input=given, cwd=release, env=os.environ | environment
    )
    return dict(json.loads(output))


def compare(label: str, document: dict[str, Any], first_release: Path, at_least: float) -> None:
    before = timed(first_release, document, setup=_HOT_SPOT)
    now, alone = timed(_PROJECT, document), timed(_PROJECT, document, threads=1)
    show(f"{label}: the first release", before["seconds"], "s")
    show(
        "  faster, if its slowest function took no time",
        before["seconds"] / (before["seconds"] - before["hot"]),
        "times",
    )
    show(f"  today, on {_CORES} threads", now["seconds"], "s")
    show("  faster than the first release", before["seconds"] / now["seconds"], "times", at_least=at_least)
    show("  less CPU time than the first release", before["cpu"] / now["cpu"], "times")
    show("  faster than on one thread", alone["seconds"] / now["seconds"], "times")
    show("  results that differ with the number of threads", now["hash"] != alone["hash"], "", at_most=0)
    for accident in DRIFTING:
        rate = now["per_year"][accident]
        difference = 100 * abs(rate / before["per_year"][accident] - 1)
        show(f"  {accident}: difference from the first release", difference, "%", at_most=0.5)
        show(f"  {accident}: stated error", 100 * now["error"][accident] / rate, "%", at_most=0.5)
        show(f"  {accident}: stated error in the first release", 100 * before["error"][accident] / rate, "%")


def reasons_for_compiling(first_release: Path, empty_folder: str) -> None:
    """The first release's sweep is plain numpy. Its arrays are small, so it holds the GIL for most of the time."""
    seas = [generated_sea(20, 20_000)] * 2
    in_turn, together = (timed(first_release, *seas, side_by_side=count)["seconds"] for count in (1, 2))
    show("numpy: two 20-leg seas on two threads, faster than on one", in_turn / together, "times")
    for label in ("the first after installing", "the first of a later process"):
        seconds = timed(_PROJECT, generated_sea(1, 1000), NUMBA_CACHE_DIR=empty_folder)["first"]
        show(f"A run of one leg, {label}", seconds, "s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--halsafjord", type=Path, default=HALSAFJORD, help="the model, which is not in the project")
    path = parser.parse_args().halsafjord
    archive = subprocess.run(["git", "archive", _FIRST_RELEASE, "engine"], cwd=_PROJECT, capture_output=True)
    if archive.returncode:
        print(f"Drifting is skipped: the git history lacks the first release, {_FIRST_RELEASE}")
        return
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as empty_folder:
        subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
        if path.exists():
            document, _ = read_iwrap(path.read_bytes(), Limits())
            document["drift"]["sector_deg"] = 45
            compare("Halsafjord with sectors of 45°", document, Path(folder), at_least=10)
        else:
            print(f"Halsafjord is skipped: there is no {path}")
        compare("200 legs, 200,000 vertices", generated_sea(200, 200_000), Path(folder), at_least=3)
        reasons_for_compiling(Path(folder), empty_folder)


if __name__ == "__main__":
    main()
