"""A route is the loads of one shift, in order. Its worth is estimated before they have starts or lines."""

from dax_model.compiling import inlined
from dax_model.search.arrays import NONE, Data, Plan
from dax_model.search.fitting import may_drive, may_start
from dax_model.simulation.day_vectors import Days, greater, read
from dax_model.simulation.delays import DRIVE_BACK, DRIVE_OUT, LOADING, UNLOADING
from dax_model.steady.arrays import BACK, MOST_ROUTES, Steady
from dax_model.steady.replay import first_row, opening_at, overtime_cost, trip_kept

SPARE = MOST_ROUTES
TRIAL_DELAY_MIN = 10.0


@inlined
def open_route(plan: Plan, steady: Steady, shift: int) -> int:
    """The shift's route in this step. At first it is as the plan has it."""
    if steady.shifts[shift].route == NONE:
        steady.shifts[shift].route = steady.counts[0].routes
        steady.counts[0].routes += 1
        _copy_from_plan(plan, steady, steady.shifts[shift].route, shift)
    return steady.shifts[shift].route


@inlined
def close_routes(steady: Steady) -> None:
    for route in range(steady.counts[0].routes):
        steady.shifts[steady.routes[route].shift].route = NONE
    steady.counts[0].routes = 0


@inlined
def splice(steady: Steady, route: int, at: int, removed: int, source: int, first: int, added: int) -> None:
    """Replace some loads of a route by some of another row of `route_loads`."""
    own, loads = steady.routes[route], steady.route_loads
    if added > removed:
        for index in range(own.length - 1, at + removed - 1, -1):
            loads[route, index + added - removed] = loads[route, index]
    else:
        for index in range(at + removed, own.length):
            loads[route, index + added - removed] = loads[route, index]
    for index in range(added):
        loads[route, at + index] = loads[source, first + index]
    own.length += added - removed
    own.placed = min(own.placed, at)


@inlined
def next_start(data: Data, load: int, slot: int) -> int:
    """The load's first allowed start from the slot on. If there is none, it lies after its last."""
    slot = max(slot, data.loads[load].first_slot)
    while slot <= data.loads[load].last_slot and not may_start(data, load, slot):
        slot += 1
    return slot


@inlined
def latest_start(data: Data, steady: Steady, route: int, position: int) -> int:
    """The last slot in which a load of the route can start and leave time for those after it."""
    own, slot_min = steady.routes[route], data.rules[0].slot_min
    end_min = data.shifts[own.shift].end_min
    for index in range(own.length - 1, position - 1, -1):
        facts = data.loads[steady.route_loads[route, index]]
        end_min = min(facts.last_slot, (end_min - facts.trip_min) // slot_min) * slot_min
    return end_min // slot_min


@inlined
def is_possible(data: Data, steady: Steady, route: int) -> bool:
    """Whether the route fits its shift on paper, if a line is always free."""
    shift = steady.routes[route].shift
    slot = data.shifts[shift].first_slot
    for index in range(steady.routes[route].length):
        load = steady.route_loads[route, index]
        facts, slot = data.loads[load], next_start(data, load, slot)
        in_time = slot * data.rules[0].slot_min + facts.trip_min <= data.shifts[shift].end_min
        if slot > facts.last_slot or not in_time or not may_drive(data, load, shift):
            return False
        slot += facts.trip_slots
    return True


@inlined
def share_value(data: Data, steady: Steady, route: int) -> float:
    """The tie-break of `share_work`. It rises with each load, more slowly or quickly as the shift fills."""
    busy_min, weight = 0, steady.rules[0].share_weight
    for index in range(steady.routes[route].length):
        busy_min += data.loads[steady.route_loads[route, index]].trip_min
    filled = busy_min / data.shifts[steady.routes[route].shift].paid_min
    return busy_min * (max(2 * weight, 0.0) - weight * filled)


@inlined
def estimate(data: Data, steady: Steady, route: int, position: int, slot: int, back: Days) -> float:
    """What a possible route keeps from a position on, if each trip waits the usual time for a line.

    The driver is free from `slot` on paper, and from `back` on the days of the first block. A break is
    taken as late as it can be. The ranks count by their bonuses, so a route that loses one is not tried.
    """
    rules, days, shift, kept = steady.rules[0], steady.days, steady.routes[route].shift, 0.0
    duty, slot_min = steady.shifts[shift], data.rules[0].slot_min
    break_is_due = duty.break_min > 0 and position == 0
    for index in range(position, steady.routes[route].length):
        load = steady.route_loads[route, index]
        facts, row = data.loads[load], first_row(steady, 0, load)
        if break_is_due and max(slot, facts.first_slot) * slot_min + facts.trip_min > duty.break_last_min:
            break_end = max(slot * slot_min, duty.break_first_min) + duty.break_min
            slot, back, break_is_due = -(-break_end // slot_min), back + duty.break_min, False
        slot = min(next_start(data, load, slot), facts.last_slot)
        kept += facts.rank_bonus
        if facts.old_shift == shift and facts.old_slot >= slot:
            kept += data.rules[0].keep_bonus
        gate = steady.openings[opening_at(steady, load, slot)]
        begin = greater(back, slot * slot_min) + rules.line_wait_min
        arrival = begin + read(days, row + LOADING) + read(days, row + DRIVE_OUT)
        unloaded = greater(arrival, gate.opens) + read(days, row + UNLOADING)
        back = unloaded + read(days, row + DRIVE_BACK)
        judged = unloaded if rules.late_until_unloaded else arrival
        kept += trip_kept(data, steady, load, shift, slot, judged - gate.closes)
        slot += facts.trip_slots
    return kept - overtime_cost(data, steady, shift, back)


@inlined
def whole_estimate(data: Data, steady: Steady, route: int) -> float:
    shift = steady.routes[route].shift
    back = read(steady.days, first_row(steady, 0, steady.shifts[shift].driver) + BACK)
    return estimate(data, steady, route, 0, data.shifts[shift].first_slot, back)


@inlined
def delay_cost(data: Data, steady: Steady, route: int, position: int, slot: int, ready: Days) -> float:
    """What the route loses for each minute by which one of its trips is held up."""
    loss = 0.0
    for delay_min, sign in ((0.0, 1.0), (TRIAL_DELAY_MIN, -1.0)):
        loss += sign * estimate(data, steady, route, position, slot, ready + delay_min)
    return max(loss, 0.0) / TRIAL_DELAY_MIN


@inlined
def _copy_from_plan(plan: Plan, steady: Steady, route: int, shift: int) -> None:
    length, load = 0, plan.first_in_shift[shift]
    while load != NONE:
        steady.route_loads[route, length] = load
        length, load = length + 1, plan.trips[load].next_in_shift
    own = steady.routes[route]
    own.shift, own.length, own.placed = shift, length, length
