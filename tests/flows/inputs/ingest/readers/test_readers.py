import io
import random
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from flows.inputs.ingest.readers import Unreadable, read_content, sheet
from tests.flows.inputs.ingest.readers.workbooks import (
    WRITERS,
    bare_xls,
    ods,
    read,
    record,
    rezipped,
    saved,
    xlsx,
)
from tests.flows.plant_files import rows_of, take

TEXT = "id,name\n1,Müller Höfe\n"
ROWS = [["id", "name"], ["1", "Müller Höfe"]]


def parquet(**columns):
    file = io.BytesIO()
    pq.write_table(pa.table(columns), file)
    return file.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    result = read(TEXT.encode(encoding))
    assert result.head == ROWS
    assert result.dialect.guessed_encoding == ("cp1252" if encoding == "cp1252" else None)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1251", "Птицефабрика Северная"), ("cp1250", "Gospodarstwo Łąka, Świętokrzyska")],
)
def test_other_code_pages_are_detected(encoding, name):
    assert read(f"id;name\n1;{name}\n".encode(encoding)).head[1][1] == name


def test_a_named_code_page_is_used_only_for_what_is_not_unicode():
    for encoding in ("cp1250", "utf-8"):
        assert read("id,name\n1,Ilić\n".encode(encoding), code_page="cp1250").head[1][1] == "Ilić"


def test_a_stray_byte_does_not_garble_the_rest_of_a_utf8_file():
    assert read(TEXT.encode() + "2,Café\n".encode("cp1252")).head == [*ROWS, ["2", "Café"]]


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_delimiters_and_line_ends(delimiter, line_end):
    result = read(TEXT.replace(",", delimiter).replace("\n", line_end).encode())
    assert (result.row_numbers, result.head) == ([1, 2], ROWS)


def test_the_delimiter_is_the_headers_and_not_the_commonest():
    assert read(b"Farms, mills, and more\nid;name\n1;a,b,c,d\n").head[2] == ["1", "a,b,c,d"]


def test_rows_are_numbered_as_a_spreadsheet_shows_them():
    result = read(b'sep=:\nid:name\n\n1:"two\nlines"\n:\n2:b\n')
    assert result.row_numbers == [1, 3, 5]
    assert result.head[1:] == [["1", "two\nlines"], ["2", "b"]]


def test_sloppy_quotes_are_borne_but_an_open_one_swallows_no_rows():
    assert read(b'id,name\n1,"Big" Farm\n2,b\n').head[1:] == [["1", "Big Farm"], ["2", "b"]]
    with pytest.raises(Unreadable, match="From row 2 on, a quotation mark"):
        read(b'id,name\n1,"Big Farm\n2,b\n3,"c"\n')


@pytest.mark.parametrize("form", WRITERS)
def test_workbook_cells(form):
    cells = {
        "00058": "00058",
        58: "58",
        0.1 + 0.2: "0.3",
        datetime(2027, 3, 1, 8, 20): "2027-03-01 08:20:00",
        datetime(2027, 3, 2): "2027-03-02 00:00:00",
        date(2027, 3, 3): "2027-03-03",
        time(1, 30): "01:30:00",
        timedelta(hours=24): "24:00:00",
        "#REF!": "#REF!",
    }
    result = read(WRITERS[form]({"a": [[], [], [None, *cells]]}))
    assert (result.row_numbers, result.head) == ([3], [["", *cells.values()]])


def test_merged_cells_drifted_times_and_formulas_without_a_value():
    book = openpyxl.Workbook()
    book.active.append(["D1", datetime(2027, 3, 1, 7, 59, 59, 997_000)])
    book.active.append([None, "=B1+1"])
    book.active.merge_cells("A1:A2")
    assert read(saved(book)).head == [["D1", "2027-03-01 08:00:00"], ["D1", "#UNCALCULATED!"]]


def test_parquet_cells():
    content = parquet(
        a=pa.array([58.0, float("nan")]),
        b=pa.array([1.1, None], pa.float32()),
        c=[datetime(2027, 3, 1, 14, tzinfo=UTC), None],
        d=[timedelta(minutes=90), None],
        e=pa.array(["x", "y"]).dictionary_encode(),
        f=[Decimal("2.50"), None],
        g=[None, None],
    )
    assert read(content).head[1:] == [
        ["58", "1.1", "2027-03-01 14:00:00+00:00", "01:30:00", "x", "2.50", ""],
        ["", "", "", "", "y", "", ""],
    ]


def test_a_web_page_with_no_table_is_named():
    with pytest.raises(Unreadable, match="web page"):
        read(b"<html><p>Please log in</p></html>")


def test_the_limit_on_file_size(tmp_path):
    with (tmp_path / "orders.csv").open("wb") as file:
        file.truncate(251_000_000)
    with pytest.raises(Unreadable, match="251 MB, more than the limit of 250 MB"):
        read_content(tmp_path / "orders.csv")


def test_the_limits_on_rows_and_unpacked_size(monkeypatch):
    monkeypatch.setattr(sheet, "MAX_ROWS", 3)
    for content in (b"id\n1\n2\n3\n", parquet(id=[1, 2, 3, 4]), xlsx({"a": [[1], [2], [3], [4]]})):
        with pytest.raises(Unreadable, match="limit of 3 rows"):
            read(content)
    monkeypatch.setattr(sheet, "MAX_UNPACKED_MB", 0.001)
    with pytest.raises(Unreadable, match="It unpacks to"):
        read(xlsx({"a": ROWS}))


def test_a_far_off_cell_is_refused_before_memory_is_set_aside():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    far_row = b'<table:table-row table:number-rows-repeated="1000000">'
    wide = rezipped(ods({"a": [["x"] * 100]}), b"<table:table-row>", far_row)
    for content in (saved(book), wide):
        with pytest.raises(Unreadable, match="limit of 50,000,000 cells"):
            read(content)


@pytest.mark.parametrize("form", [*WRITERS, "parquet"])
def test_a_damaged_file_is_read_or_refused(form):
    whole = parquet(id=[1, 2], name=["a", "b"]) if form == "parquet" else WRITERS[form]({"a": ROWS})
    rng, refused = random.Random(0), 0
    for _ in range(100):
        content = bytearray(whole[: rng.choice([len(whole), rng.randrange(9, len(whole))])])
        for _ in range(rng.randrange(6)):
            content[rng.randrange(8, len(content))] = rng.randrange(256)
        try:
            read(bytes(content))
        except Unreadable:
            refused += 1
    assert 20 < refused < 100


def test_a_stray_quote_swallows_no_rows_but_a_cell_may_have_lines():
    stray = read(b'id,name,note\n1,a,"Bin 2\n2,b,\n3,c,Auger 6"\n4,d,"Bin 2,\nback gate"\n')
    assert stray.head[1:] == [
        ["1", "a", "Bin 2"],
        ["2", "b", ""],
        ["3", "c", "Auger 6"],
        ["4", "d", "Bin 2,\nback gate"],
    ]
    assert [warning[:6] for warning in stray.warnings] == ["row 2:"]


def test_text_without_quotes_is_split_as_text_with_them_is():
    rng = random.Random(0)
    for _ in range(200):
        text = "id,name\n" + "".join(
            rng.choices(["a", "é", ",", " ", "\xa0", "\t", "\n", "\r", "\r\n", ";"], k=30)
        )
        plain, quoted = read(text.encode()), read(text.replace("id", '"id"').encode())
        assert (plain.row_numbers, plain.head) == (quoted.row_numbers, quoted.head)


@pytest.mark.parametrize("form", WRITERS)
def test_hidden_rows_are_read_and_named(form):
    result = read(WRITERS[form]({"a & b": [[1], [2], [3]]}, hidden_row=2))
    assert (result.head, [warning[:13] for warning in result.warnings]) == (
        [["1"], ["2"], ["3"]],
        ["row 2: hidden"],
    )


@pytest.mark.parametrize(
    ("duration", "text"),
    [
        ("PT24H0M0S", "24:00:00"),
        ("PT30H00M00.000S", "30:00:00"),
        ("PT8H30M", "08:30:00"),
        ("PT07H59M59.999999S", "08:00:00"),
        ("P0Y0M1DT2H", "26:00:00"),
        ("PT90M", "01:30:00"),
        ("-PT1H", "-01:00:00"),
        ("P1M", "P1M"),
    ],
)
def test_an_ods_time_is_any_duration(duration, text):
    assert read(rezipped(ods({"a": [[time(1)]]}), b"PT01H00M00S", duration.encode())).head == [[text]]


@pytest.mark.parametrize("version", [2, 3, 4, 8])
def test_an_xls_may_be_a_bare_stream_of_records(version):
    name = "Ilić".encode("cp1250")
    if version == 2:
        cells = record(0x0004, "HH3xB4s", 0, 0, 4, name), record(0x0003, "HH3xd", 0, 1, 1.5)
    else:
        cells = record(0x0204, "HHHH4s", 0, 0, 0, 4, name), record(0x0203, "HHHd", 0, 1, 0, 1.5)
    assert read(bare_xls(version, *cells), code_page="cp1250").head == [["Ilić", "1.5"]]


@pytest.mark.parametrize("form", ["xlsx", "xlsx, spelled true", "xls", "ods"])
def test_a_workbook_may_count_its_days_from_1904(tmp_path, form):
    """Day 44985 is 1 March 2027, and 1 in a clock's format is 24:00."""
    rows = [["driver_id", "date", "shift_start", "shift_end"], ["D1", 44_985, "16:00", 1]]
    rows.append(["D2", None, 44_985.25, datetime(2027, 3, 1, 14)])
    if form == "ods":
        rows[1][3] = timedelta(hours=24)
        setting = b'<table:calculation-settings><table:null-date table:date-value="1904-01-01"/>'
        start = b"<office:spreadsheet>"
        content = rezipped(ods({"a": rows}), start, start + setting + b"</table:calculation-settings>")
    elif form == "xls":
        book = xlwt.Workbook()
        book.dates_1904, page = True, book.add_sheet("a")
        for number, row in enumerate(rows):
            for column, value in enumerate(row):
                is_time = number and column == 3
                page.write(
                    number, column, value, xlwt.easyxf(num_format_str="hh:mm" if is_time else "General")
                )
        content = saved(book)
    else:
        book = openpyxl.Workbook()
        book.epoch = CALENDAR_MAC_1904
        for row in rows:
            book.active.append(row)
        book.active["D2"].number_format = "hh:mm"
        content = rezipped(
            saved(book), b'date1904="1"', b'date1904="1"' if form == "xlsx" else b"date1904='true'"
        )
    shifts = take(tmp_path, shifts=content).tables.shifts
    assert [moment.year for moment in shifts.shift_start] == [2027, 2027]
    assert rows_of(shifts, "shift_start", "shift_end") == [("01 16:00", "02 00:00"), ("01 06:00", "01 14:00")]
