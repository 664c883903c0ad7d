"""`forecast`: what is left of a plan on days with delays."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

from dax_model.problem.clock import Minute
from dax_model.problem.plant import LoadKey, Problem
from dax_model.problem.schedule import Trip, in_order
from dax_model.problem.settings import Settings


class TripForecast(NamedTuple):
    """Means over the played days. A shift's overtime, and what it costs, count for its last trip."""

    on_time_chance: float
    overtime_min: float
    kept_min: float


@dataclass(frozen=True)
class Forecast:
    """`trips` has each trip by its load's key. The totals are means over the played days."""

    trips: Mapping[LoadKey, TripForecast]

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

    def of(self, trips: Iterable[Trip]) -> Self:
        """The part of the forecast that concerns these trips, such as those of one horizon."""
        return type(self)({trip.load.key: self.trips[trip.load.key] for trip in trips})


def forecast(
    problem: Problem, trips: Iterable[Trip], settings: Settings | None = None, *, now: Minute | None = None
) -> Forecast:
    """Play the trips through a thousand or more days with random durations.

    The days are always the same for the same trips, and the search never sees them.

    A subclass of `Trip` is taken for a report, with times of its own. Those up to `now` have happened, and
    the later ones vary like any others. Without `now`, all of them have happened.
    """
    from dax_model.simulation.played_plan import PlayedPlan

    plan, settings = in_order(trips), settings or Settings()
    if not plan:
        return Forecast({})
    outcomes = {}
    for trip, chance, overtime_min in zip(
        plan, *PlayedPlan(problem, plan, settings, now).play(), strict=True
    ):
        shift = problem.shift_at(trip.driver_id, trip.load_start)
        weight = ((shift.weight if shift else 1) + trip.load.priority) / 2
        kept_min = weight * trip.load.trip_min * (chance - settings.late_cost * (1 - chance))
        outcomes[trip.load.key] = TripForecast(
            chance, overtime_min, kept_min - settings.overtime_cost * overtime_min
        )
    return Forecast(outcomes)
