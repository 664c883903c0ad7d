"""When each load could start, taken by itself, and the limits on how many such starts a horizon may have."""

from collections.abc import Iterable

import numpy as np

from dax_model.instance.availability import arrival_is_allowed, earliest_start
from dax_model.instance.grid import Grid
from dax_model.problem.clock import show
from dax_model.problem.errors import InputError
from dax_model.problem.plant import Load, LoadKey, Period, Pin, Problem, Shift
from dax_model.problem.settings import Settings

MAX_SLOTS = 50_000
MAX_STARTS = 20_000_000


class Starts:
    """The grid from the first possible start to `end`, the last return, with each load's slots."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._problem, self._timezone = problem, settings.timezone
        windows = _windows(problem)
        first = min((window.start for window in windows.values()), default=0)
        returns = (window.end + problem.load_by_key[key].trip_min for key, window in windows.items())
        self.grid, self.end = Grid.starting(first, settings), max(returns, default=first)
        self.n_slots = max(self.grid.slot_from(self.end), 0) + 1
        self._require_within_limits(windows.values())

        anybody = self._latest_return(problem.shifts)
        slots = {
            key: self._slots(problem.load_by_key[key], window, anybody) for key, window in windows.items()
        }
        self.slots = {key: own for key, own in slots.items() if len(own)}

    def _require_within_limits(self, windows: Iterable[Period]) -> None:
        advice = "Look for a mistyped date, or plan with a larger slot_min or in shorter horizons."
        if self.n_slots > MAX_SLOTS:
            first, last = (show(minute, self._timezone) for minute in (self.grid.origin, self.end))
            raise InputError(
                f"From {first} to {last} there are {self.n_slots:,} slots, and one horizon may have "
                f"{MAX_SLOTS:,}. {advice}"
            )
        if (starts := sum(self.grid.slots_for(last + 1 - first) for first, last in windows)) > MAX_STARTS:
            raise InputError(
                f"The loads have {starts:,} possible starts; one horizon may have {MAX_STARTS:,}. {advice}"
            )

    def _latest_return(self, shifts: Iterable[Shift]) -> np.ndarray:
        """For each slot, when the last of the shifts that have begun by then ends."""
        ends = np.full(self.n_slots, self.grid.origin, dtype=np.int64)
        for shift in shifts:
            if (slot := max(self.grid.slot_from(shift.start), 0)) < self.n_slots:
                ends[slot] = max(ends[slot], shift.end)
        return np.maximum.accumulate(ends)

    def _slots(self, load: Load, window: Period, latest_return: np.ndarray) -> np.ndarray:
        pin = self._problem.pin_by_key.get(load.key)
        if pin and pin.driver_id is not None:
            latest_return = self._latest_return(self._problem.shifts_by_driver.get(pin.driver_id, ()))
        slots = np.arange(self.grid.slot_from(window.start), self.grid.slot_until(window.end) + 1)
        starts = self.grid.minute(slots)
        allowed = arrival_is_allowed(self._problem, load, starts, self._timezone)
        return slots[allowed & (starts + load.trip_min <= latest_return[slots])]


def _windows(problem: Problem) -> dict[LoadKey, Period]:
    """The first and last minute in which each load could start, if there are any."""
    if not problem.shifts or not problem.lines:
        return {}
    on_duty = Period(min(shift.start for shift in problem.shifts), max(shift.end for shift in problem.shifts))
    line_ids, windows = {None, *(line.line_id for line in problem.lines)}, {}
    for load in problem.loads:
        pin = problem.pin_by_key.get(load.key) or Pin(*load.key)
        first, last = earliest_start(load, on_duty.start), on_duty.end - load.trip_min
        if load.gate_close is not None:
            last = min(last, load.gate_close - load.outbound_min)
        if pin.load_start is not None:
            first, last = max(first, pin.load_start), min(last, pin.load_start)
        elif problem.start_before is not None:
            last = min(last, problem.start_before - 1)
        if first <= last and pin.line_id in line_ids:
            windows[load.key] = Period(first, last)
    return windows
