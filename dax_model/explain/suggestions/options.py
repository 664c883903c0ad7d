"""A change that might be suggested, and its size."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from dax_model.explain.room.candidates import SMALL_CHANGE_MIN
from dax_model.problem.clock import Minute
from dax_model.problem.plant import Customer, Line, Load, Pin, Shift, Truck

LAST_RESORT = SMALL_CHANGE_MIN + 1
"""The size of a change that cannot be measured in minutes."""


class Skill(NamedTuple):
    """One more tag for each shift of a driver."""

    driver_id: str
    tag: str


Change: TypeAlias = Load | Customer | Line | Truck | Shift | Pin | Skill
"""A shift is one more row of shifts. A load, customer, line, truck or pin replaces the one with its id."""


@dataclass(frozen=True, slots=True)
class Option:
    size_min: int
    condition: str
    change: Change
    start: Minute
    driver_id: str | None = None
    line_id: str | None = None


def smallest(sizes_min: np.ndarray, most_min: int = SMALL_CHANGE_MIN) -> int | None:
    """The position of the smallest change that is more than nothing and still small."""
    small = np.flatnonzero((sizes_min > 0) & (sizes_min <= most_min))
    return int(small[sizes_min[small].argmin()]) if len(small) else None
