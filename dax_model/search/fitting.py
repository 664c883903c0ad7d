"""Whether a load fits into the plan as it stands: in a shift and its truck, on a line, at a bay."""

import math

from dax_model.compiling import compiled, inlined
from dax_model.search.arrays import MEDICAL, NATURAL, NONE, REGULAR, Array, Data, Plan
from dax_model.search.timetable.planned import timetable_takes


@inlined
def back_slot(data: Data, plan: Plan, load: int) -> int:
    """The slot in which a planned load's driver can start again."""
    return plan.trips[load].slot + data.loads[load].trip_slots


@inlined
def gap_from(data: Data, plan: Plan, shift: int, slot: int) -> tuple[int, int, int]:
    """The idle time before the shift's first trip that starts after `slot`. It may be empty.

    Gives its first slot, its end in minutes, and the load that ends it or NONE.
    """
    first, load = data.shifts[shift].first_slot, plan.first_in_shift[shift]
    while load != NONE and plan.trips[load].slot <= slot:
        first, load = back_slot(data, plan, load), plan.trips[load].next_in_shift
    if load == NONE:
        return first, data.shifts[shift].end_min, load
    return first, plan.trips[load].slot * data.rules[0].slot_min, load


@inlined
def last_return_min(data: Data, load: int, shift: int, end_min: int) -> int:
    """When the load must be back in an idle time up to `end_min`. Not every load may use all overtime."""
    return min(end_min, data.shifts[shift].paid_until_min + data.loads[load].most_overtime_min)


@inlined
def may_drive(data: Data, load: int, shift: int) -> bool:
    return data.shift_value[shift, data.loads[load].kind] > -math.inf


@inlined
def may_start(data: Data, load: int, slot: int) -> bool:
    facts = data.loads[load]
    return (
        facts.first_slot <= slot <= facts.last_slot and data.start_value[facts.starts_at + slot] > -math.inf
    )


@inlined
def driver_is_free(data: Data, plan: Plan, load: int, shift: int, slot: int) -> bool:
    first, end_min, _ = gap_from(data, plan, shift, slot)
    back_min = slot * data.rules[0].slot_min + data.loads[load].trip_min
    return (
        first <= slot
        and back_min <= last_return_min(data, load, shift, end_min)
        and may_drive(data, load, shift)
    )


@inlined
def held_checkpoints(data: Data, load: int, slot: int) -> tuple[int, int]:
    """The range of checkpoints at which the load is on its line."""
    start_min = slot * data.rules[0].slot_min
    return data.checkpoint_from[start_min], data.checkpoint_from[start_min + data.loads[load].hold_min]


@inlined
def bay_minutes(data: Data, load: int, slot: int) -> tuple[int, int]:
    """The range of `bay_room` that the load takes. It is empty when its customer has no limit."""
    facts = data.loads[load]
    if not facts.has_bays:
        return 0, 0
    arrival = facts.bays_at + slot * data.rules[0].slot_min + facts.outbound_min
    return arrival, arrival + facts.unloading_min


@inlined
def bay_is_free(data: Data, bay_room: Array, load: int, slot: int) -> bool:
    minute, end = bay_minutes(data, load, slot)
    while minute < end and bay_room[minute] > 0:
        minute += 1
    return minute == end


@inlined
def types_before(data: Data, plan: Plan, line: int, slot: int) -> int:
    """The types that a natural load in this slot would follow."""
    slot -= 1
    while slot >= 0 and plan.types_in_slot[line, slot] == 0 and not data.rules[0].adjacent_only:
        slot -= 1
    return plan.types_in_slot[line, slot] if slot >= 0 else data.lines[line].types_before


@inlined
def after_flush(data: Data, plan: Plan, line: int, slot: int, before: int) -> int:
    """The types `before` a slot, or the regular one if the line can be flushed of them by then."""
    may_flush = data.lines[line].flush_min != NONE and before & data.rules[0].unclean != 0
    return REGULAR if may_flush and _is_idle_for_a_flush(data, plan, line, slot) else before


@compiled
def _is_idle_for_a_flush(data: Data, plan: Plan, line: int, slot: int) -> bool:
    rules = data.rules[0]
    begin_min = slot * rules.slot_min - data.lines[line].flush_min
    for earlier in range(slot - 1, max((begin_min - rules.longest_loading_min) // rules.slot_min, -1), -1):
        load = int(plan.first_in_slot[line, earlier])
        while load != NONE:
            if earlier * rules.slot_min + data.loads[load].loading_min > begin_min:
                return False
            load = plan.trips[load].next_in_slot
    return data.lines[line].idle_from_min <= begin_min


@inlined
def minutes_before_flush(data: Data, line: int, slot: int, later: int) -> int:
    """How long a load may hold the line from the slot, if the line is to be flushed for a later slot."""
    flush_min = data.lines[line].flush_min
    return 0 if flush_min == NONE else (later - slot) * data.rules[0].slot_min - flush_min


@inlined
def slot_after(data: Data, plan: Plan, line: int, slot: int) -> int:
    """The slot whose natural loads would follow a load in this one. The last slot is always empty."""
    last = data.rules[0].n_slots - 1
    slot = min(slot + 1, last)
    while slot < last and plan.types_in_slot[line, slot] == 0 and not data.rules[0].adjacent_only:
        slot += 1
    return slot


@inlined
def allowed_types(data: Data, before: int, here: int, after: int) -> int:
    """The types that may join a slot, given those that start before it, in it and after it."""
    rules = data.rules[0]
    if rules.adjacent_only:
        here = 0
    allowed = REGULAR | MEDICAL | NATURAL
    if (before | here) & rules.unclean:
        allowed &= ~NATURAL
    if (here | after) & NATURAL:
        allowed &= ~rules.unclean
    return allowed


@inlined
def line_has_room(data: Data, plan: Plan, load: int, line: int, slot: int) -> bool:
    checkpoint, end = held_checkpoints(data, load, slot)
    while checkpoint < end and plan.line_room[line, checkpoint] > 0:
        checkpoint += 1
    return checkpoint == end and data.may_load[data.loads[load].line_set, line]


@compiled
def line_takes(data: Data, plan: Plan, load: int, line: int, slot: int) -> bool:
    """Whether the line has room for the load, and the natural rule allows it there."""
    if not line_has_room(data, plan, load, line, slot):
        return False
    load_type = data.loads[load].type
    if load_type == REGULAR or not data.rules[0].has_naturals:
        return True
    before = after_flush(data, plan, line, slot, types_before(data, plan, line, slot))
    later = slot_after(data, plan, line, slot)
    leaves_a_flush = data.loads[load].loading_min <= minutes_before_flush(data, line, slot, later)
    after = 0 if leaves_a_flush else plan.types_in_slot[line, later]
    return allowed_types(data, before, plan.types_in_slot[line, slot], after) & load_type != 0


@compiled
def fits(data: Data, plan: Plan, load: int, shift: int, line: int, slot: int) -> bool:
    """Whether the trip itself keeps the rules. Once it is placed, `broken_trip` tells if it harms another."""
    return (
        may_start(data, load, slot)
        and driver_is_free(data, plan, load, shift, slot)
        and bay_is_free(data, plan.bay_room, load, slot)
        and line_takes(data, plan, load, line, slot)
        and timetable_takes(data, plan, load, shift, slot)
    )
