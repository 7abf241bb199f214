"""The tables. Any change here needs a new migration.

Times are seconds since 1970 by the database's clock, so that machines whose clocks differ agree on a lease.
"""

from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)

_Serial = BigInteger().with_variant(Integer, "sqlite")
_Json = JSON(none_as_null=True)


def _claimable() -> list[Column[Any]]:
    """The columns of all work that a worker claims under a lease."""
    return [
        Column("status", Text, nullable=False),
        Column("turn", Integer, nullable=False),  # an owner's work starts in the order of (turn, seq)
        Column("progress", _Json),
        Column("attempts", Integer, nullable=False, server_default="0"),
        Column("lost_attempts", Integer, nullable=False, server_default="0"),
        Column("worker", Text),
        Column("claim", Text),
        Column("lease_ends_at", Double),
        Column("started_at", Double),
        Column("claimed_at", Double, nullable=False, server_default="0"),  # unlike started_at, it outlasts the attempt
        Column("not_before", Double, nullable=False, server_default="0"),  # after a worker could not go on with it
    ]


batches = Table(
    "batches",
    metadata,
    Column("seq", _Serial, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("owner", Text, nullable=False),
    Column("name", Text),
    Column("size", Integer, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("labels", _Json),
    Column("retry_of", Text),  # no foreign key: the original may be deleted
    Column("outcome", Text, nullable=False, server_default="succeeded"),  # the worst ending of its runs so far
    Index(None, "owner", "seq"),
)

runs = Table(
    "runs",
    metadata,
    Column("seq", _Serial, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("owner", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("name", Text),
    Column("request_id", Text),
    Column("batch_id", Text, ForeignKey("batches.id", ondelete="CASCADE")),
    Column("batch_index", Integer),
    Column("inputs", _Json),  # what sets this run apart from the others of its batch
    Column("rerun_of", Text),  # no foreign key: the original may be deleted
    Column("original_sha256", Text),
    *_claimable(),
    Column("announced_at", Double, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("finished_at", Double),
    Column("error", _Json),
    Column("headline", _Json),
    Column("versions", _Json),
    Column("scenario_sha256", Text, nullable=False),
    Column("result_sha256", Text),
    Column("labels", _Json),
    Column("serious_findings", Integer),
    Column("stored_bytes", BigInteger, nullable=False, server_default="0"),  # scenario and result
    Index(None, "status", "owner", "turn", "seq"),
    Index(None, "owner", "claimed_at"),
    Index(None, "owner", "seq"),
    Index(None, "owner", "status", "seq"),
    Index(None, "owner", "kind", "seq"),
    Index(None, "batch_id", "seq"),
    Index(None, "batch_id", "status"),
)

# A part ends as "done".
parts = Table(
    "parts",
    metadata,
    Column("seq", _Serial, primary_key=True),
    Column("run_id", Text, ForeignKey("runs.id", ondelete="CASCADE"), nullable=False),
    Column("owner", Text, nullable=False),
    Column("request_id", Text),
    Column("key", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("dataset", Text, nullable=False),
    Column("settings", Text, nullable=False),
    Column("field", Text, nullable=False),
    Column("stage", _Json),  # how the run shows the progress of the parts that it waits for
    *_claimable(),
    Column("announced_at", Double, nullable=False, server_default="0"),
    Index(None, "run_id", "status"),
    Index(None, "status", "owner", "turn", "seq"),
    Index(None, "owner", "key"),
)

# Apart from `runs`, so that polling and heartbeats never touch large values. Bytes, so that hashes hold.
documents = Table(
    "documents",
    metadata,
    Column("run_id", Text, ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True),
    Column("scenario", LargeBinary, nullable=False),
    Column("result", LargeBinary),
)

idempotency_keys = Table(
    "idempotency_keys",
    metadata,
    Column("owner", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    Column("request_sha256", Text, nullable=False),
    Column("run_id", Text, ForeignKey("runs.id", ondelete="CASCADE"), index=True),
    Column("batch_id", Text, ForeignKey("batches.id", ondelete="CASCADE"), index=True),
)

datasets = Table(
    "datasets",
    metadata,
    Column("seq", _Serial, primary_key=True),
    Column("owner", Text, nullable=False),
    Column("id", Text),  # the SHA-256 of the content; null while chunks are being written or deleted
    Column("name", Text),
    Column("size_bytes", BigInteger, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("part_key", Text),  # in place of an id, if this is the kept output of a part
    Column("made_from", Text),  # the id of that part's dataset
    UniqueConstraint("owner", "id"),
    Index(None, "owner", "part_key", unique=True),
)

dataset_chunks = Table(
    "dataset_chunks",
    metadata,
    Column("dataset_seq", _Serial, ForeignKey("datasets.seq", ondelete="CASCADE"), primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("content", LargeBinary, nullable=False),
)

dataset_uses = Table(
    "dataset_uses",
    metadata,
    Column("run_id", Text, ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True),
    Column("dataset_seq", _Serial, ForeignKey("datasets.seq"), primary_key=True, index=True),
)

# Running totals for the metrics. They outlive the runs that they count, so that counters never fall.
tallies = Table(
    "tallies",
    metadata,
    Column("event", Text, primary_key=True),
    Column("kind", Text, primary_key=True),
    Column("bucket", Integer, primary_key=True),
    Column("times", BigInteger, nullable=False),
    Column("seconds", Double, nullable=False),
)

# Webhooks that have not been delivered yet. Each holds its whole message, so it outlives the run that it tells of.
outbox = Table(
    "outbox",
    metadata,
    Column("seq", _Serial, primary_key=True),
    Column("id", Text, nullable=False),
    Column("owner", Text, nullable=False),
    Column("address", Integer, nullable=False),  # a place in the owner's list, since an address may hold a token
    Column("body", LargeBinary, nullable=False),
    Column("attempts", Integer, nullable=False, server_default="0"),
    Column("created_at", Double, nullable=False),
    Column("due_at", Double, nullable=False),
    Index(None, "owner", "address", "due_at"),
)

workers = Table(
    "workers",
    metadata,
    Column("name", Text, primary_key=True),
    Column("host", Text, nullable=False),
    Column("pid", Integer, nullable=False),
    Column("slots", Integer, nullable=False),
    Column("alive_until", Double, nullable=False),
)

# Written and deleted again, to learn whether the database takes writes.
probes = Table(
    "probes",
    metadata,
    Column("id", Text, primary_key=True),
    Column("filling", LargeBinary, nullable=False),
)
