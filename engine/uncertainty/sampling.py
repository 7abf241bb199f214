"""Seeded Monte Carlo whose draws depend on the seed, the input's name and the trial, and on nothing else."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Annotated, TypeVar

import numpy as np
from numpy.random import Generator
from pydantic import AfterValidator, Field, ValidationInfo

from engine.arrays import FloatArray
from engine.context import Context
from engine.limits import limits_of
from engine.prefetch import map_ahead
from engine.uncertainty.distributions import BaseDistribution

T = TypeVar("T")

# Part of what a seed means: another size gives other draws. Small enough for a block's arrays to stay in cache.
BLOCK_TRIALS = 16_384


def _within_limit(trials: int, info: ValidationInfo) -> int:
    limits_of(info).check("max_trials", trials, "trials")
    return trials


# Up to 2^53, which JavaScript and every other JSON reader holds exactly.
Seed = Annotated[int, Field(ge=0, le=2**53)]
Trials = Annotated[int, Field(ge=100), AfterValidator(_within_limit)]


def stream(seed: int, name: str, block: int = 0) -> Generator:
    """The random stream of one named input. Editing, adding or removing another input leaves it alone."""
    key = hashlib.sha256(f"{seed}:{block}:{name}".encode()).digest()
    return Generator(np.random.PCG64(np.frombuffer(key, dtype="<u4")))


@dataclass(frozen=True)
class Block:
    """A fixed slice of the trials."""

    seed: int
    index: int
    start: int
    size: int

    @property
    def trials(self) -> slice:
        return slice(self.start, self.start + self.size)

    def stream(self, name: str) -> Generator:
        return stream(self.seed, name, self.index)

    def draw(self, name: str, value: float | BaseDistribution) -> FloatArray | float:
        """This block's draws of an input. A fixed number stays a number."""
        return value.sample(self.stream(name), self.size) if isinstance(value, BaseDistribution) else value


def blocks(seed: int, trials: int) -> list[Block]:
    starts = range(0, trials, BLOCK_TRIALS)
    return [Block(seed, index, start, min(BLOCK_TRIALS, trials - start)) for index, start in enumerate(starts)]


def map_blocks(work: Callable[[Block], T], seed: int, trials: int, context: Context) -> Iterator[T]:
    """`work` on each block in order, on the context's threads, with progress and cancellation."""
    every = blocks(seed, trials)
    for made, block in zip(map_ahead(work, every, context.threads, 2 * context.threads), every, strict=True):
        yield made
        context.progress(block.trials.stop / trials, f"{block.trials.stop:,} of {trials:,} trials")
