"""A problem laid on the grid and numbered: the form that the search, the bounds and the models work on."""

import copy
import math
from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import fields
from functools import cached_property
from itertools import chain
from operator import attrgetter
from typing import NamedTuple, Self

import numpy as np

from dax_model.instance.alarm import Alarm
from dax_model.instance.availability import late_min, line_hold_min, line_room
from dax_model.instance.cost_values import cost_values
from dax_model.instance.eligibility import Eligibility
from dax_model.instance.fleet import BreakSlots, Fleet, ready_from
from dax_model.instance.ranks import FixedPin, NeededLoads, Rank, ranks_before_the_goal, ranks_of_the_goal
from dax_model.instance.sequencing import Sequencing
from dax_model.instance.starts import Starts
from dax_model.instance.values import Values, stated_values
from dax_model.problem.clock import Minute
from dax_model.problem.own_rules import OwnRules
from dax_model.problem.plant import Line, Load, LoadType, Shift, Truck
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, in_order

_all_but_the_number = attrgetter(*(field.name for field in fields(Load) if field.name != "load_no"))


class Placement(NamedTuple):
    """A trip, as positions in the lists of an `Instance`."""

    load: int
    shift: int
    line: int
    slot: int


def as_table(trips: Sequence[Placement]) -> np.ndarray:
    """A row for each trip, and a column for each field."""
    return np.fromiter(chain.from_iterable(trips), np.int64, 4 * len(trips)).reshape(-1, 4)


class Score(NamedTuple):
    """How plans are ranked: each field counts only when those before it are equal."""

    ranks: tuple[int, ...]
    value: float
    tie_break: int


class Instance:
    """The loads that have a possible start, the shifts that could serve them, and the lines.

    Slots count from the first possible start, and `end` is the last possible return. For each load,
    `start_slots`, `shifts_of` and `lines_of` say what it may use. `sequencing` says what may follow what,
    `fleet` what trucks and breaks ask, and `ranks` and `values` say what a plan is worth. `alarm`
    says when long steps must stop. Planning starts from `first_plan`, which is valid, also by the user's own
    `rules`.
    """

    def __init__(self, problem: Problem, settings: Settings, previous: Iterable[Trip] = ()) -> None:
        self.problem, self.settings = problem, settings
        starts = Starts(problem, settings)
        self.grid, self.end, self.n_slots = starts.grid, starts.end, starts.n_slots
        self.size, self.alarm = starts.size, Alarm()
        self.lines = problem.lines
        self.shifts = [
            one
            for one in problem.shifts
            if ready_from(problem, one) < min(one.end, self.end) and one.end > self.grid.origin
        ]
        self.loads = [problem.load_by_key[key] for key in starts.slots]
        self.start_slots = list(starts.slots.values())
        self.pins = [problem.pin_by_key.get(load.key) for load in self.loads]
        self.sequencing = Sequencing.of(settings)
        self.fleet = Fleet(problem, self.shifts, self.loads, settings)
        eligibility = Eligibility(problem, self.shifts, settings)
        self.shifts_of = list(map(eligibility.shifts, self.loads, self.pins))
        self.lines_of = list(map(eligibility.lines, self.loads, self.pins))
        self.longest_overtime_min = max((s.latest_return(settings) - s.end for s in self.shifts), default=0)
        self.most_overtime_min = list(map(self._most_overtime_min, self.loads))

        self.ranks = ranks_before_the_goal(self.loads, self.pins)
        self.ranks += ranks_of_the_goal(self.loads, [True] * len(self.loads), settings)
        # A trip earns the `keep_bonus` by staying as it was. An equal plan is no gain.
        if settings.goal == "cost":
            self.values = cost_values(self)
            self.keep_bonus = settings.change_penalty_min * settings.cost_per_hour / 60 + 1e-3
        else:
            self.values = stated_values(self.loads, self.start_slots, self.shifts, settings)
            self.keep_bonus = 2 * settings.change_penalty_min + 1e-3
        self.tie_breaks = _tie_breaks(self.loads)
        self.previous = {placement.load: placement for placement in self.placements(previous)}
        self.rules: OwnRules | None = None
        self.needed: NeededLoads | None = None
        self.first_plan: Sequence[Placement] = []

    def _most_overtime_min(self, load: Load) -> int:
        """A trip starts in its shift, so it is never overtime as a whole."""
        if not self.longest_overtime_min or self.problem.keeps_to_own_time(load, self.settings):
            return 0
        return min(load.trip_min - 1, self.longest_overtime_min)

    def part(self, loads: Sequence[int], ranks: Sequence[Rank], values: Values) -> Self:
        """An earlier stage with only these loads. `ranks` are for all loads, and `values` for these."""
        part = copy.copy(self)
        for name in (
            "loads",
            "start_slots",
            "pins",
            "shifts_of",
            "lines_of",
            "most_overtime_min",
            "tie_breaks",
        ):
            setattr(part, name, [getattr(self, name)[load] for load in loads])
        part.ranks, part.values = [rank.of_loads(loads) for rank in ranks], values
        part.line_rooms, part.line_checkpoints = self.line_rooms, self.line_checkpoints
        part.first_plan = self.first_plan if len(loads) == len(self.loads) else []
        part.needed = None
        part.alarm = self.alarm.for_an_earlier_stage()
        part.previous = {
            new: self.previous[old]._replace(load=new)
            for new, old in enumerate(loads)
            if old in self.previous
        }
        return part

    def with_helping_loads(self, wanted: np.ndarray) -> list[int]:
        """The wanted loads, and those that may have to go for their sake. Under own rules, any may.

        A natural load may need a regular one before it. If natural loads leave a truck clean, one cleanout
        can serve several in a row.
        """
        if self.rules:
            return list(range(len(self.loads)))
        types = np.array([load.load_type for load in self.loads])
        if (wanted & (types == LoadType.NATURAL)).any():
            wanted = wanted | (types == LoadType.REGULAR)
            if self.may_clean_when_idle and self.sequencing.is_clean_after(LoadType.NATURAL):
                wanted |= types == LoadType.NATURAL
        return np.flatnonzero(wanted).tolist()

    @property
    def may_flush(self) -> bool:
        return any(line.flush_min is not None for line in self.lines)

    @property
    def may_clean_when_idle(self) -> bool:
        """Whether some line can be flushed or some truck cleaned out."""
        return self.may_flush or any(truck.cleanout_min is not None for truck in self.fleet.trucks)

    def first_slot(self, shift: Shift) -> int:
        return max(self.grid.slot_from(ready_from(self.problem, shift)), 0)

    def last_return(self, shift: Shift) -> Minute:
        return min(shift.latest_return(self.settings), self.end)

    def last_return_with(self, shift: Shift, load: int) -> Minute:
        return min(self.last_return(shift), shift.end + self.most_overtime_min[load])

    def spare_until(self, shift: Shift) -> Minute:
        """The minute up to which a trip's time to spare counts, so that it is never negative."""
        return shift.end + self.longest_overtime_min

    def late_min(self, load: int) -> np.ndarray:
        """For each of the load's starts, how much of its grace it needs."""
        return late_min(
            self.problem, self.loads[load], self.grid.minute(self.start_slots[load]), self.settings
        )

    def break_slots(self, shift: int) -> BreakSlots | None:
        """The shift's break, unless it could begin before the first slot or after the last return."""
        if (window := self.fleet.break_windows[shift]) is None:
            return None
        own, first, last = (
            self.shifts[shift],
            self.grid.slot_from(window.start),
            self.grid.slot_from(window.end),
        )
        is_inside = self.first_slot(own) <= first and last < self.grid.slot_from(self.last_return(own))
        return BreakSlots(first, last, own.break_min // self.grid.slot_min) if is_inside else None

    def hold_min(self, load: Load) -> int:
        return line_hold_min(load, self.settings)

    @cached_property
    def line_rooms(self) -> np.ndarray:
        """The room on each line in each minute from slot 0 on."""
        origin, end = self.grid.origin, self.grid.minute(self.n_slots)
        rooms = np.empty((len(self.lines), end - origin), dtype=np.int32)
        for room, line in zip(rooms, self.lines, strict=True):
            room[:] = line_room(line, origin, end, self.settings)
        return rooms

    @cached_property
    def line_checkpoints(self) -> np.ndarray:
        """The minutes after slot 0 when a line can become overfull: each start, and each change of room."""
        is_checked = np.zeros(self.n_slots * self.grid.slot_min, dtype=bool)
        is_checked[:: self.grid.slot_min] = True
        for room in self.line_rooms:
            is_checked[1:] |= room[1:] != room[:-1]
        return np.flatnonzero(is_checked)

    def starts_clean(self, place: Line | Truck) -> bool:
        """Whether a natural load may be the line's or truck's first; under the `adjacent` rule, in slot 0."""
        return not self.sequencing.soils(place.last_load_type, place.last_start, self.grid.origin)

    def trip_values(self, trips: Sequence[Placement]) -> np.ndarray:
        """What each trip adds to the objective."""
        values = self.values
        if values.of_trip is not None:
            return np.array([values.of_trip[at] for at in trips])
        loads, shifts, _, slots = as_table(trips).T
        worth = np.array([values.at_start[i].item(self._start_number(i, t)) for i, _, _, t in trips])
        worth += values.extra(shifts, values.weighted_min[loads])
        if values.end_cost.size:
            spare_min = [self.spare_until(self.shifts[j]) - self.loads[i].trip_min for i, j, _, _ in trips]
            spare_min -= self.grid.minute(slots)
            near = spare_min < values.end_cost.shape[1]
            minutes = values.end_cost[values.end_curve[loads[near]], spare_min[near]]
            worth[near] -= values.end_rate[shifts[near]] * minutes
        return worth

    def worth(self, trips: Sequence[Placement]) -> np.ndarray:
        """Each trip's value, with its bonus if it is as it was in the previous plan."""
        stays = [self.previous.get(at.load) == at for at in trips] if self.previous else 0
        return self.trip_values(trips) + self.keep_bonus * np.array(stays)

    def _start_number(self, load: int, slot: int) -> int:
        """The slot's position among the load's starts. Most loads can start in every slot of a range."""
        slots = self.start_slots[load]
        number = slot - slots.item(0)
        return number if number < len(slots) and slots.item(number) == slot else int(slots.searchsorted(slot))

    def objective(self, plan: Sequence[Placement]) -> float:
        return math.fsum(self.trip_values(plan)) if plan else 0.0

    def ranks_reached(self, plan: Sequence[Placement]) -> tuple[int, ...]:
        if not self.ranks:
            return ()
        loads = [at.load for at in plan]
        delays = np.array([at.slot - self.start_slots[at.load][0] for at in plan], dtype=np.int64)
        return tuple(int(rank.gain[loads].sum() - rank.delay_cost[loads] @ delays) for rank in self.ranks)

    def score(self, plan: Sequence[Placement]) -> Score:
        kept = sum(self.previous.get(at.load) == at for at in plan)
        return Score(
            ranks=self.ranks_reached(plan),
            value=round(self.objective(plan) + kept * self.keep_bonus, 6),
            tie_break=sum(self.tie_breaks[at.load] for at in plan),
        )

    def choices(self) -> Iterator[tuple[int, int, list[int], list[int]]]:
        """Each load and shift, with the slots and the lines that they could use together."""
        for load, slots in enumerate(self.start_slots):
            starts, lines = slots.tolist(), sorted(self.lines_of[load])
            for index in sorted(self.shifts_of[load]):
                first = self.first_slot(self.shifts[index])
                back = self.last_return_with(self.shifts[index], load)
                last = self.grid.slot_until(back - self.loads[load].trip_min)
                yield load, index, starts[bisect_left(starts, first) : bisect_right(starts, last)], lines

    def options(self) -> Iterator[Placement]:
        """Every trip that is possible by itself, line capacity aside."""
        for load, shift, slots, lines in self.choices():
            yield from (Placement(load, shift, line, slot) for slot in slots for line in lines)

    def trip(self, at: Placement) -> Trip:
        shift, line, start = self.shifts[at.shift], self.lines[at.line], int(self.grid.minute(at.slot))
        return Trip(self.loads[at.load], shift.driver_id, line.line_id, start, truck_id=shift.truck_id)

    def trips(self, plan: Iterable[Placement]) -> tuple[Trip, ...]:
        return in_order(map(self.trip, plan))

    def is_fixed(self, load: int) -> bool:
        """Whether it is the load of one of the problem's fixed trips."""
        return isinstance(self.pins[load], FixedPin)

    def is_possible(self, at: Placement) -> bool:
        """Whether a trip that `placements` gave is among the `options`."""
        is_allowed = at.shift in self.shifts_of[at.load] and at.line in self.lines_of[at.load]
        return is_allowed and at.slot >= self.first_slot(self.shifts[at.shift])

    def placements(self, trips: Iterable[Trip]) -> list[Placement]:
        """Those of the trips whose load, shift, line and start are still possible here."""
        if not (trips := in_order(trips)):
            return []
        load_at = {load.key: index for index, load in enumerate(self.loads)}
        line_at = {line.line_id: index for index, line in enumerate(self.lines)}
        shift_at = {(shift.driver_id, shift.start): index for index, shift in enumerate(self.shifts)}
        found = []
        for trip in trips:
            load, line = load_at.get(trip.load.key), line_at.get(trip.line_id)
            if load is None or line is None or not self._may_start(load, trip.load_start):
                continue
            own = self.problem.shift_at(trip.driver_id, trip.load_start)
            if own is None or (shift := shift_at.get((own.driver_id, own.start))) is None:
                continue
            if trip.load_start + self.loads[load].trip_min <= self.last_return_with(self.shifts[shift], load):
                found.append(Placement(load, shift, line, self.grid.slot_from(trip.load_start)))
        return found

    def _may_start(self, load: int, minute: Minute) -> bool:
        slots = self.start_slots[load]
        at = int(slots.searchsorted(self.grid.slot_from(minute)))
        return at < len(slots) and self.grid.minute(int(slots[at])) == minute

    def numbered_in_order(self, plan: Iterable[Placement]) -> list[Placement]:
        """The same plan, in which an order's loads go out by their numbers, unless they are pinned or old."""
        lot_of = [
            index
            if self.pins[index] or index in self.previous or len(load.parts) > 1
            else _all_but_the_number(load)
            for index, load in enumerate(self.loads)
        ]
        waiting: dict[Hashable, deque[int]] = defaultdict(deque)
        for index, lot in enumerate(lot_of):
            waiting[lot].append(index)
        in_time = sorted(plan, key=lambda at: at.slot)
        return [Placement(waiting[lot_of[at.load]].popleft(), *at[1:]) for at in in_time]


def _tie_breaks(loads: Sequence[Load]) -> list[int]:
    """What each load counts among equal plans: one more load beats any gain in how soon gates close."""
    closes = [math.inf if load.gate_close is None else load.gate_close for load in loads]
    later = {close: rank for rank, close in enumerate(sorted(set(closes), reverse=True))}
    one_load = sum(later[close] for close in closes) + 1
    return [one_load + later[close] for close in closes]
