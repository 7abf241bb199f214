"""Scenarios as the caller has them, and the files that they name with `{"file": path}`."""

import hashlib
import json
import os
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from leadline._errors import refusal

Source = Mapping[str, Any] | str | os.PathLike[str]

INSTALLED = Path(__file__).resolve().parent.parent  # the folder that holds all of Leadline's packages


class Files:
    """Files on this machine by dataset id, so that a scenario is the same here as on a service."""

    def __init__(self) -> None:
        self.paths: dict[str, Path] = {}
        self._ids: dict[Path, str] = {}

    def add(self, path: Path, field: str = "") -> str:
        if path not in self._ids:
            try:
                with path.open("rb") as file:
                    self._ids[path] = hashlib.file_digest(file, "sha256").hexdigest()
            except OSError as error:
                raise refusal(f"cannot read {path}: {error.strerror}", field) from None
            self.paths[self._ids[path]] = path
        return self._ids[path]

    def linked(self, document: Any, folder: Path, field: str = "") -> Any:
        """A copy in which each file, found from `folder`, has become a dataset."""
        if isinstance(document, dict):
            if len(document) == 1 and isinstance(document.get("file"), str):
                return {"dataset": self.add(folder / document["file"], field.lstrip("."))}
            return {key: self.linked(item, folder, f"{field}.{key}") for key, item in document.items()}
        if isinstance(document, list) and any(isinstance(item, dict | list) for item in document):
            return [self.linked(item, folder, f"{field}.{at}") for at, item in enumerate(document)]
        return document

    def read(self, source: Source) -> Any:
        """A JSON file or a mapping as a plain document. Its files lie beside it, or in the working folder."""
        content, folder = json_of(source)
        try:
            return self.linked(json.loads(content, object_pairs_hook=_without_repeats), folder)
        except (json.JSONDecodeError, UnicodeDecodeError, RecursionError) as error:
            raise refusal(f"not valid JSON: {error}") from None


def json_of(source: Source) -> tuple[bytes, Path]:
    """A scenario's text, and the folder from which its files are found."""
    if not isinstance(source, Mapping | str | os.PathLike):
        raise refusal(f"a scenario is a dict or the path of a JSON file, and not a {type(source).__name__}")
    try:
        if isinstance(source, Mapping):
            return json.dumps(_plain(source, "")).encode(), Path()
        return Path(source).read_bytes(), Path(source).parent
    except RecursionError:
        raise refusal("the scenario holds itself, or is nested too deeply") from None
    except OSError as error:
        raise refusal(f"cannot read {source}: {error.strerror}") from None


def _plain(value: Any, field: str) -> Any:
    """What a notebook is likely to put in a scenario: paths, ranges, dates, and numbers or arrays of numpy."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list | tuple | range):
        return [item if type(item) is float else _plain(item, f"{field}.{at}") for at, item in enumerate(value)]
    if isinstance(value, Mapping):
        keys = [key if isinstance(key, str) else json.dumps(_plain(key, field)).strip('"') for key in value]
        return _without_repeats(
            [(k, _plain(v, f"{field}.{k}")) for k, v in zip(keys, value.values(), strict=True)], field
        )
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    for method in ("tolist", "to_list", "isoformat", "__float__"):
        if hasattr(value, method) and type(converted := getattr(value, method)()) is not type(value):
            return _plain(converted, field)
    message = f"a scenario cannot hold a {type(value).__name__}: use numbers, text, lists and dicts"
    raise refusal(message, field.lstrip("."))


def _without_repeats(pairs: list[tuple[str, Any]], field: str = "") -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise refusal(f"the key {key!r} stands twice in one object: keep one", field.lstrip("."))
    return found


def example(name: str) -> dict[str, Any]:
    """A ready scenario, to run or to change. Its files are datasets that every installation has."""
    paths = {path.stem: path for path in INSTALLED.glob("engine/*/examples/*.json")}
    if name not in paths:
        raise refusal(f"there is no example {name!r}; there are: {', '.join(sorted(paths))}")
    scenario: dict[str, Any] = Files().read(paths[name])
    return scenario
