"""JSON documents: reading them strictly, writing them canonically, and finding things in them by path."""

import gc
import hashlib
import json
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from engine.errors import InputError, LimitError, join_path
from engine.limits import Limits
from engine.model import SHA256_PATTERN, is_floats

_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def parse(raw: bytes, limits: Limits) -> Any:
    """JSON in UTF-8, -16 or -32, refusing what a lenient reader would settle in silence, such as a repeated key."""
    too_deep = LimitError(f"the JSON is nested deeper than {limits.max_nesting} levels (LEADLINE_MAX_NESTING)")
    try:
        document = json.loads(raw, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}") from None
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"the JSON is not UTF-8 at line {line}: save it as UTF-8") from None
    except RecursionError:
        raise too_deep from None
    except InputError:
        raise
    except ValueError:
        raise InputError("the JSON holds a number with too many digits") from None
    level, depth = [document], 0
    while level:
        if depth > limits.max_nesting:
            raise too_deep
        level, depth = _children(level), depth + 1
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {key!r} stands twice in one object: keep one")
        found[key] = value
    return found


def _children(values: list[Any]) -> list[Any]:
    """The next level down. Checks on the way that all text can be stored."""
    below: list[Any] = []
    for value in values:
        if isinstance(value, list):
            below += value
        elif isinstance(value, dict):
            below += [*value, *value.values()]
        elif isinstance(value, str) and _UNSTORABLE.search(value):
            raise InputError(f"the text {value[:40]!a} holds a NUL or half a surrogate pair: remove it")
    return below


@contextmanager
def collector_paused() -> Iterator[None]:
    """For making a large document or loading a library. The garbage collector would go through it many times."""
    if running := gc.isenabled():
        gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


def canonical(document: Any) -> bytes:
    """The bytes that are stored, served and hashed. Keys keep their order."""
    return json.dumps(document, ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode()


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def slot_at(document: Any, path: str) -> tuple[Any, str | int]:
    """The container and key that a dotted path names. Only the last key may be absent, and only from an object.

    A key that holds dots itself is found too. Raises `LookupError`.
    """
    head, _, rest = path.partition(".")
    if isinstance(document, list) and head.isascii() and head.isdigit() and len(head) < 10:
        item = document[int(head)]
        return slot_at(item, rest) if rest else (document, int(head))
    if not isinstance(document, dict):
        raise KeyError(path)
    if path in document or not rest:
        return document, path
    while rest:
        if head in document:
            return slot_at(document[head], rest)
        step, _, rest = rest.partition(".")
        head = f"{head}.{step}"
    raise KeyError(path)


def value_at(document: Any, path: str) -> Any:
    """The value at a dotted path such as `options.0.gcaf_usd`. Raises `LookupError`."""
    container, key = slot_at(document, path)
    return container[key]


def put_at(document: Any, path: str, value: Any) -> None:
    """Set the value at a dotted path, adding the objects on the way that are absent. Raises `LookupError`."""
    try:
        container, key = slot_at(document, path)
    except KeyError:
        parent, _, last = path.rpartition(".")
        if not parent or last.isdigit():
            raise
        try:
            value_at(document, parent)
        except KeyError:
            put_at(document, parent, {last: value})
            return
        raise
    container[key] = value


def replace_links(document: Any, key: str, replacement: Callable[[str, str], Any], path: str = "") -> Any:
    """A copy in which each `{key: "text"}` object is replaced by `replacement(text, path)`."""
    if isinstance(document, dict):
        if len(document) == 1 and isinstance(document.get(key), str):
            return replacement(document[key], path)
        return {name: replace_links(item, key, replacement, join_path(path, name)) for name, item in document.items()}
    if (
        isinstance(document, list)
        and not is_floats(document)
        and any(isinstance(item, dict | list) for item in document)
    ):
        return [replace_links(item, key, replacement, join_path(path, at)) for at, item in enumerate(document)]
    return document


def datasets_in(document: Any) -> dict[str, str]:
    """The id of each dataset that a scenario uses, with the path of its first use."""
    found: dict[str, str] = {}
    replace_links(document, "dataset", found.setdefault)
    return {dataset_id: path for dataset_id, path in found.items() if re.match(SHA256_PATTERN, dataset_id)}
