"""A fault tree as plain data, whichever way it was written, and the checks that make it a tree."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Literal, TypeVar

from engine.errors import InputError, LimitError
from engine.uncertainty.distributions import BaseDistribution

MAX_EVENTS = 10_000
MAX_GATES = 20_000
MAX_INPUTS = 200_000
MAX_DEPTH = 1_000

Operator = Literal["and", "or", "at_least", "not", "xor"]
Value = float | BaseDistribution
K = TypeVar("K", bound=Hashable)


@dataclass(frozen=True)
class Gate:
    """An `and` of nothing is true, and an `or` of nothing is false. `xor` is true for an odd number of inputs."""

    operator: Operator
    inputs: tuple[str, ...]
    least: int = 0
    field: str = ""  # where the scenario defines it, for error messages
    line: int | None = None  # and where in the text or file of that field

    def fault(self, message: str, error: type[InputError] = InputError) -> InputError:
        return error(message if self.line is None else f"line {self.line}: {message}", self.field)


@dataclass
class Definitions:
    """What a reader found, not yet checked."""

    gates: dict[str, Gate] = field(default_factory=dict)
    events: dict[str, Value] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Tree:
    """The gates and events under one top event. Every gate comes after its inputs."""

    top: str
    gates: dict[str, Gate]
    events: dict[str, Value]
    labels: dict[str, str]
    warnings: list[str]

    @property
    def has_negation(self) -> bool:
        return any(gate.operator in ("not", "xor") for gate in self.gates.values())


class CycleError(Exception):
    """Its arguments are the nodes round the cycle, the first one again at the end."""


def inputs_first(roots: Iterable[K], inputs_of: Callable[[K], Iterable[K]]) -> list[K]:
    """Every node under the roots once, depth first, each after its inputs. Raises `CycleError`."""
    done: dict[K, None] = {}
    for root in roots:
        path = {root: iter(inputs_of(root))}
        while path:
            node = next(reversed(path))
            for child in path[node]:
                if child in path:
                    trail = list(path)
                    raise CycleError(*trail[trail.index(child) :], child)
                if child not in done:
                    path[child] = iter(inputs_of(child))
                    break
            else:
                done[path.popitem()[0]] = None
    return list(done)


def nested_name(parent: str, position: int) -> str:
    """The name of a gate that is written inside another, counting from 1."""
    return f"{parent}[{position}]"


def listed(names: Iterable[str], most: int = 8) -> str:
    """A few names for a message."""
    every = list(names)
    return ", ".join(every[:most]) + (f" and {len(every) - most:,} more" if len(every) > most else "")


def suggestion(name: str, known: Iterable[str]) -> str:
    close = get_close_matches(name, list(known), n=1)
    return f" (did you mean {close[0]!r}?)" if close else ""


def checked(found: Definitions, top: str | None) -> Tree:
    """The tree under `top`, or under the one gate that is no other's input. Raises `InputError`."""
    _check_size(found)
    _check_names(found)
    _check_depth(found.gates)
    top = _only_top(found.gates) if top is None else top
    if top not in found.gates and top not in found.events:
        raise InputError(f"there is no gate {top!r}{suggestion(top, found.gates)}", "top")
    used = dict.fromkeys(inputs_first([top], lambda name: _inputs(found.gates, name)))
    warnings = list(found.warnings)
    for what, names in (("gates", found.gates), ("basic events", found.events)):
        if unused := [name for name in names if name not in used]:
            warnings.append(f"These {what} are not under the top event {top!r} and play no part: {listed(unused)}.")
    gates = {name: found.gates[name] for name in used if name in found.gates}
    events = {name: value for name, value in found.events.items() if name in used}
    return Tree(top, gates, events, {name: label for name, label in found.labels.items() if name in used}, warnings)


def _inputs(gates: Mapping[str, Gate], name: str) -> tuple[str, ...]:
    return gates[name].inputs if name in gates else ()


def _check_size(found: Definitions) -> None:
    inputs = sum(len(gate.inputs) for gate in found.gates.values())
    sizes = (len(found.events), MAX_EVENTS, "basic events"), (len(found.gates), MAX_GATES, "gates")
    for size, most, what in (*sizes, (inputs, MAX_INPUTS, "inputs to its gates")):
        if size > most:
            field = next(iter(found.gates.values())).field.partition(".")[0] if found.gates else "events"
            raise LimitError(f"the tree has {size:,} {what}; at most {most:,} are allowed", field)


def _check_names(found: Definitions) -> None:
    for name, gate in found.gates.items():
        if name in found.events:
            raise gate.fault(f"{name!r} is both a gate and a basic event: rename or remove one")
        for child in gate.inputs:
            if child not in found.gates and child not in found.events:
                hint = suggestion(child, [*found.events, *found.gates])
                raise gate.fault(
                    f"{child!r}, an input of {name!r}, is neither a gate nor a basic event with a probability{hint}: "
                    "define it, or give it in events"
                )
        if gate.operator in ("at_least", "xor") and len(set(gate.inputs)) < len(gate.inputs):
            raise gate.fault(f"{name!r} counts its inputs, and lists one of them twice: list each once")
        if gate.operator == "at_least" and gate.least > len(gate.inputs):
            raise gate.fault(f"{name!r} needs at least {gate.least} of only {len(gate.inputs)} inputs")


def _check_depth(gates: Mapping[str, Gate]) -> None:
    try:
        order = inputs_first(gates, lambda name: _inputs(gates, name))
    except CycleError as error:
        cycle = error.args if len(error.args) <= 20 else (*error.args[:10], "…", *error.args[-9:])
        raise gates[error.args[-2]].fault(f"the gates form a cycle: {' → '.join(cycle)}") from None
    depths: dict[str, int] = {}
    for name in order:
        depths[name] = max((depths[child] + 1 for child in _inputs(gates, name)), default=0)
        if depths[name] > MAX_DEPTH:
            raise gates[name].fault(f"{name!r} stands on more than {MAX_DEPTH:,} levels of gates", LimitError)


def _only_top(gates: Mapping[str, Gate]) -> str:
    inputs = {child for gate in gates.values() for child in gate.inputs}
    tops = [name for name in gates if name not in inputs]
    if len(tops) != 1:
        raise InputError(f"name the top event; it could be {listed(tops)}" if tops else "the tree has no gate", "top")
    return tops[0]
