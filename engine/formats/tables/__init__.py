"""CSV, TSV and workbooks, as people save them."""

from engine.formats.tables.options import TableOptions
from engine.formats.tables.reading import read_table
from engine.formats.tables.table import Table

__all__ = ["Table", "TableOptions", "read_table"]
