"""Which loads could still go after a horizon, and so are not on their last chance in it."""

from collections.abc import Iterable, Iterator

import numpy as np

from dax_model.instance.availability import arrival_is_allowed, earliest_start, latest_start
from dax_model.instance.eligibility import Eligibility
from dax_model.instance.fleet import spans_for_a_trip
from dax_model.instance.grid import Grid
from dax_model.problem.clock import DAY_MIN, Minute
from dax_model.problem.plant import Load, LoadKey, Period
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings

_LONGEST_LOOK_MIN = 14 * DAY_MIN


def loads_that_can_wait(
    plant: Problem, loads: Iterable[Load], since: Minute, settings: Settings
) -> Iterator[LoadKey]:
    """The loads that some shift of the plant could start from `since` on, and bring to an open gate.

    A chance that takes overtime or grace is no reason to wait.
    """
    settings = settings.without_overtime_and_grace()
    later = [shift for shift in plant.shifts if shift.end > since]
    eligibility = Eligibility(plant, later, settings)
    spans = [spans_for_a_trip(plant, shift, settings) for shift in later]
    hours_of: dict[frozenset[int], list[Period]] = {}
    for load in loads:
        pin = plant.pin_by_key.get(load.key)
        if (pin and pin.load_start is not None) or latest_start(load, settings) < since:
            continue
        if (allowed := eligibility.shifts(load, pin)) not in hours_of:
            hours_of[allowed] = sorted({span for one in allowed for span in spans[one]})
        if any(_can_start(plant, load, hours, since, settings) for hours in hours_of[allowed]):
            yield load.key


def _can_start(plant: Problem, load: Load, shift: Period, since: Minute, settings: Settings) -> bool:
    first = earliest_start(load, max(shift.start, since))
    last = min(shift.end - load.trip_min, latest_start(load, settings), first + _LONGEST_LOOK_MIN)
    if last < first:
        return False
    grid = Grid.starting(first, settings)
    starts = grid.minute(np.arange(grid.slot_until(last) + 1))
    return bool(arrival_is_allowed(plant, load, starts, settings).any())
