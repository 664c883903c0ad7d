"""The states of the longest path in a shift with a truck or a break, and the steps between them.

A label is the best way to be at the plant by a slot in one state. The state has a bit for a truck that is
not clean, and one for a break that is still due. A break leads to a state without the one, and a cleanout
to a state without the other. Most shifts need neither bit, and then a slot has one label.
"""

import math

from dax_model.compiling import compiled, inlined
from dax_model.search.arrays import NATURAL, NONE, Array, Data, Plan
from dax_model.search.editing import trip_value
from dax_model.search.fleet import Gap, break_fits, start_min

SOILED, DUE = 1, 2
UNREACHED = -1.0
WAITING = -(2**50)
"""The `free_min` of a label that only waits, or ends a cleanout. No break or cleanout starts from it."""


@inlined
def extend(labels: Array, source: int, target: int, free_min: int) -> None:
    """Offer a label's trips to a later one, with no further trip."""
    old, new = labels[source], labels[target]
    if old.value > new.value:
        new.value, new.came_from, new.candidate, new.taken = old.value, source, NONE, old.taken
        new.free_min = free_min


@inlined
def is_dominated(labels: Array, label: int, state: int) -> bool:
    """Whether a label in a better state of the same slot is worth as much."""
    value, best_state = labels[label].value, label - state
    is_worse = state == SOILED | DUE and max(labels[label - SOILED].value, labels[label - DUE].value) >= value
    return is_worse or labels[best_state].value >= value


@compiled
def pause(
    data: Data, labels: Array, shift: int, gap: Gap, slot: int, state: int, states: int, end: int
) -> None:
    """Start the break, and a cleanout, as soon as the label's driver is free."""
    duty, slot_min, label = data.shifts[shift], data.rules[0].slot_min, slot * states + state
    free_min = labels[label].free_min
    break_from = max(free_min, gap.break_from_min)
    if state & DUE and break_fits(data, shift, break_from, end * slot_min):
        done_min = break_from + duty.break_min
        extend(labels, label, max(-(-done_min // slot_min), slot) * states + state - DUE, done_min)
    done_min = max(free_min, gap.truck_from_min) + duty.cleanout_min
    if state & SOILED and done_min < end * slot_min:
        extend(labels, label, max(-(-done_min // slot_min), slot) * states + state - SOILED, WAITING)


@compiled
def cost_of_ending(data: Data, plan: Plan, shift: int, gap: Gap, state: int, free_min: int) -> float:
    """What it costs if no trip follows a label: the break must still fit, and the next load may be lost."""
    after, cost, break_from = gap.after, 0.0, max(free_min, gap.break_from_min)
    if state & DUE and not break_fits(data, shift, break_from, gap.break_until_min):
        return math.inf
    if state & SOILED and after != NONE and data.loads[after].type == NATURAL:
        trip = plan.trips[after]
        begin_min = start_min(data, plan, after) - data.shifts[trip.shift].cleanout_min
        is_lost = begin_min < max(free_min, gap.truck_from_min, data.shifts[trip.shift].cleanout_from_min)
        if is_lost or (
            state & DUE and trip.shift == shift and not break_fits(data, shift, break_from, begin_min)
        ):
            cost = trip_value(data, after, trip.shift, trip.line, trip.slot) + data.loads[after].rank_bonus
    return cost
