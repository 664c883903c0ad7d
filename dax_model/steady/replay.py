"""Playing again the trips that a step has touched, and those that they delay."""

from dax_model.compiling import compiled, inlined
from dax_model.search.arrays import NATURAL, NONE, Data, Plan
from dax_model.search.timetable.planned import pauses_before
from dax_model.simulation.day_vectors import Days, greater, lesser, mean, read, write
from dax_model.simulation.delays import DRIVE_BACK, DRIVE_OUT, LOADING, UNLOADING
from dax_model.simulation.queues import leave, wait_for_room
from dax_model.steady.arrays import (
    AFTER,
    BACK,
    BAYS,
    BEFORE,
    DRIVER,
    LINE,
    LINE_STATE,
    ORDER,
    TRUCK,
    Steady,
)

NEGLIGIBLE_MIN = 0.05
"""A trip whose times change by less than this, on average, hands nothing on."""


@inlined
def first_row(steady: Steady, block: int, node: int) -> int:
    return (block * steady.rules[0].n_nodes + node) * steady.rules[0].rows_a_node


@inlined
def opening_at(steady: Steady, part: int, slot: int) -> int:
    index = steady.parts[part].first_opening
    while steady.openings[index].last_slot < slot:
        index += 1
    return index


@inlined
def is_shared(steady: Steady, load: int) -> bool:
    return steady.loads[load].first_later < steady.loads[load].end_later


@compiled
def later_parts(
    data: Data, steady: Steady, block: int, load: int, shift: int, slot: int, arrival: Days, unloaded: Days
) -> tuple[float, Days]:
    """Go on from a trip's first stop. Gives what its other loads keep, and its return."""
    rules, kept = steady.rules[0], 0.0
    for part in range(steady.loads[load].first_later, steady.loads[load].end_later):
        gate = steady.openings[opening_at(steady, part, slot)]
        if steady.parts[part].row != NONE:
            row = block * rules.later_rows + steady.parts[part].row
            arrival = unloaded + read(steady.later_stops, row)
            unloaded = greater(arrival, gate.opens) + read(steady.later_stops, row + 1)
        judged = unloaded if rules.late_until_unloaded else arrival
        kept += part_kept(data, steady, load, part, shift, slot, judged - gate.closes)
    return kept, unloaded + read(steady.days, first_row(steady, block, load) + DRIVE_BACK)


@inlined
def part_kept(
    data: Data, steady: Steady, load: int, part: int, shift: int, slot: int, past_closing: Days
) -> float:
    """A part's worth, less the cost of its lateness."""
    rules, facts = steady.rules[0], steady.parts[part]
    late = mean(lesser(greater((past_closing - 0.01) * facts.late_slope + 0.5, 0.0), 1.0))
    worth = facts.worth + facts.share * data.shift_value[shift, data.loads[load].kind]
    lost = rules.lost_if_late * late + rules.look_ahead_cost * (slot >= data.rules[0].commit_slot)
    late_min = mean(greater(past_closing, 0.0)) if facts.late_rate else 0.0
    return worth - lost * abs(worth) - facts.late_rate * late_min


@inlined
def overtime_cost(data: Data, shift: int, back: Days) -> float:
    return data.shifts[shift].end_rate * mean(greater(back - data.shifts[shift].paid_until_min, 0.0))


@inlined
def driver_ready(data: Data, plan: Plan, steady: Steady, block: int, load: int) -> Days:
    """When a planned load's driver and truck are there for it, and its time has come."""
    start_min = plan.trips[load].slot * data.rules[0].slot_min
    return greater(driver_back(data, plan, steady, block, load), start_min)


@inlined
def driver_back(data: Data, plan: Plan, steady: Steady, block: int, load: int) -> Days:
    """When they are back from their trips before it, and any pauses are over."""
    back = read(steady.days, first_row(steady, block, steady.links[load, DRIVER + BEFORE]) + BACK)
    driver_min = truck_min = 0
    if data.shifts[plan.trips[load].shift].is_restricted:
        driver_min, truck_min = pauses_before(data, plan, load)
        back += driver_min
    before = steady.links[load, TRUCK + BEFORE]
    if before != NONE:
        back = greater(back, read(steady.days, first_row(steady, block, before) + BACK)) + truck_min
    return back


@inlined
def replay(data: Data, plan: Plan, steady: Steady, block: int) -> float:
    """Play the touched loads and whatever they delay, in the plan's order. Gives the gain in this block."""
    counts, n_loads, gain = steady.counts[0], steady.rules[0].n_loads, 0.0
    for index in range(counts.touched):
        _await_turn(steady, steady.touched[index])
    while counts.waiting:
        counts.waiting -= 1
        load = steady.waiting[counts.waiting] % n_loads
        old_row, row, old_kept = (
            _save(steady, block, load),
            first_row(steady, block, load),
            steady.kept[block, load],
        )
        if plan.trips[load].shift == NONE:
            steady.kept[block, load] = 0.0
        else:
            steady.kept[block, load] = play(data, plan, steady, block, load)
            for kind, first, end in (
                (DRIVER, BACK, LINE_STATE),
                (LINE, LINE_STATE, steady.rules[0].bays_state),
                (BAYS, steady.rules[0].bays_state, steady.rules[0].rows_a_node),
            ):
                change = 0.0
                for offset in range(first, end):
                    moved = read(steady.days, row + offset) - read(steady.saved_days, old_row + offset - BACK)
                    change += mean(greater(moved, 0.0 - moved))
                if change > NEGLIGIBLE_MIN:
                    _await_turn(steady, steady.links[load, kind + AFTER])
                    if kind == DRIVER:
                        _await_turn(steady, steady.links[load, TRUCK + AFTER])
        gain += steady.kept[block, load] - old_kept
    return gain


@inlined
def play_ahead(data: Data, plan: Plan, steady: Steady, load: int) -> None:
    """Give a trip its times in the first block as soon as it is placed, for the next trip to go by."""
    _save(steady, 0, load)
    play(data, plan, steady, 0, load)


@inlined
def undo_days(steady: Steady) -> None:
    size = steady.rules[0].rows_a_node - BACK
    for index in range(steady.counts[0].saved - 1, -1, -1):
        saved = steady.saved[index]
        steady.kept[saved.block, saved.load] = saved.kept
        row = first_row(steady, saved.block, saved.load) + BACK
        for offset in range(size):
            write(steady.days, row + offset, read(steady.saved_days, index * size + offset))


@inlined
def play(data: Data, plan: Plan, steady: Steady, block: int, load: int) -> float:
    """Work out a trip's times from those of the trips before it, and give what it keeps."""
    rules, trip, days, row = steady.rules[0], plan.trips[load], steady.days, first_row(steady, block, load)
    start, gate = trip.slot * data.rules[0].slot_min, steady.openings[opening_at(steady, load, trip.slot)]

    before = first_row(steady, block, steady.links[load, LINE + BEFORE]) + LINE_STATE
    ready = driver_ready(data, plan, steady, block, load)
    if data.lines[trip.line].flush_min > 0 and _needs_flush(data, steady, load):
        ready = greater(ready, read(days, before) + data.lines[trip.line].flush_min)
    begin = wait_for_room(steady.queues, trip.line, start, ready, days, before)
    loaded = begin + read(days, row + LOADING)
    line_free = begin + rules.line_hold_min if rules.line_hold_min else loaded
    leave(steady.queues, trip.line, line_free, days, before, row + LINE_STATE)

    arrival = loaded + read(days, row + DRIVE_OUT)
    begin = greater(arrival, gate.opens)
    if steady.loads[load].bays == NONE:
        unloaded = begin + read(days, row + UNLOADING)
    else:
        bays = steady.loads[load].bays - rules.first_line
        before = first_row(steady, block, steady.links[load, BAYS + BEFORE]) + rules.bays_state
        unloaded = wait_for_room(steady.queues, bays, start, begin, days, before) + read(
            days, row + UNLOADING
        )
        leave(steady.queues, bays, unloaded, days, before, row + rules.bays_state)
    judged = unloaded if rules.late_until_unloaded else arrival
    kept = part_kept(data, steady, load, load, trip.shift, trip.slot, judged - gate.closes)
    back = unloaded + read(days, row + DRIVE_BACK)
    if is_shared(steady, load):
        later, back = later_parts(data, steady, block, load, trip.shift, trip.slot, arrival, unloaded)
        kept += later
    write(days, row + BACK, back)
    if trip.next_in_shift == NONE:
        kept -= overtime_cost(data, trip.shift, back)
    facts = data.loads[load]
    if facts.old_slot == trip.slot and facts.old_shift == trip.shift and facts.old_line == trip.line:
        kept += data.rules[0].keep_bonus
    return kept


@inlined
def _needs_flush(data: Data, steady: Steady, load: int) -> bool:
    """Whether it is a natural load that may not follow the planned trip before it on its line."""
    before, rules = steady.links[load, LINE + BEFORE], data.rules[0]
    if data.loads[load].type != NATURAL or rules.adjacent_only or before >= len(data.loads):
        return False
    return data.loads[before].type & rules.unclean != 0


@inlined
def _save(steady: Steady, block: int, load: int) -> int:
    """Keep a trip's results, and give the first row of the copy."""
    size, index = steady.rules[0].rows_a_node - BACK, steady.counts[0].saved
    saved, row = steady.saved[index], first_row(steady, block, load) + BACK
    saved.block, saved.load, saved.kept = block, load, steady.kept[block, load]
    for offset in range(size):
        write(steady.saved_days, index * size + offset, read(steady.days, row + offset))
    steady.counts[0].saved += 1
    return index * size


@inlined
def _await_turn(steady: Steady, node: int) -> None:
    """Add a load to the waiting ones, unless it is there."""
    if not 0 <= node < steady.rules[0].n_loads:
        return
    order, waiting, count = steady.links[node, ORDER], steady.waiting, steady.counts[0].waiting
    place = count
    while place and waiting[place - 1] < order:
        place -= 1
    if place and waiting[place - 1] == order:
        return
    for index in range(count, place, -1):
        waiting[index] = waiting[index - 1]
    waiting[place] = order
    steady.counts[0].waiting += 1
