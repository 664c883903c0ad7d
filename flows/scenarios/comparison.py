"""The scenarios side by side: the figures of each, and their change from the base."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from flows.scenarios.outcome import Failure, Outcome
from flows.scenarios.proof import Verdict, Work, difference, have_one_objective, work_of
from flows.scenarios.study import Scenario

_COMPARED = ("loads_planned", "busy_min", "paid_min", "utilisation")
_EXPECTED = ("expected_on_time", "expected_overtime_min", "expected_kept_min")
COLUMNS = (
    *("scenario", "loads_planned", "loads_left", "busy_min", "paid_min", "utilisation", "bound", "gap"),
    *(f"{column}_change" for column in _COMPARED),
    *("work_min_change", "work_min_change_low", "work_min_change_high", "verdict"),
    *("work_min", "work_min_bound", "objective", "status", "pins_broken", "changes", "notes"),
    *_EXPECTED,
    *(f"{column}_change" for column in _EXPECTED),
    "urgent_left",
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
    base, base_work = scenarios[0], None
    for scenario, outcome in zip(scenarios, outcomes, strict=True):
        notes = notes_on(scenario, outcome)
        cells: dict[str, Any] = dict.fromkeys(COLUMNS)
        cells |= {"scenario": scenario.name, "changes": scenario.changes, "notes": " ".join(notes)}
        if isinstance(outcome, Failure):
            rows.append(Row(scenario, None, notes, cells | {"status": "failed"}))
            continue
        work = _work(scenario, outcome, base)
        cells |= _figures(scenario, outcome, work)
        if scenario is base:
            base_work = work
            cells |= _changes(cells, cells) | _proven(0, 0, 0, "base")
        elif base_work and have_one_objective(scenario.settings, base.settings):
            cells |= _changes(cells, rows[0].cells) | _proven(*difference(work, base_work))
        elif base_work:
            cells |= _changes(cells, rows[0].cells) | {"verdict": str(Verdict.OTHER_OBJECTIVE)}
        rows.append(Row(scenario, outcome, notes, cells))
    return rows


def notes_on(scenario: Scenario, outcome: Outcome | Failure) -> tuple[str, ...]:
    if isinstance(outcome, Failure):
        return (f"It failed. {outcome.cause}", *scenario.notes)
    pins = (f"Load {left.load.name} is left out. {left.detail}" for left in outcome.broken_pins)
    return (*scenario.notes, *outcome.result.notes, *pins)


def _work(scenario: Scenario, outcome: Outcome, base: Scenario) -> Work:
    chances = {key: trip.on_time_chance for key, trip in outcome.forecast.trips.items()}
    steady_chances = chances if scenario.settings.steady else None
    return work_of(scenario.problem, outcome.result, base.problem, steady_chances, base.settings.goal)


def _figures(scenario: Scenario, outcome: Outcome, work: Work) -> dict[str, Any]:
    result, paid_min = outcome.result, scenario.problem.paid_min
    return {
        "loads_planned": len(result.trips),
        "loads_left": len(outcome.left_out),
        "busy_min": result.busy_min,
        "paid_min": paid_min,
        "utilisation": _tidy(result.busy_min / paid_min if paid_min else 0),
        "bound": _tidy(result.bound),
        "gap": _tidy(result.gap),
        "work_min": _tidy(work.found),
        "work_min_bound": _tidy(work.most),
        "objective": _tidy(result.objective),
        "status": result.status,
        "pins_broken": work.pins_broken,
        "urgent_left": work.urgent_left,
    } | {column: _tidy(round(getattr(outcome.forecast, column), 3)) for column in _EXPECTED}


def _changes(own: dict[str, Any], base: dict[str, Any]) -> dict[str, Any]:
    return {f"{column}_change": _tidy(own[column] - base[column]) for column in (*_COMPARED, *_EXPECTED)}


def _proven(found: float, low: float, high: float, verdict: str) -> dict[str, Any]:
    return {
        "work_min_change": _tidy(found),
        "work_min_change_low": _tidy(low),
        "work_min_change_high": _tidy(high),
        "verdict": str(verdict),
    }


def _tidy(number: float) -> float:
    """Without the noise of floating point, and whole numbers as integers."""
    rounded = round(number, 6)
    return int(rounded) if rounded == int(rounded) else rounded
