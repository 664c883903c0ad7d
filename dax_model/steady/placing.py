"""Giving the loads of a step's routes their starts and lines, earliest first."""

from dax_model.compiling import inlined
from dax_model.search.arrays import NONE, Data, Plan
from dax_model.search.editing import place, remove
from dax_model.search.repair import broken_trip
from dax_model.steady.arrays import Steady
from dax_model.steady.choosing import best_place
from dax_model.steady.moves import may_reopen, reopen_from
from dax_model.steady.replay import play_ahead
from dax_model.steady.sequences import link, unlink
from dax_model.steady.starts import first_start, placed_progress


@inlined
def place_routes(data: Data, plan: Plan, steady: Steady, moving: int) -> bool:
    """Put the routes into the plan, with the load `moving` in a new place. Tells whether they all fit.

    A trip may take the line time of a later one, and a natural load may lose the regular load before it.
    The route of such a trip is then placed anew as well.
    """
    lifted, checked, may_push = 0, 0, True
    while True:
        while lifted < steady.counts[0].routes:
            _lift(plan, data, steady, lifted)
            lifted += 1
        route, slot = _next_route(data, plan, steady)
        in_the_way = NONE
        if route != NONE:
            own = steady.routes[route]
            load = steady.route_loads[route, own.placed]
            best = best_place(data, plan, steady, route, slot, load == moving, may_push)
            if best.line == NONE:
                return False
            in_the_way = best.in_the_way
            may_push = in_the_way == NONE
            if may_push:
                place(data, plan, load, own.shift, best.line, best.slot)
                link(steady, plan, load, best.before)
                play_ahead(data, plan, steady, load)
                own.placed += 1
                continue
        while in_the_way == NONE:
            if checked == plan.counts[0].changes or not data.rules[0].needs_repairs:
                return True
            in_the_way = broken_trip(data, plan, checked)
            checked += in_the_way == NONE
        if not may_reopen(plan, steady, in_the_way):
            return False
        reopen_from(plan, steady, in_the_way)


@inlined
def _lift(plan: Plan, data: Data, steady: Steady, route: int) -> None:
    """Take out the shift's trips from the route's first change on."""
    load, position = plan.first_in_shift[steady.routes[route].shift], 0
    while load != NONE:
        trip = plan.trips[load]
        following = trip.next_in_shift
        if position >= steady.routes[route].placed:
            unlink(steady, load)
            remove(data, plan, load)
        load, position = following, position + 1


@inlined
def _next_route(data: Data, plan: Plan, steady: Steady) -> tuple[int, int]:
    """The route whose next load can start first, and that start."""
    chosen, first = NONE, 0
    for route in range(steady.counts[0].routes):
        own = steady.routes[route]
        if own.placed < own.length:
            at = placed_progress(data, plan, steady, route)
            slot = first_start(data, own.shift, at, steady.route_loads[route, own.placed])
            if chosen == NONE or slot < first:
                chosen, first = route, slot
    return chosen, first
