"""What a route is worth before its trips have lines: each waits, and makes others wait, as is usual then."""

from dax_model.compiling import inlined
from dax_model.search.arrays import NONE, Data, Plan
from dax_model.search.timetable.progress import Progress, after_pauses, after_trip, before_any_trip, pause_min
from dax_model.search.timetable.states import truck_pause_min
from dax_model.simulation.day_vectors import Days, greater, mean, read
from dax_model.simulation.delays import DRIVE_BACK, DRIVE_OUT, LOADING, UNLOADING
from dax_model.steady.arrays import AFTER, BACK, BEFORE, ORDER, TRUCK, Steady
from dax_model.steady.replay import first_row, is_shared, later_parts, opening_at, overtime_cost, part_kept
from dax_model.steady.starts import first_start

TRIAL_DELAY_MIN = 10.0


@inlined
def whole_estimate(data: Data, plan: Plan, steady: Steady, route: int) -> float:
    shift = steady.routes[route].shift
    at, back = before_any_trip(data, plan, shift), back_before(data, steady, route, 0)
    return _estimate(data, plan, steady, route, 0, at, back)


@inlined
def delay_cost(
    data: Data, plan: Plan, steady: Steady, route: int, position: int, at: Progress, slot: int, ready: Days
) -> float:
    """What the route loses for each minute by which its trip in this slot is held up after `ready`."""
    load, loss = steady.route_loads[route, position], 0.0
    at = after_pauses(data, steady.routes[route].shift, at, load, slot)
    for delay_min, sign in ((0.0, 1.0), (TRIAL_DELAY_MIN, -1.0)):
        loss += sign * _estimate(data, plan, steady, route, position, at, ready + delay_min)
    return max(loss, 0.0) / TRIAL_DELAY_MIN


@inlined
def share_value(data: Data, steady: Steady, route: int) -> float:
    """The tie-break of `share_work`. It rises with each load, more slowly or quickly as the shift fills."""
    busy_min, weight = 0, steady.rules[0].share_weight
    for index in range(steady.routes[route].length):
        busy_min += data.loads[steady.route_loads[route, index]].trip_min
    filled = busy_min / data.shifts[steady.routes[route].shift].paid_min
    return busy_min * (max(2 * weight, 0.0) - weight * filled)


@inlined
def back_before(data: Data, steady: Steady, route: int, position: int) -> Days:
    """When the driver and truck are back for a position of a route that is in the plan up to there."""
    if position:
        return read(steady.days, first_row(steady, 0, steady.route_loads[route, position - 1]) + BACK)
    shift = steady.routes[route].shift
    back = read(steady.days, first_row(steady, 0, steady.shifts[shift].driver) + BACK)
    if steady.shifts[shift].truck == NONE:
        return back
    return greater(back, read(steady.days, first_row(steady, 0, truck_before(data, steady, shift)) + BACK))


@inlined
def truck_before(data: Data, steady: Steady, shift: int) -> int:
    """The last trip of the shift's truck before the shift, or the truck's head."""
    return steady.links[_in_truck_from(steady, shift, data.shifts[shift].first_slot), TRUCK + BEFORE]


@inlined
def truck_after(data: Data, steady: Steady, shift: int) -> int:
    """The first trip of the shift's truck after the shift, or the truck's head."""
    hours, slot_min = data.shifts[shift], data.rules[0].slot_min
    return _in_truck_from(steady, shift, min(hours.end_slot, -(-hours.paid_until_min // slot_min)))


@inlined
def _in_truck_from(steady: Steady, shift: int, slot: int) -> int:
    node = steady.links[steady.shifts[shift].truck, TRUCK + AFTER]
    while steady.links[node, ORDER] < slot * steady.rules[0].n_loads:
        node = steady.links[node, TRUCK + AFTER]
    return node


@inlined
def _estimate(
    data: Data, plan: Plan, steady: Steady, route: int, position: int, at: Progress, back: Days
) -> float:
    """What a possible route keeps from a position on, given the returns on the days of the first block.

    The ranks count by their bonuses, so a route that loses one is not tried.
    """
    rules, days, shift, kept = steady.rules[0], steady.days, steady.routes[route].shift, 0.0
    for index in range(position, steady.routes[route].length):
        load = steady.route_loads[route, index]
        facts, row = data.loads[load], first_row(steady, 0, load)
        slot = min(first_start(data, shift, at, load), facts.last_slot)
        if data.shifts[shift].is_restricted:
            back += pause_min(data, shift, at, load, slot)
        usual, gate = steady.congestion[slot], steady.openings[opening_at(steady, load, slot)]
        kept += facts.rank_bonus - usual.hold_cost * facts.hold_min
        if facts.old_shift == shift and facts.old_slot >= slot:
            kept += data.rules[0].keep_bonus
        begin = greater(back, slot * data.rules[0].slot_min) + usual.wait_min
        arrival = begin + read(days, row + LOADING) + read(days, row + DRIVE_OUT)
        unloaded = greater(arrival, gate.opens) + read(days, row + UNLOADING)
        judged = unloaded if rules.late_until_unloaded else arrival
        kept += part_kept(data, steady, load, load, shift, slot, judged - gate.closes)
        back = unloaded + read(days, row + DRIVE_BACK)
        if is_shared(steady, load):
            later, back = later_parts(data, steady, 0, load, shift, slot, arrival, unloaded)
            kept += later
        at = after_trip(data, shift, at, load, slot)
    if steady.shifts[shift].truck != NONE:
        kept -= _handover_cost(data, plan, steady, shift, at, back)
    return kept - overtime_cost(data, shift, back)


@inlined
def _handover_cost(data: Data, plan: Plan, steady: Steady, shift: int, at: Progress, back: Days) -> float:
    """What the truck's next driver loses by waiting for it."""
    load = truck_after(data, steady, shift)
    if load >= len(data.loads):
        return 0.0
    back += truck_pause_min(data, shift, at.state, load)
    waits = greater(back - plan.trips[load].slot * data.rules[0].slot_min, 0.0)
    return steady.loads[load].delay_cost * mean(waits)
