"""A shift's best route through some of the loads, given all other routes: a longest path, found backwards."""

import math

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from dax_model.compiling import compiled, inlined
from dax_model.penalty.arrays import MAX_CANDIDATES, Routes
from dax_model.penalty.booking import book
from dax_model.penalty.costs import load_cost, set_line_costs
from dax_model.problem.clock import FOREVER
from dax_model.search.arrays import NONE, Data
from dax_model.search.editing import timing_value
from dax_model.search.fitting import bay_is_free, last_return_min, may_drive
from dax_model.search.random import below
from dax_model.search.timetable.paths import PAUSES, ends_at_trip, last_slot_in, pause_end_slot, shift_states
from dax_model.search.timetable.states import N_STATES, barred_types, is_no_worse, state_after

FREE_CANDIDATES, OTHER_CANDIDATES, MOST_LOOKS = 28, 12, 600


@compiled
def reroute(data: Data, routes: Routes, shift: int) -> None:
    first, end, own = data.shifts[shift].first_slot, data.shifts[shift].end_slot, routes.shifts[shift]
    if first >= end:
        return
    book(data, routes, shift, -1)
    _gather_candidates(data, routes, shift)
    set_line_costs(data, routes, first, end)
    _label(data, routes, shift)
    own.trips, at = 0, first * N_STATES + shift_states(data, shift)[0]
    while at != NONE:
        label = routes.labels[at]
        if label.candidate != NONE:
            trip = routes.trips[shift, own.trips]
            trip.load, trip.slot = routes.candidates[label.candidate].load, at // N_STATES
            own.trips += 1
        at = label.leads_to
    book(data, routes, shift, 1)


@inlined
def _gather_candidates(data: Data, routes: Routes, shift: int) -> None:
    """The shift's own loads, then some that have a price but no shift, then any others at random."""
    n_loads, count = len(data.loads), 0
    routes.totals[0].reroutes += 1
    for index in range(routes.shifts[shift].trips):
        count = _offer(data, routes, shift, routes.trips[shift, index].load, count)
    load, most = below(routes, n_loads), count + FREE_CANDIDATES
    for _ in range(min(n_loads, MOST_LOOKS)):
        load = load + 1 if load + 1 < n_loads else 0
        use = routes.load_use[load]
        if use.used == 0 and use.price > use.least_price:
            count = _offer(data, routes, shift, load, count)
            if count >= most:
                break
    most = count + OTHER_CANDIDATES
    for _ in range(min(n_loads, MOST_LOOKS)):
        count = _offer(data, routes, shift, below(routes, n_loads), count)
        if count >= most:
            break


@compiled
def _offer(data: Data, routes: Routes, shift: int, load: int, count: int) -> int:
    """Make the load a candidate if it fits the shift and is none yet. Gives the new count."""
    facts, own, hours = data.loads[load], routes.loads[load], data.shifts[shift]
    first = max(facts.first_slot, hours.first_slot)
    back_min = last_return_min(data, load, shift, hours.end_min)
    last = min(own.last_slot, (back_min - facts.trip_min) // data.rules[0].slot_min)
    is_new = own.seen_in != routes.totals[0].reroutes
    if first > last or count == MAX_CANDIDATES or not (is_new and may_drive(data, load, shift)):
        return count
    own.seen_in, candidate = routes.totals[0].reroutes, routes.candidates[count]
    candidate.load, candidate.type = load, facts.type
    candidate.trip_slots, candidate.hold_slots = facts.trip_slots, facts.hold_slots
    candidate.value = facts.best_value + data.shift_value[shift, facts.kind] - load_cost(routes, load)
    routes.toggled[first] ^= 1 << count
    routes.toggled[last + 1] ^= 1 << count
    return count + 1


@inlined
def _label(data: Data, routes: Routes, shift: int) -> None:
    first, end = data.shifts[shift].first_slot, data.shifts[shift].end_slot
    worst, may_start = shift_states(data, shift)[1], 0
    for slot in range(end, first - 1, -1):
        for state in range(worst + 1):
            if not is_no_worse(state, worst):
                continue
            label, last = routes.labels[slot * N_STATES + state], last_slot_in(data, shift, state)
            label.value = 0.0 if last == FOREVER else -math.inf
            label.candidate, label.leads_to, label.taken = NONE, NONE, 0
            if slot <= last:
                _add_pauses(data, routes, shift, slot, state, end)
                _add_trips(data, routes, shift, may_start, slot, state)
        may_start ^= routes.toggled[slot]
        routes.toggled[slot] = 0


@inlined
def _add_pauses(data: Data, routes: Routes, shift: int, slot: int, state: int, end: int) -> None:
    label = routes.labels[slot * N_STATES + state]
    for pause in PAUSES:
        until = pause_end_slot(data, shift, state, pause, slot, end)
        if until != NONE:
            at = until * N_STATES + state - pause
            after = routes.labels[np.uint64(at)]
            if after.value > label.value and (after.candidate != NONE or not ends_at_trip(pause)):
                label.value, label.leads_to, label.taken = after.value, at, after.taken


@inlined
def _add_trips(data: Data, routes: Routes, shift: int, offered: int, slot: int, state: int) -> None:
    """Try each of the `offered` candidates, which are a set of bits."""
    label, tracked = routes.labels[slot * N_STATES + state], shift_states(data, shift)[2]
    barred, best, chosen, leads_to = barred_types(state), label.value, NONE, NONE
    while offered:
        index, offered = trailing_zeros(offered), offered & (offered - 1)
        # An unsigned index spares numba's test for a negative one.
        candidate = routes.candidates[np.uint64(index)]
        at = (slot + candidate.trip_slots) * N_STATES + state_after(state, candidate.type, tracked)
        after, row = routes.labels[np.uint64(at)], np.uint64(candidate.type >> 1)
        value = candidate.value + after.value + routes.start_credit[row, np.uint64(slot)]
        value -= routes.end_cost[row, np.uint64(slot + candidate.hold_slots)]
        if value <= best or after.taken >> index & 1 or candidate.type & barred:
            continue
        # So far the load has counted at its best start, which is quicker and rules out most.
        value += timing_value(data, candidate.load, shift, slot) - data.loads[candidate.load].best_value
        if value > best and bay_is_free(data, routes.bay_room, candidate.load, slot):
            best, chosen, leads_to = value, index, at
    if chosen != NONE:
        label.value, label.candidate, label.leads_to = best, chosen, leads_to
        label.taken = routes.labels[leads_to].taken | 1 << chosen
