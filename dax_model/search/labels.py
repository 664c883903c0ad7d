"""The labels of the longest path through a gap, and the steps between them that make no trip.

A label is the best way to be at the plant by a slot, in one of the timetable's states. Most shifts have one.
"""

import math

from dax_model.compiling import compiled, inlined
from dax_model.problem.clock import FOREVER
from dax_model.search.arrays import NONE, Array, Data, Plan
from dax_model.search.editing import trip_value
from dax_model.search.timetable.paths import PAUSES, ending, ends_at_trip, pause_end_min
from dax_model.search.timetable.planned import Gap
from dax_model.search.timetable.states import is_no_worse

UNREACHED = -1.0
WAITING = -(2**50)
"""The `free_min` of a label from which no pause starts: it only waits, or a trip must come next."""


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
    for other in range(state):
        if is_no_worse(other, state) and labels[label - state + other].value >= labels[label].value:
            return True
    return False


@compiled
def take_pauses(
    data: Data, labels: Array, shift: int, gap: Gap, slot: int, state: int, states: int, end: int
) -> None:
    """Start each pause that the state calls for, as soon as the label's driver is free."""
    slot_min, label = data.rules[0].slot_min, slot * states + state
    for pause in PAUSES:
        done_min = pause_end_min(data, shift, gap, state, pause, labels[label].free_min, end)
        if done_min < FOREVER:
            target = max(-(-done_min // slot_min), slot) * states + state - pause
            extend(labels, label, target, WAITING if ends_at_trip(pause) else done_min)


@compiled
def cost_of_ending(data: Data, plan: Plan, shift: int, gap: Gap, state: int, free_min: int) -> float:
    """What it costs if no trip follows a label. The trip after the gap may be lost."""
    may_end, keeps_next = ending(data, plan, shift, gap, state, free_min)
    if keeps_next or not may_end:
        return 0.0 if may_end else math.inf
    trip = plan.trips[gap.after]
    return trip_value(data, gap.after, trip.shift, trip.line, trip.slot) + data.loads[gap.after].rank_bonus
