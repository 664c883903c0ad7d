"""The breaks, cleanouts and flushes of a valid plan. They follow from its trips, as in the checker."""

from dax_model.compiling import inlined
from dax_model.search.arrays import NATURAL, NONE, Data, Plan
from dax_model.steady.arrays import BEFORE, TRUCK, Steady


@inlined
def follows_unclean(data: Data, steady: Steady, load: int, kind: int) -> bool:
    """Whether a natural load needs cleaning after the planned trip before it, on its line or in its truck."""
    before, rules = steady.links[load, kind + BEFORE], data.rules[0]
    if data.loads[load].type != NATURAL or rules.adjacent_only or not 0 <= before < len(data.loads):
        return False
    return data.loads[before].type & rules.unclean != 0


@inlined
def cleanout_before_min(data: Data, plan: Plan, steady: Steady, load: int) -> int:
    return data.shifts[plan.trips[load].shift].cleanout_min * follows_unclean(data, steady, load, TRUCK)


@inlined
def break_before_min(data: Data, plan: Plan, steady: Steady, load: int) -> int:
    """The length of the shift's break if its earliest place is just before this trip, or else 0."""
    duty = data.shifts[plan.trips[load].shift]
    idle_from, other = duty.break_first_min, plan.first_in_shift[plan.trips[load].shift]
    while other != NONE:
        start = plan.trips[other].slot * data.rules[0].slot_min
        if idle_from + duty.break_min + cleanout_before_min(data, plan, steady, other) <= start:
            break
        idle_from = max(idle_from, start + data.loads[other].trip_min)
        other = plan.trips[other].next_in_shift
    return duty.break_min * (other == load)
