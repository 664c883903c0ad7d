"""Trucks, cleanouts and breaks (rules 9 to 11). Only trips are stored; the pauses follow from them."""

from typing import NamedTuple

from dax_model.compiling import compiled, inlined
from dax_model.search.arrays import NATURAL, NONE, Data, Plan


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
def is_soiled(data: Data, plan: Plan, shift: int, before: int, slot: int) -> bool:
    """Whether a natural load in this slot needs a cleanout, given the truck's trip before it."""
    rules = data.rules[0]
    if before == NONE:
        return data.shifts[shift].starts_soiled != 0 and (slot == 0 or not rules.adjacent_only)
    is_near = plan.trips[before].slot == slot - 1 or not rules.adjacent_only
    return data.loads[before].type & rules.unclean != 0 and is_near


@inlined
def truck_from_min(data: Data, plan: Plan, shift: int, before: int) -> int:
    """When the truck is at the plant in this shift, given its trip before."""
    earliest = data.shifts[shift].cleanout_from_min
    return earliest if before == NONE else max(earliest, back_min(data, plan, before))


@inlined
def break_fits(data: Data, shift: int, from_min: int, until_min: int) -> bool:
    duty = data.shifts[shift]
    from_min = max(from_min, duty.break_first_min)
    return from_min <= duty.break_last_min and from_min + duty.break_min <= until_min


@compiled
def gap_around(data: Data, plan: Plan, shift: int, slot: int) -> Gap:
    """The gap after the trips that start by the slot."""
    duty = data.shifts[shift]
    before, after = truck_neighbours(plan, duty.truck, slot)
    from_min = idle_from = duty.break_first_min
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
    is_due = duty.break_min > 0 and not fits_elsewhere and break_fits(data, shift, from_min, until_min)
    return Gap(before, after, truck_from_min(data, plan, shift, before), from_min, until_min, is_due)


@inlined
def fleet_takes(data: Data, plan: Plan, load: int, shift: int, slot: int) -> bool:
    """Whether the truck is free and clean for a trip of a free driver, and the break still fits."""
    return not data.shifts[shift].is_restricted or _gap_takes(data, plan, load, shift, slot)


@compiled
def first_fault(data: Data, plan: Plan, shift: int) -> int:
    """The shift's first trip whose truck is away or not clean, or that is back too late for the break."""
    duty, load = data.shifts[shift], plan.first_in_shift[shift]
    break_from, is_due = duty.break_first_min, duty.break_min > 0
    while load != NONE:
        trip = plan.trips[load]
        busy_from = _busy_from_min(data, plan, load, shift, trip.before_in_truck, trip.slot)
        is_due = is_due and break_from + duty.break_min > busy_from
        break_from = max(break_from, back_min(data, plan, load))
        if busy_from < truck_from_min(data, plan, shift, trip.before_in_truck):
            break
        if is_due and break_from > duty.break_last_min:
            break
        load = trip.next_in_shift
    return load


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
    """The start of a trip, or of its cleanout. In a truck that is never cleaned out, that is long ago."""
    needs_cleanout = data.loads[load].type == NATURAL and is_soiled(data, plan, shift, before, slot)
    return slot * data.rules[0].slot_min - needs_cleanout * data.shifts[shift].cleanout_min
