"""What a plan asks beyond shifts and windows: overtime and grace. Someone has to be told of each."""

from collections.abc import Iterable
from typing import NamedTuple, Self

from dax_model.problem.lateness import planned_late_min
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, by_trip


class Extras(NamedTuple):
    planned_late_min: int
    planned_overtime_min: int

    @classmethod
    def of(cls, problem: Problem, trip: Trip, settings: Settings) -> Self:
        """More than is allowed is no request, but a broken rule, and counts as none."""
        grace_min, shift = (
            trip.load.allowed_grace_min(settings),
            problem.shift_at(trip.driver_id, trip.load_start),
        )
        late_min = planned_late_min(problem, trip, settings) if grace_min else 0
        stays = shift is not None and shift.end < trip.return_time <= shift.latest_return(settings)
        return cls(
            late_min if late_min <= grace_min else 0, trip.return_time - shift.end if shift and stays else 0
        )


def extras_of(problem: Problem, trips: Iterable[Trip], settings: Settings) -> list[tuple[Trip, Extras]]:
    """Each load with its extras. A trip's overtime is with its first load only, so that they add up."""
    found = []
    for first, *others in by_trip(trips):
        found.append((first, Extras.of(problem, first, settings)))
        found += [(a, Extras.of(problem, a, settings)._replace(planned_overtime_min=0)) for a in others]
    return found
