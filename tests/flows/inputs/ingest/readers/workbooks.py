"""Write sheets of typed cells in each workbook format, with libraries other than those that read them."""

import io
from datetime import date, datetime, time, timedelta

import openpyxl
import xlwt
from odf import opendocument, table, text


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
