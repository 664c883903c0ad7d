import io

import openpyxl
import pytest

from flows.inputs.ingest import ingest
from flows.inputs.ingest.config import PlantConfig
from flows.inputs.ingest.folder import input_files
from flows.inputs.ingest.names import edition_of
from tests.flows.inputs.ingest.readers.workbooks import xlsx
from tests.flows.plant_files import FILES, database, ingested, write


def grid(table):
    return [line.split(",") for line in FILES[f"{table}.csv"].splitlines()]


def found(folder):
    return [(raw.table, raw.file) for raw in ingested(folder).tables]


def test_names_in_any_case_and_files_that_are_no_tables(tmp_path):
    files = {
        "Plant.XLSX": xlsx({"CUSTOMERS": grid("customers"), "Line": grid("lines"), "Notes": [["hello"]]}),
        "ORDERS March.CSV": FILES["orders.csv"].encode(),
        "shifts.xls": FILES["shifts.csv"].replace(",", "\t").encode(),
        "Line Capacity.xlsx": xlsx({"Sheet1": [["line", "from", "to", "capacity"]]}),
        "~$orders.xlsx": b"lock",
        "._orders.csv": b"\x00",
        "orders - Copy.csv": FILES["orders.csv"].encode(),
        "plan.xlsx": xlsx({"plan": [["order_id"]], "by line": []}),
        "schedule.csv": b"order_id\n",
        "dax.duckdb": b"DUCK",
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    assert found(tmp_path) == [
        ("customers", "Plant.XLSX[CUSTOMERS]"),
        ("orders", "ORDERS March.CSV"),
        ("shifts", "shifts.xls"),
        ("lines", "Plant.XLSX[Line]"),
        ("line_capacity", "Line Capacity.xlsx"),
    ]
    assert {path.name for path in input_files(tmp_path)} == set(list(files)[:4])


def test_a_copy_is_read_when_it_is_all_there_is(tmp_path):
    (tmp_path / "Copy of plant.xlsx").write_bytes(xlsx({"orders": grid("orders")}))
    assert found(tmp_path) == [("orders", "Copy of plant.xlsx[orders]")]


def test_each_fitting_sheet_of_a_table_file_is_read(tmp_path):
    sheets = {"Cover": [["Week 9"]], "Mon": grid("orders"), "Tue": grid("orders")}
    (tmp_path / "orders.xlsx").write_bytes(xlsx(sheets))
    assert found(tmp_path) == [("orders", "orders.xlsx[Mon]"), ("orders", "orders.xlsx[Tue]")]


def test_what_is_passed_over_is_named(tmp_path):
    write(tmp_path, line_capcity="line_id\n", orders_out="order_id,load_no,load_start,return_time\n")
    (tmp_path / "orders_notes.txt").write_text("Call the dairy first.\n")
    (tmp_path / "week.xlsx").write_bytes(b"PK\x03\x04 cut short")
    (tmp_path / "pins.csv").touch()
    plant = ingested(tmp_path)
    assert len(plant.tables) == 4
    assert [text.split()[0] for text in plant.warnings] == ["line_capcity.csv", "pins.csv", "week.xlsx"]
    assert [text.split()[0] for text in plant.notes] == ["orders_notes.txt", "orders_out.csv"]


def test_raw_tables_are_the_text_as_it_came(tmp_path):
    write(tmp_path, lines="Our lines\n\nLine,,Note,Note\n 007 ,,N/A,x\n")
    with database() as connection:
        raw = ingest(connection, 1, tmp_path, PlantConfig()).tables[-1]
        rows = connection.execute(
            "SELECT row_number, headers, cells FROM raw_rows WHERE table_name = 'lines'"
        )
        assert rows.fetchall() == [
            (4, ["Line", "(column 2)", "Note", "Note (column 4)"], ["007 ", "", "N/A", "x"])
        ]
    write(tmp_path, lines="Line\n008\n")
    assert ingested(tmp_path).tables[-1].digest != raw.digest


@pytest.mark.parametrize(
    ("first", "second", "in_order"),
    [
        ("orders", "orders_rush", True),
        ("orders", "Orders (1)", True),
        ("orders_2", "orders_10", True),
        ("orders_2027-02-28", "orders_2027-03-01", True),
        ("orders_20270228", "orders_20270301", True),
        ("orders_east", "orders_west", False),
        ("orders_01-03-2027", "orders_28-02-2027", False),
        ("orders_01032027", "orders_28022027", False),
        ("orders_01-03", "orders_28-02", False),
    ],
)
def test_which_file_is_later(first, second, in_order):
    first, second = edition_of(first, "orders"), edition_of(second, "orders")
    assert (first.is_before(second), second.is_before(first)) == (in_order, False)


def test_hidden_sheets_and_lines_of_orders_are_not_taken_for_tables(tmp_path):
    lines = [["Order", "Line", "Price"], ["A", 10, 5]]
    book = openpyxl.load_workbook(
        io.BytesIO(xlsx({"New": grid("orders"), "Scratch": grid("orders"), "Lines": lines}))
    )
    book["Scratch"].sheet_state = "hidden"
    book.save(tmp_path / "orders.xlsx")
    (tmp_path / "erp.xlsx").write_bytes(xlsx({"Lines": grid("orders")}))
    assert found(tmp_path) == [("orders", "orders.xlsx[New]"), ("orders", "erp.xlsx[Lines]")]
    hidden, items = ingested(tmp_path).warnings
    assert "[Scratch] is not read, because it is hidden" in hidden
    assert "[Lines] is not read, because it holds the lines of orders" in items


def test_actuals_that_only_move_are_not_stored_again(tmp_path):
    with database() as connection:
        for run_id, rows in enumerate(["A\nA\nB\n", "C\nA\nA\n"], 1):
            ingest(connection, run_id, write(tmp_path, actuals=f"order_id\n{rows}"), PlantConfig())
        query = "SELECT cells[1], row_number, run_id, superseded_by FROM raw_rows WHERE file = 'actuals.csv'"
        assert sorted(connection.execute(query).fetchall()) == [
            ("A", 3, 1, None),
            ("A", 4, 1, None),
            ("B", 4, 1, 2),
            ("C", 2, 2, None),
        ]
