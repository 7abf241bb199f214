"""Progress on standard error."""

import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Show = Callable[[float, str], None]

_QUIET_S = 2.0


def printable(text: str) -> str:
    """Users' text without the control characters that a terminal would obey."""
    return re.sub("[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


@contextmanager
def progress_display(wanted: bool | Show = True) -> Iterator[Show]:
    """A bar on a terminal, and elsewhere a line every few seconds. A caller's own function replaces both."""
    if callable(wanted):
        yield wanted
    elif not wanted:
        yield lambda fraction, message: None
    elif sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

        columns = BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
        with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task = bar.add_task("", total=1)
            yield lambda fraction, message: bar.update(task, completed=fraction, description=printable(message))
    else:
        last = time.monotonic()

        def line(fraction: float, message: str) -> None:
            nonlocal last
            if time.monotonic() - last >= _QUIET_S:
                last = time.monotonic()
                print(f"{fraction:4.0%} {printable(message)}", file=sys.stderr, flush=True)

        yield line
