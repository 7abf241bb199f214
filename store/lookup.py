"""Finding an owner's rows. What belongs to another owner does not exist."""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any

from sqlalchemy import ColumnElement, Select, Table, bindparam, select

from store.database import Database, Record
from store.errors import NotFound

_ID = re.compile("[0-9a-f]{32,64}")


def is_id(text: str) -> bool:
    return bool(_ID.fullmatch(text))


def not_found(noun: str, id_: str) -> NotFound:
    return NotFound(f"there is no {noun} {id_[:64]!r}")


@cache
def _by_id(table: Table) -> Select[*tuple[Any, ...]]:
    return select(table).where(table.c.id == bindparam("id"), table.c.owner == bindparam("owner"))


def owned(database: Database, table: Table, noun: str, owner: str, id_: str) -> Record:
    row = database.row(_by_id(table), {"id": id_, "owner": owner}) if is_id(id_) else None
    if row is None:
        raise not_found(noun, id_)
    return row


def page(
    database: Database, table: Table, owner: str, cursor: str | None, limit: int, *filters: ColumnElement[bool]
) -> tuple[Sequence[Record], str | None]:
    """Rows newest first, and the cursor of the next page if there is one."""
    query = select(table).where(table.c.owner == owner, *filters).order_by(table.c.seq.desc()).limit(limit + 1)
    rows = database.rows(query.where(table.c.seq < int(cursor)) if cursor else query)
    return rows[:limit], str(rows[limit - 1].seq) if len(rows) > limit else None
