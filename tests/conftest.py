from contextlib import closing

import pytest
from hypothesis import settings

from store.database import Database
from store.schema import migrate
from store.settings import Settings
from tests.deployment import ENDLESS_ALLOWED, Deployment
from tests.servers import Postgres, Redis

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def postgres():
    with closing(Postgres()) as server:
        yield server


@pytest.fixture
def broker(tmp_path):
    with closing(Redis(tmp_path)) as server:
        yield server


@pytest.fixture(params=["sqlite", "postgres"])
def empty_database(request, tmp_path):
    url = request.getfixturevalue("postgres").new_database() if request.param == "postgres" else None
    with closing(Database(Settings(database_url=url, broker_url=None, data_dir=tmp_path))) as database:
        yield database


@pytest.fixture
def database(empty_database):
    migrate(empty_database)
    return empty_database


@pytest.fixture(scope="session")
def self_contained(tmp_path_factory):
    """A shared service with one main slot. Tests leave no run going on it."""
    with Deployment(tmp_path_factory.mktemp("alone"), concurrency=1, spare_slot_s=1, **ENDLESS_ALLOWED) as service:
        yield service


@pytest.fixture(scope="session")
def production(tmp_path_factory, postgres):
    """The same on Postgres and Redis."""
    folder = tmp_path_factory.mktemp("production")
    with closing(Redis(folder)) as broker:
        urls = {"database_url": postgres.new_database(), "broker_url": broker.url}
        with Deployment(folder, concurrency=1, spare_slot_s=1, **urls, **ENDLESS_ALLOWED) as service:
            service.add_worker()
            yield service


@pytest.fixture(params=["self_contained", "production"])
def service(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def api(service):
    return service.api


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One process takes all files that use a shared service, so that it starts once. The short files fill the end."""
    sharing = {item.path for item in items if {"self_contained", "production", "service"} & set(item.fixturenames)}
    for item in items:
        item.add_marker(pytest.mark.xdist_group("shared" if item.path in sharing else item.path.stem))
    short = ("tests/engine/", "tests/reports/", "tests/store/")
    items.sort(key=lambda item: (item.path not in sharing, item.nodeid.startswith(short)))
