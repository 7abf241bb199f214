from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import insert, select, text

from engine.errors import InputError
from store.schema import migrate, schema_fault
from store.tables import batches, metadata
from tests.support import leadline


def test_the_migrations_build_exactly_the_tables(database):
    with database.engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"compare_server_default": True})
        assert compare_metadata(context, metadata) == []


def test_an_empty_database_is_told_to_migrate_and_migrating_twice_is_harmless(empty_database):
    assert "leadline migrate" in schema_fault(empty_database)
    migrate(empty_database)
    migrate(empty_database)
    assert schema_fault(empty_database) is None


def test_processes_may_migrate_at_once(postgres):
    url = postgres.new_database()
    with ThreadPoolExecutor() as pool:
        assert [done.returncode for done in pool.map(lambda _: leadline("migrate", database_url=url), "abc")] == [0] * 3


def test_a_database_from_a_later_version_is_left_alone(database):
    database.change(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(InputError, match="later version"):
        migrate(database)


def test_a_transaction_that_fails_leaves_nothing(database):
    def half_way():
        with database.transaction() as connection:
            connection.execute(insert(batches).values(id="a", owner="a", size=1, created_at=0))
            raise KeyError

    with pytest.raises(KeyError):
        half_way()
    assert database.rows(select(batches)) == []
