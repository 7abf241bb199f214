"""A fault tree as the user writes it: JSON gates, Horn clauses or a file."""

from typing import Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, model_validator

from engine.context import Context
from engine.errors import InputError
from engine.model import DatasetRef, Model, Name
from engine.trees.faults.logic import Definitions, Gate, Operator, Tree, checked, nested_name
from engine.uncertainty.inputs import UncertainProbability

GateInput = Annotated[
    Annotated[Name, Tag("<name>")] | Annotated["FaultTreeGate", Tag("<gate>")],
    Discriminator(lambda value: "<gate>" if isinstance(value, dict | FaultTreeGate) else "<name>"),
]
GateInputs = Annotated[list[GateInput], Field(min_length=1)]


class FaultTreeGate(Model):
    """One operator and its inputs. An input is the name of a gate or basic event, or a gate written in place."""

    and_: GateInputs | None = Field(None, alias="and")
    """Occurs when all of these do."""
    or_: GateInputs | None = Field(None, alias="or")
    """Occurs when any of these does."""
    at_least: Annotated[int, Field(ge=1)] | None = None
    """Occurs when this many of the inputs in `of` do, or more."""
    of: GateInputs | None = None
    """The inputs of `at_least`."""
    not_: GateInput | None = Field(None, alias="not")
    """Occurs when this one input does not."""
    xor: GateInputs | None = None
    """Occurs when an odd number of these do: of two inputs, exactly one."""

    @model_validator(mode="before")
    @classmethod
    def _not_of_a_list(cls, value: Any) -> Any:
        if isinstance(value, dict) and isinstance(value.get("not"), list):
            if len(value["not"]) != 1:
                raise InputError('takes one input; for none of several write {"not": {"or": [...]}}', "not")
            return {**value, "not": value["not"][0]}
        return value

    @model_validator(mode="after")
    def _one_operator(self) -> Self:
        if len(self._operators()) != 1 or (self.at_least is None) != (self.of is None):
            raise ValueError('give exactly one of "and", "or", "not", "xor", or "at_least" with "of"')
        return self

    def _operators(self) -> list[tuple[Operator, list[GateInput]]]:
        negated = None if self.not_ is None else [self.not_]
        given: dict[Operator, list[GateInput] | None]
        given = {"and": self.and_, "or": self.or_, "at_least": self.of, "not": negated, "xor": self.xor}
        return [(operator, inputs) for operator, inputs in given.items() if inputs]

    def flattened(self, name: str, field: str) -> list[tuple[str, Gate]]:
        """This gate and those written inside it, each with a name."""
        [(operator, inputs)] = self._operators()
        names, inner = [], []
        for position, child in enumerate(inputs, 1):
            names.append(child if isinstance(child, str) else nested_name(name, position))
            if not isinstance(child, str):
                inner += child.flattened(names[-1], field)
        return [(name, Gate(operator, tuple(names), self.at_least or 0, field)), *inner]


class FaultTreeModel(Model):
    """A fault tree. Its logic is given as `gates`, as `clauses` or as a `model` file."""

    top: Name | None = None
    """The gate whose probability is wanted. If left out, the one gate that is no other's input."""
    gates: dict[Name, FaultTreeGate] | None = None
    """The gates by name."""
    clauses: str | list[str] | None = None
    """Horn clauses such as `collision <- fog, radar_out.`, as one text or a list of lines."""
    model: DatasetRef | None = None
    """A file of Open-PSA XML or of Horn clauses."""
    events: dict[Name, UncertainProbability] = Field(default_factory=dict)
    """The probability of each basic event. These replace any that the clauses or the file give."""
    labels: dict[Name, Name] = Field(default_factory=dict)
    """Words to show for a gate or basic event in reports."""
    mission_time_h: Annotated[float, Field(ge=0, le=1e9)] | None = None
    """The value of `<system-mission-time>` in an Open-PSA file that uses it."""

    @model_validator(mode="after")
    def _is_a_tree(self) -> Self:
        if sum(logic is not None for logic in (self.gates, self.clauses, self.model)) != 1:
            raise ValueError("give the tree in exactly one way: gates, clauses or model")
        if self.model is None:
            self.tree(Context())
        return self

    def tree(self, context: Context) -> Tree:
        """The checked tree. Raises `InputError` with a path that starts at this model."""
        found = self._definitions(context)
        found.events |= self.events
        found.labels |= self.labels
        return checked(found, self.top)

    def _definitions(self, context: Context) -> Definitions:
        if self.gates is None:
            raise InputError("only gates can be read so far")
        found = Definitions()
        for outer, written in self.gates.items():
            for name, gate in written.flattened(outer, f"gates.{outer}"):
                if found.gates.setdefault(name, gate) is not gate:
                    raise gate.fault(f"{name!r} is also the name of a gate written inside another: rename it")
        return found
