"""The quantity of each load of one order. A load that has gone keeps its own, and the others get the rest."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import Literal, NamedTuple

from dax_model.problem.cutting import even_cut
from dax_model.problem.plant import TOLERANCE
from schemas.tables.description import MAX_LOADS_AN_ORDER

Cut = dict[int, float]
"""Quantities by load number."""
News = Literal["none", "inputs", "settings"]
"""What has changed since the last cut, besides the clock: nothing, some input, or a setting for cutting."""


class KnownLoad(NamedTuple):
    """A load that is `stored` with some quantity, or has gone with a `carried` one, or both."""

    load_no: int
    state: Literal["gone", "pinned", "planned", "open"]
    stored: float | None
    carried: float | None = None


@dataclass(frozen=True)
class Order:
    """`loads` is None if the order is divisible. `is_changed` if its loads were cut from another quantity.

    It `is_rest` if `quantity` is what is left after deliveries that DAX has no trip for.
    """

    quantity: float
    loads: int | None
    truckload: float
    known: Sequence[KnownLoad] = ()
    is_changed: bool = True
    is_rest: bool = False

    @property
    def stored(self) -> Cut:
        return {load.load_no: load.stored for load in self.known if load.stored is not None}


@dataclass(frozen=True)
class Cutter:
    """`capacities` are those of all trucks."""

    tolerance: float
    capacities: Sequence[float]
    news: News = "inputs"

    def cut(self, order: Order) -> Cut:
        """A stored quantity stays if only rounding would change it."""
        cut = self._divided(order) if order.loads is None else self._shared(order, order.loads)
        stored = order.stored
        return {
            number: stored[number] if abs(stored.get(number, -1) - quantity) <= TOLERANCE else quantity
            for number, quantity in cut.items()
        }

    def _shared(self, order: Order, loads: int) -> Cut:
        """Even shares. Loads that have gone under numbers that the order no longer has count too."""
        if loads <= 0:
            return {}
        gone = _gone(order, order.quantity / loads)
        left = max(loads - len(gone), 1)
        share = max(order.quantity - math.fsum(gone.values()), 0) / left
        if (share - order.truckload) * left <= self._forgivable(order) + TOLERANCE:
            share = min(share, order.truckload)
        return {number: gone.get(number, share) for number in range(1, loads + 1)}

    def _divided(self, order: Order) -> Cut:
        pinned = {load.load_no: load.stored or 0 for load in order.known if load.state == "pinned"}
        held = pinned | _gone(order, self._standard(order, {}).get(1, order.quantity))
        free = {number: quantity for number, quantity in order.stored.items() if number not in held}
        standard = self._standard(order, held)
        if not self._may_stay(order, free, standard):
            return held | standard
        difference = math.fsum(order.stored.values()) - math.fsum([*held.values(), *free.values()])
        rest = order.quantity - math.fsum(held.values())
        if abs(difference) > TOLERANCE or math.fsum(free.values()) > rest + TOLERANCE:
            free = self._made_up(order, free, rest)
        elif self.news == "none":
            return held | free
        is_enough = rest - math.fsum(free.values()) <= self._forgivable(order) + TOLERANCE
        return held | (free if is_enough else standard)

    def _standard(self, order: Order, held: Cut) -> Cut:
        """The fewest equal loads beside those that are `held`, under the lowest free numbers.

        An order that would have too many stays one load, which no truck can carry.
        """
        rest = order.quantity - math.fsum(held.values())
        if (held or order.is_rest) and rest <= self._forgivable(order) + TOLERANCE:
            return {}
        is_cut = rest / order.truckload - self.tolerance <= MAX_LOADS_AN_ORDER
        quantities = even_cut(rest, order.truckload, self.tolerance) if is_cut else [rest]
        return dict(zip((number for number in count(1) if number not in held), quantities, strict=False))

    def _may_stay(self, order: Order, free: Cut, standard: Cut) -> bool:
        """Whether the free loads stay as they were cut, perhaps by a plan for its smaller trucks."""
        if order.is_changed or self.news == "none":
            return not order.is_changed
        if free and not any(load.state == "planned" for load in order.known):
            return False
        fit = all(quantity <= order.truckload + TOLERANCE for quantity in free.values())
        return fit and not (self.news == "settings" and len(standard) < len(free))

    def _made_up(self, order: Order, free: Cut, rest: float) -> Cut:
        """The last loads make up for what has gone otherwise than planned, as far as their trucks allow."""
        loads = dict(sorted(free.items()))
        for number, quantity in sorted(free.items(), reverse=True):
            room = min([order.truckload, *(one for one in self.capacities if one >= quantity - TOLERANCE)])
            needed = quantity + rest - math.fsum(loads.values())
            if needed > self._forgivable(order) + TOLERANCE:
                loads[number] = min(needed, max(room, quantity))
            else:
                del loads[number]
        return loads

    def _forgivable(self, order: Order) -> float:
        """Where a truck of unknown size may serve the order, the largest known one is the measure."""
        return self.tolerance * min(order.truckload, max(self.capacities, default=0))


def _gone(order: Order, usual: float) -> Cut:
    """A load that went before its order had a quantity counts as the `usual` one."""
    return {
        load.load_no: next(one for one in (load.carried, load.stored, usual) if one is not None)
        for load in order.known
        if load.state == "gone"
    }
