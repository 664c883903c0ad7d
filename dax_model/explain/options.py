"""A change that might be suggested, and its size."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from dax_model.explain.chances import SMALL_CHANGE_MIN
from dax_model.problem.clock import Minute
from dax_model.problem.plant import Customer, Line, Load, Pin, Shift

Change: TypeAlias = Load | Customer | Line | Shift | Pin
"""A load, customer, line or pin takes the place of the one with its id. A shift is one more row of shifts."""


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
