"""A quick upper bound, and prices that guide the search, by Lagrangian relaxation.

Put a price on each load and on each slot of line time, and let every shift pick its best trips alone.
What the shifts earn, plus the price of all loads and all line time, is at least the objective of any
valid plan, whatever the prices. The volume algorithm looks for the prices that make it least.
"""

from typing import NamedTuple

import numpy as np

from dax_model.instance import Instance
from dax_model.search.arrays import NATURAL, NONE, REGULAR, Array, Data, record
from dax_model.search.compiling import entry_point, inlined

CREW = record(whole="first_slot end_min end_slot first_shift end_shift", real="extra_weight")
LENGTH = record(whole="trip_min trip_slots")
OFFER = record(whole="load", real="value")
STAGE = record(whole="length drivers", real="value")


class Market(NamedTuple):
    """The relaxed problem. Prices and supplies run over the loads, line slots, then clean-line slots."""

    crews: Array  # shifts that end together and weigh the same
    first_slots: Array  # of the shifts, crew by crew
    lengths: Array  # of trips, shortest first
    length_of: Array  # by load
    value_of: Array  # by load, with the least weight
    supply: Array
    offers: Array  # by slot and length: the load that is worth most at these prices
    stages: Array  # by slot: one crew's best way on from there
    line_cost: Array
    clean_cost: Array


class Pricing:
    """The search for prices. At all times, `bound` is valid for the plans that hold `pins_held` pins."""

    def __init__(self, instance: Instance, data: Data, all_pins_hold: bool) -> None:
        self._data, self._market = data, _make_market(instance, data)
        size = len(self._market.supply)
        self._floor = np.zeros(size)
        self.pins_held = int(data.loads["pinned"].sum()) if all_pins_hold else 0
        if all_pins_hold:  # A load that must go out may have to be paid for.
            self._floor[np.flatnonzero(data.loads["pinned"])] = -np.inf
        self._prices, self._direction = np.zeros(size), np.zeros(size)
        self._slack = np.zeros(size)
        self._step_share, self._failures, self._blend = 0.1, 0, 0.1
        self.bound = _earnings(data, self._market, self._prices, self._direction)
        self.rounds = 0
        self._scale = np.ones(size)
        self._scale[len(data.loads) :] = 1 / max(1.0, len(instance.lines)) ** 0.5
        self._scale[len(data.loads) + instance.n_slots :] *= 0.02

    @property
    def settled(self) -> bool:
        return self._step_share < 1e-3

    def improve(self, known_objective: float) -> None:
        """Try one step from the best prices, against the average of recent slacks."""
        self.rounds += 1
        direction = np.where((self._prices <= self._floor) & (self._direction > 0), 0.0, self._direction)
        scaled = direction * self._scale
        norm = float((direction * scaled).sum())
        distance = max(self.bound - known_objective, 0.002 * self.bound)
        prices = np.maximum(
            self._prices - self._step_share * distance / max(norm, 1e-9) * scaled, self._floor
        )
        value = _earnings(self._data, self._market, prices, self._slack)
        agrees = (self._slack * scaled).sum() >= 0
        self._direction += self._blend * (self._slack - self._direction)
        if value < self.bound - 1e-9:
            self._prices, self.bound, self._failures = prices, value, 0
            self._step_share = min(self._step_share * (1.1 if agrees else 1.0), 2.0)
        else:
            self._failures += 1
            if self._failures % 20 == 0:
                self._step_share *= 0.66
                self._blend = max(self._blend * 0.8, 0.01)

    def publish(self) -> None:
        """Hand the best prices to the search."""
        n_loads, n_slots = len(self._data.loads), len(self._market.stages) - 1
        self._data.load_price[:] = self._prices[:n_loads]
        self._data.line_price_until[1:] = np.cumsum(self._prices[n_loads : n_loads + n_slots])


def _make_market(instance: Instance, data: Data) -> Market:
    shifts = np.sort(data.shifts, order=["end_min", "weight", "first_slot"])
    _, firsts = np.unique(shifts[["end_min", "weight"]], return_index=True)
    crews = np.zeros(len(firsts), dtype=CREW)
    for name in ("first_slot", "end_min", "end_slot"):
        crews[name] = shifts[name][firsts]
    crews["first_shift"], crews["end_shift"] = firsts, [*firsts[1:], len(shifts)]
    crews["extra_weight"] = shifts["weight"][firsts] - instance.base_weight

    trip_min, length_of = np.unique(instance.stand_in_min, return_inverse=True)
    lengths = np.zeros(len(trip_min), dtype=LENGTH)
    lengths["trip_min"], lengths["trip_slots"] = trip_min, instance.grid.slots_for(trip_min)

    # Under the strict rule each natural load uses up a regular load before it, or a line that starts clean.
    strict = instance.settings.natural_rule == "after_regular"
    clean = sum(map(instance.starts_clean, instance.lines)) if strict else len(data.loads)
    line_room = instance.line_rooms[:, :: instance.grid.slot_min].sum(axis=0)
    return Market(
        crews=crews,
        first_slots=shifts["first_slot"].copy(),
        lengths=lengths,
        length_of=length_of.astype(np.int64),
        value_of=(instance.base_weight + data.loads["priority"]) * data.loads["trip_min"],
        supply=np.concatenate([np.ones(len(data.loads)), line_room, np.full(instance.n_slots, clean)]),
        offers=np.zeros((instance.n_slots, len(lengths)), dtype=OFFER),
        stages=np.zeros(instance.n_slots + 1, dtype=STAGE),
        line_cost=np.zeros(instance.n_slots + 1),
        clean_cost=np.zeros(instance.n_slots + 1),
    )


@entry_point
def _earnings(data: Data, market: Market, prices: Array, slack: Array) -> float:
    """The bound at these prices. `slack` receives the supply that the shifts leave unused."""
    total = 0.0
    for index in range(len(prices)):
        total += prices[index] * market.supply[index]
        slack[index] = 0.0
    _make_offers(data, market, prices)
    for crew in range(len(market.crews)):
        _plan_crew(data, market, crew)
        total += _send_crew(data, market, crew, slack)
    clean_at = len(data.loads) + data.rules[0].n_slots
    for index in range(clean_at + 1, len(slack)):
        slack[index] += slack[index - 1]
    for index in range(len(slack)):
        slack[index] += market.supply[index]
    return total


@inlined
def _make_offers(data: Data, market: Market, prices: Array) -> None:
    n_loads, n_slots = len(data.loads), data.rules[0].n_slots
    for slot in range(n_slots):
        market.line_cost[slot + 1] = market.line_cost[slot] + prices[n_loads + slot]
        late = n_slots - 1 - slot
        market.clean_cost[late] = market.clean_cost[late + 1] + prices[n_loads + n_slots + late]
        for length in range(len(market.lengths)):
            market.offers[slot, length].value = -np.inf
    for load in range(n_loads):
        facts, worth = data.loads[load], market.value_of[load] - prices[load]
        for slot in range(facts.first_slot, facts.last_slot + 1):
            value = worth - (market.line_cost[slot + facts.hold_slots] - market.line_cost[slot])
            if facts.type == NATURAL:
                value -= market.clean_cost[slot]
            elif facts.type == REGULAR:
                value += market.clean_cost[slot + 1]
            offer = market.offers[slot, market.length_of[load]]
            if value > offer.value and data.may_start[facts.starts_at + slot]:
                offer.value, offer.load = value, load


@inlined
def _plan_crew(data: Data, market: Market, index: int) -> None:
    """From the end of the shift backwards, what a driver can still earn."""
    crew, stages = market.crews[index], market.stages
    stages[crew.end_slot].value = 0.0
    for slot in range(crew.end_slot - 1, crew.first_slot - 1, -1):
        best, choice = stages[slot + 1].value, NONE
        left_min = crew.end_min - slot * data.rules[0].slot_min
        for length in range(len(market.lengths)):
            trip = market.lengths[length]
            if trip.trip_min > left_min:
                break
            value = market.offers[slot, length].value + crew.extra_weight * trip.trip_min
            value += stages[slot + trip.trip_slots].value
            if value > best:
                best, choice = value, length
        stages[slot].value, stages[slot].length, stages[slot].drivers = best, choice, 0


@inlined
def _send_crew(data: Data, market: Market, index: int, slack: Array) -> float:
    """Send each of the crew's drivers the best way, count what they use, and give what they earn."""
    crew, stages, earned = market.crews[index], market.stages, 0.0
    n_loads, n_slots = len(data.loads), data.rules[0].n_slots
    for shift in range(crew.first_shift, crew.end_shift):
        slot = market.first_slots[shift]
        if slot < crew.end_slot:
            earned += stages[slot].value
            stages[slot].drivers += 1
    for slot in range(crew.first_slot, crew.end_slot):
        drivers, length = stages[slot].drivers, stages[slot].length
        if drivers == 0 or length == NONE:
            stages[slot + 1].drivers += drivers
            continue
        load = market.offers[slot, length].load
        facts = data.loads[load]
        stages[slot + facts.trip_slots].drivers += drivers
        slack[load] -= drivers
        for held in range(slot, slot + facts.hold_slots):
            slack[n_loads + held] -= drivers
        if facts.type == NATURAL:
            slack[n_loads + n_slots + slot] -= drivers
        elif facts.type == REGULAR:
            slack[n_loads + n_slots + slot + 1] += drivers
    return earned
