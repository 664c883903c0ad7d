"""A route is the loads of one shift, in order. A step edits a few routes before it changes the plan."""

from dax_model.compiling import inlined
from dax_model.search.arrays import NONE, Data, Plan
from dax_model.search.random import below
from dax_model.steady.arrays import MOST_ROUTES, Steady

SPARE = MOST_ROUTES
TRIES = 16


@inlined
def open_route(plan: Plan, steady: Steady, shift: int) -> int:
    """The shift's route in this step. At first it is as the plan has it."""
    if steady.shifts[shift].route == NONE:
        steady.shifts[shift].route = steady.counts[0].routes
        steady.counts[0].routes += 1
        _copy_from_plan(plan, steady, steady.shifts[shift].route, shift)
    return steady.shifts[shift].route


@inlined
def close_routes(steady: Steady) -> None:
    for route in range(steady.counts[0].routes):
        steady.shifts[steady.routes[route].shift].route = NONE
    steady.counts[0].routes = 0


@inlined
def splice(steady: Steady, route: int, at: int, removed: int, source: int, first: int, added: int) -> None:
    """Replace some loads of a route by some of another row of `route_loads`."""
    own, loads = steady.routes[route], steady.route_loads
    if added > removed:
        for index in range(own.length - 1, at + removed - 1, -1):
            loads[route, index + added - removed] = loads[route, index]
    else:
        for index in range(at + removed, own.length):
            loads[route, index + added - removed] = loads[route, index]
    for index in range(added):
        loads[route, at + index] = loads[source, first + index]
    own.length += added - removed
    own.placed = min(own.placed, at)


@inlined
def shift_near(data: Data, plan: Plan, slot: int) -> int:
    """A random shift that is on duty in the slot or soon after it, if a few tries find one."""
    shift = 0
    for _ in range(TRIES):
        shift = below(plan, len(data.shifts))
        hours = data.shifts[shift]
        if hours.first_slot - data.rules[0].typical_trip_slots <= slot < hours.end_slot:
            break
    return shift


@inlined
def skip_unchanged(plan: Plan, steady: Steady, route: int) -> bool:
    """Count the first loads of the route as placed, while they are as planned. Tells whether any differs."""
    own, load = steady.routes[route], plan.first_in_shift[steady.routes[route].shift]
    own.placed = 0
    while own.placed < own.length and load == steady.route_loads[route, own.placed]:
        own.placed, load = own.placed + 1, plan.trips[load].next_in_shift
    return own.placed < own.length or load != NONE


@inlined
def _copy_from_plan(plan: Plan, steady: Steady, route: int, shift: int) -> None:
    length, load = 0, plan.first_in_shift[shift]
    while load != NONE:
        steady.route_loads[route, length] = load
        length, load = length + 1, plan.trips[load].next_in_shift
    own = steady.routes[route]
    own.shift, own.length, own.placed = shift, length, length
