"""Choosing a trip's line and start: where it loses least by waiting, and by making the next trip wait.

Between two trips of a line only the first start that fits is tried, since a later one gains nothing.
"""

import math
from typing import NamedTuple

from dax_model.compiling import inlined
from dax_model.search.arrays import NONE, Data, Plan
from dax_model.search.fitting import fits, may_start
from dax_model.search.random import below, uniform
from dax_model.search.timetable.progress import pause_min
from dax_model.simulation.day_vectors import Days, greater, lesser, mean, read
from dax_model.simulation.delays import LOADING
from dax_model.steady.arrays import AFTER, LINE, LINE_STATE, Steady
from dax_model.steady.estimates import back_before, delay_cost
from dax_model.steady.moves import may_reopen
from dax_model.steady.replay import driver_ready, first_row
from dax_model.steady.starts import latest_start, placed_progress

LINES_TRIED = 6


class Request(NamedTuple):
    """A load that needs a place."""

    load: int
    shift: int
    first_slot: int
    last_slot: int
    ready_min: float  # when its driver is there, on average
    delay_cost: float  # for each minute after that
    must_move: bool
    may_push: bool  # whether it may take the line time of a later trip


class Place(NamedTuple):
    cost: float
    line: int
    slot: int
    before: int  # the node before it on the line
    in_the_way: int  # a trip that has to leave first, or NONE


@inlined
def best_place(
    data: Data,
    plan: Plan,
    steady: Steady,
    route: int,
    first: int,
    must_move: bool,
    may_push: bool,
) -> Place:
    """The place of the route's next load. It tries its own line and a few others, or all if none takes it."""
    own, loads = steady.routes[route], steady.route_loads
    load = loads[route, own.placed]
    last, best = latest_start(data, steady, route, own.placed), Place(math.inf, NONE, NONE, NONE, NONE)
    if first > last:
        return best
    at = placed_progress(data, plan, steady, route)
    ready = back_before(data, steady, route, own.placed) + pause_min(data, own.shift, at, load, first)
    ready = greater(ready, first * data.rules[0].slot_min)
    cost = steady.tuning[0].knock_on_worth + delay_cost(
        data, plan, steady, route, own.placed, at, first, ready
    )
    request = Request(load, own.shift, first, last, mean(ready), cost, must_move, may_push)

    facts, n_lines = data.loads[load], len(data.lines)
    own_line = facts.old_line if facts.old_shift == own.shift else steady.loads[load].was_line
    other_line = below(plan, n_lines)
    for tried in range(n_lines + 1):
        if tried > LINES_TRIED and best.line != NONE:
            break
        other_line = other_line + 1 if other_line + 1 < n_lines else 0
        line = other_line if tried else own_line
        if line != NONE and (line != own_line or not tried) and data.may_load[facts.line_set, line]:
            best = _best_on_line(data, plan, steady, request, ready, line, best)
    return best


@inlined
def _best_on_line(
    data: Data, plan: Plan, steady: Steady, request: Request, ready: Days, line: int, best: Place
) -> Place:
    load, n_loads, slot_min = request.load, len(data.loads), data.rules[0].slot_min
    facts, was, one_at_a_time = data.loads[load], steady.loads[load], steady.queues.queues[line].depth == 1
    old_slot = facts.old_slot if facts.old_shift == request.shift and facts.old_line == line else NONE
    before, tried_after = _trip_before(plan, steady, line, request.first_slot), NONE
    for slot in range(request.first_slot, request.last_slot + 1):
        after = steady.links[before, LINE + AFTER]
        while after < n_loads and plan.trips[after].slot < slot:
            before, after = after, steady.links[after, LINE + AFTER]
        if slot != old_slot:
            if (slot * slot_min - request.ready_min) * request.delay_cost > best.cost + steady.tuning[
                0
            ].staying_worth:
                if slot > old_slot:
                    break
                continue
            if before == tried_after or not may_start(data, load, slot):
                continue
            if one_at_a_time and before < n_loads and _is_loading(data, plan, before, slot):
                continue
        as_it_was = line == was.was_line and slot == was.was_slot
        pushes = one_at_a_time and after < n_loads and plan.trips[after].slot < slot + facts.hold_slots
        cost = (
            _waiting_cost(data, plan, steady, request, greater(ready, slot * slot_min), line, before)
            + facts.delay_penalty * (slot - request.first_slot)
            + steady.tuning[0].pushing_worth * pushes
            + steady.tuning[0].place_noise_worth * (3 if request.must_move else 1) * uniform(plan)
            - steady.tuning[0].staying_worth * as_it_was
            - data.rules[0].keep_bonus * (slot == old_slot)
        )
        if cost < best.cost and not (as_it_was and request.must_move):
            if pushes:
                if request.may_push and may_reopen(plan, steady, after):
                    best = Place(cost, line, slot, before, after)
            elif fits(data, plan, load, request.shift, line, slot):
                best = Place(cost, line, slot, before, NONE)
            else:
                continue
        tried_after = before
    return best


@inlined
def _waiting_cost(
    data: Data, plan: Plan, steady: Steady, request: Request, ready: Days, line: int, before: int
) -> float:
    """What the trip loses by waiting behind the node `before`, and what the next trip on the line loses."""
    last_row = first_row(steady, 0, before) + LINE_STATE + steady.queues.queues[line].depth - 1
    line_free = read(steady.days, last_row)
    begin = greater(ready, line_free)
    cost = request.delay_cost * (mean(begin) - request.ready_min)
    after, hold_min = steady.links[before, LINE + AFTER], steady.rules[0].line_hold_min
    if after >= len(data.loads):
        return cost
    loading = read(steady.days, first_row(steady, 0, request.load) + LOADING)
    free_again = begin + hold_min if hold_min else begin + loading
    if steady.queues.queues[line].depth > 1:
        free_again = lesser(free_again, read(steady.days, last_row - 1))
    held_up = greater(free_again - greater(driver_ready(data, plan, steady, 0, after), line_free), 0.0)
    notes = steady.loads[after]
    return cost + (
        steady.tuning[0].knock_on_worth
        + notes.delay_cost
        + steady.tuning[0].handed_on_share * notes.hold_cost
    ) * mean(held_up)


@inlined
def _is_loading(data: Data, plan: Plan, load: int, slot: int) -> bool:
    return plan.trips[load].slot + data.loads[load].hold_slots > slot


@inlined
def _trip_before(plan: Plan, steady: Steady, line: int, slot: int) -> int:
    """A trip in the line's last slot with a start before this one, or the line's head."""
    for earlier in range(slot - 1, -1, -1):
        if plan.first_in_slot[line, earlier] != NONE:
            return int(plan.first_in_slot[line, earlier])
    return steady.rules[0].first_line + line
