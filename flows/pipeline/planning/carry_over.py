"""What a horizon hands to the next, as rows of `carry_over` for people to read."""

from collections.abc import Iterator, Sequence
from typing import Any

from dax_model.checker.violation import names
from dax_model.horizon import carry_over, earliest_start
from dax_model.problem.clock import Minute, show
from dax_model.problem.plant import Line, Load, Truck
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, by_trip
from dax_model.replanning.missed_loads import as_offered


def carry_over_rows(
    plant: Problem, trips: Sequence[Trip], at: Minute, settings: Settings
) -> Iterator[dict[str, Any]]:
    """What is left of shifts and gate windows that began before `at`, trips on the road, lines and trucks."""
    rest, timezone = carry_over(as_offered(plant, at, settings), trips, at, settings), settings.timezone
    under_way = {(shift.driver_id, shift.end) for shift in plant.shifts if shift.start < at}
    for shift in rest.shifts:
        if (shift.driver_id, shift.end) in under_way:
            left = f"{shift.end - shift.start} minutes of the {'hired ' * shift.hired}shift are unused."
            yield _row("shift", shift.driver_id, shift.start, shift.end, left)
    for load in rest.loads:
        if earliest_start(load, at) == at:
            opens = at if load.gate_open is None else max(at, load.gate_open)
            waits = (
                f"The {load.load_type} load {load.name} for customer {load.customer_id} is not planned yet."
            )
            closes = load.gate_close
            if closes is not None and (grace_min := load.allowed_grace_min(settings)):
                closes, waits = closes + grace_min, f"{waits} The last {grace_min} minutes are its grace."
            yield _row("gate", load.order_id, opens, closes, waits, load)
    for trip, *others in by_trip(plant.with_fixed(trips)):
        if trip.load_start < at < trip.return_time:
            loads = f"load{'s' * bool(others)} {names([trip, *others])}"
            away = f"Out with {loads} since {show(trip.load_start, timezone)}."
            yield _row("trip", trip.driver_id, trip.return_time, None, away, trip.load)
    for line in rest.lines:
        yield _row("line", line.line_id, max(line.loading_until, default=at), None, _state(line, timezone))
    for truck in rest.trucks:
        yield _row("truck", truck.truck_id, max(truck.idle_since or at, at), None, _last_load(truck))


def _last_load(place: Line | Truck) -> str:
    return f"The last load was {place.last_load_type or 'of an unknown type'}."


def _state(line: Line, timezone: str) -> str:
    last = _last_load(line)
    return (
        f"{last} It is loading until {show(max(line.loading_until), timezone)}."
        if line.loading_until
        else last
    )


def _row(
    kind: str, subject_id: str, start: Minute, until: Minute | None, detail: str, load: Load | None = None
) -> dict[str, Any]:
    return {
        "kind": kind,
        "subject_id": subject_id,
        "available_from": start,
        "available_until": until,
        "detail": detail,
        "order_id": load and load.order_id,
        "load_no": load and load.load_no,
    }
