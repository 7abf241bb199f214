"""Connections to Postgres or SQLite, and the few places where the two differ."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from sqlalchemy import URL, Connection, Double, Executable, Row, create_engine, event, exc, func, make_url, select
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

from engine.errors import InputError
from store.settings import Settings

Record = Row[*tuple[Any, ...]]

# The database cannot be reached, is too busy, or has not been migrated. Trying again later may work.
UNAVAILABLE = (exc.OperationalError, exc.InterfaceError, exc.InternalError, exc.ProgrammingError, exc.TimeoutError)

_POSTGRES_OPTIONS = {"connect_timeout": "5", "keepalives_idle": "10", "tcp_user_timeout": "20000"}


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


def _url(settings: Settings) -> URL:
    if settings.database_url is None:
        settings.data_dir.mkdir(parents=True, exist_ok=True)
        return URL.create("sqlite", database=str(settings.data_dir.resolve() / "leadline.db"))
    try:
        url = make_url(settings.database_url.get_secret_value())
    except (exc.ArgumentError, ValueError):
        url = URL.create("unreadable")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg", query={**_POSTGRES_OPTIONS, **url.query})
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url
    raise InputError("must be postgresql://USER:PASSWORD@HOST/NAME or sqlite:///PATH", "LEADLINE_DATABASE_URL")


def reason(error: Exception) -> str:
    """The driver's own first line, without the statement or its values."""
    return str(getattr(error, "orig", None) or error).strip().partition("\n")[0]


class Database:
    """A statement commits by itself unless it runs inside `transaction`."""

    def __init__(self, settings: Settings) -> None:
        url = _url(settings)
        self.is_sqlite = url.get_backend_name() == "sqlite"
        self.engine = create_engine(
            url,
            isolation_level="AUTOCOMMIT",
            pool_pre_ping=not self.is_sqlite,
            pool_size=10,
            max_overflow=10,
            pool_timeout=10,
            hide_parameters=True,
        )
        event.listen(self.engine, "connect", self._configure)

    def _configure(self, connection: Any, _: Any) -> None:
        if self.is_sqlite:
            for pragma in ("busy_timeout = 20000", "journal_mode = WAL", "foreign_keys = ON"):
                connection.execute(f"PRAGMA {pragma}")
        else:
            # A process that freezes inside a transaction must not hold its locks for ever.
            connection.execute("SET idle_in_transaction_session_timeout = '10s'")
            connection.commit()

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
            connection.exec_driver_sql("BEGIN IMMEDIATE" if self.is_sqlite else "BEGIN")
            if lock and not self.is_sqlite:
                connection.execute(select(func.pg_advisory_xact_lock(func.hashtext(f"leadline:{lock}"))))
            yield connection

    def close(self) -> None:
        self.engine.dispose()
