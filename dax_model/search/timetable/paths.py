"""What a longest path over slots and states asks: which states it needs, and where each pause leads.

A path through a gap of the plan counts pauses in minutes. A path through a whole shift counts whole slots.
A pause is the bit that it clears, so it leads to the state less the pause.
"""

from dax_model.compiling import inlined
from dax_model.problem.clock import FOREVER
from dax_model.search.arrays import NATURAL, NONE, Data, Plan
from dax_model.search.timetable.planned import Gap, start_min, truck_state
from dax_model.search.timetable.states import (
    BREAK_DUE,
    N_STATES,
    SOILED,
    barred_types,
    break_end_min,
    break_fits,
)

WAIT = 0
PAUSES = (BREAK_DUE, WAIT, SOILED)
"""Of pauses that gain as much, a path takes the first."""


@inlined
def ends_at_trip(pause: int) -> bool:
    """A cleanout comes directly before its load."""
    return pause == SOILED


@inlined
def gap_states(data: Data, plan: Plan, shift: int, gap: Gap, slot: int, types: int) -> tuple[int, int, int]:
    """The number of states, the state in the first slot, and the types of load that change the state.

    The truck's state counts only if one of the `types` that are at stake is natural.
    """
    soiling = data.timetables[shift].soiling if types & NATURAL else 0
    state = truck_state(data, plan, shift, gap.before, slot) if soiling else 0
    return N_STATES if gap.break_is_due else 1 + (soiling != 0), state + BREAK_DUE * gap.break_is_due, soiling


@inlined
def pause_end_min(data: Data, shift: int, gap: Gap, state: int, pause: int, free_min: int, end: int) -> int:
    """When a pause ends that starts as soon as it can. FOREVER if it is not due or does not fit by `end`."""
    end_min = end * data.rules[0].slot_min
    if not state & pause:
        return FOREVER
    if pause == BREAK_DUE:
        free_min = max(free_min, gap.break_from_min)
        return break_end_min(data, shift, free_min) if break_fits(data, shift, free_min, end_min) else FOREVER
    done_min = max(free_min, gap.truck_from_min) + data.timetables[shift].cleanout_min
    return done_min if done_min < end_min else FOREVER


@inlined
def ending(data: Data, plan: Plan, shift: int, gap: Gap, state: int, free_min: int) -> tuple[bool, bool]:
    """If the gap gets no more trips: whether the break still fits, and whether the trip after it does."""
    is_due, break_from = state & BREAK_DUE != 0, max(free_min, gap.break_from_min)
    fits = not is_due or break_fits(data, shift, break_from, gap.break_until_min)
    if gap.after == NONE or not data.loads[gap.after].type & barred_types(state):
        return fits, True
    its_shift = plan.trips[gap.after].shift
    begin_min = start_min(data, plan, gap.after) - data.timetables[its_shift].cleanout_min
    if begin_min < max(free_min, gap.truck_from_min, data.timetables[its_shift].cleanout_from_min):
        return fits, False
    return fits, not is_due or its_shift != shift or break_fits(data, shift, break_from, begin_min)


@inlined
def shift_states(data: Data, shift: int) -> tuple[int, int, int]:
    """The first state of a whole shift, its worst state, and the types of load that change the state."""
    own = data.timetables[shift]
    return own.first_state, own.first_state | SOILED * (own.soiling != 0), own.soiling


@inlined
def last_slot_in(data: Data, shift: int, state: int) -> int:
    """How long a whole shift may stay in the state. FOREVER if it may end in it."""
    return data.timetables[shift].break_last_slot if state & BREAK_DUE else FOREVER


@inlined
def pause_end_slot(data: Data, shift: int, state: int, pause: int, slot: int, end: int) -> int:
    """Where a pause ends that starts by `last_slot_in` its state. NONE if it cannot start there."""
    own = data.timetables[shift]
    if pause == WAIT:
        return slot + 1 if slot < end else NONE
    if pause == BREAK_DUE:
        return min(slot + own.break_slots, end) if state & pause and slot >= own.break_first_slot else NONE
    return slot + own.cleanout_slots if state & pause and slot + own.cleanout_slots < end else NONE
