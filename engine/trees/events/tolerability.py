"""Where an F-N curve lies against the limits of the ALARP region."""

from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from engine.errors import InputError
from engine.model import Model

Region = Literal["negligible", "alarp", "intolerable"]
Limit = Annotated[float, Field(ge=1e-15, le=1000)]


class EventTreeFnLimits(Model):
    """Two lines, F(N) = F(1) · N^−slope, between which risk is to be made as low as reasonably practicable."""

    negligible: Limit
    """F(1) of the lower line, in accidents a ship-year."""
    intolerable: Limit
    """F(1) of the upper line, in accidents a ship-year."""
    slope: Annotated[float, Field(gt=0, le=3)] = 1.0
    """1 weighs every life alike; more is averse to large accidents."""

    @model_validator(mode="after")
    def _are_in_order(self) -> Self:
        if self.negligible >= self.intolerable:
            raise InputError("must be below intolerable: are they swapped?", "negligible")
        return self

    def region(self, steps: Iterable[tuple[float, float]]) -> Region:
        """The worst region that a curve reaches. The lines fall, so each step comes nearest at its own (N, F)."""
        worst = max((frequency * fatalities**self.slope for fatalities, frequency in steps), default=0)
        return "intolerable" if worst > self.intolerable else "alarp" if worst > self.negligible else "negligible"
