"""What the solver's bounds prove about a scenario and the base under the goal `cost`.

Money needs no conversion: dearer roads and rates are what a study asks about. Wages are fixed by the roster,
so they shift a plan's cost and its bound alike. A bound covers only plans that deliver as much as the plan
found, so costs are compared only where the quantities are equal.
"""

from typing import NamedTuple, Self

from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from flows.scenarios.delivery import Delivery, delivery_verdict
from flows.scenarios.outcome import Outcome
from flows.scenarios.proof import Difference, Verdict, Work, difference


class Spending(NamedTuple):
    """The cost with wages of the plan found, and the least that any plan of the same rank could have."""

    found: float
    least: float
    delivery: Delivery

    @classmethod
    def of(cls, problem: Problem, outcome: Outcome, settings: Settings) -> Self:
        result, paid = outcome.result, wages(problem, settings) or 0.0
        least = max(result.cost_bound or 0.0, 0.0)
        return cls(result.cost + paid, least + paid, Delivery.of(problem, outcome, settings))


def wages(problem: Problem, settings: Settings) -> float | None:
    return None if settings.wage_per_hour is None else settings.wage_per_hour * problem.paid_min / 60


def cost_difference(scenario: Spending, base: Spending) -> Difference | Verdict:
    """Scenario minus base, so a gain is below zero. Plans of different rank get a verdict and no range."""
    if (unequal := delivery_verdict(scenario.delivery, base.delivery)) != Verdict.SAME_QUANTITY:
        return unequal
    saved = difference(Work(-scenario.found, -scenario.least), Work(-base.found, -base.least))
    # The side that loses might win with a plan that delivers more, unless there is none.
    losers = {Verdict.PROVEN_GAIN: [base], Verdict.PROVEN_LOSS: [scenario]}.get(
        saved.verdict, [base, scenario]
    )
    verdict = saved.verdict if all(each.delivery.is_the_most for each in losers) else Verdict.WITHIN_GAP
    return Difference(-saved.found, -saved.high, -saved.low, verdict)
