"""The starts of a route on paper, if a line is always free."""

from dax_model.compiling import inlined
from dax_model.search.arrays import Data, Plan
from dax_model.search.fitting import last_return_min, may_drive, may_start
from dax_model.search.timetable.progress import Progress, after_trip, before_any_trip, ready_slot
from dax_model.steady.arrays import Steady


@inlined
def first_start(data: Data, shift: int, at: Progress, load: int) -> int:
    """The load's first start as the shift's next trip. If there is none, it lies after the load's last."""
    ready = max(at.free_slot, data.loads[load].first_slot)
    while True:
        slot = ready
        while slot <= data.loads[load].last_slot and not may_start(data, load, slot):
            slot += 1
        ready = ready_slot(data, shift, at, load, slot)
        if ready == slot:
            return slot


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
        load = steady.route_loads[route, index]
        facts, end_min = data.loads[load], last_return_min(data, load, own.shift, end_min)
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
        at = after_trip(data, shift, at, load, slot)
        back_by = last_return_min(data, load, shift, data.shifts[shift].end_min)
        in_time = slot <= data.loads[load].last_slot and at.back_min <= back_by
        if not in_time or not may_drive(data, load, shift):
            return False
    return True
