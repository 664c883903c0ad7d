"""Kept columns reach the page, the sheets and each export, as text."""

import csv

import openpyxl
import pyarrow.parquet
import pytest
from markupsafe import escape

from flows.cli import main
from tests.flows.outputs.test_plan_page import page_of, view_of
from tests.flows.stored_plans import FILES, FORMULA, MARKUP, plan, write_plant

ORDERS = f"""order_id,customer_id,load_type,gate_open,gate_close,Product,=Bin,State
A1,00042,regular,2027-11-05 07:00,2027-11-05 07:00,{MARKUP},007,Iowa
A2,00042,regular,2027-11-05 09:00,2027-11-05 09:00,{FORMULA},,
EARLY,00042,regular,2027-11-05 04:00,2027-11-05 05:30,Layer mash,,
"""
CUSTOMERS = "customer_id,loading_min,drive_min,unloading_min,Phone,Truck\n00042,30,30,30,+1 555 0100,short\n"
KEEP = """[columns.orders]
keep = ["Product", "=Bin", "State"]
[columns.customers]
keep = ["Phone", "Truck"]
"""
KEPT = {
    "Phone": ["+1 555 0100"] * 2,
    "details.Truck": ["short"] * 2,
    "Product": [MARKUP, FORMULA],
    "=Bin": ["007", None],
    "details.State": ["Iowa", None],
}


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    folder = write_plant(tmp_path_factory.mktemp("kept"), orders=ORDERS, customers=CUSTOMERS)
    (folder / "dax.toml").write_text(FILES["dax.toml"] + KEEP)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DAX_NOW", "2027-11-04 18:00")
        return plan(folder)


def exported(db, out):
    assert main(["export", "--db", str(db), "--out", str(out)]) == 0
    return out


def by_header(rows):
    return {name: values for name, *values in zip(*rows, strict=True)}


def test_the_sheet_the_trip_and_the_left_out_load_have_them(db, tmp_path):
    before_sheets, sheets = page_of(view_of(db), tmp_path).split("<h3>Driver sheets</h3>")[:2]
    assert f"Product</span> {escape(MARKUP)}" in sheets
    assert f"\nProduct\t{escape(MARKUP)}\n" in before_sheets
    assert "Product</span> Layer mash" in before_sheets
    assert "<img" not in before_sheets + sheets


def test_the_workbook_has_them_as_text_and_still_passes_the_check(db, tmp_path):
    book = openpyxl.load_workbook(exported(db, tmp_path / "plan.xlsx"))
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    for name in ("plan", "by driver", "by line"):
        assert dict(list(by_header(book[name].values).items())[-5:]) == KEPT
    assert by_header(book["left out"].values)["Product"] == ["Layer mash"]
    assert main(["check", str(db.parent), str(tmp_path / "plan.xlsx")]) == 0


def test_parquet_has_them_after_its_own_columns(db, tmp_path):
    table = pyarrow.parquet.read_table(exported(db, tmp_path / "plan.parquet")).to_pydict()
    assert dict(list(table.items())[-5:]) == KEPT
    assert table["state"] == ["planned"] * 2


def test_each_csv_guards_them(db, tmp_path):
    assert main(["solve", str(db.parent), "--out", str(tmp_path)]) == 0
    for path in (exported(db, tmp_path / "plan.csv"), tmp_path / "schedule.csv"):
        table = by_header(csv.reader(path.read_text().splitlines()))
        assert (table["Product"], table["'=Bin"]) == ([MARKUP, f"'{FORMULA}"], ["007", ""])
    assert "Layer mash" in (tmp_path / "unassigned.csv").read_text()


def plant_with_tonnes(folder, *orders):
    header = "order_id,customer_id,load_type,loads,Tonnes,Bin"
    write_plant(folder, orders="\n".join([header, *orders]))
    settings = 'truck_capacity = 24\n[columns.orders]\nquantity = "Tonnes"\nkeep = ["Tonnes", "Bin"]\n'
    (folder / "dax.toml").write_text(FILES["dax.toml"] + settings)
    return folder


def test_a_sheet_tells_a_trucks_share_from_the_whole_order(tmp_path, monkeypatch):
    monkeypatch.setenv("DAX_NOW", "2027-11-04 18:00")
    db = plan(plant_with_tonnes(tmp_path, "COUNTED,00042,regular,,45,7", "STATED,00042,regular,2,40,8"))
    page = page_of(view_of(db), tmp_path)
    assert "22.5" in page
    for tonnes in (45, 40):
        assert page.count(f'Whole order of 2 loads:</b> <span><span class="soft">Tonnes</span> {tonnes}') == 2
    rows = by_header(openpyxl.load_workbook(exported(db, tmp_path / "plan.xlsx"))["by driver"].values)
    assert rows["kept_columns_are_for"] == ["Whole order of 2 loads"] * 4
    assert sorted(rows["quantity"]) == [20, 20, 22.5, 22.5]
