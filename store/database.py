"""Connections to Postgres or SQLite, and the few places where the two differ."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from sqlalchemy import Connection, Double, Executable, Row, Table, create_engine, event, exc, func, select
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

from store.addresses import database_address
from store.settings import Settings

Record = Row[*tuple[Any, ...]]

# The database cannot be reached, is too busy, or has not been migrated. Trying again later may work.
UNAVAILABLE = (exc.OperationalError, exc.InterfaceError, exc.InternalError, exc.ProgrammingError, exc.TimeoutError)

# Postgres's disk_full, read_only_sql_transaction and insufficient_privilege, and SQLite's like errors.
_FULL = ("53100", "SQLITE_FULL", "SQLITE_IOERR_WRITE")
_READ_ONLY = ("25006", "42501", "SQLITE_READONLY")

# The time-out ends the transaction of a frozen process, which would otherwise hold its locks for ever.
_POSTGRES_BEGIN = "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '10s'"


class Now(FunctionElement[float]):
    """Seconds since 1970 by the database's clock."""

    type = Double()
    inherit_cache = True


@compiles(Now, "postgresql")
def _postgres_now(*_: Any, **__: Any) -> str:
    return "date_part('epoch', statement_timestamp())"


@compiles(Now, "sqlite")
def _sqlite_now(*_: Any, **__: Any) -> str:
    return "((julianday('now') - 2440587.5) * 86400.0)"


def reason(error: Exception) -> str:
    """The driver's own first line, without the statement or its values."""
    return str(getattr(error, "orig", None) or error).strip().partition("\n")[0]


def _code(error: Exception) -> str:
    original = getattr(error, "orig", None)
    return str(getattr(original, "sqlstate", None) or getattr(original, "sqlite_errorname", ""))


def is_disk_full(error: Exception) -> bool:
    return _code(error).startswith(_FULL)


def refuses_writes(error: Exception) -> bool:
    return _code(error).startswith(_FULL + _READ_ONLY)


def _configure_sqlite(connection: Any, _: Any) -> None:
    connection.create_function("lower", 1, lambda text: text and text.lower())  # SQLite's own knows only A to Z
    for pragma in ("busy_timeout = 20000", "journal_mode = WAL", "foreign_keys = ON"):
        connection.execute(f"PRAGMA {pragma}")


class Database:
    """A statement commits by itself unless it runs inside `transaction`.

    Nothing may be left in a Postgres session, such as a setting or a lock: a pooler gives it to another process next.
    """

    def __init__(self, settings: Settings, connections: int = 15) -> None:
        url, driver_arguments = database_address(settings)
        self.settings, self.is_sqlite = settings, url.get_backend_name() == "sqlite"
        self.engine = create_engine(
            url,
            connect_args=driver_arguments,
            isolation_level="AUTOCOMMIT",
            pool_pre_ping=not self.is_sqlite,
            pool_size=connections,
            max_overflow=10 if self.is_sqlite else 0,
            pool_timeout=10,
            hide_parameters=True,
        )
        if self.is_sqlite:
            event.listen(self.engine, "connect", _configure_sqlite)

    def insert(self, table: Table) -> sqlite.Insert | postgresql.Insert:
        """An INSERT that can say what to do on a conflict."""
        return sqlite.insert(table) if self.is_sqlite else postgresql.insert(table)

    def rows(self, statement: Executable, values: Mapping[str, Any] | None = None) -> Sequence[Record]:
        with self.engine.connect() as connection:
            return connection.execute(statement, values).all()

    def row(self, statement: Executable, values: Mapping[str, Any] | None = None) -> Record | None:
        return next(iter(self.rows(statement, values)), None)

    def change(self, statement: Executable) -> int:
        """How many rows the statement changed."""
        with self.engine.connect() as connection:
            return connection.execute(statement).rowcount

    @contextmanager
    def transaction(self, lock: str | None = None) -> Iterator[Connection]:
        """Transactions that name the same `lock` take turns. On SQLite all do."""
        with self.engine.begin() as connection:
            connection.exec_driver_sql("BEGIN IMMEDIATE" if self.is_sqlite else _POSTGRES_BEGIN)
            if lock and not self.is_sqlite:
                connection.execute(select(func.pg_advisory_xact_lock(func.hashtext(f"leadline:{lock}"))))
            yield connection

    def close(self) -> None:
        self.engine.dispose()
