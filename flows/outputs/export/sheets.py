"""Tables as sheets of a workbook, with every cell in sight and a user's text kept as text."""

import math
import textwrap
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from xlsxwriter import Workbook

from dax_model.problem.wording import counted
from flows.outputs.names import natural_order

_WIDEST_COLUMN = 60
_WIDEST_PAGE = 240  # Letters. More would be printed too small to read.
_KEY_COLUMNS = 2
_LINE_POINTS = 15
_TALLEST_ROW_POINTS = 409
_KINDS: dict[str, dict[str, object]] = {
    "text": {"num_format": "@"},  # It keeps 00042 and =A1 as text, also after someone edits the cell.
    "time": {"num_format": "yyyy-mm-dd hh:mm", "align": "left"},
    "number": {"align": "center"},
    "lines": {"text_wrap": True},  # Old releases of Excel show a long cell of the text format as ####.
}
_NO_RULE, _THIN_RULE, _HAIRLINE = 0, 1, 7
_ALERT_STYLE = {"bg_color": "#FDECEB", "font_color": "#B3261E"}


class Sheets:
    """While alerts stand, each printed page says so at its top."""

    def __init__(self, book: Workbook, alerts: int) -> None:
        self.book = book
        self.page_header = f"&L&B{counted(alerts, 'alert')}: see the sheet alerts&B&R&A" if alerts else "&R&A"
        self.header = book.add_format({"bold": True, "font_color": "#FFFFFF", "bg_color": "#1C2733"})
        self.formats = {
            (kind, rule, has_alert): book.add_format(
                style | {"valign": "top", "top": rule} | (_ALERT_STYLE if has_alert else {})
            )
            for kind, style in _KINDS.items()
            for rule in (_NO_RULE, _THIN_RULE, _HAIRLINE)
            for has_alert in (False, True)
        }

    def add(
        self, name: str, columns: Sequence[str], rows: list[dict[str, Any]], grouped_by: str | None = None
    ) -> None:
        """A table with one header row, in which a row with an `alert` is red.

        A rule is drawn above each group. If some trips have several rows, a lighter one is above each trip.
        """
        if grouped_by:
            rows = sorted(rows, key=lambda row: (natural_order(row[grouped_by]), row[grouped_by]))
        sheet = self.book.add_worksheet(name)
        widths = [_column_width(column, rows) for column in columns]
        for place, column in enumerate(columns):
            _write(sheet, 0, place, column, self.header)
            sheet.set_column(place, place, widths[place])
        has_shared_trips = not all(row.get("opens_its_trip", True) for row in rows)
        for at, row in enumerate(rows):
            rule = _HAIRLINE if has_shared_trips and row.get("opens_its_trip") else _NO_RULE
            if grouped_by and at and row[grouped_by] != rows[at - 1][grouped_by]:
                rule = _THIN_RULE
            for place, column in enumerate(columns):
                style = self.formats[_kind(row[column]), rule, bool(row.get("alert"))]
                _write(sheet, at + 1, place, row[column], style)
            # Not every spreadsheet program fits a row to its wrapped cells when it opens a file.
            if (lines := max(_line_count(row[column]) for column in columns)) > 1:
                sheet.set_row(at + 1, min(lines * _LINE_POINTS + 2, _TALLEST_ROW_POINTS))
        sheet.freeze_panes(1, _KEY_COLUMNS)
        sheet.autofilter(0, 0, len(rows), len(columns) - 1)
        sheet.set_landscape()
        sheet.set_margins(left=0.4, right=0.4)
        sheet.fit_to_pages(math.ceil(sum(widths) / _WIDEST_PAGE), 0)
        sheet.repeat_rows(0)
        sheet.repeat_columns(0, _KEY_COLUMNS - 1)
        sheet.set_header(self.page_header)


def _write(sheet: Any, row: int, column: int, value: object, style: object) -> None:
    if isinstance(value, datetime):
        sheet.write_datetime(row, column, value.replace(tzinfo=None), style)
    elif not isinstance(value, str):
        sheet.write(row, column, value, style)
    elif value.startswith("<r>") and value.endswith("</r>"):
        # XlsxWriter would take this for the markup of a rich string, and write it unescaped.
        sheet.write_rich_string(row, column, value[0], value[1], value[2:], style)
    else:
        sheet.write_string(row, column, value, style)


def _kind(value: object) -> str:
    if isinstance(value, str):
        return "lines" if _line_count(value) > 1 else "text"
    return "time" if isinstance(value, datetime) else "number"


def _line_count(value: object) -> int:
    if not isinstance(value, str) or (len(value) <= _WIDEST_COLUMN and "\n" not in value):
        return 1
    return sum(len(textwrap.wrap(line, _WIDEST_COLUMN)) or 1 for line in value.splitlines())


def _column_width(column: str, rows: list[dict[str, Any]]) -> float:
    widest = max([len(column) + 2, *(_width(row[column]) for row in rows)])
    return min(widest, _WIDEST_COLUMN) * 1.1 + 2


def _width(value: object) -> int:
    return len("2027-03-01 12:00") if isinstance(value, datetime) else len(str(value or ""))
