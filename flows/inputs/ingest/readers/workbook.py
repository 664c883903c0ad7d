"""Workbooks that are zip archives: xlsx and ods."""

import io
import re
import zipfile
from collections.abc import Callable, Iterable
from datetime import date, datetime, time
from typing import Any

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from flows.inputs.ingest.readers.formulas import (
    Block,
    awaits_calculation,
    uncalculated_in_ods,
    uncalculated_in_xlsx,
)
from flows.inputs.ingest.readers.sheet import (
    Dialect,
    Sheet,
    cell_text,
    make_sheet,
    require_size,
    require_unpacked_size,
    with_visibility,
)
from flows.inputs.ingest.readers.struck import struck_rows
from flows.inputs.ingest.readers.workbook_xml import (
    counts_from_1904,
    find_part,
    hidden_rows,
    ods_repeats,
    reveal_values,
    xlsx_sheets,
    xlsx_workbook,
)

_UNCALCULATED = "#UNCALCULATED!"


def read_workbook(content: bytes, choose: Callable[[list[str]], list[str]]) -> list[Sheet]:
    """The sheets that `choose` picks by name."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        require_unpacked_size(sum(part.file_size for part in archive.infolist()))
        if "content.xml" in archive.namelist():  # Calamine lays out all of an ods file as it opens it.
            _require_modest_ods(archive.read("content.xml"))
        if not (names := choose(CalamineWorkbook.from_filelike(io.BytesIO(content)).sheet_names)):
            return []
        parts = {name: archive.read(name) for name in archive.namelist()}
    for part in xlsx_sheets(parts).values():
        _require_modest_xlsx(parts[part])
    book = CalamineWorkbook.from_filelike(_packed(reveal_values(parts)))
    hidden = {sheet.name for sheet in book.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible}
    rows, uncalculated, from_1904 = hidden_rows(parts), _uncalculated(parts, names), counts_from_1904(parts)
    sheets = (_sheet(book.get_sheet_by_name(name), uncalculated.get(name, []), from_1904) for name in names)
    struck = struck_rows(parts)
    return [
        with_visibility(sheet, sheet.name in hidden, rows.get(sheet.name, ()), struck.get(sheet.name, ()))
        for sheet in sheets
    ]


def sheet_of_cells(
    name: str,
    cells: list[list[Any]],
    merged: list[tuple[int, int, int]],
    uncalculated: list[Block],
    from_1904: bool,
) -> Sheet:
    """Cells as text. A cell merged down its column (first row, last row, column) counts in each row."""
    if uncalculated:
        _mark(cells, uncalculated)
    for first, last, column in merged:
        for row in cells[first + 1 : last + 1]:
            if column < len(row):
                row[column] = cells[first][column]
    text = _text_from_1904 if from_1904 else cell_text
    rows = ([cell if type(cell) is str else text(cell) for cell in row] for row in cells)
    return make_sheet(name, rows, Dialect(typed=True, from_1904=from_1904))


def _uncalculated(parts: dict[str, bytes], names: Iterable[str]) -> dict[str, list[Block]]:
    if "content.xml" in parts:
        return uncalculated_in_ods(parts["content.xml"])
    is_awaiting = awaits_calculation(xlsx_workbook(parts), bool(find_part(parts, "calcChain.xml")))
    return {
        name: list(uncalculated_in_xlsx(parts[part], is_awaiting))
        for name, part in xlsx_sheets(parts).items()
        if name in names
    }


def _mark(cells: list[list[Any]], uncalculated: list[Block]) -> None:
    """A formula with no result may lie beyond the last cell that has a value."""
    height = max(len(cells), *(block.rows.stop for block in uncalculated))
    width = max(*map(len, cells[:1]), 0, *(block.columns.stop for block in uncalculated))
    require_size(height, width)
    cells += ([] for _ in range(height - len(cells)))
    for row in cells:
        row += [""] * (width - len(row))
    for rows, columns in uncalculated:
        for row in cells[rows.start : rows.stop]:
            row[columns.start : columns.stop] = [_UNCALCULATED] * len(columns)


def _text_from_1904(value: object) -> str:
    """A time of 24:00 or more, in a clock's format, comes as a date in the first year."""
    if isinstance(value, date) and value.year == 1904:
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        return cell_text(moment - datetime(1904, 1, 1))
    return cell_text(value)


def _sheet(sheet: Any, uncalculated: list[Block], from_1904: bool) -> Sheet:
    if sheet.end is not None:
        require_size(sheet.end[0] + 1, sheet.end[1] + 1)
    merged = [(top, bottom, left) for (top, left), (bottom, _) in sheet.merged_cell_ranges or ()]
    return sheet_of_cells(sheet.name, sheet.to_python(skip_empty_area=False), merged, uncalculated, from_1904)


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
