"""Reading and deleting runs."""

from collections.abc import Iterable, Sequence

from sqlalchemy import bindparam, delete, select

from store import lifecycle
from store.database import Database, Record
from store.errors import Conflict, NotFound
from store.lookup import Search, is_id, owned, page, select_brief
from store.tables import documents, runs
from store.turns import ACTIVE

_AMONG = select_brief(runs).where(runs.c.id.in_(bindparam("ids", expanding=True)))


def get_run(database: Database, owner: str, run_id: str) -> Record:
    return owned(database, runs, "run", owner, run_id)


def runs_by_id(database: Database, ids: Iterable[str]) -> dict[str, Record]:
    """Of any owner: the caller checks that."""
    return {row.id: row for row in database.rows(_AMONG, {"ids": list(filter(is_id, ids))})}


def list_runs(
    database: Database, owner: str, cursor: str | None, limit: int, search: Search, **equal_to: str | None
) -> tuple[Sequence[Record], str | None]:
    filters = [runs.c[column] == value for column, value in equal_to.items() if value is not None]
    return page(database, runs, owner, cursor, limit, *filters, *search.filters(database, runs))


def _document(database: Database, run_id: str, column: str) -> bytes:
    row = database.row(select(documents.c[column]).where(documents.c.run_id == run_id))
    if row is None:
        raise NotFound(f"run {run_id} was deleted")
    return bytes(row[0])


def scenario_of(database: Database, run_id: str) -> bytes:
    return _document(database, run_id, "scenario")


def result_of(database: Database, run: Record) -> bytes:
    if run.status != "succeeded":
        cause = f" ({run.error['message']})" if run.error else ""
        raise Conflict(f"run {run.id} has no result: its status is {run.status}{cause}")
    return _document(database, run.id, "result")


def cancel_run(database: Database, run: Record) -> bool:
    return lifecycle.cancel(database, runs.c.id == run.id)


def check_ended(run: Record) -> None:
    if run.status in ACTIVE:
        raise Conflict(f"run {run.id} is still {run.status}: wait for it to end, or cancel it first")


def delete_run(database: Database, run: Record) -> None:
    check_ended(run)
    database.change(delete(runs).where(runs.c.id == run.id))
