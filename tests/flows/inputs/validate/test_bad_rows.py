import pickle

import pytest

from flows.inputs.validate.findings import InvalidInput
from tests.flows.plant_files import (
    FILES,
    ORDERS,
    PERIODS,
    PINS,
    SHIFTS,
    padding,
    problems,
    read,
    refusal,
    rows_of,
    take,
    write,
)

GOOD_ORDERS = padding("P{},C2,regular,,,,", 60)
GOOD_PERIODS = padding("L2,2027-04-{} 08:00,2027-04-{} 09:00,1")


def test_every_problem_is_reported_and_the_rest_is_kept(tmp_path):
    bad = """A,58,regular,,,,
B,C2,organic,soon,,1.5,
,C2,regular,,,,
D,C2,regular,2027-03-01 12:00,2027-03-01 08:00,,
E,C2,regular,,,1001,
F,C2,regular,,#N/A,,
G,C2,regular,08:00,,,
H,C9,regular,,,,parked
I,C2,regular,,2207-03-01 08:00,,
"""
    intake = take(tmp_path, orders="Orders\n\n" + ORDERS.replace("load_type", "Type") + bad + GOOD_ORDERS)
    expected = {
        (4, "customer_id"): "58 matches no customer, but 00058 exists",
        (5, "Type"): "[load_types]",
        (5, "gate_open"): "not a date",
        (5, "loads"): "not a whole number",
        (6, "order_id"): "empty",
        (7, "gate_close"): "closes before it opens",
        (8, "loads"): "1 to 1,000",
        (9, "gate_close"): "has an error here",
        (10, "gate_open"): "has no date",
        (11, "customer_id"): "C9 matches no customer. Add",
        (11, "status"): "[statuses]",
        (12, "gate_close"): "year 2207",
    }
    found = problems(intake)
    assert found.keys() == expected.keys()
    assert all(part in found[place] for place, part in expected.items())
    assert rows_of(intake.rejected, "file", "value")[0] == ("orders.csv", "58")
    assert len(intake.problem.loads) == 60


def test_a_fifth_may_be_rejected_but_no_more_and_none_under_strict(tmp_path):
    orders = ORDERS + "A,C2,what,,,,\n"
    assert len(take(tmp_path, orders=orders + padding("P{},C2,regular,,,,", 4)).tables.orders) == 4
    with pytest.raises(InvalidInput, match="--strict"):
        read(tmp_path, strict=True)
    error = pickle.loads(pickle.dumps(refusal(tmp_path, orders=orders + padding("P{},C2,regular,,,,", 3))))
    assert "More than 20% of the table orders is rejected: 1 of 4 rows" in str(error)
    assert "orders.csv, row 2, column load_type, value 'what'" in str(error)
    assert len(error.rejected) == 1


def test_missing_tables_and_columns_are_reported_with_the_bad_rows(tmp_path):
    error = refusal(
        tmp_path,
        customers=None,
        orders="order_id,custmer,load_type\nA,C2,what\n",
        shifts="",
        lines="line_id,capacity,Capacity\nL1,1,2\n",
    )
    for part in (
        "The table customers is missing",
        "The column customer_id is missing; the headers are 'order_id', 'custmer', 'load_type'. Did you mean",
        "row 2, column load_type",
        "shifts.csv: It is empty",
        "'capacity' and 'Capacity' both stand for capacity",
    ):
        assert part in str(error)
    assert len(error.rejected) == 4


def test_identical_rows_count_once_and_conflicting_ones_are_rejected(tmp_path):
    repeats = "A,C2,regular,,,1,\nA,C2,Regular,,,,open\nB,C2,regular,,,,\nB,C2,medical,,,,\n"
    intake = take(tmp_path, orders=ORDERS + repeats + "C,C2,regular,,,,\nC,C2,medcal,,,,\n" + GOOD_ORDERS)
    assert [order for order in intake.tables.orders["order_id"] if len(order) == 1] == ["A"]
    assert intake.rejected["row_number"].tolist() == [4, 5, 6, 7]
    assert "conflicts with orders.csv, row 5" in problems(intake)[4, "order_id"]


def test_the_orders_of_a_rejected_customer_and_trips_of_no_time(tmp_path):
    customers = FILES["customers.csv"] + "X,10,-5,10\nZ,0,0,0\nC3,1,1,1\n"
    orders = f"{ORDERS}Y,C2,regular,,,,\nA,X,regular,,,,\nB,Z,regular,,,,\n{GOOD_ORDERS}"
    found = problems(take(tmp_path, customers=customers, orders=orders))
    assert "customer X is rejected (customers.csv, row 4)" in found[3, "customer_id"]
    assert "a minute or more" in found[4, "drive_min"]


def test_shifts_that_cannot_be_meant(tmp_path):
    bad = """A,2027-03-01 22:00,2027-03-01 06:00
B,2027-03-01 06:00,2028-03-01 14:00
C,2072-03-01 06:00,2072-03-01 14:00
E,2027-03-01,2027-03-02
F,soon,14:00
d1,2027-03-01 06:00,2027-03-01 14:00
"""
    intake = take(tmp_path, shifts=SHIFTS + bad + padding("D{},2027-03-01 06:00,2027-03-01 14:00"))
    expected = ["does not end after", "limit of 31 days", "10 years from", "no times of day", "not a date"]
    assert all(part in text for part, text in zip(expected, intake.rejected["problem"], strict=True))
    assert intake.warnings == [
        "D01 and d1 are planned as different drivers. If they are one, spell the id one way."
    ]


@pytest.mark.parametrize(
    ("row", "closure"),
    [
        ("L1,2027-03-01 08:00:30,2027-03-01 09:00:30,0", ("01 08:00", "01 09:01", 0)),
        ("L1,2027-03-01,2027-03-01,0", ("01 00:00", "02 00:00", 0)),
        ("L1,2027-03-01 08:00,2027-03-01 09:00,down", ("01 08:00", "01 09:00", 0)),
        ("L1,2027-03-01 08:00,later,0", ("01 08:00", "01 20:00", 0)),
        ("L1,,2027-03-01 09:00,0", ("01 06:00", "01 09:00", 0)),
        ("L1,2027-03-01 09:00,2027-03-01 08:00,0", ("01 06:00", "01 20:00", 0)),
        ("L1,2027-03-01 08:00,2027-03-01 09:00,5,0", ("01 06:00", "01 20:00", 0)),
        ("l 01,2027-03-01 08:00,2027-03-01 09:00,0", ("01 08:00", "01 09:00", 0)),
        ("L1,2027-03-01 08:00,later,3", None),  # It would have added room, and now adds none.
    ],
)
def test_an_outage_is_taken_at_its_worst(tmp_path, row, closure):
    periods = take(tmp_path, line_capacity=f"{PERIODS}{row}\n{GOOD_PERIODS}").tables.line_capacity
    assert rows_of(periods[periods["line_id"] == "L1"]) == ([("L1", *closure)] if closure else [])


def test_an_outage_of_an_unknown_line_stops_the_run(tmp_path):
    error = refusal(
        tmp_path, line_capacity=f"{PERIODS}North,2027-03-01 08:00,2027-03-01 09:00,0\n{GOOD_PERIODS}"
    )
    assert "row 2 closes a line, but it is not clear which" in str(error)


def test_pins_that_cannot_hold_are_named(tmp_path):
    orders = FILES["orders.csv"] + "C,C2,regular,,,,cancelled\nD,C2,what,,,,\n" + GOOD_ORDERS
    pins = "Z,1,D1,,\nA,3,D1,,\nA,,D1,,\nC,1,D1,,\nD,1,D1,,\nB,,d2,L1,2027-03-01 10:00\n"
    intake = take(tmp_path, orders=orders, pins=PINS + pins + padding("P{},1,,L2,"))
    found = problems(intake)
    assert "Z matches no order" in found[2, "order_id"]
    assert found[3, "load_no"] == found[4, "load_no"] == "Order A has the loads 1 to 2. Give one of those."
    void, stranger = intake.warnings
    assert "C/1, D/1 has no effect" in void
    assert "B/1 cannot hold" in stranger
    assert "d2 matches no driver, but D2 exists" in stranger
    assert intake.problem.pins[0].driver_id == "d2"


def test_a_warning_stops_a_strict_run_and_a_note_does_not(tmp_path):
    write(tmp_path, lines="line_id,note\nL1,Süd\n".encode("cp1252"))
    assert "read as cp1252" in read(tmp_path, strict=True).notes[0]
    with pytest.raises(InvalidInput, match="Is it capacity"):
        read(write(tmp_path, lines="line_id,capacty\nL1,2\n"), strict=True)
