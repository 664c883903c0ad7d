from datetime import datetime

import openpyxl
import pytest

from flows.cli import main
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
