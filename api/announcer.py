"""Publishes new runs from a thread of its own, so that a slow or dead broker never delays an answer."""

import queue
import threading
from collections.abc import Sequence
from contextlib import suppress

from worker.broker import Broker

# A woken process works on until the queue is empty, and idle ones ask for work, so a batch needs few messages.
_MOST_AT_ONCE = 16


class Announcer:
    def __init__(self, broker: Broker) -> None:
        self._broker = broker
        self._waiting: queue.Queue[str] = queue.Queue(maxsize=4 * _MOST_AT_ONCE)
        threading.Thread(target=self._publish, daemon=True).start()

    def announce(self, run_ids: Sequence[str]) -> None:
        with suppress(queue.Full):
            for run_id in run_ids[:_MOST_AT_ONCE]:
                self._waiting.put_nowait(run_id)

    def _publish(self) -> None:
        while True:
            self._broker.announce(self._waiting.get())
