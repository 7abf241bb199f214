"""20 daily files of a country's AIS on one and on two single-threaded workers, and again with other legs.

The country has five seas with the traffic of `benchmarks/ais.py`. The study is of one sea, and then of all five.
"""

import gzip
import time
from contextlib import closing
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

import polars as pl
import psutil
from sqlalchemy import func, select

from benchmarks.ais import days, scenario
from benchmarks.measuring import show
from benchmarks.simulated_ais import as_csv
from store.database import Database
from store.pruning import prune
from store.settings import Settings
from store.tables import datasets
from tests.deployment import Deployment
from tests.servers import Postgres, Redis, eventually

_DAYS, _SEAS = 20, 5
_ONE_SEA = {"area": {"type": "Polygon", "coordinates": [[[9.9, 56], [11.2, 56], [11.2, 57.2], [9.9, 57.2], [9.9, 56]]]}}


def upload_days(service: Deployment) -> list[dict[str, str]]:
    files = []
    for day in islice(days(), _DAYS):
        seas = [day.with_columns(pl.col("MMSI") + sea, (pl.col("LON") + 4 * sea).round(5)) for sea in range(_SEAS)]
        files.append(service.api.upload(gzip.compress(as_csv(pl.concat(seas).sort("BaseDateTime")), 1)))
    return files


def timed(service: Deployment, document: dict[str, Any]) -> tuple[float, dict[str, Any]]:
    """The seconds from POST to the end of the run, and the run."""
    eventually(lambda: psutil.cpu_percent(2) < 15)  # a new worker loads its libraries, and pruned outputs are erased
    start, run = time.perf_counter(), service.api.submit(document)
    while run["status"] in ("queued", "running"):
        run = service.api.get(run["links"]["self"], headers={"Prefer": "wait=60"}).json()
    assert run["status"] == "succeeded", run["error"]
    return time.perf_counter() - start, run


def add_worker(service: Deployment) -> None:
    with patch.dict("os.environ", POLARS_MAX_THREADS="1"):
        service.add_worker(warm_up=True)
    eventually(lambda: service.api.metric("leadline_workers_alive") == len(service.workers))


def stored_bytes(database: Database, *, of_outputs: bool) -> int:
    chosen = datasets.c.part_key.is_not(None) if of_outputs else datasets.c.id.is_not(None)
    return int(database.rows(select(func.sum(datasets.c.size_bytes)).where(chosen))[0][0])


def on_one_worker(service: Deployment, database: Database, study: dict[str, Any], name: str) -> tuple[float, str]:
    """Gives the seconds and the result's hash."""
    first, run = timed(service, study)
    second, _ = timed(service, study | scenario(study["ais"], width_m=2_000))
    data = service.api.get(run["links"]["result"]).json()["data"]
    show(f"{name}: {data['positions']:,} of {data['records']:,} rows, one worker", first, "s")
    show("  again with other legs", second, "s")
    show("  the first over the second", first / second, "×", at_least=3 if "select" in study else None)
    show("  uploaded, per row", stored_bytes(database, of_outputs=False) / data["records"], "bytes")
    show("  kept, per row in the area", stored_bytes(database, of_outputs=True) / data["positions"], "bytes")
    prune(database, 0, with_datasets=False, dry_run=False)
    return first, run["result_sha256"]


def measure(service: Deployment, database: Database) -> None:
    country = scenario(upload_days(service))
    studies = {"one sea": country | {"select": _ONE_SEA}, "the whole country": country}
    add_worker(service)
    alone = {name: on_one_worker(service, database, study, name) for name, study in studies.items()}
    add_worker(service)
    for name, study in studies.items():
        seconds, run = timed(service, study)
        assert run["result_sha256"] == alone[name][1]
        show(f"{name} on two workers, with the same bytes", seconds, "s")
        show("  one worker over two", alone[name][0] / seconds, "×", at_least=1.6 if "select" in study else None)


def main() -> None:
    with TemporaryDirectory() as name, closing(Postgres()) as postgres, closing(Redis(Path(name))) as broker:
        url = postgres.new_database()
        with (
            Deployment(Path(name), database_url=url, broker_url=broker.url, concurrency=1, threads=1) as service,
            closing(Database(Settings(database_url=url))) as database,
        ):
            measure(service, database)


if __name__ == "__main__":
    main()
