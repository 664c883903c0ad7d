"""Finding the trips that a change has left in breach of a rule, so that they can be taken out."""

from dax_model.compiling import compiled, inlined
from dax_model.search.arrays import NATURAL, NONE, Data, Plan
from dax_model.search.fitting import after_flush, slot_after, types_before
from dax_model.search.timetable.planned import first_fault, truck_neighbours


@inlined
def broken_trip(data: Data, plan: Plan, index: int) -> int:
    """A trip that breaks a rule because of this change of the journal, or NONE.

    A plan whose trips each passed `fits`, or came from a refill, is valid once no change has one.
    """
    change, load = plan.journal[index], NONE
    if data.rules[0].has_naturals and (not change.placed or data.lines[change.line].flush_min != NONE):
        load = _exposed_natural(data, plan, change.line, change.slot)
    if load == NONE and data.shifts[change.shift].is_restricted:
        load = _fault_in_fleet(data, plan, change.shift, change.slot)
    return load


@inlined
def _exposed_natural(data: Data, plan: Plan, line: int, slot: int) -> int:
    """An unsafe natural load that is next on the line, or whose flush a load in this slot could reach."""
    rules, reach = data.rules[0], slot + 1
    flush_min = data.lines[line].flush_min
    if flush_min != NONE:
        reach = max(reach, slot + (rules.longest_loading_min + flush_min) // rules.slot_min)
    while slot < min(reach, rules.n_slots - 1):
        slot = slot_after(data, plan, line, slot)
        if not plan.types_in_slot[line, slot] & NATURAL:
            continue
        if after_flush(data, plan, line, slot, types_before(data, plan, line, slot)) & rules.unclean:
            load = int(plan.first_in_slot[line, slot])
            while data.loads[load].type != NATURAL:
                load = plan.trips[load].next_in_slot
            return load
    return NONE


@compiled
def _fault_in_fleet(data: Data, plan: Plan, shift: int, slot: int) -> int:
    """A change reaches its own shift, and that of the next trip in its truck."""
    load, after = first_fault(data, plan, shift), truck_neighbours(plan, data.shifts[shift].truck, slot)[1]
    if load == NONE and after != NONE and plan.trips[after].shift != shift:
        return first_fault(data, plan, plan.trips[after].shift)
    return load
