"""AIS reports from a Parquet file, a batch of rows at a time."""

from collections.abc import Callable, Iterator
from pathlib import Path

import polars as pl

from engine.errors import InputError
from engine.formats.ais.cells import to_rows
from engine.formats.ais.headings import find_columns, is_danish
from engine.formats.ais.options import AisOptions
from engine.formats.ais.rows import Log
from engine.formats.ais.times import Clock

_BATCH_ROWS = 500_000
_VALUE_BYTES = 8


def read_parquet(path: Path, options: AisOptions, log: Log, spend: Callable[[int], None]) -> Iterator[pl.DataFrame]:
    """`spend` is told the unpacked size before any row is read."""
    try:
        table = pl.scan_parquet(path, glob=False, hive_partitioning=False)
        headings = table.collect_schema().names()
        places = find_columns(headings, options.columns, log)
        rows = table.select(pl.len()).collect().item()
        spend(rows * len(places) * _VALUE_BYTES)
        log.formats.add("Parquet")
        clock = Clock("day_first" if is_danish(headings) else options.date_order)
        cells = table.select(pl.nth(place).alias(field) for field, place in places.items())
        for start in range(0, rows, _BATCH_ROWS):
            yield to_rows(cells.slice(start, _BATCH_ROWS).collect(), clock)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise InputError(f"is a Parquet file that cannot be read: {str(error).splitlines()[0][:200]}") from None
