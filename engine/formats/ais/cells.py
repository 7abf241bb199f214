"""A table's cells, of whatever type, as rows of reports."""

import polars as pl

from engine.formats.ais.rows import completed
from engine.formats.ais.times import Clock

NUMBERS = ("mmsi", "lon", "lat", "speed_kn", "length_m", "beam_m", "draught_m")
_NO_SHIP = "(?i)base station|aton|airborne|search and rescue|man overboard|emergency|epirb"


def to_rows(cells: pl.DataFrame, clock: Clock) -> pl.DataFrame:
    """`cells` has its columns named for the fields."""
    columns = [_numbers(cells[name]) for name in NUMBERS if name in cells.columns]
    if "time" in cells.columns:
        columns.append(clock.seconds(_stamps(cells)).alias("time"))
    if "sender" in cells.columns:
        columns.append(~cells["sender"].cast(pl.String).str.contains(_NO_SHIP).fill_null(False).alias("is_ship"))
    return completed(cells.with_columns(columns))


def _numbers(cells: pl.Series) -> pl.Series:
    """No AIS quantity but the MMSI reaches a thousand, so a comma can only be a decimal mark."""
    if cells.dtype.is_numeric():
        return cells
    text = cells.cast(pl.String).str.strip_chars().str.replace("−", "-", literal=True)
    if cells.name == "mmsi":
        text = text.str.replace(r"^(\d{3})[,.'\s](\d{3})[,.'\s](\d{3})", "${1}${2}${3}")
    return text.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)


def _stamps(cells: pl.DataFrame) -> pl.Series:
    if "date" not in cells.columns or not (cells["time"].dtype == pl.String or cells["time"].dtype == pl.Time):
        return cells["time"]
    date, time = (pl.col(name).cast(pl.String).str.strip_chars() for name in ("date", "time"))
    day = date.str.replace(r"[T ]00:00:00(\.0+)?$", "")
    return cells.select(pl.when(time.str.contains(r"^\d\d?:")).then(day + " " + time).otherwise(time)).to_series()
