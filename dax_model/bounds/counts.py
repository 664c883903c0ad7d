"""Counts of trips, as rows of a linear program: those that the rules limit, and those to branch on.

A count is a vector over the features of trips. Each trip has two: its start, which is a load and a slot,
and its duty, which is a shift and a kind of trip.
"""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dax_model.instance import Instance
from dax_model.instance.availability import bay_room
from dax_model.search.arrays import NATURAL, REGULAR, Data

TOLERANCE = 1e-5


class Count(NamedTuple):
    """Every valid plan has this count between `least` and `most`."""

    key: Hashable
    weights: np.ndarray
    least: float = -np.inf
    most: float = np.inf


class Counts:
    """The starts come first among the features, in the order of `Data.start_value`, and the duties next."""

    def __init__(self, instance: Instance, data: Data, n_duties: int) -> None:
        loads, self._instance, self._n_duties = data.loads, instance, n_duties
        self.load = np.repeat(np.arange(len(loads)), loads["last_slot"] - loads["first_slot"] + 1)
        self.slot = np.arange(len(self.load)) - loads["starts_at"][self.load]
        self.n_starts, self.n_features = len(self.load), len(self.load) + n_duties
        self._delay = self.slot - loads["first_slot"][self.load]
        self._line_free = self.slot + loads["hold_slots"][self.load]
        self._is_natural, self._is_regular = (loads["type"][self.load] == kind for kind in (NATURAL, REGULAR))
        self._line_room = instance.line_rooms[:, :: instance.grid.slot_min].sum(axis=0)
        self._value_class = np.unique(-loads["best_value"], return_inverse=True)[1][self.load]
        self._bays = list(self._bay_counts(loads["outbound_min"], loads["unloading_min"]))
        self._bay_weights = np.reshape([count.weights for count in self._bays], (-1, self.n_features))

    def always(self, held: Sequence[float]) -> Iterator[Count]:
        """No load goes twice, and each rank is held."""
        for load in range(len(self._instance.loads)):
            yield self._of_starts(("load", load), self.load == load, most=1)
        for level, (rank, least) in enumerate(zip(self._instance.ranks, held, strict=True)):
            gains = rank.gain[self.load] - rank.delay_cost[self.load] * self._delay
            yield self._of_starts(("rank", level), gains, least=least)

    def exceeded(self, taken: np.ndarray) -> Iterator[Count]:
        """The limits of lines, bays and the natural rule that a fractional plan breaks."""
        starts = taken[: self.n_starts]
        holding = self._until(self.slot, starts) - self._until(self._line_free, starts)
        for slot in np.flatnonzero(holding > self._line_room + TOLERANCE).tolist():
            yield self._of_starts(("lines", slot), self._holds(slot), most=self._line_room[slot])
        for count, present in zip(self._bays, self._bay_weights @ taken, strict=True):
            if present > count.most + TOLERANCE:
                yield count
        if self._instance.sequencing.naturals_need_a_regular_each and not self._instance.may_flush:
            yield from self._natural_rule(starts, holding)

    def to_branch_on(self, taken: np.ndarray) -> Iterator[tuple[Count, float]]:
        """The fractional counts and their values, those that decide most of the objective first."""
        starts, duties = taken[: self.n_starts], taken[self.n_starts :]
        for _, total in _fractional(starts.sum(keepdims=True)):
            yield self._of_starts("all", self.load >= 0), total
        for name, group in (("class", self._value_class), ("load", self.load)):
            for index, total in _fractional(np.bincount(group, starts), in_order=name == "class"):
                yield self._of_starts((name, index), group == index), total
        for index, total in _fractional(duties):
            yield Count(("duty", index), np.arange(self.n_features) == self.n_starts + index), total
        so_far = starts.cumsum()
        so_far -= (so_far - starts)[np.arange(self.n_starts) - self._delay]
        for index, total in _fractional(so_far * (starts > 0)):
            by_then = (self.load == self.load[index]) & (self.slot <= self.slot[index])
            yield self._of_starts(("started", index), by_then), total

    def _natural_rule(self, starts: np.ndarray, holding: np.ndarray) -> Iterator[Count]:
        """Each natural load uses up a regular one before it, or a line that starts clean.

        If lines take one load at a time, that also holds from any slot on, with the lines then free as clean.
        """
        lines, one_at_a_time = self._instance.lines, self._instance.line_rooms.max() <= 1
        cleaned = self._line_free if one_at_a_time else self.slot + 1

        def used_by(slot: int) -> np.ndarray:
            return 1.0 * (self._is_natural & (self.slot <= slot)) - (self._is_regular & (cleaned <= slot))

        used = self._until(self.slot, starts * self._is_natural) - self._until(
            cleaned, starts * self._is_regular
        )
        clean, last = sum(map(self._instance.starts_clean, lines)), int(used.argmax())
        if used[last] > clean + TOLERANCE:
            yield self._of_starts(("natural", last), used_by(last), most=clean)
        needed = used + np.maximum.accumulate(holding - used)
        if one_at_a_time and needed[last := int(needed.argmax())] > len(lines) + TOLERANCE:
            first = int((holding - used)[: last + 1].argmax())
            weights = used_by(last) - used_by(first) + self._holds(first)
            yield self._of_starts(("natural", first, last), weights, most=len(lines))

    def _bay_counts(self, outbound_min: np.ndarray, unloading_min: np.ndarray) -> Iterator[Count]:
        instance = self._instance
        arrival = instance.grid.minute(self.slot) + outbound_min[self.load]
        gone, customer_ids = arrival + unloading_min[self.load], [load.customer_id for load in instance.loads]
        for customer in instance.problem.customers:
            own = np.equal(customer_ids, customer.customer_id)[self.load]
            if customer.unload_bays is not None and own.any():
                minutes = np.unique(arrival[own])
                rooms = bay_room(customer, minutes[0], minutes[-1] + 1)[minutes - minutes[0]]
                for minute, room in zip(minutes.tolist(), rooms.tolist(), strict=True):
                    present = own & (arrival <= minute) & (minute < gone)
                    if len(set(self.load[present].tolist())) > room:
                        yield self._of_starts(("bays", customer.customer_id, minute), present, most=room)

    def _holds(self, slot: int) -> np.ndarray:
        return (self.slot <= slot) & (slot < self._line_free)

    def _until(self, slots: np.ndarray, amounts: np.ndarray) -> np.ndarray:
        """By slot, the sum of the amounts of that slot and all earlier ones."""
        n_slots = self._instance.n_slots
        return np.bincount(slots, amounts, n_slots)[:n_slots].cumsum()

    def _of_starts(self, key: Hashable, weights: np.ndarray, **limits: float) -> Count:
        return Count(key, np.concatenate([weights, np.zeros(self._n_duties)]), **limits)


def _fractional(totals: np.ndarray, in_order: bool = False) -> Iterator[tuple[int, float]]:
    """The positions and values of the totals that are not whole, the nearest to a half first."""
    distance = np.abs(totals - totals.round())
    found = np.flatnonzero(distance > TOLERANCE)
    if not in_order:
        found = found[np.argsort(-distance[found], kind="stable")]
    return zip(found.tolist(), totals[found].tolist(), strict=True)
