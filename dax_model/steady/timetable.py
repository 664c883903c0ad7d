"""The starts of a route on paper, if a line is always free. A break is taken as late as it can be."""

from typing import NamedTuple

from dax_model.compiling import inlined
from dax_model.search.arrays import NATURAL, NONE, Data, Plan
from dax_model.search.fitting import may_drive, may_start
from dax_model.search.fleet import is_soiled, truck_from_min, truck_neighbours
from dax_model.steady.arrays import Steady


class Progress(NamedTuple):
    """A shift after some of its trips."""

    free_slot: int
    back_min: int
    is_soiled: bool
    break_is_due: bool


@inlined
def before_any_trip(data: Data, plan: Plan, shift: int) -> Progress:
    duty = data.shifts[shift]
    if not duty.is_restricted:
        return Progress(duty.first_slot, 0, False, False)
    before = truck_neighbours(plan, duty.truck, duty.first_slot - 1)[0]
    back_min = truck_from_min(data, plan, shift, before)
    free_slot = max(duty.first_slot, _slot_from(data, back_min))
    return Progress(free_slot, back_min, is_soiled(data, plan, shift, before, free_slot), duty.break_min > 0)


@inlined
def first_start(data: Data, shift: int, at: Progress, load: int) -> int:
    """The load's first start as the shift's next trip. If there is none, it lies after the load's last."""
    slot, cleanout_min = at.free_slot, _cleanout_min(data, shift, at, load)
    if cleanout_min:
        slot = max(slot, _slot_from(data, at.back_min + cleanout_min))
    slot = _allowed_start(data, load, slot)
    if at.break_is_due and _back_min(data, load, slot) > data.shifts[shift].break_last_min:
        slot = _allowed_start(data, load, max(slot, _slot_from(data, _rested_min(data, shift, at, load))))
    return slot


@inlined
def after_trip(data: Data, shift: int, at: Progress, load: int, slot: int) -> Progress:
    rules, facts = data.rules[0], data.loads[load]
    soils = data.shifts[shift].truck != NONE and facts.type & rules.unclean != 0 and not rules.adjacent_only
    is_due = at.break_is_due and slot * rules.slot_min < _rested_min(data, shift, at, load)
    return Progress(slot + facts.trip_slots, _back_min(data, load, slot), soils, is_due)


@inlined
def pause_min(data: Data, shift: int, at: Progress, load: int, slot: int) -> int:
    """The break and the cleanout that come just before a trip in this slot."""
    rests = at.break_is_due and slot * data.rules[0].slot_min >= _rested_min(data, shift, at, load)
    return rests * data.shifts[shift].break_min + _cleanout_min(data, shift, at, load)


@inlined
def earliest_progress(data: Data, plan: Plan, steady: Steady, route: int, position: int) -> Progress:
    """The shift after the route's loads before a position, each at its first start."""
    shift = steady.routes[route].shift
    at = before_any_trip(data, plan, shift)
    for index in range(position):
        load = steady.route_loads[route, index]
        at = after_trip(data, shift, at, load, first_start(data, shift, at, load))
    return at


@inlined
def placed_progress(data: Data, plan: Plan, steady: Steady, route: int) -> Progress:
    """The shift after those loads of the route that are in the plan."""
    shift = steady.routes[route].shift
    at = before_any_trip(data, plan, shift)
    for index in range(steady.routes[route].placed):
        load = steady.route_loads[route, index]
        at = after_trip(data, shift, at, load, plan.trips[load].slot)
    return at


@inlined
def latest_start(data: Data, steady: Steady, route: int, position: int) -> int:
    """The last slot in which a load of the route can start and leave time for those after it."""
    own, slot_min = steady.routes[route], data.rules[0].slot_min
    end_min = data.shifts[own.shift].end_min
    for index in range(own.length - 1, position - 1, -1):
        facts = data.loads[steady.route_loads[route, index]]
        end_min = min(facts.last_slot, (end_min - facts.trip_min) // slot_min) * slot_min
    return end_min // slot_min


@inlined
def is_possible(data: Data, plan: Plan, steady: Steady, route: int) -> bool:
    """Whether the route fits its shift."""
    shift = steady.routes[route].shift
    at = before_any_trip(data, plan, shift)
    for index in range(steady.routes[route].length):
        load = steady.route_loads[route, index]
        slot = first_start(data, shift, at, load)
        in_time = _back_min(data, load, slot) <= data.shifts[shift].end_min
        if slot > data.loads[load].last_slot or not in_time or not may_drive(data, load, shift):
            return False
        at = after_trip(data, shift, at, load, slot)
    return True


@inlined
def _allowed_start(data: Data, load: int, slot: int) -> int:
    slot = max(slot, data.loads[load].first_slot)
    while slot <= data.loads[load].last_slot and not may_start(data, load, slot):
        slot += 1
    return slot


@inlined
def _cleanout_min(data: Data, shift: int, at: Progress, load: int) -> int:
    return data.shifts[shift].cleanout_min if at.is_soiled and data.loads[load].type == NATURAL else 0


@inlined
def _rested_min(data: Data, shift: int, at: Progress, load: int) -> int:
    """When the load could start if the break came first."""
    duty = data.shifts[shift]
    return max(at.back_min, duty.break_first_min) + duty.break_min + _cleanout_min(data, shift, at, load)


@inlined
def _back_min(data: Data, load: int, slot: int) -> int:
    return slot * data.rules[0].slot_min + data.loads[load].trip_min


@inlined
def _slot_from(data: Data, minute: int) -> int:
    return -(-minute // data.rules[0].slot_min)
