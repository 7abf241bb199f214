"""What the routes work with, and who is calling."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Annotated, TypeVar

from fastapi import Depends, Request

from api.access import owner_of
from api.announcer import Announcer
from api.offload import Offload
from api.run_reader import RunReader
from store.database import Database
from store.settings import Settings
from worker.broker import Broker

T = TypeVar("T")


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings)
        self.broker = Broker(settings)
        self.announcer = Announcer(self.broker)
        self.offload = Offload()
        self.stopping = threading.Event()
        self._readers = ThreadPoolExecutor(2)
        self.runs = RunReader(self.database, self._readers)

    async def read(self, query: Callable[[], T]) -> T:
        """Run a poll's short query. Polls have their own threads, so uploads and posts cannot crowd them out."""
        return await asyncio.get_running_loop().run_in_executor(self._readers, query)

    def close(self) -> None:
        self._readers.shutdown()
        self.offload.close()
        self.database.close()


def service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


@dataclass(frozen=True)
class Call:
    """A request whose caller is known."""

    request: Request
    service: Service
    settings: Settings
    database: Database
    owner: str


async def _call(request: Request) -> Call:
    service = service_of(request)
    return Call(request, service, service.settings, service.database, owner_of(request.headers, service.settings))


Caller = Annotated[Call, Depends(_call)]
