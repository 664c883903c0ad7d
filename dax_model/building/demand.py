"""What is to be carried: the loads, and the other pieces into which divisible orders could be cut."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import combinations

import numpy as np

from dax_model.building.arrays import MOST_LOADS
from dax_model.instance.eligibility import ShiftNeeds, unfit_sizes
from dax_model.problem.costs import counted_amount, counted_quantity
from dax_model.problem.cutting import even_cut, free_loads
from dax_model.problem.plant import TOLERANCE, Load, LoadKey
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import delivers

MOST_SIZES = 8
"""Of the pieces of one order."""

# What a lot's prize is, in dearest trips: that of a typical load, the least, and the factors for its ranks.
TYPICAL_PRIZE, LEAST_PRIZE = 10, 3
LAST_CHANCE_FACTOR, URGENT_FACTOR, PIN_FACTOR = 10, 100, 1000


class Demand:
    """A lot is a load that goes whole, or all the loads of an order that may be cut anew.

    The `pieces` are what a trip can carry, by customer. Each has its lot in `lot_of`, and is `share` of it.
    A piece of an order that may be cut anew can go as often as the order has room for.
    """

    def __init__(self, problem: Problem, settings: Settings, but_not: Collection[Load] = ()) -> None:
        self._problem, self._settings = problem, settings
        free = free_loads(problem)
        self.divisible = divisible = {load.key for loads in free.values() for load in loads}
        fixed = {trip.load.key for trip in problem.fixed if delivers(trip)}
        self.lots = [
            *free.values(),
            *([load] for load in problem.loads if load.key not in divisible and load.key not in fixed),
        ]
        self.lots = [lot for lot in self.lots if not all(load in but_not for load in lot)]
        self.lots.sort(key=lambda loads: (loads[0].customer_id, loads[0].key))
        self.quantity = np.array([sum(counted_quantity(one, settings) for one in lot) for lot in self.lots])
        self.amounts = np.array([sum(counted_amount(one, settings) for one in lot) for lot in self.lots])
        self.pieces: list[Load] = []
        lot_of, share = [], []
        for number, lot in enumerate(self.lots):
            sizes = self._sizes(lot) if lot[0].key in divisible else [lot[0].quantity]
            self.pieces += (
                lot[0] if size == lot[0].quantity else replace(lot[0], quantity=size) for size in sizes
            )
            lot_of += [number] * len(sizes)
            share += [size / self.quantity[number] if size else 1.0 for size in sizes]
        self.lot_of, self.share = np.array(lot_of, dtype=np.int64), np.array(share)

    @property
    def leaves_a_choice(self) -> bool:
        """Whether an order could be cut in another way, or two loads could share a truck."""
        if not self._problem.shifts or not self._problem.lines:
            return False
        given = sum(len({load.quantity for load in lot}) for lot in self.lots)
        if len(self.pieces) > given:
            return True
        if not self._settings.combine_loads:
            return False
        alike: dict[object, list[float]] = {}
        for piece in self.pieces:
            if piece.quantity is not None:
                where = piece.customer_id if self._settings.max_stops == 1 else None
                alike.setdefault((piece.load_type, where), []).append(piece.quantity)
        pairs = [sorted(quantities)[:2] for quantities in alike.values() if len(quantities) > 1]
        return any(
            size.carries(two) for size in self._problem.rostered_sizes(self._settings) for two in pairs
        )

    def prizes(self, dearest_trip: float) -> np.ndarray:
        """What it costs to leave out each lot. That is more than any trip, and far more for a higher rank."""
        problem, first_loads = self._problem, [lot[0] for lot in self.lots]
        loads = np.array(list(map(len, self.lots)))
        typical = float(np.median(self.amounts / loads)) or 1.0
        prize = np.maximum(TYPICAL_PRIZE * self.amounts / typical, LEAST_PRIZE * loads)
        waits = np.array([load.key in problem.can_wait for load in first_loads])
        if waits.any():
            prize[~waits] *= LAST_CHANCE_FACTOR
        of_a_load = (prize / loads).max() / TYPICAL_PRIZE * loads
        prize += URGENT_FACTOR * of_a_load * [load.is_urgent for load in first_loads]
        prize += PIN_FACTOR * of_a_load * [load.key in problem.pin_by_key for load in first_loads]
        return prize * dearest_trip

    def pieces_on(self, trips: Iterable[Sequence[Load]]) -> list[list[int]]:
        """Each trip's pieces, for those of its loads that are still to go."""
        pieces = (
            [self._piece_at[load.key] for load in loads if load.key in self._piece_at] for loads in trips
        )
        return [own for own in pieces if 0 < len(own) <= MOST_LOADS]

    def are_new_sizes(self, order_ids: Collection[str]) -> np.ndarray:
        """For each piece, whether it would cut one of these orders in another way."""
        is_new = np.array([piece.order_id in order_ids for piece in self.pieces])
        is_new[list(self._piece_at.values())] = False
        return is_new

    def may_be_left(self, is_left: np.ndarray) -> np.ndarray:
        """The lots that another plan of the same ranks could leave out in place of these."""
        problem, first_loads = self._problem, [lot[0] for lot in self.lots]
        ranks = (
            [load.key in problem.pin_by_key for load in first_loads],
            [load.is_urgent for load in first_loads],
            [load.key not in problem.can_wait for load in first_loads],
        )
        all_go = [rank for rank in np.array(ranks) if not (rank & is_left).any()]
        return ~np.any([np.zeros_like(is_left), *all_go], axis=0)

    @cached_property
    def _piece_at(self) -> dict[LoadKey, int]:
        return {
            load.key: piece
            for piece, lot in enumerate(self.lot_of.tolist())
            for load in self.lots[lot]
            if abs((load.quantity or 0) - (self.pieces[piece].quantity or 0)) <= TOLERANCE
        }

    def needs(self, piece: Load) -> ShiftNeeds:
        return ShiftNeeds.of(self._problem, piece, self._problem.pin_by_key.get(piece.key), self._settings)

    def _sizes(self, loads: Sequence[Load]) -> list[float | None]:
        """The quantities of the loads as they are, and then those of other cuts."""
        total = math.fsum(load.quantity or 0 for load in loads)
        barred = unfit_sizes(self._problem, replace(loads[0], quantity=None), self._settings)
        allowed = {size.capacity for size in self._problem.rostered_sizes(self._settings) - barred}
        capacities = sorted(filter(math.isfinite, allowed), reverse=True)
        sizes: list[float] = []
        given = [load.quantity or 0.0 for load in loads]
        for size in (*given, *_other_sizes(total, capacities, self._settings)):
            is_new = all(abs(size - other) > TOLERANCE for other in sizes)
            if is_new and (len(sizes) < MOST_SIZES or size in given):
                sizes.append(size)
        return list(sizes)


def _other_sizes(total: float, capacities: Sequence[float], settings: Settings) -> Iterator[float]:
    """Even cuts for each size of truck, and full trucks of one or two sizes with what they leave.

    With one size and no shared trips, only the even cut is tried, since it needs the fewest trips.
    """
    for capacity in capacities:
        yield even_cut(total, capacity, 0)[0]
    if len(capacities) < 2 and not settings.combine_loads:
        return
    too_small = [capacity for capacity in capacities if capacity < total - TOLERANCE]
    yield from too_small
    rests = [(total % capacity, capacity) for capacity in too_small]
    for large, small in combinations(too_small, 2):
        most = int(total // large)
        rests += [((total - n * large) % small, small) for n in range(most, max(most - 2, 0), -1)]
    yield from (
        rest
        for rest, capacity in rests
        if settings.quantity_tolerance * capacity + TOLERANCE < rest < capacity - TOLERANCE
    )
