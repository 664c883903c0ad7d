"""The plan as a workbook: any alerts, then plan, by driver, by line and left out."""

from io import BytesIO
from pathlib import Path

from xlsxwriter import Workbook

from flows.report.export.plan_files import LEFT_OUT_COLUMNS
from flows.report.export.plan_table import FIRST_COLUMNS, TRIP_NOTES, cells_of, plan_rows
from flows.report.export.sheets import Sheets
from flows.report.rows import AlertRow
from flows.report.view import PlanView

_LOAD = ("order_id", "load_no", "load_type", "customer_id", "customer_name")
_LAST = ("utc_offset", *TRIP_NOTES)
_BY_DRIVER = ("driver_id", "load_start", "line_id", *_LOAD, "arrival", "return_time", "trip_min", *_LAST)
_BY_LINE = ("line_id", "load_start", "load_end", *_LOAD, "driver_id", *_LAST)
_LEFT_OUT = (
    *LEFT_OUT_COLUMNS[:3],
    "customer_name",
    "gate_open",
    "gate_close",
    *LEFT_OUT_COLUMNS[3:],
    "urgency",
)


def write_workbook(view: PlanView, path: Path) -> None:
    """Date cells have no zone, so they show the plant's clock, and `utc_offset` is that of `load_start`."""
    plan = [row | {"utc_offset": row["load_start"].isoformat()[-6:]} for row in plan_rows(view)]
    left_out = [cells_of(load, view) for load in view.left_out_from(view.asked.start)]
    alerts = [cells_of(alert, view) | {"alert": alert.kind} for alert in view.alerts]
    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        sheets = Sheets(book, len(alerts))
        if alerts:
            sheets.add("alerts", AlertRow._fields, alerts)
        sheets.add("plan", (*FIRST_COLUMNS, *_LAST), plan)
        sheets.add("by driver", _BY_DRIVER, plan, grouped_by="driver_id")
        sheets.add("by line", _BY_LINE, plan, grouped_by="line_id")
        sheets.add("left out", _LEFT_OUT, left_out)
    path.write_bytes(content.getvalue())
