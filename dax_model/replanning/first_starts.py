"""The earliest start of a load, going by gate windows, shifts and pinned times alone.

Grace and overtime count where the goal allows them.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dax_model.horizon import earliest_start
from dax_model.problem.clock import Minute
from dax_model.problem.plant import Load
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings

NEVER = 2**40


def first_starts(plant: Problem, loads: Sequence[Load], at: Minute, settings: Settings) -> NDArray[np.int64]:
    """For each load, the first minute from `at` on at which some shift could take it, or `NEVER`."""
    first = np.full(len(loads), NEVER)
    if not loads:
        return first
    earliest, latest = np.array([_window(plant, load, at, settings) for load in loads]).T
    trip_min = np.array([load.trip_min for load in loads])
    hours = {(one.start, one.end, one.latest_return(settings)) for one in plant.shifts if one.end > at}
    for start, end, back_by in hours:
        soonest = np.maximum(earliest, start)
        fits = (soonest < end) & (soonest <= np.minimum(latest, back_by - trip_min))
        np.minimum(first, soonest, out=first, where=fits)
    return first


def latest_start(load: Load, settings: Settings) -> Minute:
    if load.gate_close is None:
        return NEVER
    return load.gate_close + load.allowed_grace_min(settings) - load.outbound_min


def _window(plant: Problem, load: Load, at: Minute, settings: Settings) -> tuple[Minute, Minute]:
    earliest, latest = earliest_start(load, at), latest_start(load, settings)
    pin = plant.pin_by_key.get(load.key)
    if pin and pin.load_start is not None:
        return max(earliest, pin.load_start), min(latest, pin.load_start)
    return earliest, latest
