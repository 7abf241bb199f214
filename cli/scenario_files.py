"""Scenario files, and the files that they name with `{"file": path}`."""

import hashlib
import sys
from pathlib import Path
from typing import Any

from engine.documents import parse, replace_links
from engine.errors import InputError
from engine.examples import bundled_datasets
from engine.limits import Limits


def read_input(path: Path) -> bytes:
    """`-` is standard input."""
    return sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes()


class LocalFiles:
    """Files on this machine by dataset id, so that a scenario is the same here as on a service."""

    def __init__(self) -> None:
        self.paths: dict[str, Path] = {}
        self._ids: dict[Path, str] = {}

    def add(self, path: Path) -> str:
        if path not in self._ids:
            with path.open("rb") as file:
                self._ids[path] = hashlib.file_digest(file, "sha256").hexdigest()
            self.paths[self._ids[path]] = path
        return self._ids[path]

    def locate(self, dataset_id: str) -> Path:
        path = self.paths.get(dataset_id) or bundled_datasets().get(dataset_id)
        if path is None:
            raise InputError(f'dataset {dataset_id} is not here: write {{"file": "path"}} in its place, or use --data')
        return path

    def read_scenario(self, path: Path, limits: Limits) -> Any:
        """The document in a file, with each file that it names turned into a dataset."""

        def as_dataset(name: str, field: str) -> dict[str, str]:
            try:
                return {"dataset": self.add(path.parent / name)}
            except OSError as error:
                raise InputError(f"cannot read {error.filename}: {error.strerror}", field) from None

        return replace_links(parse(read_input(path), limits), "file", as_dataset)
