"""The compiled reader gives the rows that the general reader gives, or leaves the block to it."""

import gzip
from datetime import datetime

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from engine.formats.ais import delimited
from engine.formats.ais.options import AisOptions
from engine.formats.ais.plain_lines import plain_cells
from engine.formats.ais.rows import SCHEMA, Log
from tests.support import shared

HEADER = b"MMSI,name,time,lon,lat,ship_type\n"
FIELDS = ["mmsi", None, "time", "lon", "lat", "type"]
PLAIN = [b"219000001", b"ANNA", b"2024-02-29T23:59:59", b"-5.25", b"60.1", b"70"]
NUMBERS = [
    "",
    " ",
    " 5",
    "5 ",
    "-",
    "-0.0",
    ".5",
    "5.",
    "+5",
    "1e2",
    "NaN",
    "1.2.3",
    '"5"',
    "5\r",
    "0.1234567890123456",
]
NAMES = ["", '"A,B"', '"A ""B"""', '""', '"A"B', 'A"B', '"A', ' "A,B"', "A,B", "A\rB", "A\nB", '"A\nB"', "Ø", "\0"]
TIMES = ["", "2023-02-29 00:00:00", "2024-04-31 00:00:00", "2024-13-01 00:00:00", "2024-01-00 00:00:00", "2024-01-01"]
TIMES += ["2024-01-01 24:00:00", "2024-01-01 00:60:00", "2024-01-01 00:00:60", "2024-01-01 00:00:00+02:00"]
TIMES += ["1969-12-31 23:59:59", "2100-01-01 00:00:00", "2O24-01-01 00:00:00", "02/03/2024 04:05:06", "1709251199"]
WORDS = ["", " ", "Tanker", '"Tanker"', "Fiskefartøy", "70\r", "70\r\r"]


def read(content, *, compiled, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "_WORTH_COMPILING_BYTES", 0 if compiled else 2**40)
        batches = delimited.read_delimited(iter([content]), AisOptions(**options), log := Log(), threads=1)
        rows = pl.concat([pl.DataFrame(schema=SCHEMA), *batches])
    return rows.sort(pl.all()), +log.dropped, log.unread


def assert_read_alike(content, **options):
    (rows, *log), (expected, *expected_log) = (read(content, compiled=each, **options) for each in (True, False))
    assert_frame_equal(rows, expected, check_exact=True)
    assert log == expected_log


@pytest.mark.parametrize("date_order", ["day_first", "month_first"])
@pytest.mark.parametrize(("column", "cells"), [(0, NUMBERS), (1, NAMES), (2, TIMES), (3, NUMBERS), (5, WORDS)])
def test_an_odd_cell_is_read_as_the_general_reader_reads_it(column, cells, date_order):
    for cell in [*(each.encode() for each in cells), b"\xd8"]:
        lines = [*[PLAIN] * 4, [*PLAIN[:column], cell, *PLAIN[column + 1 :]]]
        assert_read_alike(HEADER + b"".join(b",".join(line) + b"\n" for line in lines), date_order=date_order)


@settings(max_examples=200)
@given(
    st.from_regex(r"-?[0-9]{1,3}(\.[0-9]{1,12})?", fullmatch=True),
    st.datetimes(datetime(1970, 1, 1), datetime(2099, 12, 31)),
    st.sampled_from(["%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M:%S", "%d/%m/%Y %H:%M:%S"]),
)
def test_numbers_and_times_are_exact(number, time, form):
    line = f'1;"A;B";{time:{form}};{number};;Tanker\r\n'.encode()
    cells = plain_cells(line, ";", FIELDS, day_first=True)
    assert cells.row(0) == (1, time.replace(microsecond=0), float(number), None, "Tanker")


@pytest.mark.parametrize("count", [300, 5_000])
def test_words_never_take_each_others_place(count):
    lines = [b",".join([*PLAIN[:5], b"%d\n" % number]) for number in range(count)]
    assert_read_alike(HEADER + b"".join(lines))


def test_a_block_that_is_cut_short_anywhere_is_not_taken():
    line = b",".join(PLAIN)
    for end in range(line.rindex(b",")):
        assert plain_cells(line + b"\n" + line[:end] + b"\n", ",", FIELDS, day_first=False) is None


@pytest.mark.parametrize("name", ["danish_2018.csv", "kitimat_2018_jul_oct.csv.gz", "new_york_hour.csv"])
def test_real_files_are_plain(name, monkeypatch):
    content = shared(f"data/ais/{name}").read_bytes()
    content = gzip.decompress(content) if name.endswith(".gz") else content
    assert_read_alike(content)
    monkeypatch.delattr(delimited, "_sound_lines")
    assert read(content, compiled=True)[0].height == content.count(b"\n") - 1
