"""When each load could start, taken by itself, and the limits on how many such starts a horizon may have."""

from collections.abc import Iterable
from functools import cache

import numpy as np

from dax_model.instance.availability import arrival_is_allowed, earliest_start, latest_start
from dax_model.instance.eligibility import Eligibility
from dax_model.instance.fleet import spans_for_a_trip
from dax_model.instance.grid import Grid
from dax_model.problem.clock import show
from dax_model.problem.errors import InputError
from dax_model.problem.plant import Load, LoadKey, Period, Pin, Problem
from dax_model.problem.settings import Settings

MAX_SLOTS = 50_000
MAX_STARTS = 20_000_000


class Starts:
    """The grid from the first possible start to `end`, the last return, with each load's slots."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._problem, self._settings = problem, settings
        windows = _windows(problem, settings)
        first = min((window.start for window in windows.values()), default=0)
        returns = (window.end + problem.load_by_key[key].trip_min for key, window in windows.items())
        self.grid, self.end = Grid.starting(first, settings), max(returns, default=first)
        self.n_slots = max(self.grid.slot_from(self.end), 0) + 1
        self._require_within_limits(windows.values())

        spans = [
            (index, *span)
            for index, shift in enumerate(problem.shifts)
            for span in spans_for_a_trip(problem, shift, settings)
        ]
        self._spans = np.array(spans, dtype=np.int64).reshape(-1, 3)
        self._latest_return = cache(self._find_latest_return)
        eligibility = Eligibility(problem, problem.shifts)
        self.slots: dict[LoadKey, np.ndarray] = {}
        for key, window in windows.items():
            load, pin = problem.load_by_key[key], problem.pin_by_key.get(key)
            slots = self._slots(load, window, eligibility.shifts(load, pin))
            if len(slots) and eligibility.lines(load, pin):
                self.slots[key] = slots

    def _require_within_limits(self, windows: Iterable[Period]) -> None:
        advice = "Look for a mistyped date, or plan with a larger slot_min or in shorter horizons."
        if self.n_slots > MAX_SLOTS:
            first, last = (show(minute, self._settings.timezone) for minute in (self.grid.origin, self.end))
            raise InputError(
                f"From {first} to {last} there are {self.n_slots:,} slots, and one horizon may have "
                f"{MAX_SLOTS:,}. {advice}"
            )
        if (starts := sum(self.grid.slots_for(last + 1 - first) for first, last in windows)) > MAX_STARTS:
            raise InputError(
                f"The loads have {starts:,} possible starts; one horizon may have {MAX_STARTS:,}. {advice}"
            )

    def _find_latest_return(self, shifts: frozenset[int]) -> np.ndarray:
        """For each slot, the latest that a trip which starts then may be back in one of the shifts."""
        is_allowed = np.zeros(len(self._problem.shifts), dtype=bool)
        is_allowed[list(shifts)] = True
        _, starts, ends = self._spans[is_allowed[self._spans[:, 0]]].T
        latest = np.full(self.n_slots + 1, self.grid.origin, dtype=np.int64)
        np.maximum.at(latest, self.grid.slot_from(starts).clip(0, self.n_slots), ends)
        return np.maximum.accumulate(latest)

    def _slots(self, load: Load, window: Period, shifts: frozenset[int]) -> np.ndarray:
        slots = np.arange(self.grid.slot_from(window.start), self.grid.slot_until(window.end) + 1)
        starts = self.grid.minute(slots)
        allowed = arrival_is_allowed(self._problem, load, starts, self._settings)
        return slots[allowed & (starts + load.trip_min <= self._latest_return(shifts)[slots])]


def _windows(problem: Problem, settings: Settings) -> dict[LoadKey, Period]:
    """The first and last minute in which each load could start, if there are any."""
    if not problem.shifts or not problem.lines:
        return {}
    on_duty = Period(min(shift.start for shift in problem.shifts), max(shift.end for shift in problem.shifts))
    windows = {}
    for load in problem.loads:
        pin = problem.pin_by_key.get(load.key) or Pin(*load.key)
        first, last = (
            earliest_start(load, on_duty.start),
            min(latest_start(load, settings), on_duty.end - load.trip_min),
        )
        if pin.load_start is not None:
            first, last = max(first, pin.load_start), min(last, pin.load_start)
        elif problem.start_before is not None:
            last = min(last, problem.start_before - 1)
        if first <= last:
            windows[load.key] = Period(first, last)
    return windows
