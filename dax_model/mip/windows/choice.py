"""Choosing a window: which trips of a plan it frees, and which trips it offers in their place."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dax_model.instance import Instance, Placement
from dax_model.instance.prepared import as_table
from dax_model.mip.windows.free_lines import LINE, LOAD, NO_LINE, SHIFT, SLOT, FreeLines

UNPLANNED_LOADS, UNPLANNED_LOADS_PER_SHIFT = 18, 3
MORE_LINES = 4
"""A window offers the lines of its freed trips, and this many others."""
MOST_OPTIONS, MOST_FREED, MOST_SLOTS = 2_500, 40, 900
LONGEST_STRETCH_TRIPS = 6
"""A longer shift, in typical trips, is filled in several windows."""
MARGIN_SLOTS = 4
ONLY_SAFE_CHANCE = 0.8
BUSY_SLOT_WEIGHT = 0.1
LATER_STARTS_PER_MIN = 0.01
"""So many starts that only make the driver wait are offered. They may leave a line to another trip."""
LEAST_IDLE_MIN = 10
"""Shifts are chosen in proportion to their idle minutes plus this, so that full ones can help too."""
PRICE_WEIGHT_PER_MIN = 0.4


class Window(NamedTuple):
    """The `options` include the `freed` trips."""

    options: list[Placement]
    staying: list[Placement]
    freed: list[Placement]


class Stretch(NamedTuple):
    """Some shifts, and the slots in which their new trips may start."""

    shifts: list[int]
    slots: range


def whole_window(instance: Instance, plan: Sequence[Placement], only_its_trips: bool = False) -> Window:
    """Every trip of the plan is free but the fixed ones, and every possible trip is offered."""
    staying = [at for at in plan if instance.is_fixed(at.load)]
    taken = {at.load for at in staying}
    freed = [at for at in plan if at.load not in taken]
    options = freed if only_its_trips else [at for at in instance.options() if at.load not in taken]
    return Window(options, staying, freed)


class WindowChoice:
    """Unplanned loads are offered at random, but those with a high `load_price` more often.

    A `breadth` below 1 offers fewer of them.
    """

    breadth = 1.0

    def __init__(self, instance: Instance, load_price: np.ndarray, random: np.random.Generator) -> None:
        self._instance, self._load_price, self._random = instance, load_price, random
        self.lines, self._slot_min = FreeLines(instance, random), instance.grid.slot_min
        self._trip_min = np.array([load.trip_min for load in instance.loads])
        self._trip_slots = instance.grid.slots_for(self._trip_min)
        self._typical_slots = int(self._trip_slots.mean())
        self._first_start, self._last_start = np.array([(at[0], at[-1]) for at in instance.start_slots]).T
        self._is_fixed = np.array([instance.is_fixed(load) for load in range(len(instance.loads))])
        self._first_slot = np.array([instance.first_slot(shift) for shift in instance.shifts])
        self._end_min = (
            np.array([instance.last_return(one) for one in instance.shifts]) - instance.grid.origin
        )
        self._paid_until_min = np.array([shift.end for shift in instance.shifts]) - instance.grid.origin
        self._most_overtime_min = np.array(instance.most_overtime_min)
        self._old_shift = np.full(len(instance.loads), -1)
        self._old_shift[list(instance.previous)] = [at.shift for at in instance.previous.values()]

    def each_shift(self) -> Iterator[Stretch]:
        """The shifts one by one, in order of their start."""
        length = min(LONGEST_STRETCH_TRIPS * self._typical_slots, MOST_SLOTS)
        for shift in np.argsort(self._first_slot, kind="stable").tolist():
            end = self._end_slot(shift)
            for first in range(self._first_slot[shift], end, length):
                yield Stretch([shift], range(first, min(first + length, end)))

    def around_a_time(self, plan: Sequence[Placement], n_shifts: int, reach_trips: float) -> Stretch:
        """A shift that has idle time, and others on duty with it, for so many typical trips either way.

        The time is most often one at which that shift is idle.
        """
        trips, random = as_table(plan), self._random
        busy_min = np.bincount(trips[:, SHIFT], self._trip_min[trips[:, LOAD]], len(self._end_min))
        weights = (self._end_min - self._first_slot * self._slot_min - busy_min).clip(0) + LEAST_IDLE_MIN
        shift = int(random.choice(len(weights), p=weights / weights.sum()))
        first = self._first_slot[shift]
        weights = np.ones(max(self._end_slot(shift) - first, 1))
        for load, _, _, start in trips[trips[:, SHIFT] == shift].tolist():
            weights[start - first : start - first + self._trip_slots[load]] = BUSY_SLOT_WEIGHT
        slot = int(first + random.choice(len(weights), p=weights / weights.sum()))

        on_duty = np.flatnonzero((self._first_slot <= slot) & (slot * self._slot_min < self._end_min))
        others = random.permutation(on_duty[on_duty != shift])[: n_shifts - 1].tolist()
        reach = min(int(reach_trips * self._typical_slots) + 1, MOST_SLOTS // 2)
        slots = range(max(slot - reach, 0), min(slot + reach, self._instance.n_slots))
        return Stretch([shift, *others], slots)

    def window(self, plan: Sequence[Placement], stretch: Stretch) -> Window:
        """The trips of its shifts that are under way in the stretch are freed."""
        trips, (shifts, slots) = as_table(plan), stretch
        backs = trips[:, SLOT] + self._trip_slots[trips[:, LOAD]]
        is_freed = np.isin(trips[:, SHIFT], shifts) & (trips[:, SLOT] < slots.stop) & (backs > slots.start)
        is_freed &= ~self._is_fixed[trips[:, LOAD]]
        is_freed[np.flatnonzero(is_freed)[MOST_FREED:]] = False
        freed, staying = trips[is_freed], trips[~is_freed]
        first = max(freed[:, SLOT].min(initial=slots.start) - MARGIN_SLOTS, slots.start - MOST_SLOTS // 2, 0)
        end = min(slots.stop + min(self._typical_slots, MOST_SLOTS // 2), self._instance.n_slots)

        gaps = [gap for shift in shifts for gap in self._gaps(staying, shift, range(first, end))]
        loads = np.append(freed[:, LOAD], self._unplanned_loads(trips, shifts, gaps, end)).astype(int)
        options = self._options(staying, freed, loads, gaps, range(first, end)) if len(loads) and gaps else []
        old = (self._instance.previous.get(load) for load in loads.tolist())
        options += [at for at in old if at and at.shift in shifts and self._instance.is_possible(at)]
        taken_out = [plan[index] for index in np.flatnonzero(is_freed).tolist()]
        kept = [plan[index] for index in np.flatnonzero(~is_freed).tolist()]
        return Window(sorted({*options, *taken_out}), kept, taken_out)

    def _end_slot(self, shift: int) -> int:
        return int(min(self._end_min[shift] // self._slot_min + 1, self._instance.n_slots))

    def _gaps(self, staying: np.ndarray, shift: int, slots: range) -> list[tuple[int, int, int]]:
        """Each idle time in which a trip could start, as the shift, a first slot and a last minute."""
        own = staying[staying[:, SHIFT] == shift]
        own = own[own[:, SLOT].argsort()]
        firsts = np.append(self._first_slot[shift], own[:, SLOT] + self._trip_slots[own[:, LOAD]])
        firsts, ends = (
            firsts.clip(slots.start),
            np.append(own[:, SLOT] * self._slot_min, self._end_min[shift]),
        )
        usable = (firsts < slots.stop) & (firsts * self._slot_min < ends)
        return [(shift, *gap) for gap in zip(firsts[usable].tolist(), ends[usable].tolist(), strict=True)]

    def _unplanned_loads(
        self, trips: np.ndarray, shifts: Sequence[int], gaps: Sequence[tuple[int, int, int]], end: int
    ) -> list[int]:
        """Some that fit a gap. Those that the previous plan gave to one of the shifts come first."""
        instance, fits = self._instance, np.zeros(len(self._trip_min), dtype=bool)
        for _, first, end_min in gaps:
            last = np.minimum(
                self._last_start.clip(max=end - 1), (end_min - self._trip_min) // self._slot_min
            )
            fits |= self._first_start.clip(first) <= last
        fits[trips[:, LOAD]] = False
        loads = np.flatnonzero(fits)
        promise = PRICE_WEIGHT_PER_MIN * self._load_price[loads] / instance.values.minute_worth
        promise += 3 * (instance.values.best[loads] > 0) + 1e6 * np.isin(self._old_shift[loads], shifts)
        in_order = loads[np.argsort(-promise - self._random.gumbel(size=len(loads)))].tolist()
        allowed = [load for load in in_order if not instance.shifts_of[load].isdisjoint(shifts)]
        return allowed[: round(self.breadth * (UNPLANNED_LOADS + UNPLANNED_LOADS_PER_SHIFT * len(shifts)))]

    def _options(
        self,
        staying: np.ndarray,
        freed: np.ndarray,
        loads: np.ndarray,
        gaps: Sequence[tuple[int, int, int]],
        slots: range,
    ) -> list[Placement]:
        """Each load in each gap and slot, on one free line. If they are too many, a random share of them."""
        instance, random = self._instance, self._random
        lines = {*freed[:, LINE].tolist(), *random.permutation(len(instance.lines))[:MORE_LINES].tolist()}
        for allowed in {instance.lines_of[load] for load in loads.tolist()}:
            if allowed.isdisjoint(lines):
                lines.add(int(random.choice(sorted(allowed))))
        line_of = self.lines.choose(staying, sorted(lines), loads, slots, random.random() < ONLY_SAFE_CHANCE)
        may_start = np.zeros(line_of.shape, dtype=bool)
        for row, load in zip(may_start, loads.tolist(), strict=True):
            own = instance.start_slots[load]
            row[own[slice(*own.searchsorted((slots.start, slots.stop)))] - slots.start] = True
        may_start &= line_of != NO_LINE
        rows, columns = may_start.nonzero()
        is_first = (columns == 0) | ~may_start[rows, columns - 1]
        is_first |= random.random(len(rows)) < LATER_STARTS_PER_MIN * self._slot_min
        starts = np.column_stack([loads[rows], rows, line_of[rows, columns], columns + slots.start])
        back_min = starts[:, SLOT] * self._slot_min + self._trip_min[starts[:, LOAD]]
        parts = []
        for shift, first, end_min in gaps:
            may_drive = np.array([shift in instance.shifts_of[load] for load in loads.tolist()])
            fits = (starts[:, SLOT] >= first) & (back_min <= end_min) & may_drive[rows]
            fits &= back_min <= self._paid_until_min[shift] + self._most_overtime_min[starts[:, LOAD]]
            if not instance.fleet.restricts(shift):
                fits[fits] = self._without_waiting(starts[fits], is_first[fits], first)
            parts.append(part := starts[fits])
            part[:, SHIFT] = shift
        table = np.concatenate(parts)
        if len(table) > MOST_OPTIONS:
            table = random.permutation(table)[:MOST_OPTIONS]
        return list(map(Placement._make, table.tolist()))

    def _without_waiting(self, starts: np.ndarray, is_first: np.ndarray, first_slot: int) -> np.ndarray:
        """Which of the starts are a load's first chance, or come just as the driver is free."""
        slots, is_free = starts[:, SLOT], np.zeros(self._instance.n_slots + 1, dtype=bool)
        backs = slots + self._trip_slots[starts[:, LOAD]]
        kept = new = is_first | (slots == first_slot)
        while new.any():
            is_free[backs[new]] = True
            new = is_free[slots] & ~kept
            kept = kept | new
        return kept
