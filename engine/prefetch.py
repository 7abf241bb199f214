"""Working on the next few items of a stream, on threads, while the caller uses this one."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Sized
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

_Item = TypeVar("_Item")
_Made = TypeVar("_Made")


def map_ahead(
    work: Callable[[_Item], _Made], items: Iterable[_Item], threads: int, ahead: int = 0, *, in_turn: bool = False
) -> Generator[_Made, None, None]:
    """Like `map`, and in the same order, so that sums over the results do not depend on the number of threads.

    Only `ahead` items are started early, by default one for each thread. That bounds memory and the time to stop.
    With `in_turn`, one thread takes all the items, so `work` may remember the earlier ones.
    """
    if threads == 1 or (isinstance(items, Sized) and len(items) == 1):
        yield from map(work, items)
        return
    with ThreadPoolExecutor(1 if in_turn else threads) as pool:
        running: deque[Future[_Made]] = deque()
        for item in items:
            running.append(pool.submit(work, item))
            if len(running) > (ahead or threads):
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
