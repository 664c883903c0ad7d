"""What a checked schedule costs, and what the stored plan does."""

import math
from collections.abc import Sequence

from dax_model.problem.costs import total_cost, trip_cost
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip
from dax_model.problem.wording import money

_PARTS = {"running": "own trucks", "hired": "hauliers", "overtime": "overtime", "late": "lateness"}


def costs_in_words(
    problem: Problem, trips: Sequence[Trip], stored: Sequence[Trip], settings: Settings
) -> str:
    """The `stored` trips are compared only if they carry every load of the schedule."""
    if not trips:
        return ""
    costs = [trip_cost(problem, trip, settings) for trip in trips]
    total = math.fsum(cost.total for cost in costs)
    amounts = {words: math.fsum(getattr(cost, part) for cost in costs) for part, words in _PARTS.items()}
    parts = ", ".join(f"{words} {money(amount, digits=None)}" for words, amount in amounts.items() if amount)
    text = f"It costs {money(total, settings.currency, digits=None)}{parts and f' ({parts})'}."

    keys = sorted(trip.load.key for trip in trips)
    wanted = set(keys)
    same_loads = [trip for trip in stored if trip.load.key in wanted]
    if sorted(trip.load.key for trip in same_loads) != keys:
        return text
    if not (more := round(total - total_cost(problem, same_loads, settings), 2)):
        return f"{text} These loads cost the same in the stored plan."
    difference = f"{money(abs(more), settings.currency, digits=None)} {'more' if more > 0 else 'less'}"
    return f"{text} That is {difference} than these loads cost in the stored plan."
