"""What a checked schedule costs, and what the stored plan does."""

import math
from collections import defaultdict
from collections.abc import Sequence

from dax_model.problem.costs import counted_quantity, each_trip_cost, total_cost
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, by_trip
from dax_model.problem.wording import money

_PARTS = {"running": "own trucks", "hired": "hauliers", "overtime": "overtime", "late": "lateness"}


def costs_in_words(
    problem: Problem, trips: Sequence[Trip], stored: Sequence[Trip], settings: Settings
) -> str:
    """The `stored` trips are compared only if whole trips of them carry just what the schedule does."""
    if not trips:
        return ""
    costs = each_trip_cost(problem, trips, settings)
    total = math.fsum(cost.total for cost in costs)
    amounts = {words: math.fsum(getattr(cost, part) for cost in costs) for part, words in _PARTS.items()}
    parts = ", ".join(f"{words} {money(amount, digits=None)}" for words, amount in amounts.items() if amount)
    text = f"It costs {money(total, settings.currency, digits=None)}{parts and f' ({parts})'}."

    keys, recut = {trip.load.key for trip in trips}, _recut_orders(problem, trips, stored)
    same_loads = [
        trip
        for own in by_trip(stored)
        if all(trip.load.key in keys or trip.load.order_id in recut for trip in own)
        for trip in own
    ]
    if _by_order(same_loads, settings) != _by_order(trips, settings):
        return text
    if not (more := round(total - total_cost(problem, same_loads, settings), 2)):
        return f"{text} These loads cost the same in the stored plan."
    difference = f"{money(abs(more), settings.currency, digits=None)} {'more' if more > 0 else 'less'}"
    return f"{text} That is {difference} than these loads cost in the stored plan."


def _recut_orders(problem: Problem, trips: Sequence[Trip], stored: Sequence[Trip]) -> set[str]:
    quantities = {trip.load.key: trip.load.quantity for trip in stored}
    changed = {trip.load.order_id for trip in trips if trip.load.quantity != quantities.get(trip.load.key)}
    return changed & {order_id for order_id, _ in problem.divisible}


def _by_order(trips: Sequence[Trip], settings: Settings) -> dict[str, float]:
    quantities = defaultdict(list)
    for trip in trips:
        quantities[trip.load.order_id].append(counted_quantity(trip.load, settings))
    return {order_id: round(math.fsum(own), 2) for order_id, own in quantities.items()}
