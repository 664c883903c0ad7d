"""What the solver's bounds prove about a scenario and the base under the goal `cost`.

Money needs no conversion: dearer roads and rates are what a study asks about. Wages are fixed by the roster,
so they shift a plan's cost and its bound alike. A bound covers only plans that deliver as much as the plan
found, so costs are compared only where the quantities are equal.
"""

from typing import NamedTuple, Self

from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from flows.scenarios.outcome import Outcome
from flows.scenarios.proof import Difference, Verdict, Work, difference

_IN_NO_PLAN = {
    *("no_skills", "banned", "no_line_for_type", "no_line_open"),
    *("no_shift_long_enough", "no_shift_at_gate_time", "gate_closes_too_early", "gate_never_open"),
}
"""The reasons that no other load has a part in."""


class Spending(NamedTuple):
    """The cost with wages of the plan found, and the least that any plan of the same rank could have.

    With `delivers_the_most`, no plan that is as good for pins and urgent loads delivers more.
    """

    found: float
    least: float
    quantity: float
    delivers_the_most: bool
    pins_broken: int = 0
    urgent_left: int = 0

    @classmethod
    def of(cls, problem: Problem, outcome: Outcome, settings: Settings) -> Self:
        result = outcome.result
        could_go = any(each.reason not in _IN_NO_PLAN for each in outcome.left_out)
        left = problem.load_by_key.keys() - {trip.load.key for trip in result.trips}
        paid = wages(problem, settings) or 0.0
        return cls(
            result.cost + paid,
            max(result.cost_bound or 0.0, 0.0) + paid,
            round(result.quantity, 6),
            delivers_the_most=not could_go or result.ranks_proven,
            pins_broken=len(left & problem.pin_by_key.keys()),
            urgent_left=sum(problem.load_by_key[key].is_urgent for key in left),
        )


def wages(problem: Problem, settings: Settings) -> float | None:
    return None if settings.wage_per_hour is None else settings.wage_per_hour * problem.paid_min / 60


def cost_difference(scenario: Spending, base: Spending) -> Difference | Verdict:
    """Scenario minus base, so a gain is below zero. Plans of different rank get a verdict and no range."""
    if scenario.pins_broken != base.pins_broken:
        return Verdict.PINS_DIFFER
    if scenario.urgent_left != base.urgent_left:
        return Verdict.RANKS_DIFFER
    if scenario.quantity > base.quantity:
        return Verdict.DELIVERS_MORE if base.delivers_the_most else Verdict.QUANTITY_DIFFERS
    if scenario.quantity < base.quantity:
        return Verdict.DELIVERS_LESS if scenario.delivers_the_most else Verdict.QUANTITY_DIFFERS
    saved = difference(Work(-scenario.found, -scenario.least), Work(-base.found, -base.least))
    # The side that loses might win with a plan that delivers more, unless there is none.
    losers = {Verdict.PROVEN_GAIN: [base], Verdict.PROVEN_LOSS: [scenario]}.get(
        saved.verdict, [base, scenario]
    )
    verdict = saved.verdict if all(each.delivers_the_most for each in losers) else Verdict.WITHIN_GAP
    return Difference(-saved.found, -saved.high, -saved.low, verdict)
