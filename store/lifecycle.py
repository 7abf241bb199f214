"""Every change of a run's status. Each is one conditional UPDATE, so that any of them may race with any other.

queued ──claim──▶ running ──succeed, fail──▶ succeeded, failed
   ▲                 │
   └──hand_back, delay, reclaim_lost        queued, running ──cancel──▶ cancelled

A claim may be on one of a run's parts. `parts.py` has the changes that only those need.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal
from uuid import uuid4

from sqlalchemy import ColumnElement, Executable, Select, Table, Update, and_, bindparam, case, exists, select, update

from engine.documents import sha256
from store.database import Database, Now, Record
from store.endings import ENDED_COLUMNS, after_ending
from store.tables import documents, parts, runs
from store.tallies import LOST_LEASE, tally
from store.turns import ACTIVE, FIRST_TURN, Claimant, candidates

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
ErrorCode = Literal["invalid_input", "limit_exceeded", "worker_lost", "internal_error"]

MAX_LOST_ATTEMPTS = 3
_LONGEST_DELAY_S = 60

IS_WAITING = and_(runs.c.status == "running", runs.c.claim.is_(None))  # for its parts
RELEASED = {"claim": None, "lease_ends_at": None}
_STORE_RESULT = update(documents).where(documents.c.run_id == bindparam("run"))
_REQUEUED = {**RELEASED, "status": "queued", "worker": None, "started_at": None, "progress": None, "announced_at": 0}


@dataclass(frozen=True)
class Claim:
    """The right to execute a run or one of its parts, until its lease runs out or it is cancelled."""

    run_id: str
    token: str
    owner: str
    kind: str
    request_id: str | None
    attempt: int
    part: Record | None = None
    progress: dict[str, Any] | None = None  # of a run that goes on after its parts

    @property
    def table(self) -> Table:
        return parts if self.part else runs

    @property
    def holds(self) -> ColumnElement[bool]:
        is_it = parts.c.seq == self.part.seq if self.part else runs.c.id == self.run_id
        return and_(is_it, self.table.c.claim == self.token)

    @property
    def may_end_run(self) -> ColumnElement[bool]:
        return and_(runs.c.id == self.run_id, IS_WAITING, exists().where(self.holds)) if self.part else self.holds


@dataclass(frozen=True)
class Outcome:
    """What is stored of a run that succeeded."""

    result: bytes
    headline: Mapping[str, Any]
    serious_findings: int


def _update_first(table: Table, among: Select[int]) -> Update:
    first = among.limit(1).with_for_update(skip_locked=True).correlate(None).scalar_subquery()
    return update(table).where(table.c.seq == first)


def _run_id(table: Table) -> ColumnElement[str]:
    return (parts.c.run_id if table is parts else runs.c.id).label("run_id")


def claim(database: Database, worker: Claimant) -> Claim | None:
    """Take the queued run or part that is next in turn, if the worker has a slot for it."""
    token = uuid4().hex
    for owner, table, ready in candidates(database, worker):
        if row := _within_limit(database, table, owner, _taking(table, ready, worker), {"token": token}):
            part = row if table is parts else None
            if part:  # the owner has had a turn
                database.change(update(runs).where(runs.c.id == row.run_id, IS_WAITING).values(claimed_at=Now()))
            return Claim(row.run_id, token, owner, row.kind, row.request_id, row.attempts, part, row.progress)
    return None


@lru_cache(maxsize=1_024)
def _taking(table: Table, ready: Select[int], worker: Claimant) -> Executable:
    """A run that has waited for its parts still has its `started_at`, and goes on with the same attempt."""
    goes_on = table.c.started_at.is_not(None)
    taking = _update_first(table, ready).values(
        status="running",
        claim=bindparam("token"),
        worker=worker.name,
        claimed_at=Now(),
        lease_ends_at=Now() + worker.lease_s,
        started_at=case((goes_on, table.c.started_at), else_=Now()),
        attempts=table.c.attempts + case((goes_on, 0), else_=1),
        progress=case((goes_on, table.c.progress)),
    )
    of_a_run = _run_id(runs), runs.c.kind, runs.c.request_id, runs.c.attempts, runs.c.progress
    return taking.returning(parts) if table is parts else taking.returning(*of_a_run)


def _within_limit(
    database: Database, table: Table, owner: str, taking: Executable, values: dict[str, str]
) -> Record | None:
    """Claims for an owner with a limit take turns, so that each counts the running runs after the last.

    So do claims of parts, so that two runs that need the same part do not both make it.
    """
    if table is runs and database.settings.max_running_runs.of(owner) is None:
        return database.row(taking, values)
    with database.transaction(lock=f"running:{owner}") as connection:
        return connection.execute(taking, values).first()


def _change(database: Database, held: Claim, values: Mapping[str, Any]) -> bool:
    return database.change(update(held.table).where(held.holds).values(values)) == 1


def renew(database: Database, held: Claim, lease_s: float, progress: Mapping[str, Any] | None) -> bool:
    """Extend the lease and store progress. False means stop: the run has ended or was given to another worker."""
    return _change(database, held, {"lease_ends_at": Now() + lease_s, "progress": progress})


def hand_back(database: Database, held: Claim, *, is_long: bool = False) -> bool:
    """Queue it again, with no attempt lost. A run that was found to be long then waits for a main slot."""
    later = {"turn": case((runs.c.turn == FIRST_TURN, FIRST_TURN + 1), else_=runs.c.turn)} if is_long else {}
    return _change(database, held, {**_REQUEUED, **later})


def delay(database: Database, held: Claim, cause: str) -> bool:
    """Queue it again after a fault of the worker's machine. It shows the cause, and others pass it a while."""
    waiting = {
        "progress": {"fraction": 0, "message": cause},
        "not_before": Now() + min(2**held.attempt, _LONGEST_DELAY_S),
    }
    return _change(database, held, {**_REQUEUED, **waiting})


def succeed(database: Database, held: Claim, outcome: Outcome, versions: Mapping[str, str]) -> bool:
    """Commit result and status together, if the claim still holds."""
    values = {
        "progress": None,
        "headline": outcome.headline,
        "serious_findings": outcome.serious_findings,
        "versions": versions,
        "result_sha256": sha256(outcome.result),
        "stored_bytes": runs.c.stored_bytes + len(outcome.result),
    }
    return _end(database, held, "succeeded", values, outcome.result)


def fail(database: Database, held: Claim, code: ErrorCode, message: str, versions: Mapping[str, str]) -> bool:
    return _end(database, held, "failed", {"error": {"code": code, "message": message}, "versions": versions})


def _end(database: Database, held: Claim, status: Status, values: dict[str, Any], result: bytes | None = None) -> bool:
    ending = update(runs).where(held.may_end_run).values(**RELEASED, **values, status=status, finished_at=Now())
    with database.transaction() as connection:
        ended = connection.execute(ending.returning(*ENDED_COLUMNS)).all()
        if ended and result is not None:
            connection.execute(_STORE_RESULT, {"run": held.run_id, "result": result})
        after_ending(connection, database.settings, ended, timed=True)
    return bool(ended)


def cancel(database: Database, which: ColumnElement[bool]) -> bool:
    """Cancel the chosen runs that have not ended, if there are any. A worker learns of it when it renews its lease."""
    cancelling = update(runs).where(which, runs.c.status.in_(ACTIVE))
    with database.transaction() as connection:
        ending = cancelling.values(**RELEASED, status="cancelled", finished_at=Now()).returning(*ENDED_COLUMNS)
        after_ending(connection, database.settings, ended := connection.execute(ending).all())
    return bool(ended)


def reclaim_lost(database: Database) -> tuple[str, Status] | None:
    """Take one run or part from a worker whose lease ran out. Gives the run's id and new status, if there is one."""
    return _reclaim_run(database) or _reclaim_part(database)


def _expired(table: Table) -> Select[int]:
    return select(table.c.seq).where(table.c.status == "running", table.c.lease_ends_at < Now())


def _lost_too_often(what: str) -> dict[str, Any]:
    message = (
        f"the worker was lost in each of {MAX_LOST_ATTEMPTS} attempts at {what}: "
        "it may need more memory than the machine has, or the workers were killed"
    )
    return {**RELEASED, "status": "failed", "finished_at": Now(), "error": {"code": "worker_lost", "message": message}}


def _reclaim_run(database: Database) -> tuple[str, Status] | None:
    if not database.row(_expired(runs).limit(1)):
        return None
    lost = runs.c.lost_attempts + 1
    is_last = lost >= MAX_LOST_ATTEMPTS
    with database.transaction() as connection:
        for condition, values in ((is_last, _lost_too_often("this run")), (~is_last, _REQUEUED)):
            taking = _update_first(runs, _expired(runs).where(condition)).values(**values, lost_attempts=lost)
            if row := connection.execute(taking.returning(*ENDED_COLUMNS)).first():
                after_ending(connection, database.settings, [row] if row.status == "failed" else [])
                tally(connection, LOST_LEASE, row.kind)
                return row.id, row.status
    return None


def _reclaim_part(database: Database) -> tuple[str, Status] | None:
    if not (part := database.row(_expired(parts).add_columns(parts.c.run_id, parts.c.field).limit(1))):
        return None
    taking = _update_first(parts, _expired(parts).where(parts.c.seq == part.seq))
    taking = taking.values(**_REQUEUED, lost_attempts=parts.c.lost_attempts + 1).returning(parts.c.lost_attempts)
    its_run = runs.c.id == part.run_id
    with database.transaction() as connection:
        kind = connection.scalar(select(runs.c.kind).where(its_run).with_for_update())  # first, as an ending locks it
        if (lost := connection.scalar(taking)) is None:
            return None
        if lost >= MAX_LOST_ATTEMPTS:
            failing = update(runs).where(its_run).values(_lost_too_often(f"the file {part.field}"))
            after_ending(connection, database.settings, connection.execute(failing.returning(*ENDED_COLUMNS)).all())
        tally(connection, LOST_LEASE, str(kind))
    return part.run_id, "failed" if lost >= MAX_LOST_ATTEMPTS else "running"


def overdue(database: Database, worker: Claimant, after_s: float) -> str | None:
    """A run with work that the worker could take, last announced over `after_s` ago. It counts as announced now."""
    for _, table, ready in candidates(database, worker):
        waiting = _update_first(table, ready.where(table.c.announced_at < Now() - after_s))
        if row := database.row(waiting.values(announced_at=Now()).returning(_run_id(table))):
            return str(row.run_id)
    return None
