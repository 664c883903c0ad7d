"""The plan as a workbook: any alerts, then plan, by driver, by line, by truck, breaks, left out, costs."""

from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

from xlsxwriter import Workbook

from flows.outputs.costs import Costs
from flows.outputs.details import kept_groups
from flows.outputs.export.plan_files import EXTRA_COLUMNS, LEFT_OUT_COLUMNS
from flows.outputs.export.plan_table import (
    FIRST_COLUMNS,
    RARE_NOTES,
    USUAL_NOTES,
    Cells,
    cells_of,
    plan_rows,
    with_details,
)
from flows.outputs.export.sheets import Sheets
from flows.outputs.rows import AlertRow, BreakRow
from flows.outputs.view import PlanView

_LOAD = ("order_id", "load_no", "load_type", "customer_id", "customer_name")
_BY_DRIVER = ("driver_id", "load_start", "line_id", *_LOAD, "arrival", "return_time", "trip_min")
_BY_LINE = ("line_id", "load_start", "load_end", *_LOAD, "driver_id")
_BY_TRUCK = ("truck_id", "load_start", "return_time", *_LOAD, "driver_id", "line_id")
_LEFT_OUT = (
    *LEFT_OUT_COLUMNS[:3],
    "customer_name",
    "gate_open",
    "gate_close",
    *LEFT_OUT_COLUMNS[3:-1],
    "urgency",
)
_COSTS = (*Costs._fields, "cost_per_unit", "cost")


def write_workbook(view: PlanView, path: Path) -> None:
    """Date cells have no zone, so they show the plant's clock, and `utc_offset` is that of `load_start`."""
    trips, kept = plan_rows(view)
    plan = [
        row | {"utc_offset": row["load_start"].isoformat()[-6:], "kept_columns_are_for": _whole_order(row)}
        for row in trips
    ]
    left_out, kept_left_out = with_details(
        [cells_of(each, view) for each in view.left_out_from(view.asked.start)]
    )
    alerts = [cells_of(alert, view) | {"alert": alert.kind} for alert in view.alerts]
    breaks = [cells_of(each, view) for each in view.breaks_asked_for]
    in_trucks = [row for row in plan if row["truck_id"]]
    rare = (*RARE_NOTES, *EXTRA_COLUMNS)
    in_use = (name for name in rare if any(row[name] and row[name] != "normal" for row in plan))
    whole_order = ["kept_columns_are_for"] * any(row["kept_columns_are_for"] for row in plan)
    notes = ("utc_offset", *USUAL_NOTES, *in_use, *whole_order, *kept)
    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        sheets = Sheets(book, len(alerts))
        if alerts:
            sheets.add("alerts", AlertRow._fields, alerts)
        sheets.add("plan", (*FIRST_COLUMNS, *notes, *["trip_cost"] * view.uses_costs), plan)
        sheets.add("by driver", *_by_driver(view, plan, notes), grouped_by="driver_id")
        sheets.add("by line", (*_BY_LINE, *notes), plan, grouped_by="line_id")
        if in_trucks:
            sheets.add(
                "by truck", list(dict.fromkeys((*_BY_TRUCK, *notes))), in_trucks, grouped_by="truck_id"
            )
        if breaks:
            sheets.add("breaks", BreakRow._fields, breaks)
        quantity = ["quantity"] * any(row["quantity"] for row in left_out)
        sheets.add("left out", (*_LEFT_OUT, *quantity, *kept_left_out), left_out)
        if view.uses_costs:
            sheets.add("costs", _COSTS, list(map(_cost_cells, view.costs_asked_for)))
    path.write_bytes(content.getvalue())


def _cost_cells(costs: Costs) -> Cells:
    figures = {name: getattr(costs, name) for name in _COSTS[1:]}
    return {"day": str(costs.day)} | {name: cell and round(cell, 2) for name, cell in figures.items()}


def _whole_order(row: Cells) -> str | None:
    headings = (heading for heading, _ in kept_groups(row["details"], row["order_loads"]))
    return next(filter(None, headings), None)


def _by_driver(view: PlanView, plan: list[Cells], notes: Sequence[str]) -> tuple[list[str], list[Cells]]:
    """A driver's trips come after a row for each alert about a trip that the driver no longer has."""
    gone = [
        cells_of(alert, view) | {"alert": alert.kind, "state": "not on this sheet"}
        for alert in view.alerts_off_the_plan
        if view.asked.start <= (alert.load_start or 0) < view.asked.end
    ]
    columns = list(dict.fromkeys((*_BY_DRIVER, *notes, *["alert"] * bool(gone))))
    return columns, [*(dict.fromkeys(columns) | row for row in gone), *plan]
