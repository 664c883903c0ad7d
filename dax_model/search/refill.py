"""Recreate: fill an idle stretch of a shift by a longest path over time through the unplanned loads."""

from typing import NamedTuple

import numpy as np

from dax_model.compiling import compiled, inlined
from dax_model.search.arrays import (
    ANY_LINE,
    MAX_LINES_TRIED,
    MEDICAL,
    NATURAL,
    NONE,
    REGULAR,
    Data,
    Plan,
    Scratch,
)
from dax_model.search.editing import place, timing_value
from dax_model.search.fitting import (
    allowed_types,
    bay_is_free,
    gap_from,
    line_takes,
    may_drive,
    slot_after,
    types_before,
)
from dax_model.search.random import below, uniform

JUST_REMOVED = 16
POOL_LOOKS = 300
OVERLOOK = 0.02  # The chance that a step ignores a load, so that no load can always hide another.


class StepWeights(NamedTuple):
    """What one step adds to the values of trips. They are drawn anew for each step."""

    prices: float  # the share of the prices of loads and line time that is charged
    noise: float  # on the value of loads and starts
    late_start_bonus: float  # the reward for each slot that a start is later
    line_fit_bonus: float  # the reward for a start just as a line comes free


@compiled
def refill(data: Data, plan: Plan, scratch: Scratch, shift: int, slot: int, weights: StepWeights) -> None:
    """Fill the shift's idle stretch around the slot."""
    first, end_min, _ = gap_from(data, plan, shift, slot)
    count = _gather_candidates(data, plan, scratch, shift, first, end_min, weights)
    if count == 0:
        return
    slot_min = data.rules[0].slot_min
    end = (end_min + slot_min - 1) // slot_min
    first, last = end, first
    for index in range(count):
        first = min(first, scratch.candidates[index].first_slot)
        last = max(last, scratch.candidates[index].last_slot)
    _survey_lines(data, plan, scratch, first, last, end_min, weights)
    _find_longest_path(data, plan, scratch, shift, count, first, last, end, weights)

    node = end
    while node > first:
        start, index = scratch.nodes[node].came_from, scratch.nodes[node].candidate
        if index != NONE:
            load = scratch.candidates[index].load
            line = _best_fitting_line(data, plan, scratch, load, shift, start)
            # The path does not see what its own loads do to each other's lines and bays.
            if line != NONE and bay_is_free(data, plan, load, start):
                place(data, plan, load, shift, line, start)
        node = start


@compiled
def choose_lines(plan: Plan, scratch: Scratch) -> None:
    """Pick the lines that this step may use: those where it made room, then others."""
    n_lines = plan.line_room.shape[0]
    plan.counts[0].lines_tried = 0
    for index in range(plan.counts[0].changes):
        if not plan.journal[index].placed and plan.counts[0].lines_tried < MAX_LINES_TRIED - 1:
            _try_line(plan, scratch, plan.journal[index].line)
    line = below(plan, n_lines)
    while plan.counts[0].lines_tried < min(n_lines, MAX_LINES_TRIED):
        _try_line(plan, scratch, line)
        line = line + 1 if line + 1 < n_lines else 0


@inlined
def _try_line(plan: Plan, scratch: Scratch, line: int) -> None:
    count = plan.counts[0].lines_tried
    for index in range(count):
        if scratch.lines_tried[index] == line:
            return
    scratch.lines_tried[count] = line
    plan.counts[0].lines_tried += 1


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
        if not may_drive(data, load, shift) or uniform(plan) < OVERLOOK:
            continue
        candidate = scratch.candidates[count]
        candidate.load, candidate.first_slot = load, first_slot
        candidate.last_slot = min(facts.last_slot, (end_min - facts.trip_min) // rules.slot_min)
        candidate.trip_slots, candidate.hold_slots = facts.trip_slots, facts.hold_slots
        candidate.old_slot = facts.old_slot
        candidate.value = (
            facts.best_value
            + data.shift_value[shift, facts.kind]
            - weights.prices * data.load_price[load]
            + weights.noise * (uniform(plan) - 0.6)
            + facts.rank_bonus
            + 1e-9  # Of equal paths, the one with more loads wins.
        )
        count += 1
        if count == len(scratch.candidates):
            break
    return count


@inlined
def _survey_lines(
    data: Data, plan: Plan, scratch: Scratch, first: int, last: int, end_min: int, weights: StepWeights
) -> None:
    """For each start, how long a load of each type could hold one of the step's lines."""
    rules = data.rules[0]
    for slot in range(first, last + 1):
        node = scratch.nodes[slot]
        node.regular_min = node.medical_min = node.natural_min = 0
        node.bonus = 0.27 * weights.noise * uniform(plan)
    for tried in range(plan.counts[0].lines_tried):
        line = scratch.lines_tried[tried]
        before = types_before(data, plan, line, first) if rules.has_naturals else REGULAR
        checkpoint, next_start, free_min = 0, NONE, 1
        for slot in range(first, last + 1):
            start_min, here, was_full = slot * rules.slot_min, plan.types_in_slot[line, slot], free_min == 0
            checkpoint = max(checkpoint, data.checkpoint_from[start_min])
            while data.checkpoint_min[checkpoint] < end_min and plan.line_room[line, checkpoint] > 0:
                checkpoint += 1
            free_min = data.checkpoint_min[checkpoint] - start_min
            if free_min > 0:
                allowed = REGULAR | MEDICAL
                if rules.has_naturals:
                    if next_start <= slot:
                        next_start = slot_after(data, plan, line, slot)
                    allowed = allowed_types(data, before, here, plan.types_in_slot[line, next_start])
                node = scratch.nodes[slot]
                node.regular_min = max(node.regular_min, free_min)
                node.medical_min = max(node.medical_min, free_min if allowed & MEDICAL else 0)
                node.natural_min = max(node.natural_min, free_min if allowed & NATURAL else 0)
                if was_full:
                    node.bonus += weights.line_fit_bonus
            if here or rules.adjacent_only:
                before = here


@inlined
def _find_longest_path(
    data: Data,
    plan: Plan,
    scratch: Scratch,
    shift: int,
    count: int,
    first: int,
    last: int,
    end: int,
    weights: StepWeights,
) -> None:
    """Label each slot with the best trips that are back by then. No load is taken twice."""
    nodes = scratch.nodes
    for slot in range(first, end + 1):
        nodes[slot].value = -1.0
    nodes[first].value, nodes[first].taken = 0.0, 0
    for slot in range(first, end):
        node = nodes[slot]
        if node.value > nodes[slot + 1].value:
            idle = nodes[slot + 1]
            idle.value, idle.came_from, idle.candidate, idle.taken = node.value, slot, NONE, node.taken
        if slot > last:
            continue
        so_far = (
            node.value
            + node.bonus
            + weights.late_start_bonus * (slot - (first if weights.late_start_bonus > 0 else last))
        )
        # An unsigned index into these spares numba's test for a negative one.
        nodes_on, prices_on = nodes[slot:], data.line_price_until[slot:]
        for index in range(count):
            candidate = scratch.candidates[index]
            if slot < candidate.first_slot or slot > candidate.last_slot:
                continue
            value = so_far + candidate.value
            value -= weights.prices * (prices_on[np.uint64(candidate.hold_slots)] - prices_on[0])
            if candidate.old_slot == slot and _can_stay(data, plan, candidate.load, shift, slot):
                value += data.rules[0].keep_bonus
            back = nodes_on[np.uint64(candidate.trip_slots)]
            if value <= back.value or node.taken >> index & 1:
                continue
            load = candidate.load
            if not _has_line(data, plan, scratch, load, shift, slot):
                continue
            # So far the load has counted at its best start, which is quicker and rules out most.
            facts = data.loads[load]
            value += timing_value(data, load, shift, slot) - facts.best_value
            value -= facts.delay_penalty * (slot - facts.first_slot)
            if value > back.value and bay_is_free(data, plan, load, slot):
                back.value, back.came_from, back.candidate = value, slot, index
                back.taken = node.taken | 1 << index


@inlined
def _can_stay(data: Data, plan: Plan, load: int, shift: int, slot: int) -> bool:
    """Whether this is the load's place in the previous plan, and its line of then takes it."""
    facts = data.loads[load]
    return (
        facts.old_slot == slot
        and facts.old_shift == shift
        and line_takes(data, plan, load, facts.old_line, slot)
    )


@inlined
def _has_line(data: Data, plan: Plan, scratch: Scratch, load: int, shift: int, slot: int) -> bool:
    facts, node = data.loads[load], scratch.nodes[slot]
    if facts.line_set != ANY_LINE:
        return _first_line(data, plan, load, slot) != NONE
    free_min = node.regular_min
    if facts.type != REGULAR:
        free_min = node.medical_min if facts.type == MEDICAL else node.natural_min
    return facts.hold_min <= free_min or _can_stay(data, plan, load, shift, slot)


@compiled
def _first_line(data: Data, plan: Plan, load: int, slot: int) -> int:
    """For a load that may use only some lines: the first that takes it, or NONE."""
    for line in range(data.may_load.shape[1]):
        if data.may_load[data.loads[load].line_set, line] and line_takes(data, plan, load, line, slot):
            return line
    return NONE


@inlined
def _best_fitting_line(data: Data, plan: Plan, scratch: Scratch, load: int, shift: int, slot: int) -> int:
    """The line that takes the load and is left with the least idle time next to it, or NONE."""
    facts = data.loads[load]
    if _can_stay(data, plan, load, shift, slot):
        return facts.old_line
    if facts.line_set != ANY_LINE:
        return _first_line(data, plan, load, slot)
    best, least = NONE, 1e9
    for tried in range(plan.counts[0].lines_tried):
        line = scratch.lines_tried[tried]
        if not line_takes(data, plan, load, line, slot):
            continue
        idle = min(
            _idle_slots(data, plan, line, slot - 1, -1),
            _idle_slots(data, plan, line, slot + facts.hold_slots, 1),
        )
        waste = idle + 2 * uniform(plan)
        if waste < least:
            best, least = line, waste
    return best


@inlined
def _idle_slots(data: Data, plan: Plan, line: int, slot: int, step: int) -> int:
    """For how many slots, up to 6, the line has room from this slot on in the given direction."""
    rules, idle = data.rules[0], 0
    while idle < 6 and 0 <= slot < rules.n_slots:
        if plan.line_room[line, data.checkpoint_from[slot * rules.slot_min]] == 0:
            break
        idle, slot = idle + 1, slot + step
    return idle
