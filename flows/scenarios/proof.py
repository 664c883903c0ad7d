"""What the solver's bounds prove about the difference between a scenario and the base.

The bound is on the objective, and objectives cannot always be compared: slower roads raise the worth of
every trip, and so does a heavier driver. So each plan is measured as the base would measure it, in work
minutes: half the objective, at the base's trip times, with weights kept within the base's range. Without
weights, priorities or changed drives, work minutes are busy minutes.

In a steady plan a trip counts by its chance of being on time, and the costs of lateness and overtime are
taken off as the scenario's own objective has them. Work minutes are then kept minutes.

All this holds only where both sides have the same trips to choose from: see `delivery` for the rest.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

from dax_model.problem.plant import LoadKey
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import Result, objective
from dax_model.problem.settings import Settings

_TOLERANCE = 1e-6


class Verdict(StrEnum):
    PROVEN_GAIN = "proven_gain"
    PROVEN_LOSS = "proven_loss"
    PROVEN_EQUAL = "proven_equal"
    WITHIN_GAP = "within_gap"
    PINS_DIFFER = "pins_differ"
    RANKS_DIFFER = "ranks_differ"
    OTHER_OBJECTIVE = "other_objective"
    DELIVERS_MORE = "delivers_more"
    DELIVERS_LESS = "delivers_less"
    QUANTITY_DIFFERS = "quantity_differs"
    SAME_QUANTITY = "same_quantity"


class Work(NamedTuple):
    """The work minutes of the plan found, and the most that any plan of the same rank could have.

    The last three fields count what ranks above work, in that order. Fewer is better.
    """

    found: float
    most: float
    pins_broken: int = 0
    urgent_left: int = 0
    loads_left: int = 0


class Difference(NamedTuple):
    """Scenario minus base: between the plans found, and the range for the best plans that there are."""

    found: float
    low: float
    high: float
    verdict: Verdict


def have_one_objective(one: Settings, other: Settings) -> bool:
    """Minutes on paper cannot be set against kept minutes, nor kept minutes at different costs.

    Money is set only against money of the same kind.
    """
    if "cost" in (one.goal, other.goal):
        same = ("goal", "steady", "currency")
        both_have_wages = (one.wage_per_hour is None) == (other.wage_per_hour is None)
        return both_have_wages and all(getattr(one, key) == getattr(other, key) for key in same)
    if not one.steady and not other.steady:
        return True
    return all(getattr(one, key) == getattr(other, key) for key in ("steady", "late_cost", "overtime_cost"))


def work_of(
    problem: Problem,
    result: Result,
    base: Problem,
    on_time_chances: Mapping[LoadKey, float] | None = None,
    goal: str = "busy_time",
) -> Work:
    """`on_time_chances` are given for a steady plan. `goal` is the base's."""
    weights = [shift.weight for shift in base.shifts if not shift.hired] or [1.0]
    lightest, heaviest = min(weights), max(weights)
    counted_as = {shift.weight: min(max(shift.weight, lightest), heaviest) for shift in problem.shifts}
    shifts = tuple(replace(shift, weight=counted_as[shift.weight]) for shift in problem.shifts)
    as_counted = replace(problem, shifts=shifts)
    trips = [replace(trip, load=base.load_by_key.get(trip.load.key, trip.load)) for trip in result.trips]
    if on_time_chances is None:
        found = objective(as_counted, trips)
    else:
        found = result.objective + math.fsum(
            on_time_chances[own.load.key] * (objective(as_counted, [trip]) - objective(problem, [own]))
            for own, trip in zip(result.trips, trips, strict=True)
        )
    pairs = {(0.0, 0.0) if one.hired else (one.weight, counted_as[one.weight]) for one in problem.shifts}
    most = _most_worth(problem, base, pairs, result.bound, has_costs=on_time_chances is not None)
    left = problem.load_by_key.keys() - {trip.load.key for trip in trips}
    return Work(
        found / 2,
        max(found, most) / 2,
        pins_broken=len(left & problem.pin_by_key.keys()),
        urgent_left=sum(problem.load_by_key[key].is_urgent for key in left),
        loads_left=len(left) if goal == "loads" else 0,
    )


def difference(scenario: Work, base: Work) -> Difference:
    """A side that does more work, but ranks lower, has not won."""
    low, high = scenario.found - base.most, scenario.most - base.found
    noise = _TOLERANCE * max(abs(scenario.most), abs(base.most), 1)
    ranks_lower, ranks_higher = scenario[2:] > base[2:], scenario[2:] < base[2:]
    if low > noise and not ranks_lower:
        verdict = Verdict.PROVEN_GAIN
    elif high < -noise and not ranks_higher:
        verdict = Verdict.PROVEN_LOSS
    elif ranks_lower or ranks_higher:
        verdict = Verdict.PINS_DIFFER if scenario.pins_broken != base.pins_broken else Verdict.RANKS_DIFFER
    else:
        verdict = Verdict.PROVEN_EQUAL if high - low <= noise else Verdict.WITHIN_GAP
    return Difference(scenario.found - base.found, low, high, verdict)


def _most_worth(
    problem: Problem, base: Problem, weights: Collection[tuple[float, float]], bound: float, has_costs: bool
) -> float:
    """A fractional knapsack: spend the bound on the loads that the base values most for what they cost.

    `weights` pairs each weight of the scenario with the weight that it counts as. With `has_costs`, the
    objective also holds costs of lateness and overtime, so a plan can spend more than the bound by paying
    the rest. That is worth it for each load that the base values above its price.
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
    for price, worth in sorted(offer for offer in offers if offer[1]):
        if price * worth > bound and not (has_costs and price < 1):
            return total + (bound / price if bound > 0 else bound)
        total, bound = total + worth, bound - price * worth
    return total + min(bound, 0)
