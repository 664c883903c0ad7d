"""The columns and rows that every export of the stored plan has."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from flows.outputs.compartments import compartments_cell
from flows.outputs.details import detail_columns
from flows.outputs.export.plan_files import EXTRA_COLUMNS, FLEET_COLUMNS, PLAN_COLUMNS, TRIP_COLUMNS
from flows.outputs.view import PlanView
from flows.outputs.whole_trips import WholeTrip

FIRST_COLUMNS = (*PLAN_COLUMNS, "customer_name", "horizon_id")
USUAL_NOTES = ("follows", "state", "on_time_chance")
RARE_NOTES = ("alert", "late_min", "urgency", "days_late", *FLEET_COLUMNS)
COLUMNS = (
    *FIRST_COLUMNS,
    *USUAL_NOTES,
    *RARE_NOTES,
    *TRIP_COLUMNS,
    *EXTRA_COLUMNS,
    "trip_cost",
    "compartments",
)
TIMES = ("load_start", "arrival", "return_time", "gate_open", "gate_close", "break_start", "break_end")

Cells = dict[str, Any]


def plan_rows(view: PlanView) -> tuple[list[Cells], list[str]]:
    """A row for each load that starts in the time that was asked for, and the headers of the kept columns."""
    return with_details([row for trip in view.trips_asked_for for row in _rows_of(trip, view)])


def _rows_of(trip: WholeTrip, view: PlanView) -> Iterator[Cells]:
    """Only the first load has the trip's cost, so that the column adds up."""
    for place, load in enumerate(load for load in trip.loads if load.in_schedule):
        yield cells_of(load, view) | {
            "load_end": view.clock.at(trip.load_end),
            "on_time_chance": load.on_time_chance and round(load.on_time_chance, 3),
            "flush_before": bool(trip.flush),
            "cleanout_before": bool(trip.cleanout),
            "trip_cost": None if place else load.trip_cost and round(load.trip_cost, 2),
            "trip_quantity": trip.quantity and round(trip.quantity, 6),
            "compartments": compartments_cell(trip.compartments[load]),
            "alert": ", ".join(alert.kind for alert in view.alerts_about(load)) or None,
            "opens_its_trip": not place,
        }


def with_details(rows: Sequence[Cells]) -> tuple[list[Cells], list[str]]:
    """The rows with a cell for each kept column, and the headers of those."""
    headers, kept = detail_columns((row["details"] for row in rows), beside={*COLUMNS}.union(*rows[:1]))
    return [row | cells for row, cells in zip(rows, kept, strict=True)], headers


def cells_of(row: NamedTuple, view: PlanView) -> Cells:
    """A row by its columns, with times on the plant's clock."""
    cells = row._asdict()
    return cells | {name: view.clock.at(cells[name]) for name in TIMES if cells.get(name) is not None}
