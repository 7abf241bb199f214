"""Answers all the polls that are waiting with one query."""

import asyncio
from collections.abc import Sequence
from concurrent.futures import Executor

from store.database import Database, Record
from store.lookup import not_found
from store.runs import runs_by_id

_MOST_AT_ONCE = 500

_Poll = tuple[str, str, asyncio.Future[Record]]


class RunReader:
    """Nothing is cached: a poll is answered by a query that began after it came."""

    def __init__(self, database: Database, threads: Executor) -> None:
        self._database, self._threads = database, threads
        self._waiting: list[_Poll] = []
        self._working: asyncio.Task[None] | None = None

    async def get(self, owner: str, run_id: str) -> Record:
        answer: asyncio.Future[Record] = asyncio.get_running_loop().create_future()
        self._waiting.append((owner, run_id, answer))
        if self._working is None or self._working.done():
            self._working = asyncio.create_task(self._work())
        return await answer

    async def _work(self) -> None:
        while self._waiting:
            polls, self._waiting = self._waiting[:_MOST_AT_ONCE], self._waiting[_MOST_AT_ONCE:]
            await self._answer(polls)

    async def _answer(self, polls: Sequence[_Poll]) -> None:
        ids = {run_id for _, run_id, _ in polls}
        rows, failure = {}, None
        try:
            rows = await asyncio.get_running_loop().run_in_executor(self._threads, runs_by_id, self._database, ids)
        except Exception as error:
            failure = error
        for owner, run_id, answer in polls:
            if answer.cancelled():
                continue
            if run_id in rows and rows[run_id].owner == owner:
                answer.set_result(rows[run_id])
            else:
                answer.set_exception(failure or not_found("run", run_id))
