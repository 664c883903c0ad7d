"""What a plan leaves free of the shifts, the lines and the bays. Each is worked out on first use."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, cached_property
from itertools import chain
from typing import TypeVar

from dax_model.explain.room.driver_room import DriverRoom
from dax_model.explain.room.line_room import Loading, line_openings
from dax_model.explain.room.openings import Openings, Timeline
from dax_model.explain.room.shift_room import ShiftRoom
from dax_model.instance.eligibility import Eligibility
from dax_model.problem.clock import FOREVER, Minute
from dax_model.problem.plant import CapacityPeriod, Customer, Line, LoadType, Truck
from dax_model.problem.problem import Problem
from dax_model.problem.sequence import with_state_at
from dax_model.problem.settings import Settings
from dax_model.problem.trips import PastTrip, Trip, by_trip, one_per_stop

Place = TypeVar("Place", Line, Truck)


class Room:
    """`since` and `planned_until` bound the time that has been planned; both may be endless.

    The problem's fixed trips take their time too. What has gone counts through the state in which it has left
    the lines and trucks, since some of it is in doubt or is no trip.
    """

    def __init__(
        self,
        problem: Problem,
        trips: Iterable[Trip],
        settings: Settings,
        since: Minute,
        planned_until: Minute,
    ) -> None:
        in_time = problem.with_fixed(trips)
        self._trips, self._fixed = in_time, problem.fixed
        state_at = min(since, problem.last_fixed_start + 1)
        if problem.fixed or problem.last_loads:
            problem = replace(with_state_at(problem, in_time, state_at), fixed=(), last_loads=())
        self.problem, self.settings, self.since, self.planned_until = problem, settings, since, planned_until
        self.has_trucks = any(shift.truck_id is not None for shift in problem.shifts)
        self.roster_end = max((shift.end for shift in problem.shifts), default=-FOREVER)
        self.on_line: dict[str, list[Trip]] = defaultdict(list)
        self.to_customer: dict[str, list[Trip]] = defaultdict(list)
        for trip in in_time:
            if trip.load_start >= state_at:
                self.on_line[trip.line_id].append(trip)
            self.to_customer[trip.load.customer_id].append(trip)
        self.line_by_id = {line.line_id: line for line in problem.lines}
        self.eligibility = Eligibility(problem, problem.shifts, settings)
        self.shift_room = ShiftRoom(problem, in_time, settings, since, state_at)
        self.drivers = DriverRoom(problem.shifts, self.shift_room, since)
        self.drivers_if_cleaned_out = cache(self._drivers_if_cleaned_out)
        self.lines_if_confirmed_clean = cache(self._lines_if_confirmed_clean)
        self.lines_if_flushed = cache(self._lines_if_flushed)
        self.line_ids = cache(self._line_ids)
        self.line = cache(self._line)
        self.free_lines = cache(self._free_lines)
        self.free_bays = cache(self._free_bays)

    @cached_property
    def open_lines(self) -> Openings:
        """The lines as they would be with no trip on them."""
        return Openings.joined(line_openings(line, (), self.settings) for line in self.problem.lines)

    @cached_property
    def coming_trips_to(self) -> dict[str, list[list[Trip]]]:
        """By customer, the loads of each trip there that may still be changed."""
        fixed, trips_to = set(map(id, self._fixed)), defaultdict(list)
        for own in by_trip(trip for trip in self._trips if trip.load_start >= self.since):
            if not any(id(trip) in fixed or isinstance(trip, PastTrip) for trip in own):
                for customer_id in {trip.load.customer_id for trip in own}:
                    trips_to[customer_id].append(own)
        return trips_to

    @cached_property
    def outages(self) -> list[tuple[Line, CapacityPeriod]]:
        return [(line, one) for line in self.problem.lines for one in line.periods if not one.capacity]

    @cached_property
    def drivers_if_confirmed_clean(self) -> DriverRoom:
        return DriverRoom(self.problem.shifts, self.shift_room, self.since, confirmed_clean)

    def _drivers_if_cleaned_out(self, minutes: int) -> DriverRoom:
        def with_cleanout(truck: Truck) -> Truck:
            return truck if truck.cleanout_min is not None else replace(truck, cleanout_min=minutes)

        return DriverRoom(self.problem.shifts, self.shift_room, self.since, with_cleanout)

    def _lines_if_confirmed_clean(self, new: Loading) -> Openings:
        unknown = (line for line in self.problem.lines if line.last_load_type is None)
        return Openings.joined(self.line(confirmed_clean(line), new) for line in unknown)

    def _lines_if_flushed(self, new: Loading, minutes: int) -> Openings:
        unflushed = (line for line in self.problem.lines if line.flush_min is None)
        return Openings.joined(self.line(replace(line, flush_min=minutes), new) for line in unflushed)

    def _line_ids(self, lines: frozenset[int]) -> frozenset[str]:
        return frozenset(self.problem.lines[index].line_id for index in lines)

    def _line(self, line: Line, new: Loading | None) -> Openings:
        if new and line.flush_min is None and new.minutes:  # Its minutes matter only to a flush.
            return self.line(line, None if new.load_type == LoadType.REGULAR else new._replace(minutes=0))
        return line_openings(line, self.on_line[line.line_id], self.settings, new)

    def _free_lines(self, new: Loading | None) -> Openings:
        if new and new.minutes and all(line.flush_min is None for line in self.problem.lines):
            return self.free_lines(None if new.load_type == LoadType.REGULAR else new._replace(minutes=0))
        return Openings.joined(self.line(line, new) for line in self.problem.lines)

    def _free_bays(self, customer: Customer, bays: int) -> Openings:
        own = one_per_stop(self.to_customer[customer.customer_id])
        taken = [*customer.bays_taken, *((trip.arrival, trip.unload_end) for trip in own)]
        timeline = Timeline(customer.customer_id, bays, chain(*taken))
        timeline.room -= timeline.covering(taken)
        return timeline.openings()


def confirmed_clean(place: Place) -> Place:
    """The line or truck with a regular last load, if its last load is unknown."""
    return replace(place, last_load_type=place.last_load_type or LoadType.REGULAR)
