"""How busy the lines are in the present plan, for the estimates of routes and places."""

from dax_model.compiling import inlined
from dax_model.search.arrays import Array, Data, Plan
from dax_model.simulation.day_vectors import greater, mean, read
from dax_model.steady.arrays import BEFORE, LINE, LINE_STATE, Steady
from dax_model.steady.replay import driver_back, first_row


@inlined
def measure_congestion(data: Data, plan: Plan, steady: Steady, in_order: Array) -> None:
    """Note how long each trip waits for its line, and what others lose if it holds that a minute longer.

    The next trip then loses its own `delay_cost`, on the days on which it waits, and hands the minute on.
    Both figures are then averaged over the trips that start at about the same time.
    """
    slot_min, congestion = data.rules[0].slot_min, steady.congestion
    reach = int(steady.tuning[0].congestion_reach_min) // slot_min + 1
    for slot in range(len(congestion)):
        congestion[slot].wait_min = congestion[slot].hold_cost = congestion[slot].trips = 0.0
    for index in range(len(in_order)):
        steady.loads[in_order[index]].hold_cost = 0.0
    for index in range(len(in_order) - 1, -1, -1):
        load = in_order[index]
        trip, notes, before = plan.trips[load], steady.loads[load], steady.links[load, LINE + BEFORE]
        ready = greater(driver_back(data, plan, steady, 0, load), notes.first_start * slot_min)
        depth = steady.queues.queues[trip.line].depth
        line_free = read(steady.days, first_row(steady, 0, before) + LINE_STATE + depth - 1)
        if before < len(data.loads):
            waits = mean(ready + 0.5 <= line_free) / depth
            steady.loads[before].hold_cost = waits * (notes.delay_cost + notes.hold_cost)
        wait_min = mean(greater(greater(line_free, trip.slot * slot_min) - ready, 0.0))
        for slot in range(max(trip.slot - reach, 0), min(trip.slot + reach, len(congestion))):
            usual, weight = congestion[slot], 1 - abs(slot - trip.slot) / reach
            usual.trips += weight
            usual.wait_min += weight * wait_min
            usual.hold_cost += weight * notes.hold_cost
    for slot in range(len(congestion)):
        congestion[slot].wait_min *= steady.tuning[0].wait_share / (congestion[slot].trips + 0.5)
        congestion[slot].hold_cost *= steady.tuning[0].hold_cost_share / (congestion[slot].trips + 0.5)
