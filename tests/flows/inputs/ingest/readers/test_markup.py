"""Web pages and Excel's XML under the suffix .xls, and text that is struck through in any workbook."""

import openpyxl
import pytest
import xlwt
from odf import opendocument, style, table, text
from openpyxl.cell.rich_text import CellRichText, InlineFont, TextBlock

from flows.inputs.ingest.caution import Caution
from flows.inputs.ingest.readers import Unreadable
from tests.flows.inputs.ingest.readers.workbooks import read, saved


def test_a_web_page_with_merged_cells_and_no_closing_tags():
    page = """<html><style>td {}</style><h1>Orders</h1><table><tr><th>id<th colspan=2>name<th>n
        <tr><td rowspan=2>007<td>M&uuml;ller<br>Hof<td>&nbsp;<td> 1
        <tr><td><b>Oak</b> Farm<td><td>2</table>"""
    rows = [["id", "name", "", "n"], ["007", "Müller\nHof", "", "1"], ["007", "Oak Farm", "", "2"]]
    assert read(page.encode("utf-16")).head == rows
    with pytest.raises(Unreadable, match="middle of a table"):
        read(page.encode()[:-20])


def test_the_xml_of_excel_2003():
    sheet = read(
        b"""<?xml version="1.0"?><Workbook><Worksheet ss:Name="Orders"><Table><Row ss:Index="2">
        <Cell><Data ss:Type="String">A</Data><Comment><Data>call</Data></Comment></Cell><Cell/>
        <Cell ss:Index="4"><Data ss:Type="DateTime">2027-03-01T00:00:00.000</Data></Cell>
        </Row></Table></Worksheet></Workbook>"""
    )
    assert (sheet.name, sheet.row_numbers, sheet.head) == ("Orders", [2], [["A", "", "", "2027-03-01"]])


def xlsx(in_part=False):
    book = openpyxl.Workbook()
    for name in ("id", CellRichText("A ", TextBlock(InlineFont(strike=True), "B")) if in_part else "A", "C"):
        book.active.append([name])
    book.active["A2"].font = openpyxl.styles.Font(strike=not in_part)
    book.active["B3"].font = openpyxl.styles.Font(strike=True)  # It is empty.
    return saved(book)


def xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    for number, name in enumerate(("id", "A", "C")):
        sheet.write(number, 0, name, xlwt.easyxf(f"font: struck_out {name == 'A'}"))
    return saved(book)


def ods():
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="a")
    struck = style.Style(name="struck", family="table-cell")
    struck.addElement(style.TextProperties(textlinethroughstyle="solid"))
    book.automaticstyles.addElement(struck)
    for name in ("id", "A", "C"):
        row, cell = (
            table.TableRow(),
            table.TableCell(valuetype="string", **({"stylename": struck} if name == "A" else {})),
        )
        cell.addElement(text.P(text=name))
        row.addElement(cell)
        sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    return saved(book)


@pytest.mark.parametrize(
    "content",
    [
        xlsx,
        lambda: xlsx(in_part=True),
        xls,
        ods,
        lambda: b"<table><tr><td>id<tr><td><s>A</s><tr><td>C</table>",
    ],
)
def test_a_struck_row_is_read_with_a_warning(content):
    sheet = read(content())
    [warning] = sheet.warnings
    assert len(sheet.head) == 3
    assert isinstance(warning, Caution) and warning.startswith("row 2: text is struck through")
