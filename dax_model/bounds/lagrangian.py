"""A quick upper bound, and prices that guide the search, by Lagrangian relaxation.

Put a price on each load and on each slot of line time, and let every shift pick its best trips alone.
What the shifts earn, plus the price of all loads and all line time, is at least the objective of any
valid plan, whatever the prices. Prices rise where demand exceeds supply and fall elsewhere, by subgradient
steps that are averaged and scaled for each price as in the Adam method.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dax_model.compiling import entry_point, inlined
from dax_model.instance import Instance
from dax_model.search.arrays import NATURAL, NONE, REGULAR, Array, Data, record

# Each pass has its first prices, its rounds, and its first step as a share of a load's worth. When loads
# are plenty their prices end near zero, and when they are scarce near their worth; the long passes find
# what lies between.
PASSES = (("zero", 120, 0.04), ("worth", 40, 0.04), ("best", 500, 0.4), ("best", 1500, 1.0))
LAST_STEP = 1e-4
ROUNDS_AT_ONCE = 5
DRIFT_MEMORY, SPREAD_MEMORY = 0.85, 0.95

MULTIPLIER = record(real="supply slack price best_price floor unit drift spread")
CREW = record(whole="first_slot end_min end_slot first_shift end_shift", real="extra_weight")
LENGTH = record(whole="trip_min trip_slots")
OFFER = record(whole="load", real="value")
STAGE = record(whole="length drivers", real="value")


class Relaxation(NamedTuple):
    """The relaxed problem."""

    crews: Array  # shifts that end together and weigh the same
    first_slots: Array  # of the shifts, crew by crew
    lengths: Array  # of trips, shortest first
    length_of: Array  # by load
    value_of: Array  # by load, with the least weight
    multipliers: Array  # the loads, then line time by slot, then clean lines by slot
    offers: Array  # by slot and length: the load that is worth most at these prices
    stages: Array  # by slot: one crew's best way on from there
    line_cost: Array
    clean_cost: Array


class Lagrangian:
    """The search for prices. At all times, `bound` is valid for the plans that hold `pins_held` pins."""

    def __init__(self, instance: Instance, data: Data, all_pins_hold: bool) -> None:
        self._data, self._relaxation = data, _relax(instance, data)
        n_loads, multipliers = len(data.loads), self._relaxation.multipliers
        multipliers["unit"] = self._relaxation.value_of.mean() or 1.0
        multipliers["unit"][n_loads:] /= data.loads["hold_slots"].mean()
        multipliers["unit"][n_loads + instance.n_slots :] *= 0.1
        self.pins_held = int(data.loads["pinned"].sum()) if all_pins_hold else 0
        if all_pins_hold:  # A load that must go out may have to be paid for.
            multipliers["floor"][np.flatnonzero(data.loads["pinned"])] = -np.inf
        self.bound = np.inf

    def improve(self) -> Iterator[None]:
        """Lower the bound, and hand the best prices to the search. Pauses every few rounds."""
        multipliers, n_loads = self._relaxation.multipliers, len(self._data.loads)
        for begin, rounds, first_step in PASSES:
            multipliers["price"] = multipliers["best_price"] if begin == "best" else 0.0
            if begin == "worth":
                multipliers["price"][:n_loads] = self._relaxation.value_of
            multipliers["drift"] = multipliers["spread"] = 0.0
            for done in range(0, rounds, ROUNDS_AT_ONCE):
                step = first_step * (LAST_STEP / first_step) ** (done / rounds)
                self.bound = _adjust_prices(self._data, self._relaxation, self.bound, step, done)
                self._data.load_price[:] = multipliers["best_price"][:n_loads]
                self._data.line_price_until[1:] = multipliers["best_price"][n_loads:][
                    : len(self._relaxation.offers)
                ].cumsum()
                yield


def _relax(instance: Instance, data: Data) -> Relaxation:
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
    multipliers = np.zeros(len(data.loads) + 2 * instance.n_slots, dtype=MULTIPLIER)
    multipliers["supply"] = np.concatenate(
        [np.ones(len(data.loads)), line_room, np.full(instance.n_slots, clean)]
    )
    return Relaxation(
        crews=crews,
        first_slots=shifts["first_slot"].copy(),
        lengths=lengths,
        length_of=length_of.astype(np.int64),
        value_of=(instance.base_weight + data.loads["priority"]) * data.loads["trip_min"],
        multipliers=multipliers,
        offers=np.zeros((instance.n_slots, len(lengths)), dtype=OFFER),
        stages=np.zeros(instance.n_slots + 1, dtype=STAGE),
        line_cost=np.zeros(instance.n_slots + 1),
        clean_cost=np.zeros(instance.n_slots + 1),
    )


@entry_point
def _adjust_prices(data: Data, relaxation: Relaxation, bound: float, step: float, rounds_done: int) -> float:
    """Take a few steps, and give the least bound so far."""
    for rounds in range(rounds_done + 1, rounds_done + 1 + ROUNDS_AT_ONCE):
        earnings, remembered = _earnings(data, relaxation), 1 - SPREAD_MEMORY**rounds
        for index in range(len(relaxation.multipliers)):
            good = relaxation.multipliers[index]
            if earnings < bound:
                good.best_price = good.price
            good.drift += (1 - DRIFT_MEMORY) * (good.slack - good.drift)
            good.spread += (1 - SPREAD_MEMORY) * (good.slack**2 - good.spread)
            fall = step * good.unit * good.drift / (np.sqrt(good.spread / remembered) + 0.1)
            good.price = max(good.price - fall, good.floor)
        bound = min(bound, earnings)
    return bound


@inlined
def _earnings(data: Data, relaxation: Relaxation) -> float:
    """The bound at the present prices. Each good's slack becomes the supply that the shifts leave unused."""
    multipliers, total = relaxation.multipliers, 0.0
    for index in range(len(multipliers)):
        total += multipliers[index].price * multipliers[index].supply
        multipliers[index].slack = 0.0
    _make_offers(data, relaxation)
    for crew in range(len(relaxation.crews)):
        _plan_crew(data, relaxation, crew)
        total += _send_crew(data, relaxation, crew)
    for index in range(len(data.loads) + data.rules[0].n_slots + 1, len(multipliers)):
        multipliers[index].slack += multipliers[index - 1].slack  # A clean line that is used up stays so.
    for index in range(len(multipliers)):
        multipliers[index].slack += multipliers[index].supply
    return total


@inlined
def _make_offers(data: Data, relaxation: Relaxation) -> None:
    n_loads, n_slots = len(data.loads), data.rules[0].n_slots
    for slot in range(n_slots):
        relaxation.line_cost[slot + 1] = (
            relaxation.line_cost[slot] + relaxation.multipliers[n_loads + slot].price
        )
        late = n_slots - 1 - slot
        relaxation.clean_cost[late] = (
            relaxation.clean_cost[late + 1] + relaxation.multipliers[n_loads + n_slots + late].price
        )
        for length in range(len(relaxation.lengths)):
            relaxation.offers[slot, length].value = -np.inf
    for load in range(n_loads):
        facts, worth = data.loads[load], relaxation.value_of[load] - relaxation.multipliers[load].price
        for slot in range(facts.first_slot, facts.last_slot + 1):
            value = worth - (relaxation.line_cost[slot + facts.hold_slots] - relaxation.line_cost[slot])
            if facts.type == NATURAL:
                value -= relaxation.clean_cost[slot]
            elif facts.type == REGULAR:
                value += relaxation.clean_cost[slot + 1]
            offer = relaxation.offers[slot, relaxation.length_of[load]]
            if value > offer.value and data.may_start[facts.starts_at + slot]:
                offer.value, offer.load = value, load


@inlined
def _plan_crew(data: Data, relaxation: Relaxation, index: int) -> None:
    """From the end of the shift backwards, what a driver can still earn."""
    crew, stages = relaxation.crews[index], relaxation.stages
    stages[crew.end_slot].value = 0.0
    for slot in range(crew.end_slot - 1, crew.first_slot - 1, -1):
        best, choice = stages[slot + 1].value, NONE
        left_min = crew.end_min - slot * data.rules[0].slot_min
        for length in range(len(relaxation.lengths)):
            trip = relaxation.lengths[length]
            if trip.trip_min > left_min:
                break
            value = relaxation.offers[slot, length].value + crew.extra_weight * trip.trip_min
            value += stages[slot + trip.trip_slots].value
            if value > best:
                best, choice = value, length
        stages[slot].value, stages[slot].length, stages[slot].drivers = best, choice, 0


@inlined
def _send_crew(data: Data, relaxation: Relaxation, index: int) -> float:
    """Send each of the crew's drivers the best way, count what they use, and give what they earn."""
    crew, stages, earned = relaxation.crews[index], relaxation.stages, 0.0
    n_loads, n_slots = len(data.loads), data.rules[0].n_slots
    for shift in range(crew.first_shift, crew.end_shift):
        slot = relaxation.first_slots[shift]
        if slot < crew.end_slot:
            earned += stages[slot].value
            stages[slot].drivers += 1
    for slot in range(crew.first_slot, crew.end_slot):
        drivers, length = stages[slot].drivers, stages[slot].length
        if drivers == 0 or length == NONE:
            stages[slot + 1].drivers += drivers
            continue
        load = relaxation.offers[slot, length].load
        facts = data.loads[load]
        stages[slot + facts.trip_slots].drivers += drivers
        relaxation.multipliers[load].slack -= drivers
        for held in range(slot, slot + facts.hold_slots):
            relaxation.multipliers[n_loads + held].slack -= drivers
        if facts.type == NATURAL:
            relaxation.multipliers[n_loads + n_slots + slot].slack -= drivers
        elif facts.type == REGULAR:
            relaxation.multipliers[n_loads + n_slots + slot + 1].slack += drivers
    return earned
