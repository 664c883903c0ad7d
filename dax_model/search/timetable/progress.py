"""Going through a shift trip by trip, before the trips are in the plan. A break comes as late as it can."""

from typing import NamedTuple

from dax_model.compiling import inlined
from dax_model.search.arrays import Data, Plan
from dax_model.search.timetable.planned import truck_from_min, truck_neighbours, truck_state
from dax_model.search.timetable.states import BREAK_DUE, break_end_min, state_after, truck_pause_min


class Progress(NamedTuple):
    """A shift after some of its trips."""

    free_slot: int
    back_min: int
    state: int


@inlined
def before_any_trip(data: Data, plan: Plan, shift: int) -> Progress:
    duty = data.shifts[shift]
    if not duty.is_restricted:
        return Progress(duty.first_slot, 0, 0)
    before = truck_neighbours(plan, duty.truck, duty.first_slot - 1)[0]
    back_min = truck_from_min(data, plan, shift, before)
    slot, due = max(duty.first_slot, _slot_from(data, back_min)), data.timetables[shift].break_min > 0
    return Progress(slot, back_min, truck_state(data, plan, shift, before, slot) + BREAK_DUE * due)


@inlined
def ready_slot(data: Data, shift: int, at: Progress, load: int, slot: int) -> int:
    """This slot if it leaves time for the pauses that must come before the load, or else a later one."""
    free_min, cleanout_min = at.back_min, truck_pause_min(data, shift, at.state, load)
    back_min = slot * data.rules[0].slot_min + data.loads[load].trip_min
    if reserved_min(data, shift, at, back_min):
        free_min = break_end_min(data, shift, free_min)
    elif not cleanout_min:
        return slot
    return max(slot, _slot_from(data, free_min + cleanout_min))


@inlined
def after_pauses(data: Data, shift: int, at: Progress, load: int, slot: int) -> Progress:
    """The shift as a trip starts in this slot. The break is over if there was time for it."""
    if not at.state & BREAK_DUE:
        return Progress(slot, at.back_min, 0)
    rested_min = break_end_min(data, shift, at.back_min) + truck_pause_min(data, shift, at.state, load)
    return Progress(slot, at.back_min, BREAK_DUE * (slot * data.rules[0].slot_min < rested_min))


@inlined
def after_trip(data: Data, shift: int, at: Progress, load: int, slot: int) -> Progress:
    facts, soiling = data.loads[load], data.timetables[shift].soiling
    state = state_after(after_pauses(data, shift, at, load, slot).state, facts.type, soiling)
    return Progress(slot + facts.trip_slots, slot * data.rules[0].slot_min + facts.trip_min, state)


@inlined
def pause_min(data: Data, shift: int, at: Progress, load: int, slot: int) -> int:
    """The break and the cleanout that come just before a trip in this slot."""
    rests = at.state & BREAK_DUE != after_pauses(data, shift, at, load, slot).state
    return rests * data.timetables[shift].break_min + truck_pause_min(data, shift, at.state, load)


@inlined
def reserved_min(data: Data, shift: int, at: Progress, end_min: int) -> int:
    """The time to keep free of trips, because the break cannot wait until this minute."""
    own = data.timetables[shift]
    return own.break_min if at.state & BREAK_DUE and end_min > own.break_last_min else 0


@inlined
def _slot_from(data: Data, minute: int) -> int:
    return -(-minute // data.rules[0].slot_min)
