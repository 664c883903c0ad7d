"""`forecast`: what is left of a plan on days with delays."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple, Self, TypeVar

import numpy as np

from dax_model.problem.blocks import as_loads
from dax_model.problem.clock import DAY_MIN, FOREVER, Minute
from dax_model.problem.costs import Rates, TripCost
from dax_model.problem.plant import LoadKey
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, by_trip, delivers, one_per_trip
from dax_model.simulation.delays import spread_of

# Blocks of days. Small plans get more, since the errors of their few trips do not cancel out.
LEAST_BLOCKS, MOST_BLOCKS, TRIP_BLOCKS = 16, 64, 4000

Number = TypeVar("Number", float, np.ndarray)


class TripForecast(NamedTuple):
    """Means over the played days. A shift's overtime, and what it costs, count for its last trip.

    Each load of a shared trip has its own chance and lateness, and an even part of all else.
    """

    on_time_chance: float
    overtime_min: float
    kept_min: float


@dataclass(frozen=True)
class Forecast:
    """`trips` and `costs` have each trip by its load's key. The totals are means over the played days."""

    trips: Mapping[LoadKey, TripForecast]
    costs: Mapping[LoadKey, TripCost] = field(default_factory=dict)

    @property
    def expected_on_time(self) -> float:
        """The number of loads that are on time."""
        return math.fsum(trip.on_time_chance for trip in self.trips.values())

    @property
    def expected_overtime_min(self) -> float:
        return math.fsum(trip.overtime_min for trip in self.trips.values())

    @property
    def expected_kept_min(self) -> float:
        return math.fsum(trip.kept_min for trip in self.trips.values())

    @property
    def expected_cost(self) -> float:
        """Trips cost their stated minutes, and overtime and lateness what they come to on each day."""
        return math.fsum(cost.total for cost in self.costs.values())

    def of(self, trips: Iterable[Trip]) -> Self:
        """The part of the forecast that concerns these trips, such as those of one horizon."""
        keys = [trip.load.key for trip in as_loads(trips)]
        costs = {key: self.costs[key] for key in keys if key in self.costs}
        return type(self)({key: self.trips[key] for key in keys}, costs)


def played_objective(played: Forecast, settings: Settings) -> float:
    """The objective of a steady plan."""
    return -played.expected_cost if settings.goal == "cost" else 2 * played.expected_kept_min


def forecast(
    problem: Problem, trips: Iterable[Trip], settings: Settings | None = None, *, now: Minute | None = None
) -> Forecast:
    """Play the trips through a thousand or more days with random durations.

    The days are always the same for the same trips, and the search never sees them. The problem's fixed
    trips are played too, from a day before the first trip or `now` on.

    A subclass of `Trip` is taken for a report, with times of its own. Those up to `now` have happened, and
    the later ones vary like any others. Without `now`, all of them have happened.
    """
    own = as_loads(trips)
    first = min([FOREVER if now is None else now, *(trip.load_start for trip in own)])
    plan = tuple(trip for trip in problem.with_fixed(own) if trip.return_time > first - DAY_MIN)
    blocks = min(max(TRIP_BLOCKS // max(len(one_per_trip(plan)), 1), LEAST_BLOCKS), MOST_BLOCKS)
    return _play(problem, plan, settings or Settings(), now, blocks)


def forecast_addition(
    problem: Problem, trips: Sequence[Trip], added: Trip, settings: Settings, now: Minute | None
) -> tuple[float, float]:
    """A further trip's chance of being on time, and the minutes kept that the plan gains by it."""
    before, after = (_play(problem, plan, settings, now, LEAST_BLOCKS) for plan in (trips, [*trips, added]))
    return after.trips[added.load.key].on_time_chance, after.expected_kept_min - before.expected_kept_min


def sampling_error(problem: Problem, trips: Iterable[Trip], settings: Settings) -> float:
    """A generous limit of the error that `played_objective` has from being a mean over random days."""
    each_trip = by_trip(as_loads(trips))
    if settings.goal == "cost":
        overtime = max((Rates.of(shift, settings).overtime_per_hour for shift in problem.shifts), default=0)
        deviations = (
            own[0].trip_min * max(spread_of(problem, trip.load, settings) for trip in own)
            for own in each_trip
        )
        return 0.04 * (overtime + settings.late_per_hour) / 60 * math.hypot(*deviations)
    costs = 1 + settings.late_cost + settings.overtime_cost * settings.spread
    worths = (sum(_worth_min(problem, trip) for trip in own) / len(own) for own in each_trip)
    return 0.04 * costs * math.hypot(*worths)


def kept_share(chance: Number, settings: Settings) -> Number:
    """The share of its worth that a trip keeps with this chance of being on time."""
    return chance - settings.late_cost * (1 - chance)


def _worth_min(problem: Problem, trip: Trip) -> float:
    """The worth of the whole trip at this load's priority. A reported trip may lie outside every shift."""
    shift = problem.shift_at(trip.driver_id, trip.load_start)
    return ((shift.busy_weight if shift else 1) + trip.load.priority) * trip.trip_min / 2


def _play(
    problem: Problem, trips: Sequence[Trip], settings: Settings, now: Minute | None, blocks: int
) -> Forecast:
    from dax_model.simulation.played_plan import PlayedPlan

    if not trips:
        return Forecast({})
    each_trip = by_trip(trips)
    played = PlayedPlan(problem, each_trip, settings, now)
    means, outcomes, costs = zip(played.loads, played.play(blocks), strict=True), {}, {}
    for loads in each_trip:
        own = list(islice(means, len(loads)))
        delivered = [(trip, chance, late_min) for trip, (chance, _, late_min) in own if delivers(trip)]
        share = 1 / max(len(delivered), 1)
        overtime_min = share * sum(minutes for _, (_, minutes, _) in own)
        shift = problem.shift_at(loads[0].driver_id, loads[0].load_start)
        for trip, chance, late_min in delivered:
            kept_min = share * _worth_min(problem, trip) * kept_share(chance, settings)
            outcomes[trip.load.key] = TripForecast(
                chance, overtime_min, kept_min - settings.overtime_cost * overtime_min
            )
            cost = TripCost.of(shift, trip.return_time - trip.load_start, overtime_min, late_min, settings)
            costs[trip.load.key] = cost._replace(running=share * cost.running, hired=share * cost.hired)
    return Forecast(outcomes, costs)
