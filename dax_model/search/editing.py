"""Putting trips into a plan and taking them out, with a journal to undo both."""

from dax_model.compiling import compiled, inlined
from dax_model.search.arrays import NONE, Data, Plan
from dax_model.search.fitting import bay_minutes, held_checkpoints
from dax_model.search.timetable.planned import truck_neighbours


@inlined
def end_cost(data: Data, rate: float, curve: int, spare_min: int) -> float:
    """The cost of being back with only so many minutes to spare."""
    return rate * data.end_cost[curve, spare_min] if spare_min < data.end_cost.shape[1] else 0.0


@inlined
def timing_value(data: Data, load: int, shift: int, slot: int) -> float:
    """The part of a trip's value that depends on its start."""
    facts, hours = data.loads[load], data.shifts[shift]
    spare_min = hours.spare_until_min - slot * data.rules[0].slot_min - facts.trip_min
    return data.start_value[facts.starts_at + slot] - end_cost(
        data, hours.end_rate, facts.end_curve, spare_min
    )


@inlined
def trip_value(data: Data, load: int, shift: int, line: int, slot: int) -> float:
    """A trip's value as the instance gives it, and its bonus if it is as it was in the previous plan."""
    facts = data.loads[load]
    value = timing_value(data, load, shift, slot) + data.shift_value[shift, facts.kind]
    if facts.old_slot == slot and facts.old_shift == shift and facts.old_line == line:
        value += data.rules[0].keep_bonus
    return value


@inlined
def rank_change(data: Data, plan: Plan) -> int:
    """By how much the changes since the last `keep` moved the first rank that they moved at all, or 0."""
    for level in range(len(data.ranks)):
        moved = 0
        for index in range(plan.counts[0].changes):
            change = plan.journal[index]
            rank = data.ranks[level, change.load]
            gain = rank.gain - rank.delay_cost * (change.slot - data.loads[change.load].first_slot)
            moved += gain if change.placed else -gain
        if moved:
            return moved
    return 0


@compiled
def place(data: Data, plan: Plan, load: int, shift: int, line: int, slot: int) -> None:
    """Plan a load where it is known to fit."""
    trip = plan.trips[load]
    trip.shift, trip.line, trip.slot = shift, line, slot
    _book(data, plan, load, 1)

    before, after = NONE, plan.first_in_shift[shift]
    while after != NONE and plan.trips[after].slot < slot:
        before, after = after, plan.trips[after].next_in_shift
    trip.next_in_shift = after
    if before == NONE:
        plan.first_in_shift[shift] = load
    else:
        plan.trips[before].next_in_shift = load

    truck = data.shifts[shift].truck
    if truck != NONE:
        before, after = truck_neighbours(plan, truck, slot)
        _join_in_truck(plan, truck, before, load)
        _join_in_truck(plan, truck, load, after)

    trip.next_in_slot = plan.first_in_slot[line, slot]
    plan.first_in_slot[line, slot] = load
    plan.types_in_slot[line, slot] |= data.loads[load].type

    plan.counts[0].unplanned -= 1
    last = plan.pool[plan.counts[0].unplanned]
    plan.pool[trip.pool_at] = last
    plan.trips[last].pool_at = trip.pool_at


@compiled
def remove(data: Data, plan: Plan, load: int) -> None:
    """Unplan a load. This may expose a natural load behind it, which `broken_trip` finds."""
    trip = plan.trips[load]
    _book(data, plan, load, -1)

    other = plan.first_in_shift[trip.shift]
    if other == load:
        plan.first_in_shift[trip.shift] = trip.next_in_shift
    else:
        while plan.trips[other].next_in_shift != load:
            other = plan.trips[other].next_in_shift
        plan.trips[other].next_in_shift = trip.next_in_shift

    truck = data.shifts[trip.shift].truck
    if truck != NONE:
        _join_in_truck(plan, truck, trip.before_in_truck, trip.next_in_truck)
        trip.before_in_truck = NONE

    if plan.first_in_slot[trip.line, trip.slot] == load:
        plan.first_in_slot[trip.line, trip.slot] = trip.next_in_slot
    types, other = 0, plan.first_in_slot[trip.line, trip.slot]
    while other != NONE:
        types |= data.loads[other].type
        if plan.trips[other].next_in_slot == load:
            plan.trips[other].next_in_slot = trip.next_in_slot
        other = plan.trips[other].next_in_slot
    plan.types_in_slot[trip.line, trip.slot] = types

    trip.shift, trip.pool_at = NONE, plan.counts[0].unplanned
    plan.pool[trip.pool_at] = load
    plan.counts[0].unplanned += 1


@inlined
def keep(plan: Plan) -> None:
    """Make the changes so far final."""
    plan.counts[0].changes = 0


@compiled
def undo(data: Data, plan: Plan) -> None:
    """Take back every change since the last `keep`."""
    for index in range(plan.counts[0].changes - 1, -1, -1):
        change = plan.journal[index]
        plan.counts[0].changes = index  # The reverse change is written over the one that it undoes.
        if change.placed:
            remove(data, plan, change.load)
        else:
            place(data, plan, change.load, change.shift, change.line, change.slot)
    keep(plan)


@inlined
def _join_in_truck(plan: Plan, truck: int, before: int, after: int) -> None:
    if before == NONE:
        plan.first_in_truck[truck] = after
    else:
        plan.trips[before].next_in_truck = after
    if after != NONE:
        plan.trips[after].before_in_truck = before


@inlined
def _book(data: Data, plan: Plan, load: int, sign: int) -> None:
    """Count a trip in (1) or out (-1) of the line's room, the bays, the totals and the journal."""
    trip, totals = plan.trips[load], plan.totals[0]
    first, end = held_checkpoints(data, load, trip.slot)
    for checkpoint in range(first, end):
        plan.line_room[trip.line, checkpoint] -= sign
    first, end = bay_minutes(data, load, trip.slot)
    for minute in range(first, end):
        plan.bay_room[minute] -= sign
    totals.value += sign * trip_value(data, load, trip.shift, trip.line, trip.slot)
    totals.tie += sign * data.loads[load].tie

    change = plan.journal[plan.counts[0].changes]
    change.load, change.placed = load, sign > 0
    change.shift, change.line, change.slot = trip.shift, trip.line, trip.slot
    plan.counts[0].changes += 1
