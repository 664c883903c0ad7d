"""Each kind of change, on a plant whose result is known."""

import pytest

from dax_model import Customer, Line, LoadType, Period, Pin, Problem, Shift
from flows.scenarios.changes import Changes
from flows.scenarios.editing import apply_changes
from tests.flows.scenarios.studies import at, scenarios_of

SHIFTS = "driver_id,shift_start,shift_end\n"
CUSTOMERS = "customer_id,loading_min,drive_min,unloading_min,gate_hours\n"


@pytest.fixture
def changed(tmp_path):
    return lambda keys, **tables: scenarios_of(tmp_path, f"[s]\n{keys}", **tables)["s"]


def test_lines_and_drivers_are_removed(changed):
    scenario = changed('remove_lines = ["L2"]\nremove_drivers = ["042"]')
    assert [line.line_id for line in scenario.problem.lines] == ["L1"]
    assert list(scenario.problem.shifts_by_driver) == ["Ann"]
    assert scenario.changes == "without line L2; without driver 042"


@pytest.mark.parametrize(
    ("value", "added"),
    [
        ("2", [Line("new-1"), Line("new-2")]),
        ('["L5"]', [Line("L5")]),
        ('[{ capacity = 2 }, "new-1"]', [Line("new-1"), Line("new-2", 2)]),
        ('{ line_id = "X", last_load_type = "regular" }', [Line("X", 1, LoadType.REGULAR)]),
    ],
)
def test_lines_are_added_by_number_id_or_table(changed, value, added):
    assert changed(f"add_lines = {value}").problem.lines == (Line("L1"), Line("L2"), *added)


def test_a_line_is_replaced_by_removing_and_adding_it(changed):
    scenario = changed('remove_lines = "L1"\nadd_lines = { line_id = "L1", capacity = 3 }')
    assert scenario.problem.lines == (Line("L1", 3), Line("L2"))


@pytest.mark.parametrize(
    "times",
    [
        'shift_start = "2027-03-01 22:00", shift_end = "2027-03-02 05:00"',
        "shift_start = 2027-03-01T22:00:00, shift_end = 05:00:00",
        'shift_start = 2027-03-02T04:00:00Z, shift_end = "5 AM"',
        'shift_start = "22:00", shift_end = "05:00"',
    ],
)
def test_a_night_shift_is_added_in_any_form(changed, times):
    scenario = changed(f'add_shifts = [{{ driver_id = "Bo", weight = 0.5, {times} }}]')
    assert scenario.problem.shifts_by_driver["Bo"] == [Shift("Bo", at("01 22:00"), at("02 05:00"), 0.5)]


def test_a_daily_shift_keeps_to_the_clock_when_it_changes_and_skips_idle_days(changed):
    roster = "".join(f"Ann,2027-03-{day} 06:00,2027-03-{day} 10:00\n" for day in (13, 15))
    scenario = changed(
        'add_shifts = { shift_start = "22:00", shift_end = "06:00", count = 2 }', shifts=SHIFTS + roster
    )
    for driver in ("extra-1", "extra-2"):
        shifts = scenario.problem.shifts_by_driver[driver]
        assert [(shift.start, shift.end - shift.start) for shift in shifts] == [
            (at("13 22:00"), 7 * 60),
            (at("15 22:00"), 8 * 60),
        ]


def test_a_shift_added_for_a_known_driver_joins_the_one_it_touches(changed):
    scenario = changed('add_shifts = { driver_id = "Ann", shift_start = "10:00", shift_end = "12:00" }')
    assert scenario.problem.shifts_by_driver["Ann"] == [Shift("Ann", at("01 06:00"), at("01 12:00"))]


@pytest.mark.parametrize(("minutes", "paid_min"), [(60, 600), (-60, 360), (-240, 0)])
def test_shifts_end_later_or_sooner(changed, minutes, paid_min):
    assert changed(f"lengthen_shifts_min = {minutes}").problem.paid_min == paid_min


def test_a_break_that_longer_shifts_close_is_noted(changed):
    split = "Ann,2027-03-01 06:00,2027-03-01 10:00\nAnn,2027-03-01 10:30,2027-03-01 14:00\n"
    scenario = changed("lengthen_shifts_min = 30", shifts=SHIFTS + split)
    assert scenario.problem.shifts == (Shift("Ann", at("01 06:00"), at("01 14:30")),)
    assert "closes 1 break" in scenario.notes[0]


@pytest.mark.parametrize(
    ("hours", "wider"),
    [
        ("06:00-12:00", (Period(300, 780),)),
        ("00:30-08:00", (Period(1410, 540),)),
        ("18:00-24:00", (Period(1020, 60),)),
        ("22:00-04:00", (Period(1260, 300),)),
        ("01:00-23:00", ()),
        ("", ()),
    ],
)
def test_gate_windows_and_gate_hours_widen_at_both_ends(changed, hours, wider):
    problem = changed("widen_gates_min = 60", customers=f"{CUSTOMERS}C,30,30,30,{hours}\n").problem
    assert {(load.gate_open, load.gate_close) for load in problem.loads} == {(at("01 06:00"), at("01 21:00"))}
    assert problem.customers[0].gate_hours == wider


def test_gate_hours_by_weekday_widen_into_the_days_beside_them():
    # Monday 00:30-08:00 and Saturday 22:00-02:00, each an hour wider.
    week = ((Period(30, 480),), (), (), (), (), (Period(1320, 120),), ())
    plant = Problem((), (), (), (Customer("C", gate_hours_by_weekday=week),))
    [customer] = apply_changes(plant, Changes(widen_gates_min=60), "UTC").problem.customers
    monday, *closed, saturday, sunday = customer.gate_hours_by_weekday
    assert (monday, closed, saturday) == (((0, 540),), [()] * 4, ((1260, 1440),))
    assert sunday == ((0, 180), (1410, 1440))


@pytest.mark.parametrize(("factor", "drive_min"), [(1.1, 55), (1.01, 51), (0.5, 25), (2, 100)])
def test_drive_times_are_scaled_and_rounded_up(changed, factor, drive_min):
    scenario = changed(f"scale_drive_times = {factor}", customers=f"{CUSTOMERS}C,30,50,30,\n")
    assert {load.trip_min for load in scenario.problem.loads} == {60 + 2 * drive_min}


def test_a_pin_loses_only_the_choice_that_is_gone_and_that_is_noted(changed):
    pins = "order_id,load_no,driver_id,line_id,load_start\nA,1,Ann,L1,2027-03-01 08:00\nA,2,042,L2,\n"
    scenario = changed('remove_drivers = "Ann"\nremove_lines = "L2"', pins=pins)
    assert scenario.problem.pins == (Pin("A", 1, None, "L1", at("01 08:00")), Pin("A", 2, "042"))
    assert scenario.notes == (
        "Load A/1 is pinned to driver Ann, and here may take any driver.",
        "Load A/2 is pinned to line L2, and here may take any line.",
    )
