"""What trucks, cleanouts and breaks (rules 9 to 11) ask of each shift."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from dax_model.problem.clock import Minute
from dax_model.problem.plant import Load, LoadType, Period, Shift, Truck
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings


def ready_from(problem: Problem, shift: Shift) -> Minute:
    """When the driver and the truck are both at the plant for the shift's first trip."""
    return _with_truck_back(problem, shift, shift.start)


def cleanout_from(problem: Problem, shift: Shift) -> Minute:
    """The first minute that a cleanout in the shift may use."""
    return _with_truck_back(problem, shift, shift.idle_from)


def spans_for_a_trip(problem: Problem, shift: Shift, settings: Settings) -> list[Period]:
    """Where a trip can lie in a shift that has no other: before its latest break, or after its earliest."""
    start, end = ready_from(problem, shift), shift.latest_return(settings)
    spans = [Period(start, end)]
    if window := shift.break_window(settings):
        spans = [Period(start, window.end), Period(max(start, window.start + shift.break_min), end)]
    return [span for span in spans if span.start < min(span.end, shift.end)]


class BreakSlots(NamedTuple):
    """A break on the grid, rounded so that no valid plan is lost."""

    first: int
    last: int
    length: int


class Fleet:
    """`trucks` are those that can matter: a natural load may go in them, or two shifts have one at once.

    `shifts_in` gives the positions of each one's shifts. `truck_of` and `break_windows` are by shift.
    """

    def __init__(
        self, problem: Problem, shifts: Sequence[Shift], loads: Sequence[Load], settings: Settings
    ) -> None:
        has_naturals = any(load.load_type == LoadType.NATURAL for load in loads)
        users = defaultdict(list)
        for index, shift in enumerate(shifts):
            if shift.truck_id is not None:
                users[shift.truck_id].append(index)
        self.trucks: list[Truck] = []
        self.shifts_in: list[list[int]] = []
        self.truck_of: list[int | None] = [None] * len(shifts)
        for truck_id, own in users.items():
            hours = sorted((shifts[index].start, shifts[index].latest_return(settings)) for index in own)
            if has_naturals or any(start < end for (_, end), (start, _) in pairwise(hours)):
                for index in own:
                    self.truck_of[index] = len(self.trucks)
                self.trucks.append(problem.truck(truck_id))
                self.shifts_in.append(own)
        self.break_windows = [shift.break_window(settings) for shift in shifts]

    def restricts(self, shift: int) -> bool:
        """Whether a truck or a break limits which trips the shift can make together."""
        return self.truck_of[shift] is not None or self.break_windows[shift] is not None

    def trucks_of(self, shifts: Iterable[int]) -> list[int]:
        return sorted({truck for shift in shifts if (truck := self.truck_of[shift]) is not None})

    @property
    def restricts_any(self) -> bool:
        return bool(self.trucks) or any(self.break_windows)


def _with_truck_back(problem: Problem, shift: Shift, minute: Minute) -> Minute:
    back = None if shift.truck_id is None else problem.truck(shift.truck_id).idle_since
    return minute if back is None else max(minute, back)
