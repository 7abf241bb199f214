"""What follows when runs end. It is committed with their ending, so it happens once or not at all."""

from collections import Counter
from collections.abc import Sequence
from functools import cache

from sqlalchemy import Connection, Executable, bindparam, case, delete, exists, select, update

from store import outbox
from store.database import Now, Record
from store.settings import Settings
from store.tables import batches, parts, runs
from store.tallies import tally
from store.turns import ACTIVE

_TOLD_OF_A_RUN = ("id", "kind", "name", "labels", "status", "error", "serious_findings", "batch_id", "result_sha256")
ENDED_COLUMNS = [runs.c[name] for name in (*_TOLD_OF_A_RUN, "owner", "started_at", "finished_at")]
_DROP_PARTS = delete(parts).where(parts.c.run_id.in_(bindparam("ids", expanding=True)))


def after_ending(connection: Connection, settings: Settings, ended: Sequence[Record], *, timed: bool = False) -> None:
    """`ended` has the `ENDED_COLUMNS` of runs that have just ended. `timed` adds them to the histogram of durations."""
    connection.execute(_DROP_PARTS, {"ids": [run.id for run in ended]})  # a worker that has one finds its claim gone
    events = [
        outbox.Event(run.owner, "run", run.finished_at, {name: getattr(run, name) for name in _TOLD_OF_A_RUN})
        for run in ended
    ]
    for batch_id, status in sorted({(run.batch_id, run.status) for run in ended if run.batch_id}):
        batch = connection.execute(_noting_outcome(status), {"batch": batch_id}).one()
        if batch.owner in settings.webhooks and _has_ended(connection, batch_id):
            told = {"id": batch_id, "name": batch.name, "labels": batch.labels, "status": batch.outcome}
            events.append(outbox.Event(batch.owner, "batch", batch.now, told | {"size": batch.size}))
    outbox.add(connection, settings, events)
    if timed:
        for run in ended:
            tally(connection, run.status, run.kind, seconds=run.finished_at - run.started_at)
    else:
        for (status, kind), times in sorted(Counter((run.status, run.kind) for run in ended).items()):
            tally(connection, status, kind, times=times)


@cache
def _noting_outcome(status: str) -> Executable:
    """Keep the worst ending. This also locks the batch, so of two last runs exactly one finds that it has ended."""
    worst = case((batches.c.outcome == "cancelled", "cancelled"), else_=status)
    noting = update(batches).where(batches.c.id == bindparam("batch"))
    noting = noting.values(outcome=batches.c.outcome if status == "succeeded" else worst)
    return noting.returning(batches, Now().label("now"))


def _has_ended(connection: Connection, batch_id: str) -> bool:
    is_active = exists().where(runs.c.batch_id == batch_id, runs.c.status.in_(ACTIVE))
    return not connection.execute(select(is_active)).scalar()
