"""Which shifts and which lines a load may use, at any time (rules 7 to 9 and 12, pins, waiting)."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from dax_model.problem.plant import TOLERANCE, Line, Load, LoadType, Pin, Shift, TruckSize
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings


def as_mask(positions: Collection[int], count: int) -> np.ndarray:
    """For each of `count` shifts or lines, whether it is among the positions."""
    mask = np.full(count, len(positions) == count)
    if len(positions) < count:
        mask[np.fromiter(positions, np.int64, len(positions))] = True
    return mask


class ShiftNeeds(NamedTuple):
    """All that decides which shifts may take a load."""

    driver_id: str | None
    tags: frozenset[str]
    banned: tuple[str, ...]
    clean_truck: bool = False
    no_haulier: bool = False
    unfit_sizes: frozenset[TruckSize] = frozenset()

    @classmethod
    def of(cls, problem: Problem, load: Load, pin: Pin | None, settings: Settings) -> "ShiftNeeds":
        driver_id, customer = pin.driver_id if pin else None, problem.customer_by_id.get(load.customer_id)
        tags, banned = (problem.needs_of(load), customer.banned) if customer else (frozenset(load.needs), ())
        if len(load.parts) > 1:
            banned = tuple(sorted({name for part in load.parts for name in problem.customer_of(part).banned}))
        unfit = unfit_sizes(problem, load, settings)
        if not problem.has_hauliers:
            return cls(driver_id, tags, banned, unfit_sizes=unfit)
        is_natural = load.load_type == LoadType.NATURAL
        return cls(driver_id, tags, banned, is_natural, problem.keeps_to_own_time(load, settings), unfit)


def unfit_sizes(problem: Problem, load: Load, settings: Settings) -> frozenset[TruckSize]:
    """The rostered sizes of truck that are too small for the load, or too large for a customer of it."""
    customers = [problem.customer_by_id.get(part.customer_id) for part in load.parts]
    limits = [one.largest_truck + TOLERANCE for one in customers if one and one.largest_truck]
    if not limits and load.quantity is None:
        return frozenset()
    quantities = [part.quantity or 0.0 for part in load.parts]
    return frozenset(
        size
        for size in problem.rostered_sizes(settings)
        if not size.carries(quantities) or any(size.capacity > limit for limit in limits)
    )


class LineNeeds(NamedTuple):
    """All that decides which lines may take a load."""

    line_id: str | None
    load_type: LoadType

    def met_by(self, line: Line) -> bool:
        loads_it = not line.load_types or self.load_type in line.load_types
        return loads_it and self.line_id in (None, line.line_id)


class Eligibility:
    """Gives positions in `shifts` and in the problem's lines. Loads with equal needs share one answer."""

    def __init__(self, problem: Problem, shifts: Sequence[Shift], settings: Settings) -> None:
        self._problem, self._positions = problem, np.arange(len(shifts)).astype(object)
        self._settings, self._is_hired = settings, np.array([shift.hired for shift in shifts], dtype=bool)
        self._may_be_clean = np.array([problem.may_take_natural(one, settings) for one in shifts], dtype=bool)
        self._shifts_by_needs: dict[ShiftNeeds, frozenset[int]] = {}
        self._lines_by_needs: dict[LineNeeds, frozenset[int]] = {}
        self._of_driver: dict[str, set[int]] = defaultdict(set)
        self._with_tag: dict[str, set[int]] = defaultdict(set)
        self._with_name: dict[str, set[int]] = defaultdict(set)
        self._of_size: dict[TruckSize, list[int]] = defaultdict(list)
        self._tag_masks: dict[str, np.ndarray] = {}
        for index, shift in enumerate(shifts):
            self._of_driver[shift.driver_id].add(index)
            self._with_name[shift.driver_id.casefold()].add(index)
            self._of_size[problem.truck_size(shift.truck_id, settings)].append(index)
            tags = shift.skills
            if shift.truck_id is not None:
                self._with_name[shift.truck_id.casefold()].add(index)
                tags += problem.truck(shift.truck_id).skills
            for tag in tags:
                self._with_tag[tag].add(index)

    @property
    def tags(self) -> list[str]:
        """Every tag that some shift has, by its driver or its truck."""
        return list(self._with_tag)

    def shifts(self, load: Load, pin: Pin | None) -> frozenset[int]:
        return self.shifts_meeting(ShiftNeeds.of(self._problem, load, pin, self._settings))

    def shifts_meeting(self, needs: ShiftNeeds) -> frozenset[int]:
        if needs not in self._shifts_by_needs:
            self._shifts_by_needs[needs] = frozenset(self._positions[self.mask_meeting(needs)].tolist())
        return self._shifts_by_needs[needs]

    def mask_meeting(self, needs: ShiftNeeds) -> np.ndarray:
        """For each shift, whether it meets the needs."""
        count = len(self._positions)
        mask = (
            np.ones(count, bool)
            if needs.driver_id is None
            else as_mask(self._of_driver[needs.driver_id], count)
        )
        for tag in needs.tags:
            if tag not in self._tag_masks:
                self._tag_masks[tag] = as_mask(self._with_tag.get(tag, ()), count)
            mask &= self._tag_masks[tag]
        for name in needs.banned:
            mask[list(self._with_name[name.casefold()])] = False
        for size in needs.unfit_sizes:
            mask[self._of_size[size]] = False
        if needs.clean_truck:
            mask &= self._may_be_clean
        if needs.no_haulier:
            mask &= ~self._is_hired
        return mask

    def lines(self, load: Load, pin: Pin | None) -> frozenset[int]:
        needs = LineNeeds(pin.line_id if pin else None, load.load_type)
        if needs not in self._lines_by_needs:
            allowed = (index for index, line in enumerate(self._problem.lines) if needs.met_by(line))
            self._lines_by_needs[needs] = frozenset(allowed)
        return self._lines_by_needs[needs]
