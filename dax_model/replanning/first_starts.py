"""The earliest start of a load, going by gate windows, shifts and pinned times alone."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dax_model.horizon import earliest_start
from dax_model.problem.clock import Minute
from dax_model.problem.plant import Load
from dax_model.problem.problem import Problem

NEVER = 2**40


def first_starts(plant: Problem, loads: Sequence[Load], at: Minute) -> NDArray[np.int64]:
    """For each load, the first minute from `at` on at which some shift could take it, or `NEVER`."""
    first = np.full(len(loads), NEVER)
    if not loads:
        return first
    earliest, latest = np.array([_window(plant, load, at) for load in loads]).T
    trip_min = np.array([load.trip_min for load in loads])
    for start, end in {(shift.start, shift.end) for shift in plant.shifts if shift.end > at}:
        soonest = np.maximum(earliest, start)
        np.minimum(first, soonest, out=first, where=soonest <= np.minimum(latest, end - trip_min))
    return first


def latest_start(load: Load) -> Minute:
    return NEVER if load.gate_close is None else load.gate_close - load.outbound_min


def _window(plant: Problem, load: Load, at: Minute) -> tuple[Minute, Minute]:
    earliest, latest = earliest_start(load, at), latest_start(load)
    pin = plant.pin_by_key.get(load.key)
    if pin and pin.load_start is not None:
        return max(earliest, pin.load_start), min(latest, pin.load_start)
    return earliest, latest
