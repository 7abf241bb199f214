"""The worker of a self-contained service: started by `serve`, restarted if it dies, and never left behind."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

log = logging.getLogger(__name__)

_STOP_WITHIN_S = 15
_RESTART_AFTER_S = 1


class ChildWorker:
    def __init__(self) -> None:
        self._stopping = threading.Event()
        self._changing = threading.Lock()
        self._process = self._start()
        threading.Thread(target=self._keep_alive, daemon=True).start()

    @staticmethod
    def _start() -> subprocess.Popen[bytes]:
        # In a session of its own it does not see the terminal's Ctrl+C, and stops only when `stop` says so.
        command = [sys.executable, "-P", "-m", "cli", "worker", "--child"]
        return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True)

    def _keep_alive(self) -> None:
        while not self._stopping.wait(_RESTART_AFTER_S):
            with self._changing:
                if self._process.poll() is not None and not self._stopping.is_set():
                    log.warning("the worker ended with status %s; starting another", self._process.returncode)
                    self._process = self._start()

    def stop(self) -> None:
        self._stopping.set()
        with self._changing:
            self._process.terminate()
            try:
                self._process.wait(_STOP_WITHIN_S)
            except subprocess.TimeoutExpired:
                os.killpg(self._process.pid, signal.SIGKILL)
                self._process.wait()


def stop_with_parent() -> None:
    """In the child: its standard input closes when `serve` ends in any way, `kill -9` too."""

    def watch() -> None:
        with suppress(OSError):
            os.read(sys.stdin.fileno(), 1)
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(_STOP_WITHIN_S)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
