import csv
import math
from datetime import UTC, datetime

import openpyxl
import pyarrow.parquet
import pytest

from flows.cli import main
from tests.flows.stored_plans import FORMULA, MARKUP


def export(db, out, *flags):
    assert main(["export", "--db", str(db), "--out", str(out), *flags]) == 0
    return out


def test_csv_has_offsets_and_no_formulas(db, tmp_path):
    rows = list(csv.DictReader(export(db, tmp_path / "new/plan.csv").read_text().splitlines()))
    assert [row["order_id"] for row in rows] == ["A1", "A2", f"'{FORMULA}", "N1", "N2"]
    assert [(row["driver_id"], row["load_start"]) for row in rows[3:]] == [
        ("'@night", "2027-11-06T23:30:00-05:00"),
        ("'@night", "2027-11-07T01:30:00-06:00"),
    ]


def test_parquet_has_typed_columns(db, tmp_path):
    table = pyarrow.parquet.read_table(export(db, tmp_path / "plan.parquet"))
    assert table["load_start"].type.tz == "America/Chicago"
    assert table["load_start"][4].as_py().astimezone(UTC) == datetime(2027, 11, 7, 7, 30, tzinfo=UTC)
    assert table["order_id"][2].as_py() == FORMULA
    assert table["trip_min"].to_pylist() == [120] * 5
    # A1 is planned to arrive as its gate closes, so it is late about every other day.
    assert table["on_time_chance"][0].as_py() == pytest.approx(0.5, abs=0.1)


def test_the_workbook_has_date_cells_and_text_cells(db, tmp_path):
    book = openpyxl.load_workbook(export(db, tmp_path / "plan.XLSX").rename(tmp_path / "read.xlsx"))
    assert book.sheetnames == ["plan", "by driver", "by line", "left out"]
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    tables = {
        sheet.title: {name: values for name, *values in zip(*sheet.values, strict=True)} for sheet in book
    }

    trips = tables["plan"]
    assert (trips["load_start"][4], trips["utc_offset"][4]) == (datetime(2027, 11, 7, 1, 30), "-06:00")
    assert (trips["customer_id"][0], trips["order_id"][2], trips["customer_name"][2]) == (
        "00042",
        FORMULA,
        MARKUP,
    )
    assert tables["by driver"]["driver_id"] == ["@night"] * 2 + ["D1"] * 3
    assert tables["by line"]["load_end"][0] == datetime(2027, 11, 5, 6, 30)
    left_out = tables["left out"]
    assert left_out["reason"] == ["gate_closes_too_early", "no_shift_long_enough", "later_horizon"]
    assert left_out["customer_name"][1] == "<r>Far</r>"
    assert left_out["gate_close"][0] == datetime(2027, 11, 5, 5, 30)


def test_a_row_is_as_high_as_its_longest_cell_needs(db, tmp_path):
    sheet = openpyxl.load_workbook(export(db, tmp_path / "plan.xlsx"))["left out"]
    long_cells = [cell for row in sheet for cell in row if len(str(cell.value)) > 70]
    assert long_cells
    for cell in long_cells:
        lines = len(cell.value) / sheet.column_dimensions[cell.column_letter].width
        assert cell.alignment.wrap_text
        assert sheet.row_dimensions[cell.row].height >= 15 * math.ceil(lines)


def test_a_part_of_the_plan(db, tmp_path):
    out = export(db, tmp_path / "plan.csv", "--from", "2027-11-05 08:00", "--until", "2027-11-07")
    assert [row["order_id"] for row in csv.DictReader(out.read_text().splitlines())] == [
        "A2",
        f"'{FORMULA}",
        "N1",
    ]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet"])
def test_an_empty_part_gives_a_file_with_no_rows(db, tmp_path, capsys, suffix):
    assert export(db, tmp_path / f"plan{suffix}", "--from", "2030-01-01").stat().st_size
    assert "0 trips" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("export --db {db} --out {tmp}/plan.pdf", ".csv, .xlsx or .parquet"),
        ("export --db {tmp}/none.duckdb --out {tmp}/plan.csv", "There is no database"),
        ("export --db {db} --out {tmp}/plan.csv --from soon", "'soon' is not a time"),
        ("export --db {db} --out {tmp}/plan.csv --from 2027-11-06 --until 2027-11-05", "is not after"),
        ("report --db {db} --out {db}", "is the database itself"),
        ("report --db {db} --out {tmp}", "is a folder"),
    ],
)
def test_a_slip_is_refused_and_nothing_is_written(db, tmp_path, capsys, command, words):
    before = db.read_bytes()
    assert main([word.format(db=db, tmp=tmp_path) for word in command.split()]) == 2
    assert words in capsys.readouterr().err
    assert db.read_bytes() == before
    assert not list(tmp_path.iterdir())
