"""How much a plan delivers, and what that proves about a scenario and the base."""

import math
from typing import NamedTuple, Self

from dax_model.building.demand import Demand
from dax_model.problem.costs import counted_quantity
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from flows.scenarios.outcome import Outcome
from flows.scenarios.proof import Verdict

_NOT_ALLOWED = {"no_skills", "banned", "no_truck_large_enough", "no_line_for_type"}
"""The reasons that keep a load off every trip."""
_NO_TIME = {
    *("no_line_open", "no_shift_long_enough", "no_shift_at_gate_time"),
    *("gate_closes_too_early", "gate_never_open"),
}
"""Those that keep it off a trip of its own, whatever the other loads do."""


class Delivery(NamedTuple):
    """With `is_the_most`, no plan that is as good for pins and urgent loads delivers more."""

    quantity: float
    is_the_most: bool
    pins_broken: int = 0
    urgent_left: int = 0

    @classmethod
    def of(cls, problem: Problem, outcome: Outcome, settings: Settings) -> Self:
        result, left = outcome.result, [each.load for each in outcome.left_out]
        in_no_plan = _NOT_ALLOWED if builds_trips(problem, settings) else _NOT_ALLOWED | _NO_TIME
        barred = [each.load for each in outcome.left_out if each.reason in in_no_plan]
        ordered, cannot_go = (
            math.fsum(counted_quantity(load, settings) for load in loads) for loads in (problem.loads, barred)
        )
        sends_all_that_can_go = round(ordered - cannot_go - result.quantity, 5) <= 0
        return cls(
            round(result.quantity, 6),
            is_the_most=sends_all_that_can_go or (settings.goal == "cost" and result.ranks_proven),
            pins_broken=sum(load.key in problem.pin_by_key for load in left),
            urgent_left=sum(load.is_urgent for load in left),
        )


def builds_trips(problem: Problem, settings: Settings) -> bool:
    """Whether a plan may combine the loads or cut them anew, so that their trips are not given."""
    return settings.combine_loads or (bool(problem.divisible) and Demand(problem, settings).leaves_a_choice)


def delivery_verdict(scenario: Delivery, base: Delivery) -> Verdict:
    if scenario.pins_broken != base.pins_broken:
        return Verdict.PINS_DIFFER
    if scenario.urgent_left != base.urgent_left:
        return Verdict.RANKS_DIFFER
    if scenario.quantity > base.quantity:
        return Verdict.DELIVERS_MORE if base.is_the_most else Verdict.QUANTITY_DIFFERS
    if scenario.quantity < base.quantity:
        return Verdict.DELIVERS_LESS if scenario.is_the_most else Verdict.QUANTITY_DIFFERS
    return Verdict.SAME_QUANTITY
