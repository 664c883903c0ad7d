"""What a trip costs, and how much it delivers."""

import math
from collections.abc import Iterable
from typing import NamedTuple, Self

from dax_model.problem.blocks import as_loads
from dax_model.problem.lateness import planned_late_min
from dax_model.problem.plant import Load, Shift
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, by_trip


class Rates(NamedTuple):
    cost_per_hour: float
    cost_per_trip: float
    overtime_per_hour: float

    @classmethod
    def of(cls, shift: Shift | None, settings: Settings) -> Self:
        """The shift's own rates, and the settings' for those that it does not state."""
        own = ((getattr(shift, name, None), getattr(settings, name)) for name in cls._fields)
        return cls(*(usual if rate is None else rate for rate, usual in own))

    def of_trip(self, trip_min: int) -> float:
        return self.cost_per_trip + self.cost_per_hour * trip_min / 60


class TripCost(NamedTuple):
    """The trip itself costs `running` with the plant's own driver, and `hired` with a haulier."""

    running: float
    hired: float
    overtime: float
    late: float
    overtime_min: float
    late_min: float

    @property
    def total(self) -> float:
        return self.running + self.hired + self.overtime + self.late

    @classmethod
    def of(
        cls, shift: Shift | None, trip_min: int, overtime_min: float, late_min: float, settings: Settings
    ) -> Self:
        """A trip that is reported outside every shift has the rates of the settings."""
        rates, hired = Rates.of(shift, settings), bool(shift and shift.hired)
        return cls(
            running=0.0 if hired else rates.of_trip(trip_min),
            hired=rates.of_trip(trip_min) if hired else 0.0,
            overtime=rates.overtime_per_hour * overtime_min / 60,
            late=settings.late_per_hour * late_min / 60,
            overtime_min=overtime_min,
            late_min=late_min,
        )


def trip_cost(problem: Problem, trip: Trip, settings: Settings) -> TripCost:
    """The cost on paper. On a shared trip, it is that of the whole trip and of this load's lateness."""
    shift = problem.shift_at(trip.driver_id, trip.load_start)
    overtime_min = max(trip.return_time - shift.end, 0) if shift else 0
    late_min = planned_late_min(problem, trip, settings)
    return TripCost.of(shift, trip.return_time - trip.load_start, overtime_min, late_min, settings)


def each_trip_cost(problem: Problem, trips: Iterable[Trip], settings: Settings) -> list[TripCost]:
    """One cost for each trip, with the lateness of all its loads."""
    costs = ([trip_cost(problem, trip, settings) for trip in own] for own in by_trip(as_loads(trips)))
    return [
        own[0]._replace(late=sum(one.late for one in own), late_min=sum(one.late_min for one in own))
        for own in costs
    ]


def total_cost(problem: Problem, trips: Iterable[Trip], settings: Settings) -> float:
    return math.fsum(cost.total for cost in each_trip_cost(problem, trips, settings))


def counted_quantity(load: Load, settings: Settings) -> float:
    """A load with no quantity counts as one `truck_capacity`, or as 1."""
    return (settings.truck_capacity or 1.0) if load.quantity is None else load.quantity


def counted_amount(load: Load, settings: Settings) -> float:
    """What a plan wants the most of, where it ranks by loads or by quantity.

    Under the goal `busy_time`, a priority raises a load's quantity as it raises the value of its minutes.
    """
    if settings.goal == "loads":
        return len(load.parts)
    if settings.goal == "cost":
        return counted_quantity(load, settings)
    return sum(counted_quantity(part, settings) * (1 + part.priority) / 2 for part in load.parts)


def total_quantity(trips: Iterable[Trip], settings: Settings) -> float:
    return math.fsum(counted_quantity(trip.load, settings) for trip in trips)
