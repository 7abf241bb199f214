"""Working on one batch while the next is being made."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

_Batch = TypeVar("_Batch")


def consume(batches: Iterable[_Batch], work: Callable[[_Batch], None], threads: int) -> None:
    """Call `work` on each batch in order, one at a time: in a second thread if there may be one."""
    if threads == 1:
        for batch in batches:
            work(batch)
        return
    with ThreadPoolExecutor(1) as helper:
        running: Future[None] | None = None
        for batch in batches:
            if running:
                running.result()
            running = helper.submit(work, batch)
        if running:
            running.result()
