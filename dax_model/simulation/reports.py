"""What is still uncertain about a trip, given what has been reported of it."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from dax_model.problem.clock import Minute
from dax_model.problem.plant import Return
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import truck_of
from dax_model.problem.settings import Settings
from dax_model.problem.trips import PastTrip, Trip, in_order
from dax_model.simulation.delays import spread_of, stage_minutes

_LATEST_DEVIATIONS = 4


class Stage(NamedTuple):
    mean_min: float
    spread: float
    elapsed_min: float


def is_report(trip: Trip) -> bool:
    """A subclass of `Trip` has times of its own, which are reported or estimated."""
    return trip.is_reported if isinstance(trip, PastTrip) else type(trip) is not Trip


def stages_of(problem: Problem, trip: Trip, settings: Settings, now: Minute) -> list[Stage]:
    """A report's stages that have ended no longer vary. Of any other trip nothing is known."""
    spread = spread_of(problem, trip.load, settings)
    if not is_report(trip):
        return [Stage(minutes, spread, 0) for minutes in stage_minutes(trip.load)]
    moments = (trip.load_start, trip.load_end, trip.arrival, trip.unload_end, trip.return_time)
    return [
        Stage(end - start, 0, 0) if end <= now else Stage(end - start, spread, max(now - start, 0))
        for start, end in pairwise(moments)
    ]


def uncertain_returns(
    problem: Problem, trips: Iterable[Trip], at: Minute, settings: Settings
) -> tuple[Return, ...]:
    """The returns of the trips that start before `at` and might still be out then, in order."""
    returns = []
    for trip in in_order(trip for trip in trips if trip.load_start < at):
        stages = stages_of(problem, trip, settings, at)
        deviation_min = math.hypot(*(stage.mean_min * stage.spread for stage in stages))
        if deviation_min and trip.return_time + _LATEST_DEVIATIONS * deviation_min > at:
            returns.append(Return(trip.driver_id, truck_of(problem, trip), trip.return_time, deviation_min))
    return tuple(returns)
