"""What a plan leaves free of the drivers, the lines and the bays. Each is worked out on first use."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, cached_property
from itertools import chain

from dax_model.explain.driver_room import DriverRoom
from dax_model.explain.line_room import line_openings
from dax_model.explain.openings import Openings, Timeline
from dax_model.instance.eligibility import Eligibility
from dax_model.problem.clock import FOREVER, Minute
from dax_model.problem.plant import CapacityPeriod, Customer, Line, LoadType, Problem
from dax_model.problem.schedule import Trip
from dax_model.problem.settings import Settings


class Room:
    """`since` and `planned_until` bound the time that has been planned; both may be endless."""

    def __init__(
        self,
        problem: Problem,
        trips: Iterable[Trip],
        settings: Settings,
        since: Minute,
        planned_until: Minute,
    ) -> None:
        self.problem, self.settings, self.since, self.planned_until = problem, settings, since, planned_until
        self.roster_end = max((shift.end for shift in problem.shifts), default=-FOREVER)
        self.of_driver: dict[str, list[Trip]] = defaultdict(list)
        self.on_line: dict[str, list[Trip]] = defaultdict(list)
        self.to_customer: dict[str, list[Trip]] = defaultdict(list)
        for trip in sorted(trips, key=lambda trip: trip.load_start):
            self.of_driver[trip.driver_id].append(trip)
            self.on_line[trip.line_id].append(trip)
            self.to_customer[trip.load.customer_id].append(trip)
        self.line_by_id = {line.line_id: line for line in problem.lines}
        self.eligibility = Eligibility(problem, problem.shifts)
        self.drivers, self.line_ids = cache(self._drivers), cache(self._line_ids)
        self.line = cache(self._line)
        self.free_lines = cache(self._free_lines)
        self.free_bays = cache(self._free_bays)

    @cached_property
    def open_lines(self) -> Openings:
        """The lines as they would be with no trip on them."""
        return Openings.joined(line_openings(line, (), self.settings) for line in self.problem.lines)

    @cached_property
    def outages(self) -> list[tuple[Line, CapacityPeriod]]:
        return [(line, one) for line in self.problem.lines for one in line.periods if not one.capacity]

    @cached_property
    def lines_if_confirmed_clean(self) -> Openings:
        """Where a natural load could go if the lines with an unknown last load had a regular one."""
        return Openings.joined(
            self.line(replace(line, last_load_type=LoadType.REGULAR), LoadType.NATURAL)
            for line in self.problem.lines
            if line.last_load_type is None
        )

    def _drivers(self, shifts: frozenset[int]) -> DriverRoom:
        return DriverRoom(
            [self.problem.shifts[index] for index in sorted(shifts)], self.of_driver, self.since
        )

    def _line_ids(self, lines: frozenset[int]) -> frozenset[str]:
        return frozenset(self.problem.lines[index].line_id for index in lines)

    def _line(self, line: Line, load_type: LoadType | None) -> Openings:
        return line_openings(line, self.on_line[line.line_id], self.settings, load_type)

    def _free_lines(self, load_type: LoadType | None) -> Openings:
        if load_type == LoadType.REGULAR:  # It harms nothing, and nothing harms it.
            return self.free_lines(None)
        return Openings.joined(self.line(line, load_type) for line in self.problem.lines)

    def _free_bays(self, customer: Customer, bays: int) -> Openings:
        own = self.to_customer[customer.customer_id]
        taken = [*customer.bays_taken, *((trip.arrival, trip.unload_end) for trip in own)]
        timeline = Timeline(customer.customer_id, bays, chain(*taken))
        timeline.room -= timeline.covering(taken)
        return timeline.openings()
