"""A fast path for large tables: one compiled pass checks a block's lines and reads their cells.

It takes only blocks in which every line is plain, and gives the values that polars and the line check would give.
It needs under half of their time, which takes a quarter off `benchmarks.ais`.
"""

import numpy as np
import polars as pl
from numpy import uint64
from numpy.typing import NDArray

from engine.arrays import FloatArray, IntArray
from engine.compiled import kernel, kernel_part
from engine.formats.ais.cells import NUMBERS
from engine.formats.ais.lines import as_text

Bytes = NDArray[np.uint8]

_UNUSED, _NUMBER, _TIME, _DAY_FIRST_TIME, _WORD = range(5)
_LINE_FEED, _RETURN, _QUOTE, _MINUS, _POINT, _ZERO, _SLASH, _COLON, _SPACE, _T = b'\n\r"-.0/: T'
_ENDS_A_WORD = np.isin(np.arange(256), (_LINE_FEED, _RETURN, _QUOTE))
_NOT_PLAIN = -1
_MOST_DIGITS = 15  # so many make an exact float, and one division then rounds correctly (Clinger 1990)
_POWERS = np.array([float(10**power) for power in range(_MOST_DIGITS + 1)])
_STAMP_BYTES = 19
_MONTH_STARTS = np.arange("1970-01", "2100-02", dtype="M8[M]").astype("M8[D]").astype(np.int64)
_HASHES, _PROBES = 1_024, 32


def plain_cells(block: bytes, separator: str, fields: list[str | None], *, day_first: bool) -> pl.DataFrame | None:
    """None unless the block is plain. It ends in a line feed. `fields` has each column's name, or None if unused."""
    time = _DAY_FIRST_TIME if day_first else _TIME
    kinds = [_NUMBER if name in NUMBERS else {None: _UNUSED, "time": time}.get(name, _WORD) for name in fields]
    text, names = np.frombuffer(block, np.uint8), [name for name in fields if name]
    values, spans = np.empty((len(names), _count_lines(text))), np.zeros((_HASHES + _PROBES, 2), np.int64)
    if not _read(text, ord(separator), np.array(kinds), values, spans):
        return None
    words = pl.Series(
        [as_text(block[at : at + size]) if size else None for at, size in spans.tolist()], dtype=pl.String
    )

    def column(name: str, read: FloatArray) -> pl.Series:
        if name in NUMBERS:
            return pl.Series(read, nan_to_null=bool(np.isnan(read).any()))
        if name == "time":
            return pl.Series(read.astype(np.int64)).cast(pl.Datetime("ms"))
        return words.gather(read.astype(np.uint32))

    return pl.DataFrame({name: column(name, read) for name, read in zip(names, values, strict=True)})


@kernel
def _count_lines(text: Bytes) -> int:
    count = 0
    for at in range(len(text)):
        count += text[at] == _LINE_FEED
    return count


@kernel
def _read(text: Bytes, separator: int, kinds: IntArray, values: FloatArray, spans: IntArray) -> bool:
    """Fills a row of `values` for each column that is used. A time is in ms, and a word is its slot in `spans`."""
    at = 0
    for line in range(values.shape[1]):
        column = 0
        for field in range(len(kinds)):
            kind = kinds[field]
            if kind == _UNUSED:
                at = _after_quotes(text, at) if _byte(text, at) == _QUOTE else _word_end(text, at, separator)
            else:
                if kind == _NUMBER:
                    at, value = _number(text, at)
                elif kind == _WORD:
                    at, value = _word(text, at, separator, spans)
                else:
                    at, value = _time(text, at, kind == _DAY_FIRST_TIME)
                values[uint64(column), line] = value
                column += 1
            if at == _NOT_PLAIN:
                return False
            last = field == len(kinds) - 1
            if last and _byte(text, at) == _RETURN:
                at += 1
            if _byte(text, at) != (_LINE_FEED if last else separator):
                return False
            at += 1
    return True


@kernel_part
def _byte(text: Bytes, at: int) -> int:
    """An index without a sign saves the test for a negative one."""
    return np.int64(text[uint64(at)])  # type: ignore[return-value]


@kernel_part
def _word_end(text: Bytes, at: int, separator: int) -> int:
    while _byte(text, at) != separator and not _ENDS_A_WORD[_byte(text, at)]:
        at += 1
    return at


@kernel_part
def _after_quotes(text: Bytes, at: int) -> int:
    while _byte(text, at) == _QUOTE:
        at = _word_end(text, at + 1, _QUOTE)
        if _byte(text, at) != _QUOTE:
            return _NOT_PLAIN
        at += 1
    return at


@kernel_part
def _digits(text: Bytes, at: int, number: int) -> tuple[int, int]:
    """Their end, and the number with them added on its right."""
    while _ZERO <= _byte(text, at) <= _ZERO + 9:
        at, number = at + 1, 10 * number + _byte(text, at) - _ZERO
    return at, number


@kernel_part
def _number(text: Bytes, start: int) -> tuple[int, float]:
    """Its end and its value, which is NaN for a blank cell."""
    while _byte(text, start) == _SPACE:
        start += 1
    negative = _byte(text, start) == _MINUS
    point, figures = _digits(text, start + negative, 0)
    end, decimals = point, 0
    if _byte(text, point) == _POINT:
        end, figures = _digits(text, point + 1, figures)
        decimals = end - point - 1
    if not 0 < point - start - negative <= _MOST_DIGITS - decimals:
        return end if end == start else _NOT_PLAIN, np.nan
    value = figures / _POWERS[uint64(decimals)]
    return end, -value if negative else value


@kernel_part
def _figures(text: Bytes, at: int, count: int) -> int:
    """Far below 0 unless all are digits."""
    number = 0
    for place in range(at, at + count):
        digit = _byte(text, place) - _ZERO
        number = 10 * number + (digit if 0 <= digit <= 9 else -1_000_000)
    return number


@kernel_part
def _time(text: Bytes, at: int, day_first: bool) -> tuple[int, float]:
    """The end and the value of 2025-03-31T23:59:59, with a space or a T, or of 31/03/2025 23:59:59."""
    if at + _STAMP_BYTES >= len(text):
        return _NOT_PLAIN, 0.0
    if day_first and _byte(text, at + 2) == _byte(text, at + 5) == _SLASH and _byte(text, at + 10) == _SPACE:
        year, month, day = _figures(text, at + 6, 4), _figures(text, at + 3, 2), _figures(text, at, 2)
    elif _byte(text, at + 4) == _byte(text, at + 7) == _MINUS and _byte(text, at + 10) in (_SPACE, _T):
        year, month, day = _figures(text, at, 4), _figures(text, at + 5, 2), _figures(text, at + 8, 2)
    else:
        return _NOT_PLAIN, 0.0
    hour, minute, second = _figures(text, at + 11, 2), _figures(text, at + 14, 2), _figures(text, at + 17, 2)
    if not (1970 <= year < 2100 and 1 <= month <= 12 and 0 <= hour < 24 and 0 <= minute < 60 and 0 <= second < 60):
        return _NOT_PLAIN, 0.0
    months = 12 * (year - 1970) + month - 1
    days = _MONTH_STARTS[months] + day - 1
    if not (day > 0 and days < _MONTH_STARTS[months + 1] and _byte(text, at + 13) == _byte(text, at + 16) == _COLON):
        return _NOT_PLAIN, 0.0
    return at + _STAMP_BYTES, 1000.0 * (((24 * days + hour) * 60 + minute) * 60 + second)


@kernel_part
def _word(text: Bytes, start: int, separator: int, spans: IntArray) -> tuple[int, float]:
    """Its end, and its slot in a hash table of the start and size of each different word. Slot 0 is the empty cell."""
    end, hashed = _word_end(text, start, separator), 0
    if end == start:
        return end, 0.0
    for at in range(start, end):
        hashed = (131 * hashed + _byte(text, at)) & _HASHES - 1
    for slot in range(hashed + 1, hashed + _PROBES):
        if not spans[slot, 1]:
            spans[slot, 0], spans[slot, 1] = start, end - start
        same = spans[slot, 1] == end - start
        for at in range(end - start if same else 0):
            same &= _byte(text, spans[slot, 0] + at) == _byte(text, start + at)
        if same:
            return end, float(slot)
    return _NOT_PLAIN, 0.0
