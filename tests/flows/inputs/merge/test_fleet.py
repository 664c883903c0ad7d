import random

from dax_model.problem.plant import Shift, Truck, merge_shifts
from flows.plant_clock import read_time
from tests.flows.plant_files import ZONE, padding, take

ROSTER = "driver_id,date,shift_start,shift_end,truck_id,skills,break_min\n"
CUSTOMERS = "customer_id,loading_min,drive_min,unloading_min,needs,banned\n00058,1,1,1,,\n"
MIXED = "order_id,customer_id,load_type\nM,C2,medical\nN,C2,natural\n"


def said(texts, *parts):
    return any(all(part in text for part in parts) for text in texts)


def test_the_fleets_columns_reach_the_problem(tmp_path):
    outcome = take(
        tmp_path,
        customers=CUSTOMERS + 'C2,1,1,1,"Blower; ADR",D9;T9\n',
        orders="order_id,customer_id,load_type,needs\nA,C2,natural,Pump\n",
        shifts=ROSTER + 'D1,2027-03-01,06:00,14:00,T1,"adr,PUMP",0:30\n',
        lines="line_id,load_types,Flush (min)\nL1,Medicated; regular,20\nL2,all,\n",
        trucks="Truck,Last load,Skills,Cleanout (h)\nT1,medicated,blower,0.5\n",
    )
    problem = outcome.problem
    assert problem.needs_of(problem.loads[0]) == {"adr", "blower", "pump"}
    assert problem.customer_by_id["C2"].banned == ("D9", "T9")
    [shift] = problem.shifts
    assert (shift.truck_id, shift.skills, shift.break_min) == ("T1", ("adr", "pump"), 30)
    assert [(line.load_types, line.flush_min) for line in problem.lines] == [
        (("medical", "regular"), 20),
        ((), None),
    ]
    assert problem.trucks == (Truck("T1", "medical", ("blower",), 30),)
    assert outcome.warnings == outcome.notes == []


def test_what_cannot_work_as_written_gets_a_warning(tmp_path):
    roster = "D1,2027-03-01,06:00,14:00,T1,blower,\nD2,2027-03-01,13:00,16:00,T1,,30\n"
    roster += "D3,2027-03-01,06:00,14:00,t01,,\n"
    warnings = take(
        tmp_path,
        customers=CUSTOMERS + "C2,1,1,1,blowr,D01\n",
        shifts=ROSTER + roster,
        trucks="truck_id\nT1\n",
    ).warnings
    assert said(warnings, "same truck: T1 (D1 and D2 from 2027-03-01 13:00)")
    assert said(warnings, "t01 matches no truck, but T1 exists", "unknown last load")
    assert said(warnings, "break cannot fit", "D2 from 2027-03-01 13:00 (30 min)")
    assert said(warnings, "Order B needs 'blowr'", "Did you mean 'blower'?")
    assert said(warnings, "C2 bans D01, which is not D1")
    assert len(warnings) == 5


def test_a_truck_that_is_spelt_in_two_ways_gets_a_warning_with_no_list_of_trucks(tmp_path):
    roster = "D1,2027-03-01,06:00,14:00,T1,,\nD2,2027-03-01,14:00,22:00,t01,,\n"
    [warning] = take(tmp_path, shifts=ROSTER + roster).warnings
    assert "the trucks T1 and t01" in warning


def test_long_shifts_short_rests_and_unprotected_trucks_get_notes(tmp_path):
    roster = """D1,2027-03-01,06:00,21:00,,,
D2,2027-03-01,14:00,22:00,,,
D2,2027-03-02,06:00,14:00,,,
D3,2027-03-01,06:00,10:00,,,
D3,2027-03-01,11:00,15:00,,,
"""
    outcome = take(tmp_path, shifts=ROSTER + roster, orders=MIXED)
    long, short, trucks = outcome.notes
    assert "more than 14 hours: D1 from 2027-03-01 06:00 (15 h)." in long
    assert "less than 10 hours: D2 from 2027-03-02 06:00 (8 h)." in short
    assert "the trucks are not protected" in trucks
    assert outcome.warnings == []


def test_a_truck_whose_row_is_rejected_does_not_pass_for_clean(tmp_path):
    trucks = "truck_id,last_load_type\n" + padding("X{},regular")
    stored = take(tmp_path, trucks=trucks + "T1,regular\n").tables
    assert take(tmp_path, stored, trucks=trucks + "T1,medcated\n").problem.truck_by_id["T1"] == Truck("T1")


def test_rows_are_joined_as_the_model_joins_them(tmp_path):
    rng, midnight, rows = random.Random(1), read_time("", "2027-03-01", ZONE), {}
    for _ in range(300):
        driver, (start, end) = f"D{rng.randrange(50)}", sorted(rng.sample(range(24), 2))
        rows[driver, start, end] = (
            rng.choice(["", "T1", "T1"]),
            rng.choice(["", "", "a"]),
            rng.choice([0, 20, 30]),
        )
    text = "".join(f"{d},2027-03-01,{a}:00,{b}:00,{t},{s},{m}\n" for (d, a, b), (t, s, m) in rows.items())
    outcome = take(tmp_path, shifts=ROSTER + text)
    expected = merge_shifts(
        Shift(d, midnight + 60 * a, midnight + 60 * b, 1, t or None, s, m)
        for (d, a, b), (t, s, m) in rows.items()
    )
    assert list(outcome.problem.shifts) == expected
    assert len(outcome.tables.shifts) == len(expected)
