"""Solving one scenario. Only data goes in and comes out, so it can run on any machine."""

from dataclasses import dataclass

from dax_model import Result, solve
from dax_model.explain import LeftOut, explain
from flows.scenarios.study import Scenario


@dataclass(frozen=True)
class Outcome:
    result: Result
    left_out: tuple[LeftOut, ...]

    @property
    def broken_pins(self) -> list[LeftOut]:
        return [left for left in self.left_out if left.reason == "pin_conflict"]


@dataclass(frozen=True)
class Failure:
    cause: str


def solve_scenario(scenario: Scenario) -> Outcome:
    result = solve(scenario.problem, scenario.settings)
    return Outcome(result, explain(scenario.problem, result.trips, scenario.settings))
