"""The largest move: clear a stretch of a few routes, and fill each by a longest path over time.

The path goes by the trips' own values, with random noise and a random allowance for delays.
"""

import math

from dax_model.compiling import inlined
from dax_model.search.arrays import NONE, Data, Plan
from dax_model.search.random import below, between, uniform
from dax_model.search.timetable.progress import reserved_min
from dax_model.steady.arrays import Steady
from dax_model.steady.routes import SPARE, open_route, shift_near, splice
from dax_model.steady.starts import earliest_progress, latest_start

POOL_LOOKS = 64


@inlined
def refill_routes(data: Data, plan: Plan, steady: Steady, route: int) -> None:
    """Clear this route and up to two others around one time, and fill them in turn."""
    shift, typical = data.shifts[steady.routes[route].shift], data.rules[0].typical_trip_slots
    slot = between(plan, shift.first_slot, shift.end_slot)
    for _ in range(below(plan, 3)):
        open_route(plan, steady, shift_near(data, plan, slot))
    count, reach = 0, typical * (4 if uniform(plan) < steady.tuning[0].refill_wide else 1) + 1
    for each in range(steady.counts[0].routes):
        count = _clear(data, steady, each, slot - below(plan, reach), slot + 1 + below(plan, reach), count)

    unplanned = plan.counts[0].unplanned
    at, price_share = below(plan, unplanned), steady.tuning[0].refill_prices * uniform(plan)
    for _ in range(min(unplanned, POOL_LOOKS)):
        at = at + 1 if at + 1 < unplanned else 0
        facts = data.loads[plan.pool[at]]
        if facts.first_slot < slot + reach + typical and facts.last_slot > slot - reach - typical:
            count = _add_candidate(steady, plan.pool[at], count)
    noise = steady.tuning[0].refill_noise_worth * uniform(plan)
    for index in range(count):
        candidate = steady.candidates[index]
        candidate.bonus = data.loads[candidate.load].rank_bonus + noise * (uniform(plan) - 0.5)
        candidate.bonus -= price_share * data.load_price[candidate.load]
    for each in range(steady.counts[0].routes):
        _fill(data, plan, steady, each, count)


@inlined
def _clear(data: Data, steady: Steady, route: int, first: int, end: int, count: int) -> int:
    """Make candidates of the loads that are under way between two slots. Gives the number of candidates."""
    own, at, removed = steady.routes[route], 0, 0
    slot = data.shifts[own.shift].first_slot
    for position in range(own.length):
        load = steady.route_loads[route, position]
        slot = max(slot, data.loads[load].first_slot)
        if slot >= end:
            break
        slot += data.loads[load].trip_slots
        if slot <= first:
            at += 1
        else:
            removed, count = removed + 1, _add_candidate(steady, load, count)
    splice(steady, route, at, removed, SPARE, 0, 0)
    return count


@inlined
def _add_candidate(steady: Steady, load: int, count: int) -> int:
    if count == len(steady.candidates):
        return count
    steady.candidates[count].load = load
    return count + 1


@inlined
def _fill(data: Data, plan: Plan, steady: Steady, route: int, count: int) -> None:
    """Fill the route where it was cleared. The loads that it takes are no longer candidates."""
    own, nodes, slot_min = steady.routes[route], steady.nodes, data.rules[0].slot_min
    at, delay_slots = own.placed, int(steady.tuning[0].refill_delay_min * uniform(plan) / slot_min)
    progress, duty = earliest_progress(data, plan, steady, route, at), data.shifts[own.shift]
    first, end_min = progress.free_slot, latest_start(data, steady, route, at) * slot_min
    if at == own.length:
        end_min = duty.end_min
    end_min -= reserved_min(data, own.shift, progress, end_min)
    end_min -= int(steady.tuning[0].refill_spare_min * uniform(plan))
    end = (end_min + slot_min - 1) // slot_min
    if first >= end:  # Also where the loads before this stretch no longer fit the shift.
        return
    for slot in range(first, end + 1):
        nodes[slot].value = -math.inf
    nodes[first].value, nodes[first].taken, last = 0.0, 0, first

    for slot in range(first, end):
        node = nodes[slot]
        if node.value <= nodes[last].value and slot > first:
            continue
        last = slot
        for index in range(count):
            load = steady.candidates[index].load
            if load == NONE or node.taken >> index & 1:
                continue
            facts = data.loads[load]
            start = max(slot, facts.first_slot)
            if start > facts.last_slot or start * slot_min + facts.trip_min > end_min:
                continue
            delayed = max(start, min(slot + delay_slots * (slot > duty.first_slot), facts.last_slot))
            value = node.value + steady.candidates[index].bonus + data.shift_value[own.shift, facts.kind]
            value += (
                data.start_value[facts.starts_at + delayed]
                - steady.congestion[start].hold_cost * facts.hold_min
            )
            back = nodes[start + facts.trip_slots]
            if value > back.value:
                back.value, back.came_from, back.candidate = value, slot, index
                back.taken = node.taken | 1 << index
    if nodes[end].value > nodes[last].value:
        last = end

    while last > first:
        candidate = steady.candidates[nodes[last].candidate]
        steady.route_loads[SPARE, 0], candidate.load = candidate.load, NONE
        splice(steady, route, at, 0, SPARE, 0, 1)
        last = nodes[last].came_from
