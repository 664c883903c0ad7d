"""Overtime, hauliers, rates, grace and quantities, from the files to the model's problem."""

import random

import pytest

from dax_model.problem.plant import Shift, merge_shifts
from flows.inputs.current import read_shifts
from tests.flows.plant_files import database, padding, problems, read, take, write

COST = 'goal = "cost"\n'
DAY = "2027-03-01 06:00,2027-03-01 14:00"
RATES = "driver_id,shift_start,shift_end,overtime_min,hired,cost_per_hour,cost_per_trip\n"


def terms(shift):
    return shift.overtime_min, shift.hired, shift.cost_per_hour, shift.cost_per_trip


def test_headers_and_cells_as_exports_have_them(tmp_path):
    shifts = (
        "Driver,Start,End,Max overtime (h),Haulier?,Cost per hour (EUR),Rate per trip\n"
        f'D1,{DAY},1.5,N,,\nH1,{DAY},,Y,€ 90.50,"$1,200.00"\n'
    )
    outcome = read(write(tmp_path, shifts=shifts, toml=COST), strict=True)
    assert list(map(terms, outcome.problem.shifts)) == [(90, False, None, None), (0, True, 90.5, 1200)]


@pytest.mark.parametrize(
    "shifts",
    [
        "driver_id,shift_start,shift_end,Overtime,Hired,Rate,Max OT,Contractor,Overtime minutes\n"
        f"D1,{DAY},1.5,2019-04-01,grade B,yes,yes,-20\n",
        "Driver,Hired,2027-03-01,2027-03-02,2027-03-03\nD1,1998,06:00-14:00,off,off\n",
    ],
)
def test_payroll_columns_are_left_alone_under_another_goal(tmp_path, shifts):
    [shift] = read(write(tmp_path, shifts=shifts), strict=True).problem.shifts
    assert terms(shift) == (0, False, None, None)


def test_under_the_goal_cost_a_doubtful_header_or_unit_is_asked_about(tmp_path):
    shifts = f"driver_id,shift_start,shift_end,Max overtime,Hourly rate\nD1,{DAY},2,21.50\n"
    rate, hours = take(tmp_path, shifts=shifts, toml=COST).warnings
    assert "Is it cost_per_hour?" in rate
    assert "End its header with (h)" in hours


def test_a_negative_rate_and_a_haulier_with_none(tmp_path):
    shifts = f"{RATES}H1,{DAY},,yes,,\nH2,{DAY},,yes,-90,\nH3,{DAY},,yes,,70\n" + padding(
        f"D{{}},{DAY},30,,,"
    )
    outcome = take(tmp_path, shifts=shifts, toml=COST)
    assert problems(outcome) == {
        (2, "hired"): "This shift is hired, but has no rate. "
        "Give the haulier's cost_per_hour, cost_per_trip or both.",
        (3, "cost_per_hour"): "A rate cannot be negative. Give 0 or more.",
    }
    assert "H3 have no cost_per_hour" in outcome.notes[0]
    outcome = take(tmp_path, shifts=shifts)
    assert list(problems(outcome)) == [(3, "cost_per_hour")]
    assert "row 2: the shift is hired, but has no rate" in outcome.warnings[0]
    assert "Overtime and grace are not used" in outcome.notes[0]


def test_each_load_has_its_share_and_its_grace(tmp_path):
    customers = "customer_id,loading_min,drive_min,unloading_min,grace_min\nC2,15,45,25,45\n"
    orders = (
        "order_id,customer_id,load_type,loads,quantity,grace_min,priority\n"
        "A,C2,regular,,45 t,,2\nB,C2,regular,1,#N/A,0,\nC,C2,regular,1,900 kg,10,\n"
        "D,C2,regular,,10,,\nD,C2,regular,,12,,\nE,C2,regular,1,0,,\n"
    )
    write(tmp_path, customers=customers, orders=orders, toml=f"{COST}truck_capacity = 24")
    assert read(tmp_path, goal="loads").warnings == []
    outcome = read(tmp_path)
    [warning] = outcome.warnings
    assert "row 3, 4, 7: the quantity is no number in t above 0" in warning
    assert sorted((load.name, load.quantity, load.grace_min) for load in outcome.problem.loads) == [
        ("A/1", 22.5, 45),
        ("A/2", 22.5, 45),
        ("B/1", None, 0),
        ("C/1", None, 10),
        ("D/1", 12, 45),
        ("E/1", None, 45),
    ]
    repeated, unused = outcome.notes
    assert "row 5: another row has the same order with a larger quantity" in repeated
    assert "priority does not count" in unused


def test_a_changed_rate_is_a_change_of_the_inputs(tmp_path):
    stored = take(tmp_path, shifts=f"{RATES}H1,{DAY},,yes,90,\n").tables
    assert not read(tmp_path, stored).changed
    assert take(tmp_path, stored, shifts=f"{RATES}H1,{DAY},,yes,95,\n").changed


def test_rows_are_joined_as_the_model_joins_them(tmp_path):
    draw, shifts = random.Random(1), RATES
    for driver in range(150):
        periods = {tuple(sorted(draw.sample(range(5, 13), 2))) for _ in range(4)}
        for start, end in sorted(periods):
            own = draw.choice([",,", ",,", ",,", ",50,", "yes,50,", ",,0"])
            overtime = draw.choice(["", "30", "150"])
            shifts += f"D{driver},2027-03-01 {start:02}:00,2027-03-01 {end:02}:00,{overtime},{own}\n"
    with database(take(tmp_path, shifts=shifts).tables) as connection:
        rows: tuple[Shift, ...] = read_shifts(connection, "shift_rows")
        joined = read_shifts(connection, "shifts ORDER BY driver_id, shift_start")
    assert len(rows) > len(joined) > 200
    assert list(joined) == merge_shifts(rows)
