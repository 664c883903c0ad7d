"""Write sheets of typed cells in each workbook format, with libraries other than those that read them."""

import io
import struct
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import xlwt
from odf import opendocument, table, text

from flows.inputs.ingest.readers import read_sheets


def read(content, sheet=0, **options):
    return read_sheets(content, choose=list, is_header=lambda cell: cell in ("id", "name"), **options)[sheet]


def xlsx(sheets, hidden_row=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        if hidden_row:
            sheet.row_dimensions[hidden_row].hidden = True
    return saved(book)


def xls(sheets, hidden_row=None):
    formats = {datetime: "yyyy-mm-dd hh:mm", date: "yyyy-mm-dd", time: "hh:mm", timedelta: "[h]:mm"}
    styles = {kind: xlwt.easyxf(num_format_str=code) for kind, code in formats.items()}
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            sheet.row(number).hidden = number + 1 == hidden_row
            for column, value in enumerate(row):
                style = styles.get(type(value), xlwt.Style.default_style)
                if value == "#REF!":
                    sheet.row(number).set_cell_error(column, 0x17)
                elif value is not None:
                    sheet.write(
                        number, column, value / timedelta(1) if type(value) is timedelta else value, style
                    )
    return saved(book)


def ods(sheets, hidden_row=None):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for number, row in enumerate(rows, 1):
            line = table.TableRow(**({"visibility": "filter"} if number == hidden_row else {}))
            for value in row or [None]:
                line.addElement(_ods_cell(value))
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    return saved(book)


def record(kind, layout, *values):
    return struct.pack(f"<HH{layout}", kind, struct.calcsize(f"<{layout}"), *values)


def bare_xls(version, *records):
    """One sheet as Excel 2 to 4 saved it. Version 8 is the form that export scripts hand around."""
    kind = {2: 0x0009, 3: 0x0209, 4: 0x0409, 8: 0x0809}[version]
    return b"".join([record(kind, "4H", 0, 0x10, 0, 0), *records, record(0x000A, "")])


def rezipped(content, old, new):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as before, zipfile.ZipFile(file, "w") as after:
        for name in before.namelist():
            after.writestr(name, before.read(name).replace(old, new))
    return file.getvalue()


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _ods_cell(value):
    match value:
        case None:
            return table.TableCell()
        case "#REF!":  # As LibreOffice writes an error.
            cell = table.TableCell(valuetype="string", stringvalue="")
            cell.setAttrNS(
                "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0", "value-type", "error"
            )
        case str():
            cell = table.TableCell(valuetype="string")
        case date():  # LibreOffice leaves midnight out of the value, and shows it in the text.
            cell = table.TableCell(valuetype="date", datevalue=value.isoformat().removesuffix("T00:00:00"))
        case time():
            cell = table.TableCell(valuetype="time", timevalue=f"PT{value:%HH%MM%S}S")
        case timedelta():
            hours, minutes = divmod(value // timedelta(minutes=1), 60)
            cell = table.TableCell(valuetype="time", timevalue=f"PT{hours:02}H{minutes:02}M00S")
        case _:
            cell = table.TableCell(valuetype="float", value=value)
    cell.addElement(text.P(text=str(value)))
    return cell


WRITERS = {"xlsx": xlsx, "xls": xls, "ods": ods}
