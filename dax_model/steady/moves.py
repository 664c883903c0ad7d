"""The changes that a step may propose. Each edits routes, and leaves the plan as it is."""

from dax_model.compiling import inlined
from dax_model.search.arrays import NONE, Array, Data, Plan
from dax_model.search.random import below, uniform
from dax_model.steady.arrays import MOST_ROUTES, Steady
from dax_model.steady.refilling import refill_routes
from dax_model.steady.routes import SPARE, open_route, shift_near, splice
from dax_model.steady.starts import earliest_progress

TRIES = 8


@inlined
def propose(data: Data, plan: Plan, steady: Steady) -> int:
    """Edit some routes at random. Gives a load that must leave its place, or NONE."""
    route = open_route(plan, steady, below(plan, len(data.shifts)))
    if uniform(plan) < steady.tuning[0].retime:
        return _place_anew(data, plan, steady, route)
    if uniform(plan) < steady.tuning[0].refill:
        refill_routes(data, plan, steady, route)
        return NONE
    has_traded = False
    for _ in range(3):
        choice = uniform(plan)
        if choice < steady.tuning[0].trade and not has_traded:
            has_traded = True
            _trade_with_pool(plan, steady, route)
        elif choice < steady.tuning[0].trade + steady.tuning[0].reorder:
            _reorder(plan, steady, route)
        else:
            other = _exchange(data, plan, steady, route)
            route = other if uniform(plan) < 0.5 else route
        if uniform(plan) > steady.tuning[0].further_move:
            break
    return NONE


@inlined
def propose_adding(data: Data, plan: Plan, steady: Steady, loads: Array, number: int) -> None:
    """The proposal with this number, of those that add one of the loads at each position of each route."""
    rest, index = divmod(number, len(loads))
    position, shift = divmod(rest, len(data.shifts))
    if plan.trips[loads[index]].shift == NONE:
        route = open_route(plan, steady, shift)
        if position <= steady.routes[route].length:
            insert(steady, route, position, 0, loads[index])


@inlined
def insert(steady: Steady, route: int, at: int, removed: int, load: int) -> None:
    steady.route_loads[SPARE, 0] = load
    splice(steady, route, at, removed, SPARE, 0, int(load != NONE))


@inlined
def _place_anew(data: Data, plan: Plan, steady: Steady, route: int) -> int:
    """Keep the routes, but seek new starts and lines from one trip on, and from up to two trips near it."""
    own = steady.routes[route]
    if not own.length:
        return NONE
    own.placed = below(plan, own.length)
    load = steady.route_loads[route, own.placed]
    n_lines, n_slots = plan.first_in_slot.shape
    wanted, reach = below(plan, 3), 2 * data.loads[load].hold_slots + 2
    for _ in range(TRIES * wanted):
        slot = min(max(plan.trips[load].slot + below(plan, 2 * reach + 1) - reach, 0), n_slots - 1)
        line = plan.trips[load].line if uniform(plan) < 0.3 else below(plan, n_lines)
        near = int(plan.first_in_slot[line, slot])
        if near != NONE and steady.counts[0].routes <= wanted:
            reopen_from(plan, steady, near)
    return load


@inlined
def may_reopen(plan: Plan, steady: Steady, load: int) -> bool:
    """A step takes in a few routes, each once, so that it comes to an end."""
    return steady.counts[0].routes < MOST_ROUTES and steady.shifts[plan.trips[load].shift].route == NONE


@inlined
def reopen_from(plan: Plan, steady: Steady, load: int) -> int:
    """Open the route of a planned load, so that it and the later ones are placed anew."""
    route, position = open_route(plan, steady, plan.trips[load].shift), 0
    while steady.route_loads[route, position] != load:
        position += 1
    steady.routes[route].placed = min(steady.routes[route].placed, position)
    return route


@inlined
def _trade_with_pool(plan: Plan, steady: Steady, route: int) -> None:
    """Take in an unplanned load for up to two of the route's, or only drop those."""
    length, unplanned = steady.routes[route].length, plan.counts[0].unplanned
    load = plan.pool[below(plan, unplanned)] if unplanned and uniform(plan) < 0.95 else NONE
    removed = min(_few(plan), length)
    insert(steady, route, below(plan, length - removed + 1), removed, load)


@inlined
def _reorder(plan: Plan, steady: Steady, route: int) -> None:
    length = steady.routes[route].length
    if length > 1:
        old, new = below(plan, length), below(plan, length - 1)
        load = steady.route_loads[route, old]
        for at, removed, added in ((old, 1, NONE), (new + (new >= old), 0, load)):
            insert(steady, route, at, removed, added)


@inlined
def _exchange(data: Data, plan: Plan, steady: Steady, route: int) -> int:
    """Exchange up to two loads in a row, or the rest of the route, with another shift. Gives its route."""
    own, loads = steady.routes[route], steady.route_loads
    tails, given = uniform(plan) < steady.tuning[0].exchange_tails, min(_few(plan), own.length)
    at = below(plan, own.length - given + 1)
    slot = earliest_progress(data, plan, steady, route, at).free_slot
    if at < own.length and uniform(plan) < steady.tuning[0].exchange_far:
        facts = data.loads[loads[route, at]]
        slot = facts.first_slot + below(plan, facts.last_slot - facts.first_slot + 1)
    slot += below(plan, data.rules[0].typical_trip_slots + 1) - data.rules[0].typical_trip_slots // 2

    shift = shift_near(data, plan, slot)
    if shift == own.shift:
        return route
    other = open_route(plan, steady, shift)
    length, other_at, free = steady.routes[other].length, 0, data.shifts[shift].first_slot
    while other_at < length:
        facts = data.loads[loads[other, other_at]]
        free = max(free, facts.first_slot) + facts.trip_slots
        if free - facts.trip_slots // 2 > slot:
            break
        other_at += 1
    received = min(max(_few(plan), int(given == 0)), length - other_at)
    if tails:
        given, received = own.length - at, length - other_at
    for index in range(given):
        loads[SPARE, index] = loads[route, at + index]
    splice(steady, route, at, given, other, other_at, received)
    splice(steady, other, other_at, received, SPARE, 0, given)
    return other


@inlined
def _few(plan: Plan) -> int:
    choice = uniform(plan)
    return int(choice > 0.2) + int(choice > 0.8)
