"""Repairing one row of CSV whose quotes were not escaped or not closed."""

import csv
import re
from dataclasses import dataclass
from functools import cache

_LONGEST_ROW = 200  # lines


@dataclass(frozen=True)
class Repair:
    cells: list[str]
    lines: int
    had_stray_quotes: bool


def repair(lines: list[str], start: int, delimiter: str, width: int) -> Repair | None:
    """The row that starts at `lines[start]`, if some reading gives it `width` cells and swallows no other row."""
    text = "".join(lines[start : start + _LONGEST_ROW])
    for closing in _closings(delimiter):
        found = _split(text, delimiter, closing)
        if found and len(found.cells) == width:
            continued = lines[start + 1 : start + found.lines]
            if all(len(next(csv.reader([line], delimiter=delimiter))) < width for line in continued):
                return found
    line = lines[start].rstrip("\r\n")
    closed_at_the_end = next(csv.reader([line], delimiter=delimiter))
    taken_literally = [cell.strip().strip('"') if cell.count('"') < 3 else cell for cell in line.split(delimiter)]
    if '"' in line and len(taken_literally) == width and _is_only_reading(line, delimiter):
        return Repair(taken_literally, 1, True)
    if line.count('"') % 2 and len(closed_at_the_end) == width and delimiter not in closed_at_the_end[-1]:
        return Repair(closed_at_the_end, 1, True)
    return None


def _is_only_reading(line: str, delimiter: str) -> bool:
    """Whether splitting at every delimiter cuts no properly quoted cell in two."""
    mark = re.escape(delimiter)
    return not re.search(f'(?:^|{mark}) *"[^"]*{mark}[^"]*[^"{mark}]" *(?:{mark}|$)', line)


@cache
def _closings(delimiter: str) -> tuple[re.Pattern[str], ...]:
    """Where a quoted cell may end: at an unpaired quote before a delimiter; or at any quote before the next cell's."""
    mark = re.escape(delimiter)
    return (
        re.compile(f'(?<!")(?:"")*(") *(?={mark}|[\r\n]|\\Z)'),
        re.compile(f'(") *(?={mark}+ *"|{mark}*(?:[\r\n]|\\Z))'),
        re.compile(f'(") *(?={mark}|[\r\n]|\\Z)'),
    )


def _split(text: str, delimiter: str, closing: re.Pattern[str]) -> Repair | None:
    unquoted = re.compile(f"[^{re.escape(delimiter)}\r\n]*")
    cells, at, stray = [], 0, False
    while True:
        plain = unquoted.match(text, at)
        assert plain
        if plain[0].lstrip(" ").startswith('"'):
            opened = text.index('"', at) + 1
            if not (closed := closing.search(text[opened:])):
                return None
            inside = text[opened : opened + closed.start(1)]
            stray |= '"' in inside.replace('""', "")
            cells.append(inside.replace('""', '"'))
            at = opened + closed.end()
        else:
            cells.append(plain[0])
            at = plain.end()
        if text[at : at + 1] != delimiter:
            return Repair(cells, 1 + len(re.findall(r"\r\n?|\n", text[:at])), stray)
        at += 1
