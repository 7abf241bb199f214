"""The version of the database's schema, and bringing it up to date."""

from functools import cache
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

import migrations
from engine.errors import InputError
from store.database import Database
from store.tables import metadata

_FOLDER = str(Path(migrations.__file__).parent)
_TOO_NEW = "the database was migrated by a later version of Leadline: upgrade this installation"


@cache
def revisions() -> list[str]:
    """Those that this version knows, newest first."""
    return [script.revision for script in ScriptDirectory(_FOLDER).walk_revisions()]


def _stored_revision(database: Database) -> str | None:
    with database.engine.connect() as connection:
        return MigrationContext.configure(connection).get_current_revision()


def schema_fault(database: Database) -> str | None:
    """Why this version cannot use the database, if it cannot."""
    stored = _stored_revision(database)
    if stored == revisions()[0]:
        return None
    return "the database is not up to date: run `leadline migrate`" if stored in (None, *revisions()) else _TOO_NEW


def migrate(database: Database) -> None:
    """Apply the missing migrations, all or none. Several processes may call this at once."""
    if schema_fault(database) == _TOO_NEW:
        raise InputError(_TOO_NEW)
    with database.transaction(lock="schema") as connection:
        config = Config(attributes={"connection": connection, "metadata": metadata})
        config.set_main_option("script_location", _FOLDER.replace("%", "%%"))
        command.upgrade(config, "head")
