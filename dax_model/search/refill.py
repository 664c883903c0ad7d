"""Recreate: fill an idle stretch of a shift by a longest path over time through the unplanned loads."""

import math
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from dax_model.compiling import compiled, inlined
from dax_model.problem.clock import FOREVER
from dax_model.search.arrays import NONE, Data, Plan, Scratch
from dax_model.search.editing import place, timing_value
from dax_model.search.fitting import back_slot, bay_is_free, gap_from, last_return_min, may_drive
from dax_model.search.labels import UNREACHED, WAITING, cost_of_ending, extend, is_dominated, take_pauses
from dax_model.search.line_choice import best_fitting_line, can_stay, has_line, survey_lines
from dax_model.search.random import below, uniform
from dax_model.search.timetable.paths import gap_states
from dax_model.search.timetable.planned import Gap, gap_around, start_min
from dax_model.search.timetable.states import barred_types, latest_return_min, state_after

JUST_REMOVED = 16
POOL_LOOKS = 300
OVERLOOK = 0.02  # The chance that a step ignores a load, so that no load can always hide another.


class StepWeights(NamedTuple):
    """What one step adds to the values of trips. They are drawn anew for each step."""

    prices: float  # the share of the prices of loads and line time that is charged
    noise: float  # on the value of loads and starts
    late_start_bonus: float  # the reward for each slot that a start is later
    line_fit_bonus: float  # the reward for a start just as a line comes free
    ranks: float  # the share of the ranks' bonuses that is earned


class Path(NamedTuple):
    """The slots and the states of one longest path."""

    first: int  # the first start
    last: int  # the last start
    end: int  # the last return
    states: int
    first_state: int
    tracked: int  # the types of load that change the state


@compiled
def refill(data: Data, plan: Plan, scratch: Scratch, shift: int, slot: int, weights: StepWeights) -> None:
    """Fill the time around the slot in which the shift and its truck are idle."""
    first, end_min, _ = gap_from(data, plan, shift, slot)
    gap = gap_around(data, plan, shift, slot)
    first = first if gap.before == NONE else max(first, back_slot(data, plan, gap.before))
    end_min = end_min if gap.after == NONE else min(end_min, start_min(data, plan, gap.after))
    count = _gather_candidates(data, plan, scratch, shift, first, end_min, weights)
    if count == 0:
        return
    slot_min = data.rules[0].slot_min
    end = (end_min + slot_min - 1) // slot_min
    first, last, types = end, first, 0 if gap.after == NONE else data.loads[gap.after].type
    for index in range(count):
        first = min(first, scratch.candidates[index].first_slot)
        last = max(last, scratch.candidates[index].last_slot)
        types |= data.loads[scratch.candidates[index].load].type
    survey_lines(data, plan, scratch, first, last, end_min, weights.noise, weights.line_fit_bonus)
    states, first_state, tracked = gap_states(data, plan, shift, gap, first, types)
    path = Path(first, last, end, states, first_state, tracked)
    label = _find_longest_path(data, plan, scratch, shift, gap, path, count, weights)

    while scratch.labels[label].came_from != NONE:
        came_from, index = scratch.labels[label].came_from, scratch.labels[label].candidate
        if index != NONE:
            load, start = scratch.candidates[index].load, came_from // path.states
            line = best_fitting_line(data, plan, scratch, load, shift, start)
            # The path does not see what its own loads do to each other's lines and bays.
            if line != NONE and bay_is_free(data, plan.bay_room, load, start):
                place(data, plan, load, shift, line, start)
        label = came_from


@inlined
def _gather_candidates(
    data: Data, plan: Plan, scratch: Scratch, shift: int, first: int, end_min: int, weights: StepWeights
) -> int:
    """List unplanned loads that fit the stretch: those just removed, then others from a random place on."""
    rules, unplanned = data.rules[0], plan.counts[0].unplanned
    recent = min(unplanned, JUST_REMOVED)
    others, count = unplanned - recent, 0
    at = below(plan, others)
    for look in range(min(unplanned, POOL_LOOKS)):
        if look < recent:
            load = plan.pool[unplanned - 1 - look]
        else:
            at = at + 1 if at + 1 < others else 0
            load = plan.pool[at]
        facts = data.loads[load]
        first_slot = max(first, facts.first_slot)
        if first_slot > facts.last_slot or first_slot * rules.slot_min + facts.trip_min > end_min:
            continue
        last_slot = (last_return_min(data, load, shift, end_min) - facts.trip_min) // rules.slot_min
        if first_slot > last_slot or not may_drive(data, load, shift) or uniform(plan) < OVERLOOK:
            continue
        candidate = scratch.candidates[count]
        candidate.load, candidate.first_slot = load, first_slot
        candidate.last_slot = min(facts.last_slot, last_slot)
        candidate.hold_slots, candidate.old_slot = facts.hold_slots, facts.old_slot
        candidate.value = (
            facts.best_value
            + data.shift_value[shift, facts.kind]
            - weights.prices * data.load_price[load]
            + weights.noise * (uniform(plan) - 0.6)
            + weights.ranks * facts.rank_bonus
            + 1e-9  # Of equal paths, the one with more loads wins.
        )
        count += 1
        if count == len(scratch.candidates):
            break
    return count


@inlined
def _find_longest_path(
    data: Data,
    plan: Plan,
    scratch: Scratch,
    shift: int,
    gap: Gap,
    path: Path,
    count: int,
    weights: StepWeights,
) -> int:
    """Label each slot and state with the best trips that are back by then, and give the label to end on."""
    labels, states = scratch.labels, path.states
    for at in range(path.first * states, (path.end + 1) * states):
        labels[at].value = UNREACHED
    origin = labels[path.first * states + path.first_state]
    origin.value, origin.taken, origin.came_from, origin.candidate = 0.0, 0, NONE, NONE
    origin.free_min = -FOREVER  # The gap knows when a pause can begin.
    for index in range(count):
        candidate = scratch.candidates[index]
        facts = data.loads[candidate.load]
        candidate.labels_on = facts.trip_slots * states + state_after(0, facts.type, path.tracked)
        scratch.starts[candidate.first_slot].toggled ^= 1 << index
        scratch.starts[candidate.last_slot + 1].toggled ^= 1 << index

    best, most, may_start = path.end, -math.inf, 0
    for slot in range(path.first, path.end + 1):
        may_start ^= scratch.starts[slot].toggled
        scratch.starts[slot].toggled = 0
        for state in range(states - 1 if states > 1 else -1, -1, -1):
            label = labels[slot * states + state]
            if label.value > UNREACHED and label.free_min != WAITING:
                take_pauses(data, labels, shift, gap, slot, state, states, path.end)
                if label.value > most and (label.candidate != NONE or label.came_from == NONE):
                    value = label.value - cost_of_ending(data, plan, shift, gap, state, label.free_min)
                    if value > most:
                        best, most = slot * states + state, value
        for state in range(states if slot < path.end else 0):
            at = slot * states + state
            if labels[at].value > UNREACHED and not (state and is_dominated(labels, at, state)):
                extend(labels, at, at + states, WAITING)
                offered = may_start & ~labels[at].taken
                if offered and not data.alarm[0].is_overdue:
                    _add_trips(data, plan, scratch, shift, path, offered, slot, state, weights)
    return best


@inlined
def _add_trips(
    data: Data,
    plan: Plan,
    scratch: Scratch,
    shift: int,
    path: Path,
    offered: int,
    slot: int,
    state: int,
    weights: StepWeights,
) -> None:
    """Extend a label by each of the `offered` candidates, which are a set of bits."""
    source = slot * path.states + state
    now_min, label = slot * data.rules[0].slot_min, scratch.labels[source]
    longest_min, barred = latest_return_min(data, shift, state) - now_min, barred_types(state)
    so_far = label.value + scratch.starts[slot].bonus
    so_far += weights.late_start_bonus * (slot - (path.first if weights.late_start_bonus > 0 else path.last))
    # An unsigned index into these spares numba's test for a negative one.
    labels_on = scratch.labels[source - state + state_after(state, 0, 0) :]  # A candidate adds its own part.
    prices_on = data.line_price_until[slot:]
    while offered and longest_min > 0:
        index, offered = trailing_zeros(offered), offered & (offered - 1)
        candidate = scratch.candidates[np.uint64(index)]
        value = so_far + candidate.value
        value -= weights.prices * (prices_on[np.uint64(candidate.hold_slots)] - prices_on[0])
        if candidate.old_slot == slot and can_stay(data, plan, candidate.load, shift, slot):
            value += data.rules[0].keep_bonus
        back = labels_on[np.uint64(candidate.labels_on)]
        if value <= back.value:
            continue
        load = candidate.load
        facts = data.loads[load]
        if not has_line(data, plan, scratch, load, shift, slot) or facts.type & barred:
            continue
        # So far the load has counted at its best start, which is quicker and rules out most.
        value += timing_value(data, load, shift, slot) - facts.best_value
        value -= facts.delay_penalty * (slot - facts.first_slot)
        if (
            value > back.value
            and facts.trip_min <= longest_min
            and bay_is_free(data, plan.bay_room, load, slot)
        ):
            back.value, back.came_from, back.candidate = value, source, index
            back.taken, back.free_min = label.taken | 1 << index, now_min + facts.trip_min
