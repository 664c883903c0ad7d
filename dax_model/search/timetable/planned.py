"""What the trips of a plan leave of a shift's timetable: its gaps, its faults and its pauses."""

from typing import NamedTuple

from dax_model.compiling import compiled, inlined
from dax_model.search.arrays import NONE, Data, Plan
from dax_model.search.timetable.states import SOILED, break_end_min, break_fits, state_after, truck_pause_min


class Gap(NamedTuple):
    """A time in which a shift's driver and truck are both idle, as far as rules 9 to 11 tell."""

    before: int  # the truck's trips on either side, or NONE
    after: int
    truck_from_min: int  # when a cleanout could begin
    break_from_min: int  # when the break could begin
    break_until_min: int  # when it would have to end, if `after` needs no cleanout
    break_is_due: bool  # it fits here, and nowhere else in the shift


@inlined
def start_min(data: Data, plan: Plan, load: int) -> int:
    return plan.trips[load].slot * data.rules[0].slot_min


@inlined
def back_min(data: Data, plan: Plan, load: int) -> int:
    return start_min(data, plan, load) + data.loads[load].trip_min


@inlined
def truck_neighbours(plan: Plan, truck: int, slot: int) -> tuple[int, int]:
    """The truck's last trip that starts by the slot, and its next."""
    before, after = NONE, NONE if truck == NONE else plan.first_in_truck[truck]
    while after != NONE and plan.trips[after].slot <= slot:
        before, after = after, plan.trips[after].next_in_truck
    return before, after


@inlined
def truck_state(data: Data, plan: Plan, shift: int, before: int, slot: int) -> int:
    """The state of the truck for a trip in this slot, given its trip before."""
    rules = data.rules[0]
    if rules.adjacent_only and slot != (0 if before == NONE else plan.trips[before].slot + 1):
        return 0
    if before == NONE:
        return SOILED * data.timetables[shift].starts_soiled
    return state_after(0, data.loads[before].type, rules.unclean)


@inlined
def truck_from_min(data: Data, plan: Plan, shift: int, before: int) -> int:
    """When the truck is at the plant in this shift, given its trip before."""
    earliest = data.timetables[shift].cleanout_from_min
    return earliest if before == NONE else max(earliest, back_min(data, plan, before))


@compiled
def gap_around(data: Data, plan: Plan, shift: int, slot: int) -> Gap:
    """The gap after the trips that start by the slot."""
    duty, own = data.shifts[shift], data.timetables[shift]
    if not duty.is_restricted:
        return Gap(NONE, NONE, 0, 0, 0, False)
    before, after = truck_neighbours(plan, duty.truck, slot)
    from_min = idle_from = own.break_first_min
    until_min, is_found, fits_elsewhere = duty.paid_until_min, False, False
    load = plan.first_in_shift[shift]
    while load != NONE:
        busy_from = _busy_from_min(
            data, plan, load, shift, plan.trips[load].before_in_truck, plan.trips[load].slot
        )
        if plan.trips[load].slot > slot and not is_found:
            until_min, is_found = start_min(data, plan, load) if load == after else busy_from, True
        else:
            fits_elsewhere |= break_fits(data, shift, idle_from, busy_from)
        idle_from = max(idle_from, back_min(data, plan, load))
        from_min = from_min if is_found else idle_from
        load = plan.trips[load].next_in_shift
    fits_elsewhere |= is_found and break_fits(data, shift, idle_from, duty.paid_until_min)
    is_due = own.break_min > 0 and not fits_elsewhere and break_fits(data, shift, from_min, until_min)
    return Gap(before, after, truck_from_min(data, plan, shift, before), from_min, until_min, is_due)


@inlined
def timetable_takes(data: Data, plan: Plan, load: int, shift: int, slot: int) -> bool:
    """Whether the truck is free and clean for a trip of a free driver, and the break still fits."""
    return not data.shifts[shift].is_restricted or _gap_takes(data, plan, load, shift, slot)


@compiled
def first_fault(data: Data, plan: Plan, shift: int) -> int:
    """The shift's first trip whose truck is away or not clean, or that is back too late for the break."""
    own, load = data.timetables[shift], plan.first_in_shift[shift]
    free_min, is_due = own.break_first_min, own.break_min > 0
    while load != NONE:
        trip = plan.trips[load]
        busy_from = _busy_from_min(data, plan, load, shift, trip.before_in_truck, trip.slot)
        is_due = is_due and break_end_min(data, shift, free_min) > busy_from
        free_min = max(free_min, back_min(data, plan, load))
        is_early = busy_from < truck_from_min(data, plan, shift, trip.before_in_truck)
        if is_early or (is_due and free_min > own.break_last_min):
            break
        load = trip.next_in_shift
    return load


@inlined
def pauses_before(data: Data, plan: Plan, load: int) -> tuple[int, int]:
    """How long the driver pauses just before a trip of a valid plan, and then the driver with the truck.

    The break takes its earliest place.
    """
    shift, cleanout_min = plan.trips[load].shift, _cleanout_min(data, plan, load)
    own, other = data.timetables[shift], plan.first_in_shift[shift]
    free_min = own.break_first_min
    while own.break_min:
        busy_from = start_min(data, plan, other) - _cleanout_min(data, plan, other)
        rests = break_end_min(data, shift, free_min) <= busy_from
        if rests or other == load:
            return own.break_min * (rests and other == load), cleanout_min
        free_min, other = back_min(data, plan, other), plan.trips[other].next_in_shift
    return 0, cleanout_min


@compiled
def _gap_takes(data: Data, plan: Plan, load: int, shift: int, slot: int) -> bool:
    gap = gap_around(data, plan, shift, slot)
    busy_from = _busy_from_min(data, plan, load, shift, gap.before, slot)
    back = slot * data.rules[0].slot_min + data.loads[load].trip_min
    if busy_from < gap.truck_from_min or (gap.after != NONE and back > start_min(data, plan, gap.after)):
        return False
    return (
        not gap.break_is_due
        or break_fits(data, shift, gap.break_from_min, busy_from)
        or break_fits(data, shift, back, gap.break_until_min)
    )


@inlined
def _busy_from_min(data: Data, plan: Plan, load: int, shift: int, before: int, slot: int) -> int:
    """The start of a trip, or of its cleanout."""
    state = truck_state(data, plan, shift, before, slot)
    return slot * data.rules[0].slot_min - truck_pause_min(data, shift, state, load)


@inlined
def _cleanout_min(data: Data, plan: Plan, load: int) -> int:
    trip = plan.trips[load]
    return truck_pause_min(
        data, trip.shift, truck_state(data, plan, trip.shift, trip.before_in_truck, trip.slot), load
    )
