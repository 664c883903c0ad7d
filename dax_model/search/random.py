"""Random numbers (SplitMix64), with the state in each search, so that a seed repeats on any thread."""

from typing import Protocol

import numpy as np

from dax_model.compiling import inlined
from dax_model.search.arrays import Array


class HasRandom(Protocol):
    @property
    def random(self) -> Array: ...


@inlined
def uniform(owner: HasRandom) -> float:
    """A number from 0 up to 1."""
    owner.random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = owner.random[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inlined
def below(owner: HasRandom, limit: int) -> int:
    """A whole number from 0 up to `limit`."""
    return int(uniform(owner) * limit)


@inlined
def between(owner: HasRandom, low: int, high: int) -> int:
    """A whole number from `low` to `high`, both included."""
    return low + below(owner, high - low + 1)
