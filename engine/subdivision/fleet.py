"""The ships that a rule applies to, by persons on board."""

from dataclasses import dataclass, field
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from engine.arrays import FloatArray
from engine.context import Context
from engine.errors import InputError
from engine.model import Model
from engine.subdivision.bands import Persons

MOST_SHIPS = 100_000


class PassengerFleet(Model):
    """A list of ships, a weighted histogram, or a table with a row a ship."""

    persons_on_board: Annotated[list[Persons], Field(max_length=MOST_SHIPS)]
    """Passengers and crew of each ship, or the typical value of each class of a histogram."""
    weights: list[Annotated[float, Field(ge=0, le=1e9)]] | None = None
    """How many ships each entry of `persons_on_board` stands for. One each if left out."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if not self.persons_on_board:
            raise InputError("the fleet is empty: list at least one ship", "persons_on_board")
        return self


@dataclass(frozen=True)
class Fleet:
    """The distinct sizes in rising order, and the number of ships of each."""

    persons: FloatArray
    ships: FloatArray
    warnings: list[str] = field(default_factory=list)


def load_fleet(given: PassengerFleet, context: Context) -> Fleet:
    persons, which = np.unique(given.persons_on_board, return_inverse=True)
    ships = np.bincount(which, given.weights).astype(np.float64)
    return Fleet(persons[ships > 0], ships[ships > 0])
