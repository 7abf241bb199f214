"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
import zlib
from collections.abc import Sequence

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from engine.errors import InputError
from engine.formats.tables.grid import HEADER_WITHIN, Cell, Grid, HeaderSearch, key_of
from engine.limits import Limits

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\s(?:[^>]*?\s)?r="([A-Za-z]+)(\d{1,99})"[^>]*(?<!/)>')
_MOST_CELLS = 50_000_000


def is_workbook(raw: bytes) -> bool:
    return raw.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(raw: bytes, search: HeaderSearch, sheet: str | None, limits: Limits) -> Grid | None:
    """The table on the one sheet that has the header, or None if none has."""
    try:
        if raw.startswith(_ZIP):
            _check_size(raw, limits)
        with CalamineWorkbook.from_filelike(io.BytesIO(raw)) as workbook:
            grids = {
                name: grid
                for name in _candidates(workbook, sheet)
                if (grid := _grid(workbook.get_sheet_by_name(name).to_python(skip_empty_area=False), search))
            }
    except InputError:
        raise
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
        message = "the file is not a workbook that can be read: it may be damaged, an archive, or locked by a password"
        raise InputError(message, "table") from None
    if len(grids) > 1:
        raise InputError(f"the sheets {', '.join(map(repr, grids))} all have the columns: name one here", "sheet")
    return next(iter(grids.values()), None)


def _candidates(workbook: CalamineWorkbook, wanted: str | None) -> list[str]:
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    names = [sheet.name for sheet in sheets]
    if matches := [wanted] if wanted in names else [name for name in names if key_of(name) == key_of(wanted)]:
        return matches
    raise InputError(f"the workbook has no sheet {wanted!r}; it has {', '.join(map(repr, names))}", "sheet")


def _grid(rows: Sequence[Sequence[Cell]], search: HeaderSearch) -> Grid | None:
    at = search.among(rows[:HEADER_WITHIN])
    return None if at is None else Grid(rows[at], list(rows[at + 1 :]), list(range(at + 2, len(rows) + 1)))


def _check_size(raw: bytes, limits: Limits) -> None:
    """Calamine holds a sheet as a full rectangle, so one far-off cell could take all the memory there is."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        limits.check("max_table_bytes", unpacked, "unpacked bytes", "table")
        for name in archive.namelist():
            if "worksheets/" in name and name.endswith(".xml"):
                columns, rows = set(), 0
                for cell in _FILLED_CELL.finditer(archive.read(name)):
                    columns.add(cell[1][:9].upper())
                    rows = max(rows, int(cell[2]))
                last = max(columns, key=lambda letters: (len(letters), letters), default=b"A")
                if rows * sum((letter - 64) * 26**place for place, letter in enumerate(last[::-1])) > _MOST_CELLS:
                    message = f"a sheet reaches to column {last.decode()} and row {rows:,}"
                    raise InputError(f"{message}: clear the cells that lie far outside the table", "table")
