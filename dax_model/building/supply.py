"""The trucks for which trips are built: groups of shifts that are alike, and each group's hours."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from dax_model.instance.eligibility import Eligibility, ShiftNeeds
from dax_model.instance.fleet import ready_from, spans_for_a_trip
from dax_model.instance.grid import Grid
from dax_model.problem.clock import Minute
from dax_model.problem.costs import Rates
from dax_model.problem.plant import TruckSize
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings

MOST_GROUPS = 12
"""With more, shifts are grouped by their trucks' size and by whether they are hired, and by nothing else."""

MOST_PERIODS = 16
"""The horizon is divided into so many. A group's hours are limited in each run of them."""

BY_THE_MINUTE = Rates(cost_per_hour=60, cost_per_trip=0, overtime_per_hour=0)

HOURS = np.dtype([(name, np.int64) for name in ("group", "first", "end", "slots")])
"""From slot `first` up to `end`, the shifts of a group have so many `slots` between them."""


class Group(NamedTuple):
    """`shifts` are positions in the problem's. The `rates` are the lowest that any of them has.

    `longest_min` has for each slot the longest trip that can start then, and `longest_paid_min` the longest
    that needs no overtime.
    """

    shifts: list[int]
    size: TruckSize
    rates: Rates
    paid_min: int
    has_overtime: bool
    longest_min: np.ndarray
    longest_paid_min: np.ndarray


class Supply:
    """`may_take[n, j]` says whether shift j meets the nth of the needs. Slots count on the `grid`.

    The `problem` has only the time that is free. With `less_breaks`, the hours allow for breaks, and with
    `one_by_one`, each shift is a group if there are few.
    """

    def __init__(
        self,
        problem: Problem,
        needs: Sequence[ShiftNeeds],
        settings: Settings,
        less_breaks: bool,
        one_by_one: bool,
    ) -> None:
        self.problem, self._settings, shifts = problem, settings, problem.shifts
        self.grid = grid = Grid.starting(min(shift.start for shift in shifts), settings)
        eligibility = Eligibility(problem, shifts, settings)
        masks = {one: eligibility.mask_meeting(one) for one in dict.fromkeys(needs)}
        self.may_take = np.array([masks[one] for one in needs])
        self._firsts = np.array([grid.slot_from(ready_from(problem, shift)) for shift in shifts])
        self._ends = np.array([grid.slot_from(shift.latest_return(settings)) for shift in shifts])
        self.n_slots = max(int(self._ends.max()), 1)
        self._break_min = np.array([less_breaks and self._break_min_inside(j) for j in range(len(shifts))])
        self.groups = list(map(self._group, self._alike(np.array(list(masks.values())), one_by_one)))
        self.hours = np.concatenate([self._hours(number) for number in range(len(self.groups))])

    def group_at(self, driver_id: str, minute: Minute) -> int | None:
        shift = self.problem.shift_at(driver_id, minute)
        own = (
            n
            for n, group in enumerate(self.groups)
            if any(self.problem.shifts[j] == shift for j in group.shifts)
        )
        return next(own, None)

    def _rates(self, shift: int) -> Rates:
        """Under any goal but `cost`, trips are built for the fewest minutes."""
        is_for_cost = self._settings.goal == "cost"
        return Rates.of(self.problem.shifts[shift], self._settings) if is_for_cost else BY_THE_MINUTE

    def _alike(self, may_take: np.ndarray, one_by_one: bool) -> list[list[int]]:
        for detail in (5, 4, 3, 2)[not one_by_one :]:
            alike: dict[Hashable, list[int]] = defaultdict(list)
            for j, shift in enumerate(self.problem.shifts):
                size = self.problem.truck_size(shift.truck_id, self._settings)
                alike[(size, shift.hired, self._rates(j), may_take[:, j].tobytes(), j)[:detail]].append(j)
            if len(alike) <= MOST_GROUPS:
                break
        return list(alike.values())

    def _group(self, members: list[int]) -> Group:
        problem, settings, shifts = self.problem, self._settings, [self.problem.shifts[j] for j in members]
        longest, longest_paid = np.zeros((2, self.n_slots), dtype=np.int64)
        for start, end, paid_end in {
            (*span, one.end) for one in shifts for span in spans_for_a_trip(problem, one, settings)
        }:
            slots = np.arange(self.grid.slot_from(start), self.grid.slot_from(min(end, paid_end)))
            longest[slots] = np.maximum(longest[slots], end - self.grid.minute(slots))
            longest_paid[slots] = np.maximum(
                longest_paid[slots], min(end, paid_end) - self.grid.minute(slots)
            )
        paid_min = sum(max(shift.end - ready_from(problem, shift), 0) for shift in shifts)
        return Group(
            members,
            problem.truck_size(shifts[0].truck_id, settings),
            Rates(*np.min([self._rates(j) for j in members], axis=0).tolist()),
            paid_min - int(self._break_min[members].sum()),
            any(shift.latest_return(settings) > shift.end for shift in shifts),
            longest,
            longest_paid,
        )

    def _break_min_inside(self, shift: int) -> int:
        own = self.problem.shifts[shift]
        window = own.break_window(self._settings)
        return own.break_min if window and window.start >= ready_from(self.problem, own) else 0

    def _hours(self, number: int) -> np.ndarray:
        """A row for each run of the group's periods. The first is that of all of them."""
        members = self.groups[number].shifts
        firsts, ends = self._firsts[members], self._ends[members]
        edges = np.unique(
            np.linspace(firsts.min(), max(ends.max(), firsts.min() + 1), MOST_PERIODS + 1).astype(int)
        )
        before, after = np.triu_indices(len(edges), 1)
        by_length = np.argsort(before - after, kind="stable")
        rows = np.zeros(len(before), dtype=HOURS)
        rows["group"], rows["first"], rows["end"] = number, edges[before[by_length]], edges[after[by_length]]
        first, end = rows["first"][:, None], rows["end"][:, None]
        slots = (np.minimum(end, ends) - np.maximum(first, firsts)).clip(0)
        slots -= (self._break_min[members] // self.grid.slot_min) * ((first <= firsts) & (ends <= end))
        rows["slots"] = slots.clip(0).sum(axis=1)
        return rows
