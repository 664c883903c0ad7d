import io

import pytest
import xlsxwriter
import xlwt

from tests.flows.inputs.ingest.readers.workbooks import bare_xls, ods, read, record, rezipped, saved, xlsx
from tests.flows.plant_files import padding, problems, take

NONE = "#UNCALCULATED!"
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"


def by_xlsxwriter(fill, mode="auto"):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        book.set_calc_mode(mode)
        fill(book.add_worksheet())
    return file.getvalue()


def xlsx_with(cell, *, is_calculated=True):
    """The numbers 1 and 2, and then the cell."""
    content = rezipped(xlsx({"a": [[1, 2]]}), b"</row>", cell.encode() + b"</row>")
    return rezipped(content, b' fullCalcOnLoad="1"', b"") if is_calculated else content


@pytest.mark.parametrize("mode", ["auto", "manual"])
def test_the_zero_that_xlsxwriter_stores_is_no_result(mode):
    def fill(sheet):
        sheet.write_row(0, 0, [0, "=A1+40"])
        sheet.write_formula("C1", "=A1+40", None, 40)
        sheet.write_formula("D1", "=A1+40", None, "")
        sheet.write_array_formula("A2:B3", "{=A1:B1*2}")

    assert read(by_xlsxwriter(fill, mode)).head == [["0", NONE, "40", NONE], *[[NONE, NONE, "", ""]] * 2]


def test_an_uncalculated_duration_is_rejected_but_not_a_total(tmp_path):
    def fill(sheet):
        rows = "customer_id,loading_min,drive_min,unloading_min\nC3,10,=15*2,20\n00058,1,2,3\nC2,1,2,3\n"
        for number, row in enumerate((rows + padding("K{},1,2,3") + "Total,=1,=2,=3").splitlines()):
            sheet.write_row(number, 0, row.split(","))

    [(place, problem)] = problems(take(tmp_path, customers=by_xlsxwriter(fill))).items()
    assert (place, "calculate the formula" in problem) == ((2, "drive_min"), True)


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ('<c r="C1"><f>A1</f></c>', NONE),
        ("<c s='0' r='C1'>\n <f>A1</f>\n <v> </v>\n</c>", NONE),
        ("<c><f>A1</f><v/></c>", NONE),
        (f'<x:c xmlns:x="{MAIN}" r="C1"><x:f>A1</x:f></x:c>', NONE),
        ('<c r="C1"><f t="shared" si="0"/></c>', NONE),
        ('<c r="C1" t="str"><f>A1</f></c>', NONE),
        ('<c r="C1" t="e"><f>A1</f></c>', NONE),
        ("<c t = 'e' r='C1'><f>A1</f><v>#REF!</v></c>", "#REF!"),
        ('<c r="C1"><f aca="false">A1-1</f><v>0</v></c>', "0"),
        ('<c r="C1"><f t="shared" si="0"/><v>0</v></c>', "0"),
        (f'<x:c xmlns:x="{MAIN}" r="C1"><x:f>A1-1</x:f> <x:v>0</x:v></x:c>', "0"),
        ('<c r="C1" t="inlineStr"><f>"a"</f><is><t>a</t></is></c>', "a"),
        ('<c r="C1" t="str"><f>""</f><v></v></c>', ""),
        ('<c t="str" r="C1"><f>""</f><v/></c>', ""),
    ],
)
def test_a_formula_in_any_spelling_of_xlsx(cell, text):
    assert [*read(xlsx_with(cell)).head[0], ""][:3] == ["1", "2", text]


def test_an_empty_result_does_not_hide_a_missing_one():
    cells = '<c r="C1" t="str"><f>""</f><v></v></c><c r="D1"><f>A1</f></c>'
    assert read(xlsx_with(cells)).head == [["1", "2", "", NONE]]
    assert read(xlsx_with(cells, is_calculated=False)).head == [["1", "2", NONE, NONE]]


@pytest.mark.parametrize(
    ("rest", "texts"),
    [
        ("/>", [NONE]),
        (' table:number-columns-repeated="2"/>', [NONE, NONE]),
        (' office:value-type="string"/>', [NONE]),
        (' office:value-type="float" office:value="0"/>', [NONE]),
        ("><text:p>=A1</text:p></table:table-cell>", [NONE]),
        (' office:value-type="float" office:value="5"/>', ["5"]),
        # As LibreOffice writes the results 0 and "".
        (' office:value-type="float" office:value="0"><text:p>0</text:p></table:table-cell>', ["0"]),
        ("><text:p/></table:table-cell>", []),
    ],
)
def test_a_formula_in_ods(rest, texts):
    end = b"</table:table-row>"
    cell = b'<table:table-cell table:formula="of:=[.A1]"' + rest.encode()
    assert read(rezipped(ods({"a": [[1], [2]]}), end, cell + end)).head == [["1", *texts], ["2", *texts]]


def test_the_empty_text_that_xlwt_stores_is_no_result():
    book = xlwt.Workbook()
    book.add_sheet("a").write(0, 1, "x")
    book.add_sheet("b").write(0, 1, xlwt.Formula("1+1"))
    assert [read(saved(book), sheet=at).head for at in (0, 1)] == [[["", "x"]], [["", NONE]]]


def test_zero_is_a_result_in_an_xls_that_was_calculated():
    def formula(column, result):
        return record(0x0406, "HHHdHH", 0, column, 0, result, 0, 0)

    engine = record(0x01C1, "HHI", 0x01C1, 0, 101_716)
    assert read(bare_xls(4, formula(0, 0))).head == [[NONE]]
    assert read(bare_xls(4, engine, formula(0, 0))).head == [["0"]]
    assert read(bare_xls(4, formula(0, 0), formula(1, 2))).head == [["0", "2"]]
