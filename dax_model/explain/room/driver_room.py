"""What a plan leaves free of all the shifts, as tables from which each load picks those that it may use."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from dax_model.explain.room.openings import Openings
from dax_model.explain.room.shift_room import Asks, ShiftRoom
from dax_model.problem.clock import Minute
from dax_model.problem.plant import LoadType, Shift, Truck


class ShiftEnds(NamedTuple):
    """Times in which a driver and the truck have no trip, and that reach past an end of the shift."""

    shift: np.ndarray
    free_from: np.ndarray
    free_until: np.ndarray
    shift_start: np.ndarray
    shift_end: np.ndarray
    latest_return: np.ndarray


class DriverRoom:
    """`truck_as` changes each truck first, to find out whether that would help."""

    def __init__(
        self,
        shifts: Sequence[Shift],
        room: ShiftRoom,
        since: Minute,
        truck_as: Callable[[Truck], Truck] = lambda truck: truck,
    ) -> None:
        self._shifts, self._room, self._since = shifts, room, since
        self._trucks = [truck and truck_as(truck) for truck in map(room.truck_of, shifts)]
        self._driver_ids = np.array([shift.driver_id for shift in shifts], dtype=object)
        times = [(shift.start, shift.end, room.latest_return(shift)) for shift in shifts]
        self._starts, self._paid_ends, self._latest_returns = np.array(times, dtype=np.int64).reshape(-1, 3).T
        self._has_trucks = any(self._trucks) or not all(map(room.may_take_natural, shifts))
        self._has_breaks = any(shift.break_min for shift in shifts)
        self._mask, self._table = cache(self._find_mask), cache(self._find_table)
        self._openings = cache(self._find_openings)

    def openings(
        self, shifts: frozenset[int], asks: Asks, new: LoadType = LoadType.REGULAR, overtime: bool = True
    ) -> Openings:
        """Where these shifts could take a load of the `new` type."""
        if not self._has_trucks and not (self._has_breaks and asks == Asks.BREAK_FITS):
            asks = min(asks, Asks.DRIVER_FREE)
        counts = self._has_trucks and asks >= Asks.TRUCK_CLEAN
        return self._openings(shifts, asks, new if counts else LoadType.REGULAR, overtime)

    def longest_shift_min(self, shifts: frozenset[int]) -> int:
        return int((self._latest_returns - self._starts)[self._mask(shifts)].max(initial=0))

    def have_overtime(self, shifts: frozenset[int]) -> bool:
        return bool((self._latest_returns > self._paid_ends)[self._mask(shifts)].any())

    def shift_ends(self, shifts: frozenset[int]) -> ShiftEnds:
        """Where a longer shift would make room."""
        return ShiftEnds(*self._ends[self._mask(shifts)[self._ends[:, 0]]].T)

    @cached_property
    def _ends(self) -> np.ndarray:
        rows = [
            (index, free_from, both.end, shift.start, shift.end, self._room.latest_return(shift))
            for index, (shift, truck) in enumerate(zip(self._shifts, self._trucks, strict=True))
            if shift.end >= self._since
            for both, _, _ in self._room.idle_times(shift, truck)
            if (free_from := max(both.start, self._since)) < shift.start or both.end > shift.end
        ]
        return np.array(rows, dtype=np.int64).reshape(-1, 6)

    def _find_mask(self, shifts: frozenset[int]) -> np.ndarray:
        mask = np.zeros(len(self._shifts), dtype=bool)
        mask[list(shifts)] = True
        return mask

    def _find_table(self, asks: Asks, new: LoadType) -> np.ndarray:
        rows = [
            (index, *opening)
            for index, (shift, truck) in enumerate(zip(self._shifts, self._trucks, strict=True))
            for opening in self._room.openings(shift, truck, asks, new)
        ]
        return np.array(rows, dtype=np.int64).reshape(-1, 4)

    def _find_openings(self, shifts: frozenset[int], asks: Asks, new: LoadType, overtime: bool) -> Openings:
        table = self._table(asks, new)
        index, first, last, until = table[self._mask(shifts)[table[:, 0]]].T
        until = until if overtime else np.minimum(until, self._paid_ends[index])
        return Openings(first, last, until, self._driver_ids[index])
