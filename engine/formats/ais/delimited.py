"""AIS reports from CSV and its kin, a block at a time. A line is one record, so that a bad one spoils no other."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice
from statistics import mode

import numpy as np
import polars as pl

from engine.errors import InputError
from engine.formats.ais.bitmaps import bitmaps, counts_between, set_bits
from engine.formats.ais.cells import NUMBERS, to_rows
from engine.formats.ais.headings import find_columns, is_danish, missing_from, places_in
from engine.formats.ais.identities import EXACT_BELOW
from engine.formats.ais.lines import as_text
from engine.formats.ais.options import AisOptions
from engine.formats.ais.plain_lines import plain_cells
from engine.formats.ais.rows import MOST_THREADS, Log, NotAisError
from engine.formats.ais.times import Clock
from engine.formats.text import readings, wide_encoding
from engine.prefetch import map_ahead

_SEPARATORS = ",;\t|"
_HEAD_BYTES = 65_536
_TITLE_LINES = 50
_MOST_FIELDS = 500
_WORTH_COMPILING_BYTES = 2**23


@dataclass(frozen=True)
class _Layout:
    separator: str
    headings: list[str]
    fields: int
    places: dict[str, int]

    def columns(self) -> list[str | None]:
        """The field that each column holds, if any."""
        names = {place: field for field, place in self.places.items()}
        return [names.get(place) for place in range(self.fields)]


def read_delimited(blocks: Iterator[bytes], options: AisOptions, log: Log, threads: int) -> Iterator[pl.DataFrame]:
    """`blocks` hold whole lines."""
    first = next(blocks, b"")
    layout, start = _find_layout(first[:_HEAD_BYTES], options, log)
    danish = is_danish(layout.headings)
    log.formats.add("Danish Maritime Authority CSV" if danish else "CSV")
    date_order = "day_first" if danish else options.date_order
    clock = Clock(date_order)

    def parse(block: bytes) -> tuple[pl.DataFrame | None, int]:
        if len(block) >= _WORTH_COMPILING_BYTES:
            cells = plain_cells(block, layout.separator, layout.columns(), day_first=date_order == "day_first")
            if cells is not None:
                return cells, 0
        sound, malformed = _sound_lines(block, layout)
        cells = _cells(sound, layout) if sound else None
        if malformed or (cells is not None and cells["mmsi"].dtype == pl.String):
            _check_later_headers(block, layout, options)
        return cells, malformed

    def tables() -> Iterator[pl.DataFrame]:
        for cells, malformed in map_ahead(parse, chain([first[start:]], blocks), min(threads, MOST_THREADS)):
            log.reject("malformed", malformed)
            if cells is not None:
                yield cells

    yield from map_ahead(lambda cells: to_rows(cells, clock, log), tables(), threads, ahead=2, in_turn=True)


def has_positions(head: bytes, options: AisOptions, log: Log) -> bool:
    """Whether a header names all that a position report needs. Such a table may hold raw sentences as well."""
    missing = missing_from(places_in(_header(head.split(b"\n"), options)[2], options.columns))
    if missing == ["time"]:
        log.warnings.append(
            "No time column was found, so the table's sentences were read, each with the first time on its line. "
            'If that is not the time of the report, name "time" under "columns".'
        )
    return not missing


def _header(lines: list[bytes], options: AisOptions) -> tuple[int, str, list[str]]:
    """The early line that names most fields: its number, separator and headings."""
    splits = [
        (number, mark, _split(line, mark))
        for text in _texts(b"\n".join(lines[:_TITLE_LINES]), options)
        for number, line in enumerate(text.split("\n"))
        for mark in _SEPARATORS
    ]
    return max(splits, key=lambda s: (len(places_in(s[2], options.columns)), len(s[2]), -s[0]))


def _find_layout(head: bytes, options: AisOptions, log: Log) -> tuple[_Layout, int]:
    """Also gives the place of the line after the header."""
    if not head.strip():
        raise NotAisError("is empty")
    lines = head.split(b"\n")
    number, separator, headings = _header(lines, options)
    if b"\0" in lines[number] or len(headings) > _MOST_FIELDS:
        raise NotAisError(
            "is not a CSV, Parquet or spreadsheet table, an NMEA log or JSON lines, plain or in gz, zip or zst"
        )
    places = find_columns(headings, options.columns, log)
    layout = _Layout(separator, headings, _field_count(headings, lines[number + 1 : -1], separator), places)
    return layout, sum(len(line) + 1 for line in lines[: number + 1])


def _check_later_headers(block: bytes, layout: _Layout, options: AisOptions) -> None:
    """Files that were joined end to end keep their headers, and their columns may differ."""
    heading = re.escape(layout.headings[layout.places["mmsi"]].strip().encode().lower())
    for found in islice(re.finditer(heading, block.lower()), _TITLE_LINES):
        line = block[block.rfind(b"\n", 0, found.start()) + 1 : block.find(b"\n", found.start())]
        places = places_in(_header([line[:_HEAD_BYTES]], options)[2], options.columns)
        if not missing_from(places) and places != layout.places:
            raise InputError(f"has a second header with other columns, {as_text(line[:80])!r}: split the file there")


def _texts(raw: bytes, options: AisOptions) -> list[str]:
    """Only the right encoding finds a named heading outside ASCII. Any other takes the likeliest."""
    if b"\0" in raw or wide_encoding(raw):
        return [raw.decode(errors="replace")]
    plain = all(name.isascii() for _, name in options.columns if name)
    return [reading.text for reading in islice(readings(raw), 1 if plain else None)]


def _split(line: str, separator: str) -> list[str]:
    return next(csv.reader([line.replace("\r", "")], delimiter=separator, skipinitialspace=True), [])


def _field_count(headings: list[str], lines: list[bytes], separator: str) -> int:
    """That of the header, unless it or nearly every line ends in empty fields that the other lacks."""
    rows = [row for line in lines[:200] if len(row := _split(line.decode(errors="replace"), separator)) > 1]
    usual = mode(map(len, rows)) if len(rows) > 2 else len(headings)
    spare = [cell for row in rows if len(row) == usual for cell in row[len(headings) :]] + headings[usual:]
    return len(headings) if any(cell.strip() for cell in spare) or usual > _MOST_FIELDS else usual


def _sound_lines(block: bytes, layout: _Layout) -> tuple[bytes, int]:
    """The lines with the right number of fields, and a count of the rest, whose values may be cut short or shifted."""
    text = np.frombuffer(block, np.uint8)
    breaks, separators = bitmaps(text, "\n" + layout.separator)
    ends = set_bits(breaks)
    doubtful = counts_between(separators, ends) != layout.fields - 1
    if b'"' in block:
        doubtful |= counts_between(bitmaps(text, '"')[0], ends) > 0
    if not doubtful.any():
        return block, 0
    taken = np.repeat(doubtful, np.diff(ends, prepend=-1))
    mended, malformed = _mended(text[taken].tobytes(), layout)
    return text[~taken].tobytes() + mended, malformed


def _mended(block: bytes, layout: _Layout) -> tuple[bytes, int]:
    """Lines that are rightly quoted, and those that are right once stray quotes are taken out."""
    mark = re.escape(layout.separator) if layout.separator != "\t" else r"\t"
    lines = pl.Series(as_text(block).split("\n")).str.strip_chars_end("\r")
    lines = lines.filter(lines.str.contains(rf"[^\s{mark}]")).str.replace_all(f'({mark}) +"', '${1}"')
    field = f'(?:"(?:[^"]|"")*"|[^"{mark}]*)'
    quoted = lines.str.contains(f"^{field}(?:{mark}{field}){{{layout.fields - 1}}}$")
    bare = lines.filter(~quoted).str.replace_all('"', "", literal=True)
    fitting = bare.filter(bare.str.count_matches(layout.separator, literal=True) == layout.fields - 1)
    return "".join(f"{line}\n" for line in (*lines.filter(quoted), *fitting)).encode(), len(bare) - len(fitting)


def _cells(block: bytes, layout: _Layout) -> pl.DataFrame:
    """Numbers are parsed as such if all can be. Otherwise they come as text, to be read with more patience."""
    block = block if block.isascii() else as_text(block).encode()
    plain_start = block[:1].isdigit()  # polars would take a block that began like an archive for one

    def read(number: type[pl.DataType]) -> pl.DataFrame:
        columns = [name or str(place) for place, name in enumerate(layout.columns())]
        table = pl.scan_csv(
            block if plain_start else b"-\n" + block,
            skip_lines=0 if plain_start else 1,
            has_header=False,
            separator=layout.separator,
            quote_char='"' if b'"' in block else None,
            schema={name: number if name in NUMBERS else pl.String for name in columns},
        )
        return table.select(name for name in layout.columns() if name).collect()

    with suppress(pl.exceptions.ComputeError):
        cells = read(pl.Float64)
        if not (cells["mmsi"].abs() >= EXACT_BELOW).any():
            return cells
    return read(pl.String)
