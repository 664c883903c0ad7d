"""Actuals from run to run. Order A has two loads, B has one, and the present is 1 March, 18:00."""

import pytest

from flows.inputs.validate.tables import actuals as reading
from tests.flows.plant_files import problems, read, rows_of, write

HEADER = "order_id,load_no,driver_id,date,load_start,arrival,return_time,outcome"


def report(folder, stored, *rows, name="actuals", **options):
    """Rows without their date, which follows the driver. Reading them again changes nothing."""
    dated = (",".join([*row.split(",")[:3], "2027-03-01", *row.split(",")[3:]]) for row in rows)
    write(folder, **{name: "\n".join([HEADER, *dated, ""])})
    outcome = read(folder, stored and stored.tables, **options)
    again = read(folder, outcome.tables, **options)
    assert (again.changed, again.tables) == (False, outcome.tables)
    return outcome


def trips(outcome):
    actuals = outcome.tables.actuals
    return rows_of(
        actuals, "order_id", "load_no", "attempt", "load_start", "return_time", "outcome", "run_id"
    )


def test_later_rows_add_complete_and_correct_but_never_drop(tmp_path):
    first = report(tmp_path, None, "B,,D1,06:00,,,", "A,1,D2,10:00,,,")
    second = report(tmp_path, first, "B,,,,,08:10,")
    third = report(tmp_path, second, "A,1,,10:05,,,", "A,2,D1,09:00,,,")
    assert trips(third) == [
        ("A", 1, 1, "01 10:05", None, None, 3),
        ("A", 2, 1, "01 09:00", None, None, 3),
        ("B", 1, 1, "01 06:00", "01 08:10", None, 2),
    ]
    assert third.tables.actuals["driver_id"].tolist() == ["D2", "D1", "D1"]


def test_a_correction_can_be_corrected_back(tmp_path):
    outcome = None
    for start in ("06:00", "06:10", "06:00"):
        outcome = report(tmp_path, outcome, f"B,,,{start},,,")
    assert trips(outcome) == [("B", 1, 1, "01 06:00", None, None, 3)]


def test_bad_rows_are_named_stop_nothing_and_count_once_they_are_valid(tmp_path):
    rows = ("Z,,,06:00,,,", "A,1,,08:00,07:00,,", "B,,,17:00,,19:00,", "A,2,,,07:00,,not_started")
    early = report(tmp_path, None, *rows)
    found = problems(early)
    assert "Z matches no order" in found[2, "order_id"]
    assert "before load_start" in found[3, "arrival"]
    assert "it is now 2027-03-01 18:00" in found[4, "return_time"]
    assert "not_started" in found[5, "arrival"]
    assert trips(early) == []
    (tmp_path / "orders_2.csv").write_text("order_id,customer_id,load_type\nZ,C2,regular\n")
    later = report(tmp_path, early, *rows, now="2027-03-01 19:00")
    assert [row[0] for row in trips(later)] == ["B", "Z"]
    assert len(later.rejected) == 2


def test_a_row_that_contradicts_the_stored_times_leaves_them(tmp_path):
    first = report(tmp_path, None, "B,,,08:00,,,")
    second = report(tmp_path, first, "B,,,,,07:00,")
    assert "before the load_start that is reported for the same trip" in problems(second)[2, "return_time"]
    assert trips(second) == trips(first)


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        # The file grows, with the newest row first.
        (["A,,,06:00,,,"], ["A,,,09:00,,,", "A,,,06:00,,,"], [("06:00", None), ("09:00", None)]),
        # The row is completed in place, and then its start is corrected.
        (["A,,,06:00,,,"], ["A,,,06:00,,08:00,"], [("06:00", "08:00")]),
        (["A,,,06:00,,,"], ["A,,,06:05,,,"], [("06:05", None)]),
        # Each file has only what is new.
        (["A,,,06:00,,,"], ["A,,,09:00,,,"], [("06:00", None), ("09:00", None)]),
        (["A,,D1,06:00,,,", "A,,D2,06:00,,,"], ["A,,D2,,,08:00,"], [("06:00", None), ("06:00", "08:00")]),
        (["A,,D1,06:00,,,"], ["A,,D2,06:10,,,"], [("06:00", None), ("06:10", None)]),
        # The return is reported before the start.
        (["A,,,,,08:00,"], ["A,,,06:00,,,"], [("06:00", "08:00")]),
    ],
)
@pytest.mark.sample(3)
def test_a_row_with_no_load_no_finds_its_trip(tmp_path, before, after, expected):
    outcome = report(tmp_path, report(tmp_path, None, *before), *after)
    assert [(row[3][3:], row[4] and row[4][3:]) for row in trips(outcome)] == expected


@pytest.mark.parametrize("at_once", [False, True])
def test_a_trip_after_a_refusal_is_the_next_attempt(tmp_path, at_once):
    refused = "B,,,06:00,,08:00,refused"
    outcome = report(tmp_path, None if at_once else report(tmp_path, None, refused), "B,,,09:00,,,", refused)
    assert [row[2:6] for row in trips(outcome)] == [
        (1, "01 06:00", "01 08:00", "refused"),
        (2, "01 09:00", None, None),
    ]


def test_not_started_is_a_row_of_its_own_and_keeps_its_run(tmp_path):
    first = report(tmp_path, None, "B,,,,,,not started")
    second = report(tmp_path, first, "B,,D1,,,,not_started", "B,,,09:00,,,")
    assert set(trips(second)) == {
        ("B", 1, 1, None, None, "not_started", 1),
        ("B", 1, 1, "01 09:00", None, None, 2),
    }


def test_a_fact_is_taken_back_by_not_started_with_its_start(tmp_path):
    outcome = report(tmp_path, report(tmp_path, None, "B,,,06:00,,,"), "B,,,06:00,,,not_started")
    assert trips(outcome) == [("B", 1, 1, "01 06:00", None, "not_started", 2)]


def test_times_of_day_pass_midnight(tmp_path):
    outcome = report(tmp_path, None, "B,,,23:00,23:50,01:10,", now="2027-03-02 06:00")
    assert trips(outcome)[0][3:5] == ("01 23:00", "02 01:10")


def test_only_new_rows_are_read(tmp_path, monkeypatch):
    first, sizes, read_times = report(tmp_path, None, "A,1,,06:00,,,"), [], reading._read_times
    monkeypatch.setattr(reading, "_read_times", lambda rows: sizes.append(len(rows)) or read_times(rows))
    report(tmp_path, first, "B,,,09:00,,,", "A,1,,06:00,,,")
    assert sizes == [1]


def test_a_clean_file_is_not_read_again_but_still_counts(tmp_path):
    head = "order_id,driver_id,load_start\n"
    write(tmp_path, actuals_1=head + "A,D1,28/02/2027 06:00\n", actuals_2=head + "Z,D1,28/02/2027 09:00\n")
    first = read(tmp_path)
    # The first file still proves that the day comes first, and its trip is no longer taken for this one.
    (tmp_path / "actuals_3.csv").write_text(head + "A,D2,01/03/2027 06:00\n")
    second = read(tmp_path, first.tables)
    assert [file.file for file in second.files if file.table == "actuals"] == [
        "actuals_2.csv",
        "actuals_3.csv",
    ]
    assert [row[:4] for row in trips(second)] == [("A", 1, 1, "28 06:00"), ("A", 2, 1, "01 06:00")]
    assert second.tables.actual_rows["read_with"].notna().all()
    for change in ({"timezone": "America/New_York"}, {"columns": {"actuals": {"ignore": ["driver_id"]}}}):
        assert "actuals_1.csv" in [file.file for file in read(tmp_path, second.tables, **change).files]
