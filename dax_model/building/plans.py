"""Built trips once they are scheduled, and how such plans are ranked."""

from collections.abc import Sequence
from typing import NamedTuple

from dax_model.building.builder import Built, keep_bonus
from dax_model.problem.costs import counted_amount, total_cost
from dax_model.problem.plant import Load, Urgency
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import Result, busy_min
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, by_trip


class Worth(NamedTuple):
    """How plans with different trips are ranked. `value` is minus their cost or their minutes."""

    pins: int
    urgent: float
    rush_starts: int
    last_chances: float
    amount: float
    value: float


class Plan(NamedTuple):
    """`trips` has the loads that found a driver, and `result` their blocks."""

    built: Built
    result: Result
    trips: tuple[Trip, ...]
    worth: Worth

    @property
    def found_a_driver(self) -> list[bool]:
        going = {trip.load.key for trip in self.trips}
        return [loads[0].key in going for loads in self.built.trips]

    @property
    def unscheduled(self) -> list[list[Load]]:
        return [
            loads for loads, found in zip(self.built.trips, self.found_a_driver, strict=True) if not found
        ]


def worth_of(problem: Problem, trips: Sequence[Trip], previous: Sequence[Trip], settings: Settings) -> Worth:
    """An urgent order may be cut in several ways, so it counts by the share of it that goes."""
    loads, ordered = [trip.load for trip in trips], dict[str, list[float]]()
    for load in problem.loads:
        ordered.setdefault(load.order_id, []).append(counted_amount(load, settings))
    before = {frozenset(trip.load.key for trip in own) for own in by_trip(previous)}
    kept = sum(frozenset(trip.load.key for trip in own) in before for own in by_trip(trips))
    spent = total_cost(problem, trips, settings) if settings.goal == "cost" else busy_min(trips)
    urgent = (counted_amount(a, settings) / (sum(ordered[a.order_id]) or 1) for a in loads if a.is_urgent)
    return Worth(
        pins=sum(load.key in problem.pin_by_key for load in loads),
        urgent=round(sum(urgent), 6),
        rush_starts=-sum(
            {a.load.order_id: a.load_start for a in trips if a.load.urgency == Urgency.RUSH}.values()
        ),
        last_chances=round(
            sum(counted_amount(a, settings) for a in loads if a.key not in problem.can_wait), 6
        ),
        amount=round(sum(counted_amount(load, settings) for load in loads), 6),
        value=round(kept * keep_bonus(settings) - spent, 6),
    )
