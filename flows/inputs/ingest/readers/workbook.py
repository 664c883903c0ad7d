"""Workbooks that are zip archives: xlsx and ods."""

import io
import re
import zipfile
from collections.abc import Callable
from typing import Any

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from flows.inputs.ingest.readers.sheet import (
    Dialect,
    Sheet,
    cell_text,
    make_sheet,
    require_size,
    require_unpacked_size,
    with_visibility,
)
from flows.inputs.ingest.readers.workbook_xml import hidden_rows, ods_repeats, reveal_values


def read_workbook(content: bytes, choose: Callable[[list[str]], list[str]]) -> list[Sheet]:
    """The sheets that `choose` picks by name."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        require_unpacked_size(sum(part.file_size for part in archive.infolist()))
        if "content.xml" in archive.namelist():  # Calamine lays out all of an ods file as it opens it.
            _require_modest_ods(archive.read("content.xml"))
        if not (names := choose(CalamineWorkbook.from_filelike(io.BytesIO(content)).sheet_names)):
            return []
        parts = {name: archive.read(name) for name in archive.namelist()}
    for name, part in parts.items():
        if name.startswith("xl/worksheets/"):
            _require_modest_xlsx(part)
    book = CalamineWorkbook.from_filelike(_packed(reveal_values(parts)))
    hidden = {sheet.name for sheet in book.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible}
    rows = hidden_rows(parts)
    return [
        with_visibility(_sheet(book.get_sheet_by_name(name)), name in hidden, rows.get(name, ()))
        for name in names
    ]


def sheet_of_cells(name: str, cells: list[list[Any]], merged: list[tuple[int, int, int]]) -> Sheet:
    """Cells as text. A cell merged down its column (first row, last row, column) counts in each row."""
    for first, last, column in merged:
        for row in cells[first + 1 : last + 1]:
            if column < len(row):
                row[column] = cells[first][column]
    rows = ([cell if type(cell) is str else cell_text(cell) for cell in row] for row in cells)
    return make_sheet(name, rows, Dialect(typed=True))


def _sheet(sheet: Any) -> Sheet:
    if sheet.end is not None:
        require_size(sheet.end[0] + 1, sheet.end[1] + 1)
    merged = [(top, bottom, left) for (top, left), (bottom, _) in sheet.merged_cell_ranges or ()]
    return sheet_of_cells(sheet.name, sheet.to_python(skip_empty_area=False), merged)


def _packed(parts: dict[str, bytes]) -> io.BytesIO:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    packed.seek(0)
    return packed


def _require_modest_xlsx(xml: bytes) -> None:
    """The reader sets aside memory for the whole rectangle, so one far-off cell could use it all up."""
    filled = rb'\d+"[^>]*(?<!/)>'
    far_columns = set(re.findall(rb' r="([A-Z]{2,})' + filled, xml))
    if far_columns or re.search(rb' r="[A-Z]+\d{6}' + filled, xml):
        letters = max(far_columns, key=lambda column: (len(column), column), default=b"Z")
        columns = sum((letter - ord("@")) * 26**place for place, letter in enumerate(reversed(letters)))
        require_size(max(map(int, re.findall(rb' r="[A-Z]+(\d+)"[^>]*(?<!/)>', xml))), columns)


def _require_modest_ods(xml: bytes) -> None:
    """Like `_require_modest_xlsx`. An ods file reaches a far-off cell by repeating empty rows and cells."""
    for table in re.split(rb"<table:table[ >]", xml)[1:]:
        rows = height = width = 0
        for row in table.split(b"<table:table-row")[1:]:
            rows += ods_repeats(row[: row.find(b">")])
            if (last := row.rfind(b"office:value")) >= 0:
                cells = re.findall(rb"<table:(?:covered-)?table-cell([^>]*)", row[: row.find(b">", last)])
                height, width = rows, max(width, sum(map(ods_repeats, cells)))
        require_size(height, width)
