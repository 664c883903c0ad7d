"""The paper's objective (3) with any f and g."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import TypeAlias

import numpy as np

from dax_model.instance.prepared import Instance
from dax_model.instance.values import Values, common_step
from dax_model.problem.clock import Minute
from dax_model.problem.errors import InputError
from dax_model.problem.plant import Load

DriverWeight: TypeAlias = Callable[[str, Minute], float]
TripWeight: TypeAlias = Callable[[Load, str, Minute, str], float]


def general_values(instance: Instance, f: DriverWeight | None, g: TripWeight | None) -> Values:
    """Every possible trip's value in a table, since a callable may not reach another process."""
    grid = instance.grid

    @cache
    def weight(shift: int, slot: int) -> float:
        own = instance.shifts[shift]
        return f(own.driver_id, grid.minute(slot)) if f else own.busy_weight

    @cache
    def busy_value(shift: int, slot: int, trip_min: int) -> float:
        return sum(
            weight(shift, slot + passed // grid.slot_min) * min(grid.slot_min, trip_min - passed)
            for passed in range(0, trip_min, grid.slot_min)
        )

    of_trip: dict[tuple[int, int, int, int], float] = {}
    best = [0.0] * len(instance.loads)
    for at in instance.options():
        load, shift, line = instance.loads[at.load], instance.shifts[at.shift], instance.lines[at.line]
        rate = g(load, shift.driver_id, grid.minute(at.slot), line.line_id) if g else load.priority
        of_trip[at] = busy_value(at.shift, at.slot, load.trip_min) + rate * load.trip_min
        best[at.load] = max(best[at.load], of_trip[at])
    if not all(map(math.isfinite, of_trip.values())):
        raise InputError("The weights f and g must give finite numbers.")
    return replace(
        instance.values,
        at_start=[np.full(len(slots), most) for slots, most in zip(instance.start_slots, best, strict=True)],
        extra_weight=np.zeros(len(instance.shifts)),
        step=common_step(set(of_trip.values())),
        of_trip=of_trip,
    )
