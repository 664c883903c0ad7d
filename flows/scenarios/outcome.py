"""Solving one scenario. Only data goes in and comes out, so it can run on any machine."""

from dataclasses import dataclass

from dax_model import Result, forecast, solve
from dax_model.explain import LeftOut, explain
from dax_model.simulation.forecasting import Forecast
from flows.scenarios.study import Scenario


@dataclass(frozen=True)
class Outcome:
    result: Result
    left_out: tuple[LeftOut, ...]
    forecast: Forecast

    @property
    def broken_pins(self) -> list[LeftOut]:
        return [left for left in self.left_out if left.reason == "pin_conflict"]


@dataclass(frozen=True)
class Failure:
    cause: str


def solve_scenario(scenario: Scenario) -> Outcome:
    problem, settings = scenario.problem, scenario.settings
    result = solve(problem, settings)
    return Outcome(
        result, explain(problem, result.trips, settings), forecast(problem, result.trips, settings)
    )
