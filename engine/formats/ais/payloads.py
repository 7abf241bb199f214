"""The content of AIS messages (ITU-R M.1371). Positions are nearly all of a log, and are decoded in bulk."""

from collections.abc import Sequence

import numpy as np
import polars as pl
from pyais import bit_vector
from pyais.exceptions import AISBaseException
from pyais.messages import MSG_CLASS

from engine.arrays import IntArray
from engine.formats.ais.rows import Log, completed

# A payload's first character is its type. These are the fewest characters that hold the fields we use.
POSITIONS = {b"1": 20, b"2": 20, b"3": 20, b"B": 19, b"C": 19, b"K": 15}  # types 1, 2, 3, 18, 19 and 27
STATICS = {b"5": 51, b"C": 51, b"H": 27}  # types 5, 19 and 24
NOT_SHIPS = {b"4", b"9", b"E"}  # base stations, aircraft and aids to navigation

Timed = tuple[bytes, int | None]


def positions(messages: Sequence[Timed]) -> pl.DataFrame:
    codes = np.array([payload for payload, _ in messages], dtype="S20").view(np.uint8).reshape(-1, 20) - 48
    sixes = np.where(codes > 40, codes - 8, codes).astype(np.int64) & 63
    class_a, long_range = sixes[:, 0] <= 3, sixes[:, 0] == 27

    def field(start_a: int, start_b: int, width: int, *, signed: bool = False) -> IntArray:
        return np.where(class_a, _bits(sixes, start_a, width, signed), _bits(sixes, start_b, width, signed))

    whole_knots = _bits(sixes, 79, 6, False)
    columns = {
        "mmsi": _bits(sixes, 8, 30, False),
        "time": pl.Series([time for _, time in messages], dtype=pl.Int64),
        "lon": np.where(long_range, _bits(sixes, 44, 18, True) / 600, field(61, 57, 28, signed=True) / 600_000),
        "lat": np.where(long_range, _bits(sixes, 62, 17, True) / 600, field(89, 85, 27, signed=True) / 600_000),
        "speed_kn": np.where(long_range, np.where(whole_knots == 63, np.nan, whole_knots), field(50, 46, 10) / 10),
    }
    return completed(pl.DataFrame(columns))


def _bits(sixes: IntArray, start: int, width: int, signed: bool) -> IntArray:
    first, last = start // 6, (start + width - 1) // 6
    joined = sum(sixes[:, at] << 6 * (last - at) for at in range(first, last + 1))
    value = (joined >> (6 * (last + 1) - start - width)) & (2**width - 1)
    return np.asarray(value - (value >> (width - 1) << width) if signed else value)


def statics(messages: Sequence[Timed], log: Log) -> pl.DataFrame:
    rows = []
    for payload, time in messages:
        try:
            message = MSG_CLASS[{b"5": 5, b"C": 19, b"H": 24}[payload[:1]]].from_vector(bit_vector(payload, 0))
        except AISBaseException:
            log.reject("malformed")
            continue
        code = getattr(message, "ship_type", None)
        bow, stern, port, starboard = (
            getattr(message, f"to_{s}", 0) or 0 for s in ("bow", "stern", "port", "starboard")
        )
        kind = None if code is None else str(int(code))
        rows.append((message.mmsi, time, kind, bow + stern, port + starboard, getattr(message, "draught", None)))
        log.records -= payload[:1] == b"C"  # it is one record, though it gives a row of each kind
    schema = {"mmsi": pl.Int64, "time": pl.Int64, "type": pl.String, "length_m": pl.Int64, "beam_m": pl.Int64}
    return completed(pl.DataFrame(rows, schema=schema | {"draught_m": pl.Float64}, orient="row"))
