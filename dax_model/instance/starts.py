"""When each load could start, taken by itself, and the limits on how many such starts a horizon may have."""

from functools import cache

import numpy as np

from dax_model.instance.availability import (
    customer_is_there,
    earliest_start,
    gate_is_open,
    gate_stay_min,
    latest_start,
)
from dax_model.instance.eligibility import Eligibility, ShiftNeeds
from dax_model.instance.fleet import spans_for_a_trip
from dax_model.instance.grid import Grid
from dax_model.instance.size import Size, require_time_for, size_of
from dax_model.problem.clock import show
from dax_model.problem.errors import InputError
from dax_model.problem.plant import Load, LoadKey, Period
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings

MAX_SLOTS = 50_000
MAX_STARTS = 20_000_000
QUICKLY_COUNTED_LOADS = 50_000
"""More are first judged by their number alone, so that a refusal comes at once."""


class Starts:
    """The grid from the first possible start to `end`, the last return, with each load's slots."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._problem, self._settings = problem, settings
        self._on_own_time = settings.without_overtime_and_grace()
        if len(problem.loads) > QUICKLY_COUNTED_LOADS:
            require_time_for(Size(len(problem.loads), len(problem.shifts), len(problem.lines)), settings)
        windows = self._windows()
        first = min((window.start for window in windows.values()), default=0)
        returns = (window.end + problem.load_by_key[key].trip_min for key, window in windows.items())
        self.grid, self.end = Grid.starting(first, settings), max(returns, default=first)
        self.n_slots = max(self.grid.slot_from(self.end), 0) + 1
        needs = {
            key: ShiftNeeds.of(problem, problem.load_by_key[key], problem.pin_by_key.get(key), settings)
            for key in windows
        }
        self.size = size_of(problem, settings, windows, needs, self.n_slots)
        self._require_within_limits()

        spans = [
            (start, end, min(end, shift.end), index)
            for index, shift in enumerate(problem.shifts)
            for start, end in spans_for_a_trip(problem, shift, settings)
        ]
        table = np.array(sorted(spans), dtype=np.int64).reshape(-1, 4)
        begins, self._ends, self._paid_ends, self._shifts = table.T
        self._minutes = self.grid.minute(np.arange(self.n_slots))
        self._spans_begun = begins.searchsorted(self._minutes, side="right")
        self._eligibility = Eligibility(problem, problem.shifts, settings)
        self._longest_trip_min = cache(self._find_longest_trip_min)
        slots_in_a_shift = cache(self._slots_in_a_shift)  # Equal loads share an array.
        self.slots: dict[LoadKey, np.ndarray] = {}
        for key, window in windows.items():
            load = problem.load_by_key[key]
            own = self._settings_for(load)
            slots = slots_in_a_shift(window, load.trip_min, needs[key], own.goal == "cost")
            for arriving in load.at_gates:
                slots = self._at_an_open_gate(arriving, slots, own)
            if len(slots) and self._eligibility.lines(load, problem.pin_by_key.get(key)):
                self.slots[key] = slots

    def _settings_for(self, load: Load) -> Settings:
        return self._on_own_time if self._problem.keeps_to_own_time(load, self._settings) else self._settings

    def _require_within_limits(self) -> None:
        advice = "Look for a mistyped date, or plan with a larger slot_min or in shorter horizons."
        if self.n_slots > MAX_SLOTS:
            first, last = (show(minute, self._settings.timezone) for minute in (self.grid.origin, self.end))
            raise InputError(
                f"From {first} to {last} there are {self.n_slots:,} slots, and one horizon may have "
                f"{MAX_SLOTS:,}. {advice}"
            )
        if (starts := self.size.starts) > MAX_STARTS:
            raise InputError(
                f"The loads have {starts:,} possible starts; one horizon may have {MAX_STARTS:,}. {advice}"
            )
        require_time_for(self.size, self._settings)

    def _find_longest_trip_min(self, needs: ShiftNeeds, with_overtime: bool) -> np.ndarray:
        """For each slot, the longest trip that could start then in a shift that meets the needs."""
        origin, is_allowed = self.grid.origin, self._eligibility.mask_meeting(needs)[self._shifts]
        ends = np.where(is_allowed, self._ends if with_overtime else self._paid_ends, origin)
        longest = np.maximum.accumulate(np.append(origin, ends))[self._spans_begun] - self._minutes
        longest_overtime_min = (ends - self._paid_ends).max(initial=0)
        # There the shift that gives it may be in its overtime, in which no trip starts.
        for slot in np.flatnonzero((longest > 0) & (longest <= longest_overtime_min)).tolist():
            begun, now = self._spans_begun[slot], self._minutes[slot]
            longest[slot] = ends[:begun].max(where=self._paid_ends[:begun] > now, initial=origin) - now
        return longest

    def _slots_in_a_shift(
        self, window: Period, trip_min: int, needs: ShiftNeeds, with_overtime: bool
    ) -> np.ndarray:
        first, end = self.grid.slot_from(window.start), self.grid.slot_until(window.end) + 1
        slots = (self._longest_trip_min(needs, with_overtime)[first:end] >= trip_min).nonzero()[0]
        slots += first
        return slots

    def _at_an_open_gate(self, load: Load, slots: np.ndarray, settings: Settings) -> np.ndarray:
        """The load's window already keeps to its order's gate, so only its customer's limits are left."""
        customer = self._problem.customer_by_id.get(load.customer_id)
        if self._problem.absences_of(customer_id=load.customer_id):
            slots = slots[customer_is_there(self._problem, load, self._minutes[slots] + load.outbound_min)]
        if customer is None or not customer.has_gate_hours:
            return slots
        arrivals = self._minutes[slots] + load.outbound_min
        stay_min, grace_min = gate_stay_min(load, settings), load.allowed_grace_min(settings)
        return slots[gate_is_open(customer, arrivals, settings.timezone, stay_min, grace_min)]

    def _windows(self) -> dict[LoadKey, Period]:
        """The first and last minute in which each load could start, if there are any."""
        problem = self._problem
        if not problem.shifts or not problem.lines:
            return {}
        first_on_duty = min(shift.start for shift in problem.shifts)
        last_return = max(shift.latest_return(self._settings) for shift in problem.shifts)
        windows = {}
        for load in problem.loads:
            pin = problem.pin_by_key.get(load.key)
            first = earliest_start(load, first_on_duty)
            last = min(latest_start(load, self._settings_for(load)), last_return - load.trip_min)
            if pin and pin.load_start is not None:
                first, last = max(first, pin.load_start), min(last, pin.load_start)
            elif problem.start_before is not None:
                last = min(last, problem.start_before - 1)
            if first <= last:
                windows[load.key] = Period(first, last)
        return windows
