"""What planning gives: a result that says how good its trips are."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from dax_model.problem.plant import Load
from dax_model.problem.problem import Problem
from dax_model.problem.trips import PastTrip, Trip, by_trip, one_per_trip

Status = Literal["optimal", "within_gap", "feasible"]


@dataclass(frozen=True)
class Result:
    """A plan that passed the checker, and the proof of its quality.

    No valid plan of the same rank (pins held, urgent loads and so on) has an objective above `bound`. The
    status is `optimal` when no plan ranks higher and this one reaches the bound, `within_gap` when it is as
    close to the bound as the `gap` setting asks, and `feasible` otherwise. With `ranks_proven`, no plan ranks
    higher, whatever the gap.

    `solver` names the solver of the Pyomo models, or is `search` when none was to be solved, and
    `models_solved` counts the models that a solver finished. `plan_from` and `bound_from` name the method
    that won. `notes` tell of anything that went wrong on the way, such as a solver that crashed.

    `quantity` and `cost` speak of the same trips as the objective. A steady plan's cost is the mean over
    days with delays. Under the goal `cost`, the objective is minus the cost, and no valid plan of the same
    rank costs less than `cost_bound`.
    """

    trips: tuple[Trip, ...]
    status: Status
    objective: float
    bound: float
    solver: str
    seconds: float
    plan_from: str
    bound_from: str
    notes: tuple[str, ...] = ()
    models_solved: int = 0
    quantity: float = 0.0
    cost: float = 0.0
    cost_bound: float | None = None
    ranks_proven: bool = False

    @property
    def gap(self) -> float:
        """The share of the bound that the plan may fall short of, or of its cost that might be saved."""
        if self.cost_bound is not None:
            return (self.cost - self.cost_bound) / self.cost if self.cost else 0.0
        return (self.bound - self.objective) / abs(self.bound) if self.bound else 0.0

    @property
    def busy_min(self) -> int:
        return busy_min(self.trips)


def busy_min(trips: Iterable[Trip]) -> int:
    return sum(trip.trip_min for trip in one_per_trip(trips))


def own_busy_min(problem: Problem, trips: Iterable[Trip]) -> int:
    """The busy minutes that are paid minutes too: none of a haulier, and no overtime."""
    return sum(
        min(trip.trip_min, shift.end - trip.load_start)
        for trip in one_per_trip(trips)
        if (shift := problem.shift_at(trip.driver_id, trip.load_start)) and not shift.hired
    )


def trip_value(load: Load, shift_weight: float) -> float:
    """A trip's part of the paper's objective (3), in minutes."""
    return (shift_weight + load.priority) * load.trip_min


def objective(problem: Problem, trips: Iterable[Trip]) -> float:
    """The sum of the values of the trips that start in a shift. Each load has an even part of its trip."""
    return math.fsum(
        (shift.busy_weight + trip.load.priority) * trip.trip_min / len(own)
        for own in by_trip(trips)
        for trip in own
        for shift in problem.shifts_by_driver.get(trip.driver_id, ())
        if shift.start <= trip.load_start < shift.end
    )


def truck_of(problem: Problem, trip: Trip) -> str | None:
    if trip.truck_id is not None or isinstance(trip, PastTrip):
        return trip.truck_id
    shift = problem.shift_at(trip.driver_id, trip.load_start)
    return shift.truck_id if shift else None
