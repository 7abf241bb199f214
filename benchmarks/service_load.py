"""What one owner's large bodies, flood of runs and long wait cost another owner. All goes through nginx on loopback."""

import json
import math
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import psutil

from benchmarks.measuring import best_time, show
from engine.examples import example
from store.settings import Settings
from tests.deployment import ENDLESS_ALLOWED, Api, Deployment, endless, small
from tests.servers import Postgres, Redis
from tests.surroundings import PREFIX, Nginx

ROOM = Settings.model_fields["max_body_bytes"].default - 10_000
WAIT = {"Prefer": "wait=60"}


def coast() -> bytes:
    """A million vertices, as 500 round islands."""

    def island(number: int) -> dict[str, object]:
        x, y = -21 + number % 25 / 50, 47 + number // 25 / 50
        turns = (2 * math.pi * (step % 1990) / 1990 for step in range(1991))
        ring = [[round(x + 0.005 * math.cos(turn), 9), round(y + 0.005 * math.sin(turn), 9)] for turn in turns]
        return {"id": f"island {number}", "depth_m": 0, "geometry": {"type": "Polygon", "coordinates": [ring]}}

    return json.dumps(example("iwrap-one-leg") | {"areas": [island(number) for number in range(500)]}).encode()


def filled(item: bytes, size: int = ROOM) -> bytes:
    return b'{"kind":"gcaf","notes":[' + (item + b",") * (size // (len(item) + 1)) + item + b"]}"


def bodies() -> Iterator[tuple[str, str, bytes]]:
    yield "a valid coast", "/v1/runs", coast()
    yield "exporting that coast", "/v1/exports/iwrap", coast()
    yield "a million wrong items", "/v1/runs", filled(b"0", 2_000_000)
    yield "wrong items up to the limit", "/v1/runs", filled(b"0")
    yield "empty objects up to the limit", "/v1/runs", filled(b"{}")
    yield "unknown fields", "/v1/runs", json.dumps(small() | dict.fromkeys(map(str, range(4_000_000)), 0)).encode()
    sweep = {"scenario": small(notes=["A note. " * 3000]), "sweep": {"seed": list(range(10_000))}}
    yield "a sweep that makes 250 MB", "/v1/batches", json.dumps(sweep).encode()


def memory_mb(service: Deployment) -> float:
    total = 0
    for process in service.server.family():
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total / 2**20


def beside(service: Deployment, poll: Callable[[], object], work: Callable[[], object]) -> tuple[float, float]:
    """The p99 of the polls in milliseconds, and the most memory that the API's processes had, during the work."""
    most, times = 0.0, []
    with ThreadPoolExecutor(1) as pool:
        working = pool.submit(work)
        while not working.done() or len(times) < 100:
            times.append(1000 * best_time(poll, 1))
            most = max(most, memory_mb(service))
    working.result()
    return statistics.quantiles(times, n=100, method="inclusive")[-1], most


def large_bodies(service: Deployment, ann: Api, bob: Api) -> None:
    run = bob.submit(small())
    quiet, at_rest = beside(service, lambda: bob.now(run), lambda: time.sleep(5))
    show("p99 of another owner's polls, with nothing else going on", quiet, "ms")
    for label, path, body in bodies():
        replies = []
        p99, most = beside(service, lambda: bob.now(run), lambda: replies.append(ann.post(path, content=body)))  # noqa: B023
        reply = replies[0]
        show(f"{label}, {len(body) / 1e6:.0f} MB, HTTP {reply.status_code}: memory", most - at_rest, "MB", at_most=1000)
        show(f"  p99 of the polls, over {reply.elapsed.total_seconds():.0f} s", p99, "ms", at_most=200)
        if reply.status_code == 202:
            ann.post(reply.json()["links"]["cancel"])


def flood(ann: Api, bob: Api) -> None:
    for label, scenario in (("long", endless()), ("half-second", small(trials=2_000_000))):
        runs = [ann.submit(scenario) for _ in range(300)]
        times = []
        for _ in range(15):
            time.sleep(0.7)
            times.append(best_time(lambda: bob.post("/v1/runs", json=small(), headers=WAIT), 1))
        show(f"a short run beside another owner's 300 {label} runs, slowest of 15", max(times), "s", at_most=2)
        for run in runs:
            ann.post(run["links"]["cancel"])


def long_wait(bob: Api) -> None:
    """With no worker, the run stays queued for the whole wait."""
    reply = bob.post("/v1/runs", json=small(), headers=WAIT).raise_for_status()
    show("the longest wait is answered through nginx after", reply.elapsed.total_seconds(), "s", at_least=60)


def main() -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        postgres, broker = stack.enter_context(closing(Postgres())), stack.enter_context(closing(Redis(folder)))
        settings = {"database_url": postgres.new_database(), "broker_url": broker.url, "root_path": PREFIX}
        settings |= {"api_keys": "ann:ann,bob:bob", "concurrency": 1, "warm_up": True, **ENDLESS_ALLOWED}
        service = stack.enter_context(Deployment(folder, **settings))
        proxy = stack.enter_context(closing(Nginx(service.port)))
        ann, bob = (stack.enter_context(Api(proxy.url, key)) for key in ("ann", "bob"))
        ann.timeout = 600
        long_wait(bob)  # meanwhile the API's processes load their libraries
        large_bodies(service, ann, bob)
        service.add_worker()
        bob.ended(bob.submit(small()))
        time.sleep(10)
        flood(ann, bob)


if __name__ == "__main__":
    main()
