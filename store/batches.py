"""Reading, cancelling and deleting batches."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

from sqlalchemy import delete, func, select

from store import lifecycle
from store.database import Database, Record
from store.errors import Conflict
from store.lookup import Search, owned, page, select_brief
from store.tables import batches, documents, runs
from store.turns import ACTIVE

_RUNS_AT_A_TIME = 200
_BYTES_AT_A_TIME = 4 * 2**20


def get_batch(database: Database, owner: str, batch_id: str) -> Record:
    return owned(database, batches, "batch", owner, batch_id)


def list_batches(
    database: Database, owner: str, cursor: str | None, limit: int, search: Search
) -> tuple[Sequence[Record], str | None]:
    return page(database, batches, owner, cursor, limit, *search.filters(database, batches))


def by_status(database: Database, batch: Record) -> Sequence[Record]:
    """For each `status` that the batch's runs have, how many `runs` and `serious_findings` there are."""
    sums = func.count().label("runs"), func.sum(runs.c.serious_findings).label("serious_findings")
    return database.rows(select(runs.c.status, *sums).where(runs.c.batch_id == batch.id).group_by(runs.c.status))


def runs_of(database: Database, batch: Record) -> Sequence[Record]:
    return database.rows(select(runs).where(runs.c.batch_id == batch.id).order_by(runs.c.batch_index))


def runs_with_results(database: Database, batch: Record) -> Iterator[list[tuple[Record, bytes | None]]]:
    """The runs in the order submitted, each with its result if it has one, a few megabytes at a time.

    If runs are deleted meanwhile, it raises `Conflict`, so that a part is not taken for the whole.
    """
    left = sum(row.runs for row in by_status(database, batch))
    following = select_brief(runs).where(runs.c.batch_id == batch.id).order_by(runs.c.seq).limit(_RUNS_AT_A_TIME)
    last = -1
    while rows := database.rows(following.where(runs.c.seq > last)):
        fitting = sum(size <= _BYTES_AT_A_TIME for size in accumulate(run.stored_bytes for run in rows))
        rows = rows[: max(fitting, 1)]
        ids = [run.id for run in rows if run.status == "succeeded"]
        found = database.rows(select(documents.c.run_id, documents.c.result).where(documents.c.run_id.in_(ids)))
        results = {row.run_id: row.result for row in found}
        yield [(run, results.get(run.id)) for run in rows]
        last, left = rows[-1].seq, left - len(rows) + len(ids) - len(results)
    if left:
        raise Conflict(f"runs of batch {batch.id} were deleted while it was read")


def failed_runs(database: Database, batch: Record) -> Sequence[Record]:
    """Those of an ended batch. There must be some."""
    _check_ended(database, batch)
    failed = select(runs).where(runs.c.batch_id == batch.id, runs.c.status == "failed").order_by(runs.c.batch_index)
    if rows := database.rows(failed):
        return rows
    raise Conflict(f"batch {batch.id} has no failed run")


def cancel_batch(database: Database, batch: Record) -> bool:
    return lifecycle.cancel(database, runs.c.batch_id == batch.id)


def _check_ended(database: Database, batch: Record) -> None:
    if any(row.status in ACTIVE for row in by_status(database, batch)):
        raise Conflict(f"batch {batch.id} has runs that have not ended: wait for them, or cancel it first")


def delete_batch(database: Database, batch: Record) -> None:
    _check_ended(database, batch)
    database.change(delete(batches).where(batches.c.id == batch.id))
