"""The ready scenarios in each package's `examples` folder, and the files that they use."""

import json
from functools import cache
from pathlib import Path
from typing import Any

from engine.documents import replace_links, sha256
from engine.errors import InputError
from engine.registry import kinds

_ENGINE = Path(__file__).parent


@cache
def _paths() -> dict[str, Path]:
    """An example is called `<kind>-<subject>.json`. They are listed in the registry's order."""
    return {path.stem: path for kind in kinds() for path in sorted(_ENGINE.glob(f"*/examples/{kind}-*.json"))}


def names() -> list[str]:
    return list(_paths())


def example(name: str) -> dict[str, Any]:
    """A scenario that can be posted as it is: its files appear as datasets that every installation has."""
    if name not in _paths():
        raise InputError(f"there is no example {name!r}; there are: {', '.join(names())}")
    path = _paths()[name]

    def as_dataset(file: str, _: str) -> dict[str, str]:
        return {"dataset": sha256((path.parent / file).read_bytes())}

    scenario: dict[str, Any] = replace_links(json.loads(path.read_bytes()), "file", as_dataset)
    return scenario


@cache
def bundled_datasets() -> dict[str, Path]:
    """The examples' files by dataset id."""
    return {sha256(path.read_bytes()): path for path in _ENGINE.glob("*/examples/files/*") if path.is_file()}
