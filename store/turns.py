"""Which queued run or part is next. Owners take turns, and each owner's runs have an order of their own.

A worker has main slots and one spare slot. A main slot goes to the owner with the fewest running runs, and among those
to the one who has waited longest. The spare slot is for short runs that were posted alone. It goes to the owner with
the fewest runs that have not ended, so that a flood does not take it. A part needs a main slot, and counts as a
running run. A run that waits for its parts does not count.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, FromClause, Select, Table, and_, bindparam, exists, func, select, tuple_, union

from store.database import Database, Now, Record
from store.tables import parts, runs

ACTIVE = ("queued", "running")

# A run posted alone goes first. A batch's runs have turns 1, 2, 3 ..., so that a small batch passes a large one.
FIRST_TURN = 0

_others, _other_parts = runs.alias(), parts.alias()
_IS_BEING_MADE = exists().where(
    _other_parts.c.owner == parts.c.owner, _other_parts.c.key == parts.c.key, _other_parts.c.status == "running"
)


@dataclass(frozen=True)
class Claimant:
    """A worker with `slots` main slots."""

    name: str
    slots: int
    lease_s: float


def _held(table: FromClause, *conditions: ColumnElement[bool]) -> ColumnElement[int]:
    counting = select(func.count()).where(table.c.status == "running", table.c.claim.is_not(None), *conditions)
    return counting.scalar_subquery()


def _running(column: str, value: Any) -> ColumnElement[int]:
    """The slots that one `owner` or `worker` fills."""
    return _held(_others, _others.c[column] == value) + _held(_other_parts, _other_parts.c[column] == value)


def _is_ready(table: Table, owner: Any) -> ColumnElement[bool]:
    return and_(table.c.status == "queued", table.c.owner == owner, table.c.not_before <= Now())


def _owners_in(table: Table) -> Select[*tuple[Any, ...]]:
    """The owners with queued rows. It steps through the index from owner to owner, however many rows each has."""
    first = select(func.min(table.c.owner).label("owner")).where(table.c.status == "queued")
    owners = first.cte(f"owners_of_{table.name}", recursive=True)
    after = first.where(table.c.owner > owners.c.owner).correlate(owners).scalar_subquery()
    return select(owners.union_all(select(after).where(owners.c.owner.is_not(None))))


def _owners_query() -> Select[*tuple[Any, ...]]:
    owner = union(_owners_in(runs), _owners_in(parts)).subquery().c.owner
    running = _running("owner", owner).label("running")
    served_at = select(func.max(runs.c.claimed_at)).where(runs.c.owner == owner).scalar_subquery()
    has_single = exists().where(_is_ready(runs, owner), runs.c.turn == FIRST_TURN).label("has_single")
    has_parts = exists().where(_is_ready(parts, owner)).label("has_parts")
    slots_taken = _running("worker", bindparam("worker")).label("slots_taken")
    found = select(owner, running, has_single, has_parts, slots_taken)
    return found.where(owner.is_not(None)).order_by(running, served_at)


_OWNERS = _owners_query()


def _waiting_owners(database: Database, worker: Claimant) -> list[Record]:
    """Those who may start another run, in the order in which they get a main slot."""
    limit_of = database.settings.max_running_runs.of
    rows = database.rows(_OWNERS, {"worker": worker.name})
    return [row for row in rows if (limit := limit_of(row.owner)) is None or row.running < limit]


def _by_backlog(database: Database, owners: Sequence[str]) -> list[str]:
    """The owner with the fewest runs that have not ended comes first. Equals keep their order."""
    if len(owners) < 2:
        return list(owners)
    counting = select(runs.c.owner, func.count().label("runs")).where(runs.c.status.in_(ACTIVE))
    backlog = {row.owner: row.runs for row in database.rows(counting.group_by(runs.c.owner))}
    return sorted(owners, key=lambda owner: backlog.get(owner, 0))


class _Queues(NamedTuple):
    """Queries for the rows of one owner that a worker may take, best first."""

    all_runs: Select[int]
    single_runs: Select[int]
    parts: Select[int]
    for_the_spare_slot: Select[int]


@lru_cache(maxsize=1_024)  # building a query takes longer than running it
def _queues(owner: str, limit: int | None, worker: Claimant) -> _Queues:
    def ready(table: Table) -> Select[int]:
        rows = select(table.c.seq).where(_is_ready(table, owner))
        return rows if limit is None else rows.where(_running("owner", owner) < limit)

    has_slot, is_single = _running("worker", worker.name) < worker.slots, runs.c.turn == FIRST_TURN
    in_turn = ready(runs).where(has_slot).order_by(runs.c.turn, runs.c.seq)
    return _Queues(
        in_turn,
        in_turn.where(is_single),
        ready(parts).where(has_slot, ~_IS_BEING_MADE).order_by(parts.c.turn, parts.c.seq),
        ready(runs).where(is_single).order_by(runs.c.seq.desc()),
    )


def candidates(database: Database, worker: Claimant) -> Iterator[tuple[str, Table, Select[int]]]:
    """Each owner whose runs or parts the worker may take, best first, with a query for those rows, best first.

    An owner's parts come after its single runs and before its batches, so that few runs wait at a time.
    The spare slot takes an owner's newest run, so that a small run does not wait for the owner's own backlog either.
    """
    waiting, limit_of = _waiting_owners(database, worker), database.settings.max_running_runs.of
    for row in waiting:
        if row.slots_taken < worker.slots:
            queues = _queues(row.owner, limit_of(row.owner), worker)
            if row.has_parts:
                yield row.owner, runs, queues.single_runs
                yield row.owner, parts, queues.parts
            yield row.owner, runs, queues.all_runs
    for owner in _by_backlog(database, [row.owner for row in waiting if row.has_single]):
        yield owner, runs, _queues(owner, limit_of(owner), worker).for_the_spare_slot


def in_spare_slot(database: Database, worker: Claimant, run_id: str) -> bool:
    """Whether parts, and runs that were claimed earlier, fill all the worker's main slots."""
    is_earlier = tuple_(_others.c.claimed_at, _others.c.seq) < tuple_(runs.c.claimed_at, runs.c.seq)
    earlier = _held(_others, _others.c.worker == worker.name, is_earlier)
    earlier += _held(_other_parts, _other_parts.c.worker == worker.name)
    return bool(database.row(select(runs.c.seq).where(runs.c.id == run_id, earlier >= worker.slots)))


def must_give_way(database: Database, worker: Claimant, owner: str) -> bool:
    """Whether an owner with a better right to the spare slot is waiting for it."""
    others = [row.owner for row in _waiting_owners(database, worker) if row.has_single and row.owner != owner]
    return _by_backlog(database, [owner, *others])[0] != owner
