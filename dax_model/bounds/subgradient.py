"""The compiled rounds of the Lagrangian relaxation.

Prices rise where demand exceeds supply and fall elsewhere, by subgradient steps that are averaged and
scaled for each price as in the Adam method.
"""

from typing import NamedTuple

import numpy as np

from dax_model.compiling import entry_point, inlined
from dax_model.search.arrays import NATURAL, NONE, REGULAR, Array, Data, record
from dax_model.search.editing import end_cost

DRIFT_MEMORY = 0.85
# The parts of a shift. One with no break has only the part after it.
AFTER_BREAK, BEFORE_BREAK = 0, 1
BREAK = -2  # in place of a kind of trip

MULTIPLIER = record(real="supply slack price best_price floor unit drift spread")
CREW = record(
    whole="first_slot end_min end_slot paid_until_min spare_until_min first_shift end_shift "
    "break_first break_last break_slots",
    real="end_rate",
)
KIND = record(whole="trip_min trip_slots end_curve most_overtime_min")
OFFER = record(whole="load", real="value")
STAGE = record(whole="kind drivers", real="value")


class Relaxation(NamedTuple):
    """The relaxed problem."""

    crews: Array
    first_slots: Array  # of the shifts, crew by crew
    kinds: Array  # of trips, shortest first
    kind_of: Array  # by load
    crew_value: Array  # by crew and kind
    multipliers: Array  # the loads, then line time by slot, then clean lines by slot, then the ranks
    offers: Array  # by slot and kind: the load that is worth most at these prices
    stages: Array  # by part of the shift and slot: one crew's best way on from there
    line_cost: Array
    clean_cost: Array
    sent: Array  # by crew and slot: the load that one of its drivers was last sent out with


@entry_point
def adjust_prices(
    data: Data, relaxed: Relaxation, bound: float, step: float, memory: float, rounds_done: int, n_rounds: int
) -> float:
    """Take a few steps, and give the least bound so far. `memory` is the share of a spread that lasts."""
    for rounds in range(rounds_done + 1, rounds_done + 1 + n_rounds):
        earnings, remembered = _earnings(data, relaxed), 1 - memory**rounds
        if data.alarm[0].is_late:  # The round may have been cut short, and then it proves nothing.
            break
        for index in range(len(relaxed.multipliers)):
            one = relaxed.multipliers[index]
            if earnings < bound:
                one.best_price = one.price
            one.drift += (1 - DRIFT_MEMORY) * (one.slack - one.drift)
            one.spread += (1 - memory) * (one.slack**2 - one.spread)
            fall = step * one.unit * one.drift / (np.sqrt(one.spread / remembered) + 0.1)
            one.price = max(one.price - fall, one.floor)
        bound = min(bound, earnings)
    return bound


@inlined
def _earnings(data: Data, relaxed: Relaxation) -> float:
    """The bound at the present prices. Each slack becomes the supply that the shifts leave unused."""
    multipliers, total = relaxed.multipliers, 0.0
    for index in range(len(multipliers)):
        total += multipliers[index].price * multipliers[index].supply
        multipliers[index].slack = 0.0
    _make_offers(data, relaxed)
    for crew in range(len(relaxed.crews)):
        if data.alarm[0].is_late:
            break
        first_part = AFTER_BREAK if relaxed.crews[crew].break_last == NONE else BEFORE_BREAK
        for part in range(first_part + 1):
            _plan_crew(data, relaxed, crew, part)
        total += _start_crew(relaxed, crew, first_part)
        for part in range(first_part, -1, -1):
            _send_crew(data, relaxed, crew, part)
    for index in range(len(data.loads) + data.rules[0].n_slots + 1, len(multipliers) - len(data.ranks)):
        multipliers[index].slack += multipliers[index - 1].slack  # A clean line that is used up stays so.
    for index in range(len(multipliers)):
        multipliers[index].slack += multipliers[index].supply
    return total


@inlined
def _make_offers(data: Data, relaxed: Relaxation) -> None:
    n_loads, n_slots, multipliers = len(data.loads), data.rules[0].n_slots, relaxed.multipliers
    for slot in range(n_slots):
        relaxed.line_cost[slot + 1] = relaxed.line_cost[slot] + multipliers[n_loads + slot].price
        late = n_slots - 1 - slot
        relaxed.clean_cost[late] = relaxed.clean_cost[late + 1] + multipliers[n_loads + n_slots + late].price
        for kind in range(len(relaxed.kinds)):
            relaxed.offers[slot, kind].value = -np.inf
    for load in range(n_loads):
        if data.alarm[0].is_late:
            break
        facts, earned, delay_cost = data.loads[load], -multipliers[load].price, 0.0
        for level in range(len(data.ranks)):
            price = multipliers[n_loads + 2 * n_slots + level].price
            earned += price * data.ranks[level, load].gain
            delay_cost += price * data.ranks[level, load].delay_cost
        # Read once: the compiler cannot know that writing an offer leaves these as they are.
        first, hold_slots, load_type, kind = (
            facts.first_slot,
            facts.hold_slots,
            facts.type,
            relaxed.kind_of[load],
        )
        start_values = data.start_value[facts.starts_at + first : facts.starts_at + facts.last_slot + 1]
        line_cost, clean_cost = relaxed.line_cost[first:], relaxed.clean_cost[first:]
        line_cost_after, offers = line_cost[hold_slots:], relaxed.offers[first:, kind]
        for delay in range(len(start_values)):
            value = start_values[delay] + earned - delay_cost * delay
            value -= line_cost_after[delay] - line_cost[delay]
            if load_type == NATURAL:
                value -= clean_cost[delay]
            elif load_type == REGULAR:
                value += clean_cost[delay + 1]
            offer = offers[delay]
            if value > offer.value:
                offer.value, offer.load = value, load


@inlined
def _plan_crew(data: Data, relaxed: Relaxation, index: int, part: int) -> None:
    """What a driver can still earn, backwards from the end of the shift or from the latest break."""
    crew, stages = relaxed.crews[index], relaxed.stages[part]
    first, end = _slots_of(relaxed, index, part)
    end_min = min(crew.end_min, end * data.rules[0].slot_min)
    for slot in range(end, first - 1, -1):
        best, choice = stages[slot + 1].value if slot < end else -np.inf, NONE
        if part == BEFORE_BREAK and slot >= crew.break_first:
            rested = relaxed.stages[AFTER_BREAK, min(slot + crew.break_slots, crew.end_slot)].value
            if rested > best:
                best, choice = rested, BREAK
        best, start_min = max(best, 0.0), slot * data.rules[0].slot_min
        offers, crew_value, later = relaxed.offers[slot], relaxed.crew_value[index], stages[slot:]
        for kind in range(len(relaxed.kinds)):
            trip = relaxed.kinds[kind]
            if start_min + trip.trip_min > end_min:
                break
            value = offers[kind].value + crew_value[kind] + later[np.uint64(trip.trip_slots)].value
            if value > best and start_min + trip.trip_min <= crew.paid_until_min + trip.most_overtime_min:
                spare_min = crew.spare_until_min - start_min - trip.trip_min
                value -= end_cost(data, crew.end_rate, trip.end_curve, spare_min)
                if value > best:
                    best, choice = value, kind
        stages[slot].value, stages[slot].kind, stages[slot].drivers = best, choice, 0


@inlined
def _slots_of(relaxed: Relaxation, index: int, part: int) -> tuple[int, int]:
    """The first slot of a part of the crew's shifts, and the slot by which its trips are back."""
    crew = relaxed.crews[index]
    if part == BEFORE_BREAK:
        return crew.first_slot, crew.break_last
    return min(max(crew.first_slot, crew.break_first + crew.break_slots), crew.end_slot), crew.end_slot


@inlined
def _start_crew(relaxed: Relaxation, index: int, part: int) -> float:
    """Put each of the crew's drivers at the start of the shift, and give what they will earn."""
    crew, earned = relaxed.crews[index], 0.0
    for shift in range(crew.first_shift, crew.end_shift):
        if relaxed.first_slots[shift] < crew.end_slot:
            stage = relaxed.stages[part, relaxed.first_slots[shift]]
            earned += stage.value
            stage.drivers += 1
    return earned


@inlined
def _send_crew(data: Data, relaxed: Relaxation, index: int, part: int) -> None:
    """Send the crew's drivers the best way, and count what they use."""
    crew, stages, multipliers = relaxed.crews[index], relaxed.stages[part], relaxed.multipliers
    n_loads, n_slots = len(data.loads), data.rules[0].n_slots
    first, end = _slots_of(relaxed, index, part)
    for slot in range(first, end + 1):
        drivers, kind = stages[slot].drivers, stages[slot].kind
        if kind == BREAK:
            relaxed.stages[AFTER_BREAK, min(slot + crew.break_slots, crew.end_slot)].drivers += drivers
            continue
        if drivers == 0 or kind == NONE:
            stages[slot + 1].drivers += drivers
            continue
        load = relaxed.offers[slot, kind].load
        facts = data.loads[load]
        stages[slot + facts.trip_slots].drivers += drivers
        multipliers[load].slack -= drivers
        relaxed.sent[index, slot] = load
        for held in range(slot, slot + facts.hold_slots):
            multipliers[n_loads + held].slack -= drivers
        if facts.type == NATURAL:
            multipliers[n_loads + n_slots + slot].slack -= drivers
        elif facts.type == REGULAR:
            multipliers[n_loads + n_slots + slot + 1].slack += drivers
        for level in range(len(data.ranks)):
            rank = data.ranks[level, load]
            gain = rank.gain - rank.delay_cost * (slot - facts.first_slot)
            multipliers[n_loads + 2 * n_slots + level].slack += drivers * gain
