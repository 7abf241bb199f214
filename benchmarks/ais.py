"""`ais_traffic` on 20 million CSV rows and 20 legs, against polars' parsing. Then on more.

It needs 12 GB of temporary disk. Give another number of rows as an argument.
"""

from benchmarks.measuring import peak_memory_mb, show  # isort: skip

import gzip
import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl
import zstandard

from benchmarks.simulated_ais import as_csv, sail
from engine.context import Context
from engine.errors import LimitError
from engine.limits import Limits
from engine.running import analyse, read_scenario, result_bytes
from engine.waterway.ais_traffic.analysis import ANALYSIS

# Four routes of five legs each, some 130 km long.
ROUTES = [[[10 + 0.35 * route + 0.08 * (point % 2), 56 + 0.23 * point] for point in range(6)] for route in range(4)]
_SHIPS = 5_000
_VOYAGES_A_DAY = 80  # each way on each route


def days() -> Iterator[pl.DataFrame]:
    """NOAA's 17 columns, in order of time within each day, with a report every 30 s."""
    rng = np.random.default_rng(7)
    lengths = rng.integers(20, 330, _SHIPS)
    ships = pl.DataFrame(
        {
            "MMSI": 200_000_000 + rng.choice(500_000_000, _SHIPS, replace=False),
            "SOG": rng.uniform(9, 20, _SHIPS).round(1),
            "COG": rng.uniform(0, 360, _SHIPS).round(1),
            "Heading": 511.0,
            "VesselName": [f"SIMULATED {number}" for number in range(_SHIPS)],
            "IMO": [f"IMO{9_000_000 + number}" for number in range(_SHIPS)],
            "CallSign": [f"WD{number}" for number in range(_SHIPS)],
            "VesselType": rng.choice([30, 52, 60, 70, 80], _SHIPS),
            "Status": 0,
            "Length": lengths,
            "Width": lengths // 6,
            "Draft": (lengths / 20).round(1),
            "Cargo": 70,
            "TransceiverClass": "A",
        }
    )
    for day in count():
        sailing = ships[(np.arange(8 * _VOYAGES_A_DAY) + day * 8 * _VOYAGES_A_DAY) % _SHIPS].with_columns(
            start_s=86_400 * (day + rng.random(8 * _VOYAGES_A_DAY)),
            offset_m=rng.normal(300, 200, 8 * _VOYAGES_A_DAY),
        )
        ways = [way for route in ROUTES for way in (route, route[::-1])]
        tracks = [sail(way, part, 30) for way, part in zip(ways, sailing.iter_slices(_VOYAGES_A_DAY), strict=True)]
        yield pl.concat(tracks).sort("BaseDateTime")


def write_table(path: Path, rows: int) -> None:
    written, reports = 0, days()
    with path.open("wb") as file:
        while written < rows:
            day = next(reports).head(rows - written)
            file.write(as_csv(day, header=not written))
            written += day.height


def write_years(table: Path, count: int, suffix: str) -> list[Path]:
    """Copies of the table, each a year later than the last, as csv or zst."""
    paths = [table.with_name(f"{year}.{suffix}") for year in range(2025, 2025 + count)]
    pack = zstandard.ZstdCompressor(level=1).compress if suffix == "zst" else bytes
    for path in paths:
        with table.open("rb") as source, path.open("wb") as copy:
            while block := source.read(2**24) + source.readline():
                copy.write(pack(block.replace(b",2025-", f",{path.stem}-".encode())))
    os.sync()
    return paths


def scenario(files: list[dict[str, str]], width_m: float = 3_000) -> dict[str, object]:
    return {
        "kind": "ais_traffic",
        "ais": files,
        "waypoints": {f"{r}.{p}": point for r, route in enumerate(ROUTES) for p, point in enumerate(route)},
        "legs": [
            {"id": f"{r}.{p}", "from": f"{r}.{p}", "to": f"{r}.{p + 1}", "width_m": width_m}
            for r in range(4)
            for p in range(5)
        ],
    }


def analysis(*paths: Path, limits: Limits | None = None) -> None:
    files = {f"{number:064}": path for number, path in enumerate(paths)}
    context = Context(locate=files.__getitem__, limits=limits or Limits(), threads=pl.thread_pool_size())
    result_bytes(analyse(read_scenario(scenario([{"dataset": each} for each in files]), context.limits), context))


def parsing(*paths: Path) -> None:
    """The nine columns that the analysis uses, typed, a batch at a time."""
    numbers = dict.fromkeys(["LAT", "LON", "SOG", "Length", "Width", "Draft"], pl.Float64)
    types = {"MMSI": pl.Int64, "BaseDateTime": pl.String, "VesselType": pl.Int64, **numbers}
    table = pl.scan_csv(list(paths), schema_overrides=types).select(*types)
    for _ in table.with_columns(pl.col("BaseDateTime").str.to_datetime("%Y-%m-%dT%H:%M:%S")).collect_batches():
        pass


def measured(work: str, *paths: Path, repeats: int = 2) -> dict[str, float]:
    """The best of a few runs, each in a process of its own."""
    command = [sys.executable, "-m", "benchmarks.ais", work, *map(str, paths)]
    runs = [json.loads(subprocess.check_output(command)) for _ in range(repeats)]
    return {figure: min(run[figure] for run in runs) for figure in runs[0]}


def refusal_s(folder: Path) -> float:
    """A gz file of 1 GiB of rows, against a limit of 256 MiB."""
    member = gzip.compress(b"219000001,2025-03-03T00:00:00,56.0,10.0\n" * (2**24 // 40))
    (folder / "large.gz").write_bytes(gzip.compress(b"MMSI,BaseDateTime,LAT,LON\n") + member * 64)
    start = time.process_time()
    try:
        analysis(folder / "large.gz", limits=Limits(max_unpacked_bytes=2**28))
    except LimitError:
        return time.process_time() - start
    raise AssertionError("the archive was not refused")


def against_polars(tables: list[Path], rows: int) -> None:
    baseline, whole = measured("parsing", *tables), measured("analysis", *tables)
    for clock in ("CPU", "wall"):
        show(f"polars parses {rows:,} rows, {clock} time", baseline[clock], "s")
        show(f"ais_traffic on them with 20 legs, {clock} time", whole[clock], "s")
        show(f"ais_traffic over polars, {clock} time", whole[clock] / baseline[clock], "×", at_most=3)
    show("peak memory", whole["memory"], "MB", at_most=2_000)


def ten_times(years: list[Path], rows: int) -> None:
    tenth, whole = measured("analysis", years[0], repeats=1), measured("analysis", *years, repeats=1)
    for clock in ("CPU", "wall"):
        show(f"{10 * rows:,} rows in ten zst files, {clock} time", whole[clock], "s")
        show("  per row, over that for one of the files", whole[clock] / tenth[clock] / 10, "×", at_most=1.1)
    show("  peak memory", whole["memory"], "MB", at_most=2_000)


def main(rows: int) -> None:
    with TemporaryDirectory() as name:
        folder, table = Path(name), Path(name) / "table.csv"
        subprocess.run([sys.executable, "-m", "benchmarks.ais", "write", str(table), str(rows)], check=True)
        tables = write_years(table, 3, "csv")
        against_polars(tables[:1], rows)
        against_polars(tables, 3 * rows)
        for each in tables:
            each.unlink()
        ten_times(write_years(table, 10, "zst"), rows)
        show("refusing an archive that unpacks past a limit of 256 MiB, CPU time", refusal_s(folder), "s")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["write", path, rows]:
            write_table(Path(path), int(rows))
        case [("analysis" | "parsing") as work, *paths]:
            ANALYSIS.result.model_rebuild()
            wall, cpu = time.perf_counter(), time.process_time()
            (analysis if work == "analysis" else parsing)(*map(Path, paths))
            times = {"wall": time.perf_counter() - wall, "CPU": time.process_time() - cpu}
            print(json.dumps({**times, "memory": peak_memory_mb()}))
        case arguments:
            main(int(arguments[0]) if arguments else 20_000_000)
