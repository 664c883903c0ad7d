"""Random numbers (SplitMix64), with the state in the plan so that a seed repeats on any thread."""

import numpy as np

from dax_model.compiling import inlined
from dax_model.search.arrays import Plan


@inlined
def uniform(plan: Plan) -> float:
    """A number from 0 up to 1."""
    plan.random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = plan.random[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inlined
def below(plan: Plan, limit: int) -> int:
    """A whole number from 0 up to `limit`."""
    return int(uniform(plan) * limit)


@inlined
def between(plan: Plan, low: int, high: int) -> int:
    """A whole number from `low` to `high`, both included."""
    return low + below(plan, high - low + 1)
