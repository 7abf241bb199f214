"""`leadline worker`, `migrate`, `check` and `prune`."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from cli.child_worker import stop_with_parent
from engine.errors import InputError
from engine.wording import counted
from store import pruning, schema
from store.database import UNAVAILABLE, Database, reason
from store.settings import load_settings


@contextmanager
def reachable() -> Iterator[None]:
    try:
        yield
    except UNAVAILABLE as error:
        raise InputError(f"cannot use the database: {reason(error)}") from None


def _check_schema(database: Database) -> None:
    if fault := schema.schema_fault(database):
        raise InputError(fault)


def work(*, as_child: bool) -> int:
    settings = load_settings()
    if as_child:
        stop_with_parent()
    elif settings.self_contained:
        raise InputError(
            "set LEADLINE_DATABASE_URL and LEADLINE_BROKER_URL; without them, `leadline serve` starts its own worker"
        )
    database = Database(settings)
    with suppress(*UNAVAILABLE):  # a worker waits for a database that is away
        _check_schema(database)
    database.close()
    from worker.main import run_worker

    return run_worker()


def migrate() -> None:
    with reachable():
        schema.migrate(Database(load_settings()))
    print(f"The database is up to date, at revision {schema.revisions()[0]}.")


def check() -> None:
    from worker.broker import Broker

    settings = load_settings()
    with reachable():
        _check_schema(Database(settings))
    if fault := Broker(settings).fault():
        raise InputError(f"cannot use the broker: {fault}")
    print("The database and the broker answer, and the schema is up to date.")


def prune(days: float, *, with_datasets: bool, dry_run: bool) -> None:
    database = Database(load_settings())
    with reachable():
        _check_schema(database)
        pruned = pruning.prune(database, days * 86_400, with_datasets=with_datasets, dry_run=dry_run)
    verb = "Would delete" if dry_run else "Deleted"
    print(f"{verb} {counted(pruned.runs, 'run')} and {counted(pruned.datasets, 'dataset')}.")
