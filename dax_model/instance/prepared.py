"""A problem laid on the grid and numbered: the form that the search and the Pyomo models work on."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dax_model.instance.availability import line_hold_min, line_room
from dax_model.instance.starts import Starts
from dax_model.problem.clock import Minute
from dax_model.problem.plant import Line, Load, LoadType, Problem, Shift
from dax_model.problem.schedule import Trip, in_order
from dax_model.problem.settings import Settings


class Placement(NamedTuple):
    """A trip, as positions in the lists of an `Instance`."""

    load: int
    shift: int
    line: int
    slot: int


class Score(NamedTuple):
    """How plans are ranked: each field counts only when those before it are equal."""

    pins_held: int
    value: float
    tie_break: int


class Instance:
    """The loads that have a possible start, the shifts that could serve them, and the lines.

    Slots count from the first possible start, and `end` is the last possible return.
    """

    def __init__(self, problem: Problem, settings: Settings, previous: Iterable[Trip] = ()) -> None:
        self.problem, self.settings = problem, settings
        starts = Starts(problem, settings)
        self.grid, self.end, self.n_slots = starts.grid, starts.end, starts.n_slots
        self.lines = problem.lines
        self.shifts = [one for one in problem.shifts if one.start < self.end and one.end > self.grid.origin]
        self.loads = [problem.load_by_key[key] for key in starts.slots]
        self.start_slots = list(starts.slots.values())
        self.pins = [problem.pin_by_key.get(load.key) for load in self.loads]
        self.previous = {placement.load: placement for placement in self.placements(previous)}

    def first_slot(self, shift: Shift) -> int:
        return max(self.grid.slot_from(shift.start), 0)

    def last_return(self, shift: Shift) -> Minute:
        return min(shift.end, self.end)

    def hold_min(self, load: Load) -> int:
        return line_hold_min(load, self.settings)

    @cached_property
    def line_rooms(self) -> np.ndarray:
        """The room on each line in each minute from slot 0 on."""
        end = self.grid.minute(self.n_slots)
        return np.array([line_room(line, self.grid.origin, end, self.settings) for line in self.lines])

    @cached_property
    def line_checkpoints(self) -> np.ndarray:
        """The minutes after slot 0 when a line can become overfull: each start, and each change of room."""
        changes = 1 + np.flatnonzero(np.diff(self.line_rooms).any(axis=0))
        return np.union1d(np.arange(self.n_slots) * self.grid.slot_min, changes)

    @cached_property
    def unclean_types(self) -> frozenset[LoadType]:
        """The types that a natural load may not follow."""
        strict = self.settings.natural_rule == "after_regular"
        return frozenset({LoadType.MEDICAL, LoadType.NATURAL} if strict else {LoadType.MEDICAL})

    def starts_clean(self, line: Line) -> bool:
        """Whether a natural load may be the line's first; under the `adjacent` rule, in slot 0."""
        if self.settings.natural_rule == "adjacent":
            return line.last_load_type != LoadType.MEDICAL or line.last_start != self.grid.minute(-1)
        return line.last_load_type is not None and line.last_load_type not in self.unclean_types

    @cached_property
    def base_weight(self) -> float:
        return min(shift.weight for shift in self.shifts)

    @cached_property
    def crews(self) -> list[list[int]]:
        """Shifts that no trip can tell apart once they have begun: they end together and weigh the same."""
        pinned = {pin.driver_id for pin in self.pins if pin}
        crews = defaultdict(list)
        for index, shift in enumerate(self.shifts):
            crews[
                self.last_return(shift), shift.weight, shift.driver_id in pinned and shift.driver_id
            ].append(index)
        return list(crews.values())

    @cached_property
    def stand_in_min(self) -> list[int]:
        """For each load, the longest trip time that no shift can tell from its own.

        Two trips are alike to a shift when they take as many slots, fit before the same shift ends, and
        all shifts weigh the same. The flow of drivers needs one arc for all such trips.
        """
        if any(shift.weight != self.base_weight for shift in self.shifts):
            return [load.trip_min for load in self.loads]
        slot_min = self.grid.slot_min
        ends = {0} | {(self.last_return(shift) - self.grid.origin) % slot_min for shift in self.shifts}
        return [load.trip_min + min((end - load.trip_min) % slot_min for end in ends) for load in self.loads]

    @cached_property
    def objective_step(self) -> float:
        """Every plan's objective is a multiple of this. It is 0 when the weights have many decimals."""
        if not self.loads:
            return 0.0
        weights = {shift.weight for shift in self.shifts}
        kinds = {(load.priority, load.trip_min) for load in self.loads}
        factors = np.array([*weights, *(priority for priority, _ in kinds)]) * 100
        if np.abs(factors - factors.round()).max() > 1e-9:
            return 0.0
        return (
            math.gcd(*(round((w + priority) * 100) * trip for w in weights for priority, trip in kinds)) / 100
        )

    def round_down(self, bound: float) -> float:
        """The highest objective that a plan can have below a computed bound, allowing for rounding error."""
        if not self.objective_step or not math.isfinite(bound):
            return bound
        return math.floor((bound + 1e-6 * abs(bound) + 1e-6) / self.objective_step) * self.objective_step

    @cached_property
    def tie_breaks(self) -> list[int]:
        """What each load counts among equal plans: one more load beats any gain in how soon gates close."""
        closes = [math.inf if load.gate_close is None else load.gate_close for load in self.loads]
        later = {close: rank for rank, close in enumerate(sorted(set(closes), reverse=True))}
        one_load = sum(later[close] for close in closes) + 1
        return [one_load + later[close] for close in closes]

    @property
    def keep_bonus(self) -> float:
        """What a trip earns by staying as it was. A busy minute is worth 2; an equal plan is no gain."""
        return 2 * self.settings.change_penalty_min + 1e-3

    def f(self, shift: int, slot: int) -> float:
        """The paper's f(j, t): the worth of a driver's busy minute."""
        return self.shifts[shift].weight

    def g(self, at: Placement) -> float:
        """The paper's g(i, j, t, l): the worth of a minute of a trip."""
        return self.loads[at.load].priority

    def simple_bound(self) -> float:
        """The objective if every load went out, or if every driver were busy all the time."""
        heaviest = max((shift.weight for shift in self.shifts), default=0)
        dearest = max((load.priority for load in self.loads), default=0)
        return min(
            math.fsum((heaviest + load.priority) * load.trip_min for load in self.loads),
            math.fsum((shift.weight + dearest) * (shift.end - shift.start) for shift in self.shifts),
        )

    def objective(self, plan: Iterable[Placement]) -> float:
        return math.fsum(
            (self.shifts[at.shift].weight + self.loads[at.load].priority) * self.loads[at.load].trip_min
            for at in plan
        )

    def score(self, plan: Sequence[Placement]) -> Score:
        kept = sum(self.previous.get(at.load) == at for at in plan)
        return Score(
            pins_held=sum(self.pins[at.load] is not None for at in plan),
            value=round(self.objective(plan) + kept * self.keep_bonus, 6),
            tie_break=sum(self.tie_breaks[at.load] for at in plan),
        )

    def choices(self) -> Iterator[tuple[int, int, list[int], list[int]]]:
        """Each load and shift, with the slots and the lines that they could use together."""
        for load, (slots, pin) in enumerate(zip(self.start_slots, self.pins, strict=True)):
            lines = [
                at for at, line in enumerate(self.lines) if not pin or pin.line_id in (None, line.line_id)
            ]
            starts = slots.tolist()
            for index, shift in enumerate(self.shifts):
                if not pin or pin.driver_id in (None, shift.driver_id):
                    last = self.grid.slot_until(shift.end - self.loads[load].trip_min)
                    inside = starts[bisect_left(starts, self.first_slot(shift)) : bisect_right(starts, last)]
                    yield load, index, inside, lines

    def options(self) -> Iterator[Placement]:
        """Every trip that is possible by itself, line capacity aside."""
        for load, shift, slots, lines in self.choices():
            yield from (Placement(load, shift, line, slot) for slot in slots for line in lines)

    def trips(self, plan: Iterable[Placement]) -> tuple[Trip, ...]:
        return in_order(
            Trip(
                self.loads[load],
                self.shifts[shift].driver_id,
                self.lines[line].line_id,
                int(self.grid.minute(slot)),
            )
            for load, shift, line, slot in plan
        )

    def placements(self, trips: Iterable[Trip]) -> list[Placement]:
        """Those of the trips whose load, shift, line and start are still possible here."""
        load_at = {load.key: index for index, load in enumerate(self.loads)}
        line_at = {line.line_id: index for index, line in enumerate(self.lines)}
        shift_at = {shift: index for index, shift in enumerate(self.shifts)}
        found = []
        for trip in in_order(trips):
            load, line = load_at.get(trip.load.key), line_at.get(trip.line_id)
            if (
                load is None
                or line is None
                or trip.load_start not in self.grid.minute(self.start_slots[load])
            ):
                continue
            back = trip.load_start + self.loads[load].trip_min
            found += [
                Placement(load, shift_at[shift], line, self.grid.slot_from(trip.load_start))
                for shift in self.problem.shifts_by_driver.get(trip.driver_id, ())
                if shift.start <= trip.load_start and back <= shift.end
            ]
        return found

    def numbered_in_order(self, plan: Iterable[Placement]) -> list[Placement]:
        """The same plan, in which an order's loads go out by their numbers, unless they are pinned or old."""
        lot_of = [
            index if self.pins[index] or index in self.previous else replace(load, load_no=0)
            for index, load in enumerate(self.loads)
        ]
        waiting: dict[Load | int, deque[int]] = defaultdict(deque)
        for index, lot in enumerate(lot_of):
            waiting[lot].append(index)
        in_time = sorted(plan, key=lambda at: at.slot)
        return [at._replace(load=waiting[lot_of[at.load]].popleft()) for at in in_time]
