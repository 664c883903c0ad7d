"""What a plan leaves free of the drivers, the lines and the bays. Each is worked out on first use."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache, cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from dax_model.explain.line_room import line_openings
from dax_model.explain.openings import FOREVER, Openings, Timeline
from dax_model.problem.clock import Minute
from dax_model.problem.plant import CapacityPeriod, Customer, Line, LoadType, Problem
from dax_model.problem.schedule import Trip
from dax_model.problem.settings import Settings


class Breaks(NamedTuple):
    """Stretches in which a driver has no trip, each with a shift that it touches."""

    driver_ids: np.ndarray
    free_from: np.ndarray
    free_until: np.ndarray
    shift_start: np.ndarray
    shift_end: np.ndarray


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
        self.of_driver: dict[str, list[Trip]] = defaultdict(list)
        self.on_line: dict[str, list[Trip]] = defaultdict(list)
        self.to_customer: dict[str, list[Trip]] = defaultdict(list)
        for trip in sorted(trips, key=lambda trip: trip.load_start):
            self.of_driver[trip.driver_id].append(trip)
            self.on_line[trip.line_id].append(trip)
            self.to_customer[trip.load.customer_id].append(trip)
        self.line_by_id = {line.line_id: line for line in problem.lines}
        self.line = cache(self._line)
        self.free_lines = cache(self._free_lines)
        self.free_bays = cache(self._free_bays)

    @cached_property
    def shifts(self) -> Openings:
        """The shifts as they would be with no trip in them."""
        spans = [(max(shift.start, self.since), shift.end, shift.driver_id) for shift in self.problem.shifts]
        return Openings.spanning([span for span in spans if span[0] < span[1]])

    @cached_property
    def longest_shift_min(self) -> dict[str | None, int]:
        """Of each driver, and under None of all."""
        longest: dict[str | None, int] = {
            driver_id: max(shift.end - shift.start for shift in shifts)
            for driver_id, shifts in self.problem.shifts_by_driver.items()
        }
        return longest | {None: max(longest.values(), default=0)}

    @cached_property
    def free_drivers(self) -> Openings:
        """The parts of shifts in which the driver is at the plant."""
        return Openings.spanning(
            [
                (max(free_from, start), min(free_until, end), driver_id)
                for driver_id, free_from, free_until, start, end in self._breaks
            ]
        )

    @cached_property
    def shift_ends(self) -> Breaks:
        """The breaks that reach past an end of their shift, where a longer shift would make room."""
        rows = [row for row in self._breaks if row[1] < row[3] or row[2] > row[4]]
        times = np.array([row[1:] for row in rows], dtype=np.int64).reshape(-1, 4)
        return Breaks(np.array([row[0] for row in rows], dtype=object), *times.T)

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

    @cached_property
    def _breaks(self) -> list[tuple[str, Minute, Minute, Minute, Minute]]:
        """A row of `Breaks` for each time between two trips of a driver, and each shift that it touches."""
        rows = []
        for driver_id, shifts in self.problem.shifts_by_driver.items():
            passed = 0
            for free_from, free_until in self._between_trips(driver_id):
                while passed < len(shifts) and shifts[passed].end < free_from:
                    passed += 1
                for shift in shifts[passed:]:
                    if shift.start > free_until:
                        break
                    rows.append((driver_id, free_from, free_until, shift.start, shift.end))
        return rows

    def _between_trips(self, driver_id: str) -> Iterator[tuple[Minute, Minute]]:
        back = self.since
        for trip in self.of_driver[driver_id]:
            if trip.load_start > back:
                yield back, trip.load_start
            back = max(back, trip.return_time)
        yield back, FOREVER
