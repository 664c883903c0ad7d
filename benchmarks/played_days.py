"""A plain simulation of delays, for days with one gate window a load, lines for one truck and no weights."""

import math
from collections.abc import Sequence

import numpy as np

from dax_model import Problem, Settings, Trip

DAYS = 4_000


class PlayedDays:
    """`start`, `back` and `is_late` are by trip and day, and the totals by day.

    A load takes the same times on a given day, whichever plan it is in.
    """

    def __init__(self, problem: Problem, trips: Sequence[Trip]) -> None:
        self.problem, self.trips = problem, sorted(trips, key=lambda trip: trip.load_start)
        settings, number = Settings(), {load.key: index for index, load in enumerate(problem.loads)}
        sigma = math.sqrt(math.log1p(settings.spread**2))
        self.start, self.back = np.zeros((2, len(trips), DAYS))
        self.is_late = np.zeros((len(trips), DAYS), dtype=bool)
        driver_back: dict[str, np.ndarray] = {}
        line_free: dict[str, np.ndarray] = {}
        overtime = {}
        for index, trip in enumerate(self.trips):
            load, shift = trip.load, problem.shift_at(trip.driver_id, trip.load_start)
            assert shift
            assert load.gate_open is not None
            factors = np.random.default_rng(number[load.key]).lognormal(-(sigma**2) / 2, sigma, (4, DAYS))
            ready = np.maximum(driver_back.get(trip.driver_id, 0), line_free.get(trip.line_id, 0))
            self.start[index] = np.maximum(ready, trip.load_start)
            line_free[trip.line_id] = self.start[index] + load.loading_min * factors[0]
            arrival = line_free[trip.line_id] + load.drive_min * factors[1]
            unloaded = np.maximum(arrival, load.gate_open) + load.unloading_min * factors[2]
            driver_back[trip.driver_id] = self.back[index] = unloaded + load.drive_min * factors[3]
            self.is_late[index] = arrival > load.gate_close
            overtime[shift] = np.maximum(self.back[index] - shift.end, 0)
        self.overtime_min = np.sum(list(overtime.values()), axis=0)
        shares = np.where(self.is_late, -settings.late_cost, 1.0)
        self.kept_min = [trip.load.trip_min for trip in self.trips] @ shares
        self.kept_min -= settings.overtime_cost * self.overtime_min
