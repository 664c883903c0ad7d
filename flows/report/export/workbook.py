"""The plan as a workbook: plan, by driver, by line and left out."""

from collections.abc import Sequence
from datetime import datetime
from io import BytesIO
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from flows.report.days import natural_order
from flows.report.export.plan_files import LEFT_OUT_COLUMNS
from flows.report.export.plan_table import COLUMNS, plan_rows
from flows.report.view import PlanView

_LOAD = ("order_id", "load_no", "load_type", "customer_id", "customer_name")
_BY_DRIVER = (
    "driver_id",
    "load_start",
    "line_id",
    *_LOAD,
    "arrival",
    "return_time",
    "trip_min",
    "utc_offset",
)
_BY_LINE = ("line_id", "load_start", "load_end", *_LOAD, "driver_id", "utc_offset")
_LEFT_OUT = (*LEFT_OUT_COLUMNS[:3], "customer_name", "gate_open", "gate_close", *LEFT_OUT_COLUMNS[3:])
_WIDEST_COLUMN = 60


def write_workbook(view: PlanView, path: Path) -> None:
    """Date cells have no zone, so they show the plant's clock, and `utc_offset` is that of `load_start`."""
    plan = [
        row | {"load_end": view.clock.at(trip.load_end), "utc_offset": row["load_start"].isoformat()[-6:]}
        for row, trip in zip(plan_rows(view), view.trips_asked_for, strict=True)
    ]
    left_out = [
        load._asdict()
        | {"customer_name": view.customer_names.get(load.customer_id)}
        | {"gate_open": load.gate_open and view.clock.at(load.gate_open)}
        | {"gate_close": load.gate_close and view.clock.at(load.gate_close)}
        for load in view.left_out_from(view.asked.start)
    ]
    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        sheets = _Sheets(book)
        sheets.add("plan", (*COLUMNS, "utc_offset"), plan)
        sheets.add("by driver", _BY_DRIVER, plan, grouped_by="driver_id")
        sheets.add("by line", _BY_LINE, plan, grouped_by="line_id")
        sheets.add("left out", _LEFT_OUT, left_out)
    path.write_bytes(content.getvalue())


class _Sheets:
    def __init__(self, book: Workbook) -> None:
        self.book = book
        self.header = book.add_format({"bold": True, "font_color": "#FFFFFF", "bg_color": "#1C2733"})
        # The text format keeps 00042 and =A1 as text, also after someone edits the cell.
        kinds: dict[str, dict[str, object]] = {
            "text": {"num_format": "@"},
            "time": {"num_format": "yyyy-mm-dd hh:mm", "align": "left"},
            "number": {"align": "center"},
            "sentence": {"text_wrap": True},
        }
        self.formats = {
            (kind, ruled): book.add_format(style | {"valign": "top", "top": int(ruled)})
            for kind, style in kinds.items()
            for ruled in (False, True)
        }

    def add(
        self, name: str, columns: Sequence[str], rows: list[dict[str, Any]], grouped_by: str | None = None
    ) -> None:
        """A plain table with one header row. A rule is drawn above each group."""
        if grouped_by:
            rows = sorted(rows, key=lambda row: (natural_order(row[grouped_by]), row[grouped_by]))
        sheet = self.book.add_worksheet(name)
        sheet.write_row(0, 0, columns, self.header)
        for at, row in enumerate(rows):
            ruled = bool(grouped_by and at and row[grouped_by] != rows[at - 1][grouped_by])
            for place, column in enumerate(columns):
                self._write(sheet, at + 1, place, row[column], ruled)
        for place, column in enumerate(columns):
            widest = max((_width(row[column]) for row in rows), default=0)
            sheet.set_column(place, place, min(max(widest, len(column) + 2) + 2, _WIDEST_COLUMN))
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(rows), len(columns) - 1)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)

    def _write(self, sheet: Any, row: int, column: int, value: object, ruled: bool) -> None:
        if isinstance(value, datetime):
            sheet.write_datetime(row, column, value.replace(tzinfo=None), self.formats["time", ruled])
        elif isinstance(value, str):
            style = self.formats["sentence" if len(value) > _WIDEST_COLUMN else "text", ruled]
            if value.startswith("<r>") and value.endswith("</r>"):
                # XlsxWriter would take this for the markup of a rich string, and write it unescaped.
                sheet.write_rich_string(row, column, value[0], value[1], value[2:], style)
            else:
                sheet.write_string(row, column, value, style)
        else:
            sheet.write(row, column, value, self.formats["number", ruled])


def _width(value: object) -> int:
    return len("2027-03-01 12:00") if isinstance(value, datetime) else len(str(value or ""))
