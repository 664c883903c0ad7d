"""The loop of the steady search."""

import math

from dax_model.compiling import entry_point, inlined
from dax_model.search.arrays import NONE, Array, Data, Plan
from dax_model.search.editing import keep, rank_change, undo
from dax_model.search.random import uniform
from dax_model.search.timetable.progress import after_trip, before_any_trip
from dax_model.steady.arrays import MOST_ROUTES, Steady
from dax_model.steady.congestion import measure_congestion
from dax_model.steady.estimates import delay_cost, share_value, truck_after, truck_before, whole_estimate
from dax_model.steady.moves import propose, propose_adding
from dax_model.steady.placing import place_routes
from dax_model.steady.replay import driver_ready, play, replay, undo_days
from dax_model.steady.routes import close_routes, open_route, skip_unchanged
from dax_model.steady.sequences import empty_sequences, link, undo_links
from dax_model.steady.starts import first_start, is_possible


@entry_point
def play_all(data: Data, plan: Plan, steady: Steady, in_order: Array) -> None:
    """Play the planned loads, given by start and number, after the plan or the days have been replaced."""
    counts = steady.counts[0]
    empty_sequences(steady)
    for index in range(len(in_order) - 1, -1, -1):
        link(steady, plan, in_order[index], steady.rules[0].first_line + plan.trips[in_order[index]].line)
    counts.relinked = counts.touched = 0
    for block in range(steady.rules[0].blocks):
        for index in range(len(in_order)):
            steady.kept[block, in_order[index]] = play(data, plan, steady, block, in_order[index])
    for round_number in range(2):  # The congestion follows from the routes' costs of delay, and changes them.
        if round_number:
            measure_congestion(data, plan, steady, in_order)
        for shift in range(len(data.shifts)):
            _note_route(data, plan, steady, open_route(plan, steady, shift))
            close_routes(steady)


@entry_point
def anneal(data: Data, plan: Plan, steady: Steady, temperature: float, steps: int, adding: Array) -> None:
    """Take steps at one temperature. They are random, unless there are loads to try `adding` everywhere."""
    counts = steady.counts[0]
    for number in range(steps):
        if data.alarm[0].is_late:
            return
        moving = NONE
        if len(adding):
            propose_adding(data, plan, steady, adding, number)
        else:
            moving = propose(data, plan, steady)
        if moving != NONE or _is_possible(data, plan, steady):
            least_gain = temperature * math.log(1.0 - uniform(plan))
            if (
                moving != NONE
                or _estimated_gain(data, plan, steady)
                + steady.tuning[0].estimate_margin_worth * uniform(plan)
                > least_gain
            ):
                if place_routes(data, plan, steady, moving) and _gains(data, plan, steady, least_gain):
                    keep(plan)
                    _open_truck_partners(data, plan, steady)
                    for route in range(counts.routes):
                        _note_route(data, plan, steady, route)
                else:
                    undo(data, plan)
                    undo_links(steady)
                    undo_days(steady)
                counts.relinked = counts.touched = counts.saved = 0
        close_routes(steady)


@inlined
def _is_possible(data: Data, plan: Plan, steady: Steady) -> bool:
    route = 0
    while route < steady.counts[0].routes and is_possible(data, plan, steady, route):
        route += 1
    return route == steady.counts[0].routes


@inlined
def _estimated_gain(data: Data, plan: Plan, steady: Steady) -> float:
    """Minus infinity for a step that changes nothing."""
    gain, changes = 0.0, False
    for route in range(steady.counts[0].routes):
        if skip_unchanged(plan, steady, route):
            shift, changes = steady.shifts[steady.routes[route].shift], True
            gain += whole_estimate(data, plan, steady, route) - shift.estimate
            gain += share_value(data, steady, route) - shift.share
    return gain if changes else -math.inf


@inlined
def _gains(data: Data, plan: Plan, steady: Steady, least_gain: float) -> bool:
    """Whether the step gains enough over all blocks. One that falls well short is given up after a few."""
    ranks = rank_change(data, plan)
    if ranks < 0:
        return False
    if ranks > 0:
        least_gain = -math.inf
    for route in range(steady.counts[0].routes):
        least_gain -= share_value(data, steady, route) - steady.shifts[steady.routes[route].shift].share
    total, blocks = 0.0, steady.rules[0].blocks
    for block in range(blocks):
        total += replay(data, plan, steady, block)
        if (
            total / (block + 1)
            + steady.tuning[0].block_margin_worth * math.sqrt(1 / (block + 1) - 1 / blocks)
            <= least_gain
        ):
            return False
    return True


@inlined
def _note_route(data: Data, plan: Plan, steady: Steady, route: int) -> None:
    """Keep what later steps compare with, for a route that is now in the plan."""
    number = steady.routes[route].shift
    shift = steady.shifts[number]
    shift.estimate, shift.share = whole_estimate(data, plan, steady, route), share_value(data, steady, route)
    at = before_any_trip(data, plan, number)
    for position in range(steady.routes[route].length):
        load = steady.route_loads[route, position]
        trip, notes, ready = plan.trips[load], steady.loads[load], driver_ready(data, plan, steady, 0, load)
        notes.was_line, notes.was_slot = trip.line, trip.slot
        notes.first_start = first_start(data, number, at, load)
        notes.delay_cost = delay_cost(data, plan, steady, route, position, at, trip.slot, ready)
        at = after_trip(data, number, at, load, trip.slot)


@inlined
def _open_truck_partners(data: Data, plan: Plan, steady: Steady) -> None:
    """The estimates of the shifts before and after a changed one, in the same truck, have changed too."""
    for route in range(steady.counts[0].routes):
        shift = steady.routes[route].shift
        if steady.shifts[shift].truck != NONE:
            for load in (truck_before(data, steady, shift), truck_after(data, steady, shift)):
                if load < len(data.loads) and steady.counts[0].routes < MOST_ROUTES:
                    open_route(plan, steady, plan.trips[load].shift)
