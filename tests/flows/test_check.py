import shutil
from datetime import datetime

import duckdb
import openpyxl
import pytest

from flows.cli import main
from flows.inputs.plant import load_plant
from flows.outputs.export.plan_files import LEFT_OUT_COLUMNS
from flows.outputs.export.safe_csv import write_csv_file
from flows.scenarios.results import COLUMNS as STUDY_COLUMNS
from tests.flows.plant_files import ingested
from tests.flows.stored_plans import plan, write_plant

HEADER = "order_id,load_no,driver_id,line_id,load_start\n"
A1 = "A1,1,D1,L1,2027-11-05 06:00"
A2 = "A2,1,D1,L1,2027-11-05 08:00"


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    return plan(write_plant(tmp_path_factory.mktemp("plant")))


@pytest.fixture
def check(tmp_path, capsys):
    def run(*rows, flags=(), **tables):
        schedule = tmp_path / "edited.csv"
        schedule.write_text(HEADER + "".join(f"{row}\n" for row in rows))
        status = main(["check", str(write_plant(tmp_path / "plant", **tables)), str(schedule), *flags])
        return status, *capsys.readouterr()

    return run


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet"])
@pytest.mark.sample(2)
def test_our_own_export_passes(db, tmp_path, capsys, suffix):
    out = str(tmp_path / f"plan{suffix}")
    assert main(["export", "--db", str(db), "--out", out]) == 0
    assert main(["check", str(db.parent), out]) == 0
    assert capsys.readouterr().out.endswith("No rule is broken. The plan has 5 trips and 600 busy minutes.\n")


def test_an_edit_in_the_workbook_is_reported_by_its_rows(db, tmp_path, capsys):
    out = tmp_path / "plan.xlsx"
    main(["export", "--db", str(db), "--out", str(out)])
    book = openpyxl.load_workbook(out)
    book["plan"]["G3"] = datetime(2027, 11, 5, 7)
    book.save(out)
    capsys.readouterr()
    assert main(["check", str(db.parent), str(out)]) == 1
    overlap, gate, total = capsys.readouterr().out.splitlines()
    assert overlap.startswith(
        "Rows 2, 3: Driver D1 starts A2/1 at 2027-11-05 07:00, but is not back from A1/1"
    )
    assert gate.startswith("Row 3: Load A2/1 arrives at 2027-11-05 08:00, before the gate opens")
    assert total == "2 broken rules. The plan has 5 trips and 600 busy minutes."


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([A1, "", A1], "Rows 2, 4: Load A1/1 is delivered 2 times."),
        ([A2], "Row 2: Natural load A2/1 on line L1"),
        (["A11,1,D1,L1,2027-11-05 06:00"], "no valid order has the id 'A11'. Did you mean 'A1'?"),
        (["A1,2,D1,L1,2027-11-05 06:00"], "Row 2: There is no load A1/2: the order has 1 load."),
        (["GONE,1,D1,L1,2027-11-05 06:00"], "the order is cancelled"),
        (["A1,1,D01,L1,2027-11-05 06:00"], "Did you mean 'D1'?"),
        (["A1,1,D1,L9,2027-11-05 06:00"], "There is no line L9"),
        (["A1,1,D1,L1,2027-11-05 12:00"], "Line L1 is closed"),
    ],
)
def test_a_broken_rule_is_named(check, rows, words):
    status, out, _ = check(*rows)
    assert status == 1
    assert words in out


def test_an_empty_plan_breaks_no_rule(check):
    assert check()[:2] == (0, "No rule is broken. The plan has 0 trips and 0 busy minutes.\n")


def test_a_start_that_is_no_time_is_bad_input(check):
    status, _, error = check("A1,1,D1,L1,after breakfast")
    assert status == 2
    assert "after breakfast" in error


def test_a_missing_pinned_load_breaks_a_rule(check):
    status, out, _ = check(A1, pins="order_id,load_no,driver_id\nA2,1,D1\n")
    assert status == 1
    assert "Load A2/1 is pinned, but is not in the schedule." in out


@pytest.mark.parametrize(("order_id", "words"), [("EARLY", "breaks rule 3"), ("N1", "another day")])
def test_a_pin_that_this_schedule_cannot_serve_is_a_warning(check, order_id, words):
    status, _, warning = check(A1, pins=f"order_id,load_no,line_id\n{order_id},1,L1\n")
    assert status == 0
    assert f"Load {order_id}/1 is pinned" in warning
    assert words in warning


def test_the_database_gives_the_trips_that_came_before(db, check):
    with_history = ["--db", str(db)]
    assert check(A2, flags=with_history)[0] == 0  # The regular load A1 went first.
    status, out, _ = check("A1,1,@night,L1,2027-11-06 23:00", flags=with_history)
    assert status == 1
    assert "Row 2: Load A1/1 is delivered 2 times." in out


def export(db, path, *flags):
    assert main(["export", "--db", str(db), "--out", str(path), *flags]) == 0
    return str(path)


@pytest.fixture
def running(db, tmp_path):
    """A copy of the planned plant, with its database."""
    return shutil.copytree(db.parent, tmp_path / "running")


def test_only_an_export_goes_on_from_the_folders_database(running, tmp_path, capsys):
    exported = export(running / "dax.duckdb", tmp_path / "plan.csv")
    orders = running / "orders.csv"
    orders.write_text("".join(row for row in orders.read_text().splitlines(True) if row[:3] != "A1,"))
    assert main(["check", str(running), exported]) == 0
    (by_hand := tmp_path / "by_hand.csv").write_text(HEADER + A2)
    capsys.readouterr()
    assert main(["check", str(running), str(by_hand)]) == 1
    out, warning = capsys.readouterr()
    assert "Natural load A2/1" in out
    assert "add --db" in warning


def test_a_first_row_deleted_from_an_export_does_not_come_back(db, tmp_path, capsys):
    rest = export(db, tmp_path / "plan.csv", "--from", "2027-11-05 08:00")
    assert main(["check", str(db.parent), rest]) == 1
    assert "taken here as deleted" in capsys.readouterr().err
    assert main(["check", str(db.parent), rest, "--db", str(db)]) == 0


@pytest.mark.parametrize("last_grid", [15, 20])
@pytest.mark.sample(1)
def test_the_stored_grid_counts_unless_a_flag_gives_one(running, tmp_path, capsys, last_grid):
    db, path = running / "dax.duckdb", tmp_path / "plan.csv"
    (running / "dax.toml").write_text('timezone = "America/Chicago"\nslot_min = 60\n')
    with duckdb.connect(db) as connection:  # The trip at 23:30 stems from a run on the 15-minute grid.
        connection.execute(
            "UPDATE runs SET settings = json_merge_patch(settings, ?)", [f'{{"slot_min": {last_grid}}}']
        )
    command = ["check", str(running), export(db, path)]
    assert main(command) == main([*command, "--db", str(db)]) == 0
    assert main([*command, "--slot-min", "60"]) == 1
    path.write_text(path.read_text().replace("T23:30", "T23:35"))
    assert main(command) == 1
    assert f"23:35, off the {last_grid}-minute grid" in capsys.readouterr().out


@pytest.mark.parametrize("table", ["orders", "lines", "shifts", "customers"])
@pytest.mark.sample(2)
def test_what_dax_writes_is_not_read_as_a_table(running, table):
    before = load_plant(running).problem
    for suffix in ("csv", "xlsx", "parquet"):
        export(running / "dax.duckdb", running / f"{table}_plan.{suffix}")
    for name, columns in {"left": LEFT_OUT_COLUMNS, "study": STUDY_COLUMNS}.items():
        write_csv_file(running / f"{table}_{name}.csv", columns, [["A1"] * len(columns)])
    assert load_plant(running).problem == before
    assert {raw.file for raw in ingested(running).tables if "_" in raw.file} <= {"line_capacity.csv"}


def test_an_export_saved_as_pins_pins_its_trips(running):
    export(running / "dax.duckdb", running / "pins.xlsx")
    assert len(load_plant(running).problem.pins) == 5
