"""The lines that a step may use: which they are, what they offer to each start, and which a trip gets."""

from typing import Any

from dax_model.compiling import compiled, inlined
from dax_model.search.arrays import (
    MAX_LINES_TRIED,
    MEDICAL,
    NATURAL,
    NONE,
    REGULAR,
    Data,
    Plan,
    Scratch,
)
from dax_model.search.fitting import (
    after_flush,
    allowed_types,
    line_takes,
    minutes_before_flush,
    slot_after,
    types_before,
)
from dax_model.search.random import below, uniform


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
def survey_lines(
    data: Data,
    plan: Plan,
    scratch: Scratch,
    first: int,
    last: int,
    end_min: int,
    noise: float,
    fit_bonus: float,
) -> None:
    """For each start, how long a load of each type could hold one of the step's lines."""
    rules = data.rules[0]
    for slot in range(first, last + 1):
        start = scratch.starts[slot]
        start.regular_min = start.medical_min = start.natural_min = 0
        start.bonus = 0.27 * noise * uniform(plan)
    for tried in range(plan.counts[0].lines_tried):
        line = scratch.lines_tried[tried]
        before = types_before(data, plan, line, first) if rules.has_naturals else REGULAR
        types, flushes = data.lines[line].types, data.lines[line].flush_min != NONE
        checkpoint, next_start, free_min = 0, NONE, 1
        for slot in range(first, last + 1):
            start_min, here, was_full = slot * rules.slot_min, plan.types_in_slot[line, slot], free_min == 0
            checkpoint = max(checkpoint, data.checkpoint_from[start_min])
            while data.checkpoint_min[checkpoint] < end_min and plan.line_room[line, checkpoint] > 0:
                checkpoint += 1
            free_min = data.checkpoint_min[checkpoint] - start_min
            if free_min > 0 and not data.alarm[0].is_overdue:
                start, allowed = scratch.starts[slot], types
                if rules.has_naturals:
                    if next_start <= slot:
                        next_start = slot_after(data, plan, line, slot)
                    followed = after_flush(data, plan, line, slot, before) if flushes else before
                    allowed &= allowed_types(data, followed, here, plan.types_in_slot[line, next_start])
                    if flushes:
                        short_min = min(free_min, minutes_before_flush(data, line, slot, next_start))
                        _offer(start, types & allowed_types(data, followed, here, 0), short_min)
                _offer(start, allowed, free_min)
                if was_full:
                    start.bonus += fit_bonus
            if here or rules.adjacent_only:
                before = here


@inlined
def _offer(start: Any, types: int, minutes: int) -> None:
    start.regular_min = max(start.regular_min, minutes if types & REGULAR else 0)
    start.medical_min = max(start.medical_min, minutes if types & MEDICAL else 0)
    start.natural_min = max(start.natural_min, minutes if types & NATURAL else 0)


@inlined
def can_stay(data: Data, plan: Plan, load: int, shift: int, slot: int) -> bool:
    """Whether this is the load's place in the previous plan, and its line of then takes it."""
    facts = data.loads[load]
    return (
        facts.old_slot == slot
        and facts.old_shift == shift
        and line_takes(data, plan, load, facts.old_line, slot)
    )


@inlined
def has_line(data: Data, plan: Plan, scratch: Scratch, load: int, shift: int, slot: int) -> bool:
    facts, start = data.loads[load], scratch.starts[slot]
    if facts.has_own_lines:
        return _first_line(data, plan, load, slot) != NONE
    free_min = start.regular_min
    if facts.type != REGULAR:
        free_min = start.medical_min if facts.type == MEDICAL else start.natural_min
    return facts.hold_min <= free_min or can_stay(data, plan, load, shift, slot)


@compiled
def _first_line(data: Data, plan: Plan, load: int, slot: int) -> int:
    """For a load that may use only some lines: the first that takes it, or NONE."""
    for line in range(data.may_load.shape[1]):
        if data.may_load[data.loads[load].line_set, line] and line_takes(data, plan, load, line, slot):
            return line
    return NONE


@inlined
def best_fitting_line(data: Data, plan: Plan, scratch: Scratch, load: int, shift: int, slot: int) -> int:
    """The line that takes the load and is left with the least idle time next to it, or NONE."""
    facts = data.loads[load]
    if can_stay(data, plan, load, shift, slot):
        return facts.old_line
    if facts.has_own_lines:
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
