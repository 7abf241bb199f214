"""What the metrics report. Keeping it in the database lets the API speak for workers on any machine."""

from bisect import bisect_left
from collections.abc import Sequence

from sqlalchemy import Connection, func, select, text

from store.database import Database, Now, Record
from store.tables import runs, tallies

LOST_LEASE = "lost_lease"

# A tally stores its index in this list, so changing it needs a migration. Past the end is the last bucket.
DURATION_BOUNDS_S = (0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1000.0, 3000.0)
UNTIMED = -1

_ADD = text(
    "INSERT INTO tallies (event, kind, bucket, times, seconds) VALUES (:event, :kind, :bucket, :times, :seconds) "
    "ON CONFLICT (event, kind, bucket) "
    "DO UPDATE SET times = tallies.times + excluded.times, seconds = tallies.seconds + excluded.seconds"
)


def tally(connection: Connection, event: str, kind: str, *, times: int = 1, seconds: float | None = None) -> None:
    bucket = UNTIMED if seconds is None else bisect_left(DURATION_BOUNDS_S, seconds)
    connection.execute(_ADD, {"event": event, "kind": kind, "bucket": bucket, "times": times, "seconds": seconds or 0})


def all_tallies(database: Database) -> Sequence[Record]:
    return database.rows(select(tallies))


def depth_and_age(database: Database, status: str) -> tuple[int, float]:
    """How many runs have this status, and the age in seconds of the oldest."""
    age = func.coalesce(Now() - func.min(runs.c.created_at), 0)
    ((depth, seconds),) = database.rows(select(func.count(), age).where(runs.c.status == status))
    return depth, seconds
