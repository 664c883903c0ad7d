"""What a plan leaves free of some shifts."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dax_model.explain.openings import Openings
from dax_model.problem.clock import FOREVER, Minute
from dax_model.problem.plant import Shift
from dax_model.problem.schedule import Trip


class IdleTimes(NamedTuple):
    """Times in which a driver has no trip, each with a shift that it touches."""

    driver_ids: np.ndarray
    free_from: np.ndarray
    free_until: np.ndarray
    shift_start: np.ndarray
    shift_end: np.ndarray


class DriverRoom:
    def __init__(self, shifts: Sequence[Shift], of_driver: Mapping[str, list[Trip]], since: Minute) -> None:
        self._shifts, self.of_driver, self.since = shifts, of_driver, since
        self.longest_shift_min = max((shift.end - shift.start for shift in shifts), default=0)

    @cached_property
    def shifts(self) -> Openings:
        """The shifts as they would be with no trip in them."""
        spans = [(max(shift.start, self.since), shift.end, shift.driver_id) for shift in self._shifts]
        return Openings.spanning([span for span in spans if span[0] < span[1]])

    @cached_property
    def free(self) -> Openings:
        """The parts of shifts in which the driver is at the plant."""
        return Openings.spanning(
            [
                (max(free_from, start), min(free_until, end), driver_id)
                for driver_id, free_from, free_until, start, end in self._idle_times
            ]
        )

    @cached_property
    def shift_ends(self) -> IdleTimes:
        """The idle times that reach past an end of their shift, where a longer shift would make room."""
        rows = [row for row in self._idle_times if row[1] < row[3] or row[2] > row[4]]
        times = np.array([row[1:] for row in rows], dtype=np.int64).reshape(-1, 4)
        return IdleTimes(np.array([row[0] for row in rows], dtype=object), *times.T)

    @cached_property
    def _idle_times(self) -> list[tuple[str, Minute, Minute, Minute, Minute]]:
        """A row for each time between two trips of a driver, and each shift that it touches."""
        rows, by_driver = [], defaultdict(list)
        for shift in self._shifts:
            by_driver[shift.driver_id].append(shift)
        for driver_id, shifts in by_driver.items():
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
