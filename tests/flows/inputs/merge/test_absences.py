"""Absences from run to run. The roster runs from 06:00 to 20:00 on 1 March."""

from dataclasses import replace

import pytest

from dax_model.problem.events import Absence
from flows.inputs.current import read_problem
from flows.inputs.draft.exports import exports_in
from flows.inputs.ingest.folder import input_files
from flows.plant_clock import read_time
from flows.scenarios.changes import read_changes
from flows.scenarios.editing import apply_changes
from tests.flows.inputs.ingest.readers.workbooks import xlsx
from tests.flows.plant_files import SHIFTS, ZONE, database, ingested, padding, refusal, rows_of, take, write

HEADER = "driver_id,truck_id,customer_id,start,end,reason\n"
OTHERS = padding(",,C2,2027-04-{},2027-04-{},")


def at(text):
    return read_time("time", f"2027-03-{text}", ZONE)


def test_absences_reach_the_problem_and_its_scenarios(tmp_path):
    rows = "D1,,,2027-03-01 09:00,2027-03-01,sick\n,,C2,2027-03-02,2027-03-03,\n"
    outcome = take(tmp_path, absences=HEADER + rows + rows)
    sick = Absence(at("01 09:00"), at("02 00:00"), driver_id="D1", reason="sick")
    shut = Absence(at("02 00:00"), at("04 00:00"), customer_id="C2")
    assert (outcome.problem.absences, outcome.warnings) == ((sick, shut), [])
    with database(outcome.tables) as connection:
        assert read_problem(connection, since=sick.end).absences == (shut,)
    changes = read_changes({"remove_drivers": ["D2"], "lengthen_shifts_min": 30})
    assert apply_changes(outcome.problem, changes, ZONE).problem.absences == (sick, shut)
    assert tmp_path / "absences.csv" in input_files(tmp_path)
    split = "Driver,Start date,Start time,End date,Reason\nD1,2027-03-01,09:00,2027-03-01,ill\n"
    assert take(tmp_path, absences=split).problem.absences == (replace(sick, reason="ill"),)


def test_a_whole_day_number_is_a_whole_day_also_among_times(tmp_path):
    absences = take(tmp_path, absences=HEADER + "D1,,,46447.375,46448,\n").tables.absences
    assert rows_of(absences, "start", "end") == [("01 09:00", "03 00:00")]


def test_the_file_is_the_whole_list_and_with_no_file_it_stays(tmp_path):
    text = HEADER + "D1,,,2027-03-01,2027-03-01,\n"
    first = take(tmp_path, take(tmp_path).tables, absences=text)
    assert (first.changed, take(tmp_path, first.tables, absences=text).changed) == (True, False)
    no_file = take(tmp_path, first.tables, absences=None)
    assert (no_file.changed, len(no_file.tables.absences)) == (False, 1)
    assert "the stored absences stay" in no_file.notes[-1]
    lifted = take(tmp_path, first.tables, absences=HEADER)
    assert (lifted.changed, len(lifted.tables.absences)) == (True, 0)
    assert "lifted: driver D1 from 2027-03-01 00:00" in lifted.notes[-1]


def test_a_rejected_absence_is_taken_at_its_worst(tmp_path):
    stored = take(tmp_path, absences=HEADER + "D1,,,2027-03-05,2027-03-05,\n").tables
    rows = "D1,,,2027-03-01 09:00,soon,\nD2,T1,,2027-03-01 12:00,2027-03-01 11:00,\n"
    outcome = take(tmp_path, stored, absences=HEADER + rows + OTHERS)
    assert rows_of(outcome.tables.absences, "driver_id", "truck_id", "start", "end")[:4] == [
        ("D1", None, "01 09:00", "01 20:00"),
        ("D1", None, "05 00:00", "06 00:00"),
        ("D2", None, "01 06:00", "01 20:00"),
        (None, "T1", "01 06:00", "01 20:00"),
    ]
    assert "row 2 is corrected, driver D1 is absent from 2027-03-01 09:00 to" in outcome.warnings[0]


@pytest.mark.parametrize(
    "row", [",,,2027-03-01,2027-03-01,", "#REF!,,,2027-03-01,2027-03-01,", "D,1,,,x,y,z"]
)
def test_an_absence_of_nobody_in_particular_stops_the_run(tmp_path, row):
    error = refusal(tmp_path, absences=f"{HEADER}{row}\n{OTHERS}")
    assert "absences.csv, row 2 is an absence, but it is not clear whose." in str(error)


def test_an_unknown_id_gets_the_nearest(tmp_path):
    outcome = take(tmp_path, absences=HEADER + "d01,,,2027-03-01,2027-03-01,\n,,58,2027-03-01,2027-03-01,\n")
    assert "d01 has no effect, because it matches no driver. The nearest id is D1." in outcome.warnings[0]
    assert "no customer. The nearest id is 00058." in outcome.warnings[1]


@pytest.mark.parametrize(
    ("file", "roster", "table"),
    [("plant", "Shifts", "absences"), ("shifts", "Shifts", "absences"), ("shifts", "Week 9", "shifts")],
)
def test_a_sheet_of_absences_is_found_unless_its_file_claims_it(tmp_path, file, roster, table):
    rows = [["D1", "2027-03-01 06:00", "2027-03-01 14:00"]]
    sheets = {roster: [SHIFTS.strip().split(","), *rows], "Absences": [["Driver", "Start", "End"], *rows]}
    (write(tmp_path, shifts=None) / f"{file}.xlsx").write_bytes(xlsx(sheets))
    files = ingested(tmp_path)
    assert {raw.file: raw.table for raw in files.tables}[f"{file}.xlsx[Absences]"] == table
    assert len(files.warnings) == (table == "shifts")


@pytest.mark.parametrize(("name", "table"), [("Holidays 2027", "absences"), ("export", "shifts")])
def test_an_export_holds_absences_only_by_its_name(tmp_path, name, table):
    (path := tmp_path / f"{name}.csv").write_text("Driver,From,To\nD1,2027-03-01,2027-03-02\n")
    assert [export.table for export in exports_in(path)] == [table]
