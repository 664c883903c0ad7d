"""What the solver's bounds prove about the difference between a scenario and the base.

The bound is on the objective, and objectives cannot always be compared: slower roads raise the worth of
every trip, and so does a heavier driver. So each plan is measured as the base would measure it, in work
minutes: half the objective, at the base's trip times, with weights kept within the base's range. Without
weights, priorities or changed drives, work minutes are busy minutes.
"""

import math
from collections.abc import Collection
from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

from dax_model.problem.plant import Problem
from dax_model.problem.schedule import Result, objective

_TOLERANCE = 1e-6


class Verdict(StrEnum):
    PROVEN_GAIN = "proven_gain"
    PROVEN_LOSS = "proven_loss"
    PROVEN_EQUAL = "proven_equal"
    WITHIN_GAP = "within_gap"
    PINS_DIFFER = "pins_differ"


class Work(NamedTuple):
    """The work minutes of the plan found, and the most that any plan which holds as many pins could have."""

    found: float
    most: float
    pins_broken: int = 0


class Difference(NamedTuple):
    """Scenario minus base: between the plans found, and the range for the best plans that there are."""

    found: float
    low: float
    high: float
    verdict: Verdict


def work_of(problem: Problem, result: Result, base: Problem) -> Work:
    weights = [shift.weight for shift in base.shifts] or [1.0]
    lightest, heaviest = min(weights), max(weights)
    counted_as = {shift.weight: min(max(shift.weight, lightest), heaviest) for shift in problem.shifts}
    shifts = tuple(replace(shift, weight=counted_as[shift.weight]) for shift in problem.shifts)
    trips = [replace(trip, load=base.load_by_key.get(trip.load.key, trip.load)) for trip in result.trips]
    found = objective(replace(problem, shifts=shifts), trips)
    most = _most_worth(problem, base, counted_as.items(), result.bound)
    pins_broken = len(problem.pin_by_key.keys() - {trip.load.key for trip in trips})
    return Work(found / 2, max(found, most) / 2, pins_broken)


def difference(scenario: Work, base: Work) -> Difference:
    low, high = scenario.found - base.most, scenario.most - base.found
    noise = _TOLERANCE * max(scenario.most, base.most, 1)
    more_broken = scenario.pins_broken - base.pins_broken
    # Pins rank above work, so a side that did more only by breaking more of them has not won.
    if low > noise:
        verdict = Verdict.PINS_DIFFER if more_broken > 0 else Verdict.PROVEN_GAIN
    elif high < -noise:
        verdict = Verdict.PINS_DIFFER if more_broken < 0 else Verdict.PROVEN_LOSS
    elif more_broken:
        verdict = Verdict.PINS_DIFFER
    else:
        verdict = Verdict.PROVEN_EQUAL if high - low <= noise else Verdict.WITHIN_GAP
    return Difference(scenario.found - base.found, low, high, verdict)


def _most_worth(
    problem: Problem, base: Problem, weights: Collection[tuple[float, float]], bound: float
) -> float:
    """A fractional knapsack: spend the bound on the loads that the base values most for what they cost.

    `weights` pairs each weight of the scenario with the weight that it counts as.
    """
    offers = []
    for load in problem.loads if weights else ():
        base_trip_min = base.load_by_key.get(load.key, load).trip_min
        ways = [
            ((own + load.priority) * load.trip_min, (counted + load.priority) * base_trip_min)
            for own, counted in weights
        ]
        price = min(cost / worth if worth else math.inf for cost, worth in ways)
        offers.append((price, max(worth for _, worth in ways)))
    total = 0.0
    for price, worth in sorted(offers):
        if worth and price * worth > bound:
            return total + bound / price
        total, bound = total + worth, bound - (price * worth if worth else 0)
    return total
