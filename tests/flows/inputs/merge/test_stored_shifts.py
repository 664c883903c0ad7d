import pytest

from tests.flows.plant_files import SHIFTS, read, rows_of, take, write


def shifts_on(*days):
    return SHIFTS + "".join(f"D1,2027-03-0{day} 04:00,2027-03-0{day} 08:00\n" for day in days)


@pytest.mark.parametrize(
    ("days", "named"), [((1, 3), 2), ((1, 2), 3), ((), 3), ((2, 3, 4), None), ((4,), None), ((1, 2, 3), None)]
)
@pytest.mark.sample(3)
def test_a_date_that_looks_deleted_gets_a_note(tmp_path, days, named):
    stored = take(tmp_path, shifts=shifts_on(1, 2, 3)).tables
    intake = read(write(tmp_path, shifts=shifts_on(*days)), stored, strict=True)
    assert len(intake.tables.shifts) == len({1, 2, 3, *days})
    notes = [note for note in intake.notes if "OFF" in note]
    assert [f"date: D1 on 2027-03-0{named}." in note for note in notes] == [True] * bool(named)


def test_a_corrected_time_zone_leaves_no_second_shift(tmp_path):
    write(tmp_path, shifts=shifts_on(1))
    intake = read(tmp_path, read(tmp_path, timezone="UTC").tables)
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


@pytest.mark.parametrize(("updates", "left"), [("by_driver", ["D1"]), ("by_date", [])])
def test_a_day_off_takes_the_other_drivers_shifts_only_by_date(tmp_path, updates, left):
    stored = take(tmp_path).tables
    write(tmp_path, shifts="driver,date,start,end\nD2,2027-03-01,OFF,\n")
    intake = read(tmp_path, stored, shift_updates=updates)
    assert intake.tables.shifts["driver_id"].tolist() == left
    assert ("D1 on 2027-03-01" in intake.notes[0]) == (not left)


def test_by_driver_a_later_file_revises_only_its_own_drivers(tmp_path):
    write(tmp_path, shifts_2=shifts_on(1))
    shifts = read(tmp_path, shift_updates="by_driver").tables.shifts
    assert rows_of(shifts, "driver_id", "shift_start") == [("D1", "01 04:00"), ("D2", "01 10:00")]
