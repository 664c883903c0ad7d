"""The scenarios side by side: the figures of each, and their change from the base."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dax_model.problem.costs import trip_cost
from dax_model.problem.schedule import own_busy_min
from flows.scenarios.cost_proof import Spending, cost_difference, wages
from flows.scenarios.outcome import Failure, Outcome
from flows.scenarios.proof import Verdict, Work, difference, have_one_objective, work_of
from flows.scenarios.study import Scenario

_COMPARED = ("loads_planned", "busy_min", "paid_min", "utilisation")
_EXPECTED = ("expected_on_time", "expected_overtime_min", "expected_kept_min")
_PARTS = ("running", "hired", "overtime", "late")
_COSTS = ("quantity", "cost", *(f"{part}_cost" for part in _PARTS), "wages", "total_cost")
COLUMNS = (
    *("scenario", "loads_planned", "loads_left", "busy_min", "paid_min", "utilisation", "bound", "gap"),
    *(f"{column}_change" for column in _COMPARED),
    *("work_min_change", "work_min_change_low", "work_min_change_high", "verdict"),
    *("work_min", "work_min_bound", "objective", "status", "pins_broken", "changes", "notes"),
    *_EXPECTED,
    *(f"{column}_change" for column in _EXPECTED),
    "urgent_left",
    *_COSTS,
    "cost_bound",
    *(f"{column}_change" for column in _COSTS),
    *("total_cost_change_low", "total_cost_change_high"),
)


@dataclass(frozen=True)
class Row:
    """`cells` has a value, or None, for each of `COLUMNS`. None of them depends on the clock."""

    scenario: Scenario
    outcome: Outcome | None
    notes: tuple[str, ...]
    cells: dict[str, Any]


def compare(scenarios: Sequence[Scenario], outcomes: Sequence[Outcome | Failure]) -> list[Row]:
    """The base comes first. If it failed, the others keep their own figures and have no changes."""
    rows: list[Row] = []
    base, base_measure = scenarios[0], None
    for scenario, outcome in zip(scenarios, outcomes, strict=True):
        notes = notes_on(scenario, outcome)
        cells: dict[str, Any] = dict.fromkeys(COLUMNS)
        cells |= {"scenario": scenario.name, "changes": scenario.changes, "notes": " ".join(notes)}
        if isinstance(outcome, Failure):
            rows.append(Row(scenario, None, notes, cells | {"status": "failed"}))
            continue
        measure = _measure(scenario, outcome, base)
        cells |= _figures(scenario, outcome, measure) | _costs(scenario, outcome)
        if scenario is base:
            base_measure = measure
            cells |= _changes(cells, cells) | _range(measure, 0, 0, 0, "base")
        elif base_measure and have_one_objective(scenario.settings, base.settings):
            cells |= _changes(cells, rows[0].cells) | _proof(measure, base_measure)
        elif base_measure:
            cells |= _changes(cells, rows[0].cells) | {"verdict": str(Verdict.OTHER_OBJECTIVE)}
        rows.append(Row(scenario, outcome, notes, cells))
    return rows


def notes_on(scenario: Scenario, outcome: Outcome | Failure) -> tuple[str, ...]:
    if isinstance(outcome, Failure):
        return (f"It failed. {outcome.cause}", *scenario.notes)
    pins = (f"Load {left.load.name} is left out. {left.detail}" for left in outcome.broken_pins)
    return (*scenario.notes, *outcome.result.notes, *pins)


def _measure(scenario: Scenario, outcome: Outcome, base: Scenario) -> Work | Spending:
    if scenario.settings.goal == "cost":
        return Spending.of(scenario.problem, outcome, scenario.settings)
    chances = {key: trip.on_time_chance for key, trip in outcome.forecast.trips.items()}
    steady_chances = chances if scenario.settings.steady else None
    return work_of(scenario.problem, outcome.result, base.problem, steady_chances, base.settings.goal)


def _figures(scenario: Scenario, outcome: Outcome, measure: Work | Spending) -> dict[str, Any]:
    result, paid_min = outcome.result, scenario.problem.paid_min
    work = measure if isinstance(measure, Work) else None
    return {
        "loads_planned": len(result.trips),
        "loads_left": len(outcome.left_out),
        "busy_min": result.busy_min,
        "paid_min": paid_min,
        "utilisation": _tidy(own_busy_min(scenario.problem, result.trips) / paid_min if paid_min else 0),
        "bound": _tidy(result.bound),
        "gap": _tidy(result.gap),
        "work_min": _tidy(work.found) if work else None,
        "work_min_bound": _tidy(work.most) if work else None,
        "objective": _tidy(result.objective),
        "status": result.status,
        "pins_broken": measure.pins_broken,
        "urgent_left": measure.urgent_left,
    } | {column: _tidy(round(getattr(outcome.forecast, column), 3)) for column in _EXPECTED}


def _costs(scenario: Scenario, outcome: Outcome) -> dict[str, Any]:
    """A steady plan for the least cost has the means over days with delays."""
    problem, settings, result = scenario.problem, scenario.settings, outcome.result
    costs = [trip_cost(problem, trip, settings) for trip in result.trips]
    if settings.steady and settings.goal == "cost":
        costs = list(outcome.forecast.costs.values())
    paid = wages(problem, settings)
    amounts = {
        "quantity": result.quantity,
        "cost": result.cost,
        "cost_bound": result.cost_bound,
        **{f"{part}_cost": math.fsum(getattr(cost, part) for cost in costs) for part in _PARTS},
        "wages": paid,
        "total_cost": result.cost + (paid or 0),
    }
    return {column: None if amount is None else _tidy(amount) for column, amount in amounts.items()}


def _changes(own: dict[str, Any], base: dict[str, Any]) -> dict[str, Any]:
    known = (each for each in (*_COMPARED, *_EXPECTED, *_COSTS) if None not in (own[each], base[each]))
    return {f"{column}_change": _tidy(own[column] - base[column]) for column in known}


def _proof(own: Work | Spending, base: Work | Spending) -> dict[str, Any]:
    if isinstance(own, Work) and isinstance(base, Work):
        return _range(own, *difference(own, base))
    assert isinstance(own, Spending) and isinstance(base, Spending)
    found = cost_difference(own, base)
    return {"verdict": str(found)} if isinstance(found, Verdict) else _range(own, *found)


def _range(measure: Work | Spending, found: float, low: float, high: float, verdict: str) -> dict[str, Any]:
    change = "work_min_change" if isinstance(measure, Work) else "total_cost_change"
    return {
        change: _tidy(found),
        f"{change}_low": _tidy(low),
        f"{change}_high": _tidy(high),
        "verdict": str(verdict),
    }


def _tidy(number: float) -> float:
    """Without the noise of floating point, and whole numbers as integers."""
    rounded = round(number, 6)
    return int(rounded) if rounded == int(rounded) else rounded
