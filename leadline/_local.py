"""`leadline.run`: a scenario computed in this process."""

import os
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path

from leadline._errors import Error
from leadline._progress import Show, progress_display
from leadline._result import Result
from leadline._scenarios import INSTALLED, Source, json_of

_NEEDED = ("engine", "reports", "store")


def run(scenario: Source, *, data: Iterable[str | os.PathLike[str]] = (), progress: bool | Show = True) -> Result:
    """Compute a scenario, given as a dict or as the path of a JSON file, with no service.

    `data` lists any files that the scenario names by dataset id. `progress` is False for silence, or a function of
    the share done and a message.
    """
    _check_nothing_is_hidden()
    from leadline._computing import compute

    paths = [data] if isinstance(data, str | os.PathLike) else data
    with progress_display(progress) as show:
        return Result(compute(*json_of(scenario), map(Path, paths), show))


def _check_nothing_is_hidden() -> None:
    hidden = []
    for package in _NEEDED:
        spec = find_spec(package)
        if spec and spec.origin and Path(spec.origin).resolve().parent != INSTALLED / package:
            hidden.append(f"{spec.origin} hides Leadline's package {package!r}")
    if hidden:
        raise Error(f"{'; '.join(hidden)}. Rename it, or use leadline.Client, which needs no such package.")
