"""Workbooks of Excel 2 to 2003. xlrd reads them, because it shows error cells and number formats."""

import io
from collections.abc import Callable
from datetime import timedelta
from typing import Any

import xlrd

from flows.inputs.ingest.readers.sheet import Sheet, with_visibility
from flows.inputs.ingest.readers.workbook import sheet_of_cells
from flows.inputs.ingest.readers.workbook_xml import shows_date_and_time
from flows.inputs.ingest.readers.xls_formulas import uncalculated_in_xls

_LONGEST_DURATION_DAYS = 60


def read_xls(content: bytes, choose: Callable[[list[str]], list[str]], code_page: str | None) -> list[Sheet]:
    """`code_page` is for a workbook from before Unicode that does not name its own."""
    book = _open(content, None)
    if book.biff_version < 80 and book.codepage is None:
        book = _open(content, code_page or "cp1252")
    if not (names := choose(book.sheet_names())):
        return []
    uncalculated = dict(
        zip(book.sheet_names(), uncalculated_in_xls(content, book.biff_version), strict=False)
    )
    sheets = []
    for name in names:
        sheet = book.sheet_by_name(name)
        cells = [[_value(cell, book) for cell in row] for row in sheet.get_rows()]
        merged = [(top, below - 1, left) for top, below, left, _ in sheet.merged_cells]
        hidden = [number + 1 for number, row in sheet.rowinfo_map.items() if row.hidden]
        texts = sheet_of_cells(name, cells, merged, uncalculated.get(name, []), bool(book.datemode))
        sheets.append(with_visibility(texts, bool(sheet.visibility), hidden, _struck_rows(sheet, book)))
    return sheets


def _struck_rows(sheet: Any, book: Any) -> list[int]:
    fonts = {font.font_index for font in book.font_list if font.struck_out}
    styles = {number for number, style in enumerate(book.xf_list) if style.font_index in fonts}
    return [
        number
        for number, row in enumerate(sheet.get_rows() if styles else (), 1)
        if any(cell.xf_index in styles and cell.value != "" for cell in row)
    ]


def _open(content: bytes, code_page: str | None) -> Any:
    return xlrd.open_workbook(
        file_contents=content,
        formatting_info=True,
        on_demand=True,
        encoding_override=code_page,
        logfile=io.StringIO(),
    )


def _value(cell: Any, book: Any) -> object:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype != xlrd.XL_CELL_DATE:
        return cell.value
    if cell.value < _LONGEST_DURATION_DAYS:
        return timedelta(days=cell.value)
    moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
    number_format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
    return moment if cell.value % 1 or shows_date_and_time(number_format) else moment.date()
