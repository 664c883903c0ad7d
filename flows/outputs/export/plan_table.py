"""The columns and rows that every export of the stored plan has."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from flows.outputs.details import detail_columns
from flows.outputs.export.plan_files import EXTRA_COLUMNS, FLEET_COLUMNS, PLAN_COLUMNS, TRIP_COLUMNS
from flows.outputs.view import PlanView

FIRST_COLUMNS = (*PLAN_COLUMNS, "customer_name", "horizon_id")
USUAL_NOTES = ("follows", "state", "on_time_chance")
RARE_NOTES = ("alert", "late_min", "urgency", "days_late", *FLEET_COLUMNS)
COLUMNS = (*FIRST_COLUMNS, *USUAL_NOTES, *RARE_NOTES, *TRIP_COLUMNS, *EXTRA_COLUMNS, "trip_cost")
TIMES = ("load_start", "arrival", "return_time", "gate_open", "gate_close", "break_start", "break_end")

Cells = dict[str, Any]


def plan_rows(view: PlanView) -> tuple[list[Cells], list[str]]:
    """A row for each trip that starts in the time that was asked for, and the headers of the kept columns."""
    return with_details(
        [
            cells_of(trip, view)
            | {"load_end": view.clock.at(trip.load_end)}
            | {"on_time_chance": trip.on_time_chance and round(trip.on_time_chance, 3)}
            | {"trip_cost": trip.trip_cost and round(trip.trip_cost, 2)}
            | {"alert": ", ".join(alert.kind for alert in view.alerts_about(trip)) or None}
            for trip in view.trips_asked_for
        ]
    )


def with_details(rows: Sequence[Cells]) -> tuple[list[Cells], list[str]]:
    """The rows with a cell for each kept column, and the headers of those."""
    headers, kept = detail_columns((row["details"] for row in rows), beside={*COLUMNS}.union(*rows[:1]))
    return [row | cells for row, cells in zip(rows, kept, strict=True)], headers


def cells_of(row: NamedTuple, view: PlanView) -> Cells:
    """A row by its columns, with times on the plant's clock."""
    cells = row._asdict()
    return cells | {name: view.clock.at(cells[name]) for name in TIMES if cells.get(name) is not None}
