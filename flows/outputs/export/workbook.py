"""The plan as a workbook: any alerts, then plan, by driver, by line, by truck, breaks, left out, costs."""

from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

from xlsxwriter import Workbook

from flows.outputs.costs import Costs
from flows.outputs.details import kept_groups
from flows.outputs.export.plan_files import EXTRA_COLUMNS, FLEET_COLUMNS, LEFT_OUT_COLUMNS, TRIP_COLUMNS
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
_OF_THE_TRIP = (
    *("driver_id", "line_id", "load_start", "load_end", "return_time", "trip_min", "trip_quantity"),
    *("utc_offset", "follows", *FLEET_COLUMNS, "planned_overtime_min", "hired"),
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
    rare = (*RARE_NOTES, *EXTRA_COLUMNS, "compartments")
    in_use = [name for name in rare if any(row[name] and row[name] != "normal" for row in plan)]
    whole_order = ["kept_columns_are_for"] * any(row["kept_columns_are_for"] for row in plan)
    notes = ("utc_offset", *USUAL_NOTES, *in_use, *whole_order, *kept)
    shared = view.has_shared_trips
    on_board = [name for name in ("quantity", "compartments") if name in in_use]
    beside_the_load = [*on_board, *whole_order, *kept] if on_board else []

    def handout(columns: Sequence[str]) -> list[str]:
        """What is loaded stands beside its order, and a shared trip's stops are numbered."""
        first, last = columns.index(_LOAD[0]), columns.index(_LOAD[-1]) + 1
        stop = ["trip_quantity", "stop_no"] * shared
        return list(
            dict.fromkeys([*columns[:first], *stop, *_LOAD, *beside_the_load, *columns[last:], *notes])
        )

    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        sheets = Sheets(book, len(alerts))
        if alerts:
            sheets.add("alerts", AlertRow._fields, alerts)
        cost = ["trip_cost"] * view.uses_costs
        sheets.add("plan", (*FIRST_COLUMNS, *TRIP_COLUMNS * shared, *notes, *cost), plan)
        by_driver = _with_old_alerts(view, handout(_BY_DRIVER), _each_trip_once(plan, "driver_id"))
        sheets.add("by driver", *by_driver, grouped_by="driver_id")
        sheets.add("by line", handout(_BY_LINE), _each_trip_once(plan, "line_id"), grouped_by="line_id")
        if in_trucks := _each_trip_once([row for row in plan if row["truck_id"]], "truck_id"):
            sheets.add("by truck", handout(_BY_TRUCK), in_trucks, grouped_by="truck_id")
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


def _each_trip_once(plan: list[Cells], subject: str) -> list[Cells]:
    """A trip's further loads leave its cells empty. They keep the sheet's subject, so that a filter works."""
    emptied = {name: None for name in _OF_THE_TRIP if name != subject}
    return [row if row["opens_its_trip"] else row | emptied for row in plan]


def _with_old_alerts(view: PlanView, columns: list[str], plan: list[Cells]) -> tuple[list[str], list[Cells]]:
    """A driver's trips come after a row for each alert about a trip that the driver no longer has."""
    gone = [
        cells_of(alert, view) | {"alert": alert.kind, "state": "not on this sheet"}
        for alert in view.alerts_off_the_plan
        if view.asked.start <= (alert.load_start or 0) < view.asked.end
    ]
    columns = list(dict.fromkeys((*columns, *["alert"] * bool(gone))))
    return columns, [*(dict.fromkeys(columns) | row for row in gone), *plan]
