"""Defaults that deserve a warning: noting them at submission, and wording them for the result."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from engine.errors import join_path
from engine.model import Assumed, Scenario, parts_of


@cache
def _marks(model: type[BaseModel]) -> list[tuple[str, FieldInfo, Assumed]]:
    fields = model.model_fields.items()
    return [(name, field, mark) for name, field in fields for mark in field.metadata if isinstance(mark, Assumed)]


def _marked(scenario: Scenario) -> Iterator[tuple[str, BaseModel, str, Assumed]]:
    """Each marked field that still holds its default: its path, model, name and mark."""
    for path, model in parts_of(scenario, BaseModel):
        for name, field, mark in _marks(type(model)):
            if getattr(model, name) == field.get_default(call_default_factory=True):
                yield join_path(path, field.alias or name), model, name, mark


def assumed_paths(scenario: Scenario) -> list[str]:
    """The marked fields that were left out now, or were when the scenario was first stored and are unchanged."""
    earlier = set(scenario.assumed)
    return [
        path
        for path, model, name, _ in _marked(scenario)
        if (name not in model.model_fields_set or path in earlier) and scenario.relies_on(path)
    ]


def assumption_warnings(scenario: Scenario) -> list[str]:
    """One sentence for each assumed field. The same field in many items of a list shares one."""
    listed = set(scenario.assumed)
    groups: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    for path, model, name, mark in _marked(scenario):
        if path in listed:
            value = next(iter(model.model_dump(mode="json", include={name}, exclude_none=True).values()), None)
            assumption = "" if value is None else f", so {json.dumps(value, ensure_ascii=False)} is assumed"
            groups[re.sub(r"\.\d+(?=\.)", ".*", path), assumption, mark.note].append(path)
    warnings = []
    for (pattern, assumption, note), paths in groups.items():
        where = paths[0] if len(paths) == 1 else f"{pattern} ({len(paths)} places)"
        warnings.append(f"{where} was not given{assumption}. {note}".strip())
    return warnings
