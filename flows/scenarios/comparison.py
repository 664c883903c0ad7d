"""The scenarios side by side: the figures of each, and their change from the base."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from dax_model.problem.costs import each_trip_cost
from dax_model.problem.plant import LoadKey
from dax_model.problem.schedule import own_busy_min
from dax_model.problem.trips import one_per_trip
from flows.scenarios.cost_proof import Spending, cost_difference, wages
from flows.scenarios.delivery import Delivery, builds_trips, delivery_verdict
from flows.scenarios.outcome import Failure, Outcome
from flows.scenarios.proof import Difference, Verdict, Work, difference, have_one_objective, work_of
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
    *("trips", "trips_change"),
)


@dataclass(frozen=True)
class Row:
    """`cells` has a value, or None, for each of `COLUMNS`. None of them depends on the clock."""

    scenario: Scenario
    outcome: Outcome | None
    notes: tuple[str, ...]
    cells: dict[str, Any]


class _Measures(NamedTuple):
    """`bounded` is what the solver's bound covers, if that can be set against the base."""

    delivery: Delivery
    bounded: Work | Spending | None


def compare(scenarios: Sequence[Scenario], outcomes: Sequence[Outcome | Failure]) -> list[Row]:
    """The base comes first. If it failed, the others keep their own figures and have no changes."""
    rows: list[Row] = []
    base, of_base = scenarios[0], None
    for scenario, outcome in zip(scenarios, outcomes, strict=True):
        notes = notes_on(scenario, outcome)
        cells: dict[str, Any] = dict.fromkeys(COLUMNS)
        cells |= {"scenario": scenario.name, "changes": scenario.changes, "notes": " ".join(notes)}
        if isinstance(outcome, Failure):
            rows.append(Row(scenario, None, notes, cells | {"status": "failed"}))
            continue
        own = _measures(scenario, outcome, base)
        cells |= _figures(scenario, outcome, own) | _costs(scenario, outcome)
        if scenario is base:
            of_base = own
            cells |= _changes(cells, cells) | {"verdict": "base"}
            cells |= _range(own.bounded, 0, 0, 0, "base") if own.bounded else {}
        elif of_base:
            cells |= _changes(cells, rows[0].cells) | _proof(scenario, own, base, of_base)
        rows.append(Row(scenario, outcome, notes, cells))
    return rows


def notes_on(scenario: Scenario, outcome: Outcome | Failure) -> tuple[str, ...]:
    if isinstance(outcome, Failure):
        return (f"It failed. {outcome.cause}", *scenario.notes)
    pins = (f"Load {left.load.name} is left out. {left.detail}" for left in outcome.broken_pins)
    return (*scenario.notes, *outcome.result.notes, *pins)


def _measures(scenario: Scenario, outcome: Outcome, base: Scenario) -> _Measures:
    """Where trips are built, or the loads are not the base's, more minutes are not more work."""
    problem, settings = scenario.problem, scenario.settings
    if settings.goal == "cost":
        spending = Spending.of(problem, outcome, settings)
        return _Measures(spending.delivery, spending)
    delivery = Delivery.of(problem, outcome, settings)
    if builds_trips(problem, settings) or _cut_of(scenario) != _cut_of(base):
        return _Measures(delivery, None)
    chances = {key: trip.on_time_chance for key, trip in outcome.forecast.trips.items()}
    steady_chances = chances if settings.steady else None
    return _Measures(
        delivery, work_of(problem, outcome.result, base.problem, steady_chances, base.settings.goal)
    )


def _cut_of(scenario: Scenario) -> dict[LoadKey, float]:
    return {load.key: round(load.quantity, 6) for load in scenario.problem.loads if load.quantity is not None}


def _figures(scenario: Scenario, outcome: Outcome, measures: _Measures) -> dict[str, Any]:
    result, paid_min = outcome.result, scenario.problem.paid_min
    work = measures.bounded if isinstance(measures.bounded, Work) else None
    return {
        "loads_planned": len(result.trips),
        "trips": len(one_per_trip(result.trips)),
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
        "pins_broken": measures.delivery.pins_broken,
        "urgent_left": measures.delivery.urgent_left,
    } | {column: _tidy(round(getattr(outcome.forecast, column), 3)) for column in _EXPECTED}


def _costs(scenario: Scenario, outcome: Outcome) -> dict[str, Any]:
    """A steady plan for the least cost has the means over days with delays."""
    problem, settings, result = scenario.problem, scenario.settings, outcome.result
    costs = each_trip_cost(problem, result.trips, settings)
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
    known = (
        each for each in (*_COMPARED, *_EXPECTED, *_COSTS, "trips") if None not in (own[each], base[each])
    )
    return {f"{column}_change": _tidy(own[column] - base[column]) for column in known}


def _proof(scenario: Scenario, own: _Measures, base: Scenario, of_base: _Measures) -> dict[str, Any]:
    found: Difference | Verdict
    if not have_one_objective(scenario.settings, base.settings):
        found = Verdict.OTHER_OBJECTIVE
    elif isinstance(own.bounded, Work) and isinstance(of_base.bounded, Work):
        found = difference(own.bounded, of_base.bounded)
    elif not _count_quantities_alike(scenario, base):
        found = Verdict.OTHER_OBJECTIVE
    elif isinstance(own.bounded, Spending) and isinstance(of_base.bounded, Spending):
        found = cost_difference(own.bounded, of_base.bounded)
    else:
        found = delivery_verdict(own.delivery, of_base.delivery)
    if isinstance(found, Verdict) or own.bounded is None:
        return {"verdict": str(found)}
    return _range(own.bounded, *found)


def _count_quantities_alike(one: Scenario, other: Scenario) -> bool:
    """A load with no quantity counts as one `truck_capacity`."""
    loads = (*one.problem.loads, *other.problem.loads)
    same_capacity = one.settings.truck_capacity == other.settings.truck_capacity
    return same_capacity or all(load.quantity is not None for load in loads)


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
