"""From a batch request to its scenarios, and from its runs to one table."""

import copy
import itertools
import json
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from engine.documents import canonical, put_at, value_at
from engine.errors import InputError, InputErrors, join_path
from engine.model import Model, Name, Resolver
from engine.running import Prepared, prepare
from store.database import Record
from store.settings import Settings

_MOST_FAULTS = 20
_MOST_INPUT_COLUMNS = 40
_LONGEST_COMPARED_LIST = 20

AnyScenario = Annotated[Any, Field(json_schema_extra={"x-schema": "Scenario"})]


class BatchRequest(Model):
    """A list of `scenarios`, or one `scenario` with a `sweep`."""

    name: Name | None = None
    """A title for the batch."""
    scenarios: Annotated[list[AnyScenario], Field(min_length=1)] | None = None
    """The scenarios, of any kinds."""
    scenario: AnyScenario = None
    """The scenario that the sweep varies."""
    sweep: (
        Annotated[dict[Name, Annotated[list[Any], Field(min_length=1)]], Field(min_length=1, max_length=20)] | None
    ) = None
    """Values for each dotted path, such as `collision.struck.mean`. Every combination is run, the last path fastest."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = (self.scenarios is not None, self.scenario is not None, self.sweep is not None)
        if given not in ((True, False, False), (False, True, True)):
            raise ValueError("give either scenarios, or scenario and sweep")
        for outer, inner in itertools.permutations(self.sweep or {}, 2):
            if inner.startswith(outer + "."):
                raise InputError(f"{inner} lies inside {outer}: sweep only one of them", "sweep")
        return self


class BatchTable(Model):
    """A batch's inputs against its headline results."""

    columns: list[str]
    """`index`, `run_id`, `name`, `kind`, `status`, inputs that vary, figures, `serious_findings` and `error`."""
    rows: list[dict[str, Any]]
    """One a run, in the order submitted, keyed by column. Inputs start with `input.`, and figures with `result.`."""


def expanded_bytes(body: bytes) -> int:
    """About how many bytes of scenarios a small body stands for."""
    with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return len(body) * math.prod(map(len, json.loads(body)["sweep"].values()))
    return len(body)


def prepare_batch(
    request: BatchRequest, settings: Settings, resolver: Resolver
) -> tuple[list[Prepared], list[dict[str, Any]]]:
    """Every scenario validated, and for each the inputs that set it apart. One fault refuses them all."""
    if request.sweep:
        return _prepare_sweep(request.scenario, request.sweep, settings, resolver)
    documents = request.scenarios or []
    settings.check("max_batch_size", len(documents), "scenarios", "scenarios")
    prepared: list[Prepared] = []
    faults: list[InputError] = []
    for index, document in enumerate(documents):
        try:
            prepared.append(prepare(document, settings, resolver))
        except InputError as error:
            faults += error.under(f"scenarios.{index}").faults
        if len(faults) >= _MOST_FAULTS:
            break
    if faults:
        raise InputErrors(faults[:_MOST_FAULTS])
    return prepared, _differences(prepared)


def _prepare_sweep(
    base: Any, sweep: dict[str, list[Any]], settings: Settings, resolver: Resolver
) -> tuple[list[Prepared], list[dict[str, Any]]]:
    size = math.prod(map(len, sweep.values()))
    settings.check("max_batch_size", size, "combinations", "sweep")
    swept_bytes = sum(_size(values, f"sweep.{path}") * size // len(values) for path, values in sweep.items())
    settings.check("max_batch_bytes", size * _size(base, "scenario") + swept_bytes, "bytes of scenarios", "sweep")
    combinations = [dict(zip(sweep, values, strict=True)) for values in itertools.product(*sweep.values())]
    document, prepared = copy.deepcopy(base), []
    for combination in combinations:
        for path, value in combination.items():
            try:
                put_at(document, path, value)
            except LookupError:
                raise InputError("the scenario has no such place", f"sweep.{path}") from None
        if lost := [path for path, value in combination.items() if not _holds(document, path, value)]:
            raise InputError("names a place that another path also sets: sweep only one of them", f"sweep.{lost[0]}")
        try:
            prepared.append(prepare(document, settings, resolver))
        except InputError as error:
            where = f" (with {json.dumps(combination, ensure_ascii=False)[:300]})"
            faults = [InputError(fault.message + where, fault.field) for fault in error.under("scenario").faults]
            raise InputErrors(faults) from None
    return prepared, combinations


def _holds(document: Any, path: str, value: Any) -> bool:
    with suppress(LookupError):
        return value_at(document, path) is value
    return False


def _size(value: Any, path: str) -> int:
    try:
        return len(canonical(value))
    except ValueError:
        raise InputError("holds NaN or an infinity: every number should be finite", path) from None


def _leaves(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """The single values in a scenario. Long lists are data, not settings, and are passed over."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _leaves(item, f"{path}.{key}" if path else key)
    elif not isinstance(value, list):
        yield path, value
    elif len(value) <= _LONGEST_COMPARED_LIST:
        for index, item in enumerate(value):
            yield from _leaves(item, join_path(path, index))


def _differences(scenarios: Sequence[Prepared]) -> list[dict[str, Any]]:
    """For each scenario, its values at the paths where the scenarios of its kind differ."""
    flat = []
    by_kind = defaultdict(list)
    for scenario in scenarios:
        document = json.loads(scenario.content)
        flat.append(dict(_leaves(document | dict.fromkeys(("name", "notes", "assumed")))))
        by_kind[scenario.kind].append(flat[-1])
    varying: dict[str, None] = {}
    for first, *others in by_kind.values():
        for other in others:
            varying.update({path: None for path in first | other if first.get(path) != other.get(path)})
    shown = list(varying)[:_MOST_INPUT_COLUMNS]
    return [{path: values[path] for path in shown if path in values} for values in flat]


def table_of(runs: Sequence[Record]) -> BatchTable:
    inputs = [{f"input.{path}": value for path, value in run.inputs.items()} for run in runs]
    figures = [{f"result.{path}": value for path, value in (run.headline or {}).items()} for run in runs]
    varying = dict.fromkeys(itertools.chain(*inputs, *figures))
    rows = [
        {"index": run.batch_index, "run_id": run.id, "name": run.name, "kind": run.kind, "status": run.status}
        | varying
        | own_inputs
        | own_figures
        | {"serious_findings": run.serious_findings, "error": run.error and run.error["message"]}
        for run, own_inputs, own_figures in zip(runs, inputs, figures, strict=True)
    ]
    columns = ["index", "run_id", "name", "kind", "status", *varying, "serious_findings", "error"]
    return BatchTable(columns=columns, rows=rows)
