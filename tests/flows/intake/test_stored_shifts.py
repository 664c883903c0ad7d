import pytest

from flows.intake import read_config, read_raw, validate
from tests.flows.intake.plants import SHIFTS, read, rows_of, take, write


def shifts_on(*days):
    return SHIFTS + "".join(f"D1,2027-03-0{day} 04:00,2027-03-0{day} 08:00\n" for day in days)


@pytest.mark.parametrize(
    ("days", "named"), [((1, 3), 2), ((1, 2), 3), ((), 3), ((2, 3, 4), None), ((4,), None), ((1, 2, 3), None)]
)
def test_a_date_that_looks_deleted_gets_a_note(tmp_path, days, named):
    stored = take(tmp_path, shifts=shifts_on(1, 2, 3)).tables
    intake = read(write(tmp_path, shifts=shifts_on(*days)), stored, strict=True)
    assert len(intake.tables.shifts) == len({1, 2, 3, *days})
    notes = [note for note in intake.notes if "OFF" in note]
    assert [f"date: D1 on 2027-03-0{named}." in note for note in notes] == [True] * bool(named)


def test_a_corrected_time_zone_leaves_no_second_shift(tmp_path):
    write(tmp_path, shifts=shifts_on(1))
    in_utc, config = read_config(tmp_path, {"timezone": "UTC"}), read_config(tmp_path)
    raw = read_raw(tmp_path, config)
    intake = validate(raw, config, stored=validate(raw, in_utc).tables, stored_timezone="UTC")
    assert rows_of(intake.tables.shifts, "shift_start", "shift_end") == [("01 04:00", "01 08:00")]
    assert "changed from UTC to America/Chicago" in intake.warnings[0]


def test_the_row_that_the_note_asks_for_removes_the_shift(tmp_path):
    stored = take(tmp_path, shifts=shifts_on(1, 2)).tables
    shifts = (
        "driver_id,shift_start,shift_end,date\nD1,2027-03-01 04:00,2027-03-01 08:00,\nD1,OFF,,2027-03-02\n"
    )
    intake = read(write(tmp_path, shifts=shifts), stored, strict=True)
    assert rows_of(intake.tables.shifts, "shift_start") == [("01 04:00",)]
    assert intake.notes == ["No longer on shift: D1 on 2027-03-02."]
