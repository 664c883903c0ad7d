"""Headers, rows and conventions: what can only be understood from a whole file."""

from datetime import date, datetime

import pytest

from tests.flows.inputs.ingest.readers.workbooks import xlsx
from tests.flows.plant_files import (
    ORDERS,
    SHIFT,
    SHIFTS,
    padding,
    problems,
    read,
    refusal,
    rows_of,
    take,
    write,
)

WINDOW = ("order_id", "gate_open", "gate_close")


def test_an_untidy_export_reads_like_a_clean_one(tmp_path):
    untidy = take(
        tmp_path / "untidy",
        toml='[columns.orders]\nloads = "LKW"\n[load_types]\nregular = ["Std"]',
        customers="Customer;CUSTOMER NO.;Loading Time (min);Drive (h);unloadingMin;\n"
        'Dairy;="00058";9,058;0,5;0:20;\nHogs;C2;15 min;0,75;24,5;\n',
        orders="Open orders\nPrinted by the ERP, page 1\n\n"
        ",Order #,Customer,Feed Type,Window Start,Window End,LKW,\n"
        ",-------,--------,---------,------------,----------,---,\n"
        ",A,00058,std,2027-03-01T14:00Z,1 Mar 2027 12:00 PM,2.0,\n,,,,,,,\n"
        ",Order #,Customer,Feed Type,Window Start,Window End,LKW,\n"
        ", B ,C2,Medicated,NULL,N/A,,\n,Total,,,,,3,\n",
    )
    assert untidy.tables.ordered_loads.equals(take(tmp_path / "clean").tables.ordered_loads)
    assert untidy.rejected.empty
    assert untidy.warnings == []


def test_a_misspelt_optional_column_is_pointed_out_until_it_is_settled(tmp_path):
    orders = "order_id,customer_id,load_type,gate_clsoe,Cancelled,delivery_note\n"
    orders += "A,C2,regular,2027-03-01 12:00,no,24\n"
    first, second = take(tmp_path, orders=orders).warnings
    assert "'gate_clsoe' is not read. Is it gate_close?" in first
    assert "'Cancelled' is not read. Is it is_cancelled?" in second
    settled = take(
        tmp_path, orders=orders, toml='[columns.orders]\ngate_close = "gate_clsoe"\nignore = ["Cancelled"]'
    )
    assert settled.warnings == []
    assert rows_of(settled.tables.orders, *WINDOW) == [("A", None, "01 12:00")]


def test_slipped_cells_and_a_file_cut_short_are_not_read_as_they_fall(tmp_path):
    customers = "customer_id,loading_min,drive_min,unloading_min,unload_bays\n00058,10,30,20,\nC2,1,1,1,\n"
    intake = take(tmp_path, customers=customers + "X,12,5,30,20,1\n" + padding("C0{},1,1,1,") + "Y,10,30,2")
    assert "more cells than the header" in problems(intake)[4, None]
    assert "ends in the middle" in problems(intake)[25, None]
    assert not {"X", "Y"} & set(intake.tables.customers["customer_id"])


def test_gate_windows(tmp_path):
    orders = """order_id,customer_id,load_type,delivery_date,gate_open,gate_close
A,C2,regular,2027-03-14,,
B,C2,regular,2027-03-01,22:00,02:00
C,C2,regular,2027-03-01 00:00:00,,9:30 AM
D,C2,regular,,2027-03-01,2027-03-02
E,C2,regular,,2027-03-01 08:00:01,2027-03-01 09:00:59
F,C2,regular,,2027-03-01T08:00+01:00,2027-03-01 24:00
G,C2,regular,,46447.25,46448
H,C2,regular,2027-03-01,8:00,5:00
"""
    intake = take(tmp_path, orders=orders)
    assert rows_of(intake.tables.orders, *WINDOW) == [
        ("A", "14 00:00", "14 23:59"),  # A day of 23 hours.
        ("B", "01 22:00", "02 02:00"),
        ("C", "01 00:00", "01 09:30"),
        ("D", "01 00:00", "02 23:59"),
        ("E", "01 08:01", "01 09:00"),
        ("F", "01 01:00", "02 00:00"),
        ("G", "01 06:00", "02 00:00"),
        ("H", "01 08:00", "02 05:00"),
    ]
    morning, bare = intake.warnings
    assert "row 9: gate_close is read as the next morning" in morning
    assert "row 5: gate_close is a date with no time" in bare


def test_a_date_cell_and_a_midnight_cell_close_the_gate_a_day_apart(tmp_path):
    rows = [
        ["order_id", "customer_id", "load_type", "gate_close"],
        [58, "C2", "regular", datetime(2027, 3, 2)],
    ]
    write(tmp_path, orders=None)
    (tmp_path / "orders.xlsx").write_bytes(xlsx({"Sheet1": [*rows, [59, "C2", "regular", date(2027, 3, 2)]]}))
    assert rows_of(read(tmp_path).tables.orders, *WINDOW) == [
        ("58", None, "02 00:00"),
        ("59", None, "02 23:59"),
    ]


def test_shifts_as_a_date_and_two_clock_times(tmp_path):
    shifts = """Driver,Date,Start,End,Weight,Name
D1,2027-03-01,6:00 AM,2:00 PM,2,Ann
D1,2027-03-01,14:00,16:00,3,Ann
D2,2027-03-01,22:00,06:00,,Bo
D3,2027-03-01,16:00,24:00,,Cy
"""
    intake = take(tmp_path, shifts=shifts)
    assert rows_of(intake.tables.shifts, *SHIFT) == [
        ("D1", "01 06:00", "01 16:00", 2),
        ("D2", "01 22:00", "02 06:00", 1),
        ("D3", "01 16:00", "02 00:00", 1),
    ]
    [warning] = intake.warnings
    assert "earliest row's weight: D1 on 2027-03-01" in warning


def test_times_at_a_clock_change_are_reported(tmp_path):
    times = ("2027-03-14 02:30", "2027-11-07 01:30", "2027-11-07 01:30-06:00")
    orders = "".join(f"O{row},C2,regular,{time},,,\n" for row, time in enumerate(times, 2))
    intake = take(tmp_path, orders=ORDERS + orders + padding("P{},C2,regular,,,,"))
    assert "clocks skip 2027-03-14 02:30" in problems(intake)[2, "gate_open"]
    assert "2027-11-07 01:30-05:00 or 2027-11-07 01:30-06:00" in problems(intake)[3, "gate_open"]
    assert str(intake.tables.orders["gate_open"][0]) == "2027-11-07 07:30:00+00:00"


def dated(order_day, *shift_days):
    shifts = "".join(f"D1,{day} 06:00,{day} 14:00\n" for day in shift_days)
    return {"orders": f"{ORDERS}A,C2,regular,{order_day} 08:00,,,\n", "shifts": SHIFTS + shifts}


@pytest.mark.parametrize(
    "files",
    [
        dated("03/01/2027", "03/13/2027"),
        dated("01/03/2027", "01/03/2027", "28/02/2027"),
        dated("01.03.2027", "2027-03-01"),
        dated("03/01/2027", "2027-03-01") | {"toml": 'date_order = "mdy"'},
    ],
)
def test_day_and_month_order_is_settled(tmp_path, files):
    assert take(tmp_path, **files).tables.orders["gate_open"][0].date() == date(2027, 3, 1)


@pytest.mark.parametrize(
    "files",
    [
        dated("03/01/2027", "03/01/2027"),
        dated("03/01/2027", "13/03/2027", "03/14/2027"),
        dated("03/01/2027", "28/02/2027"),  # Day first would put the order two months before the shift.
    ],
)
def test_day_and_month_order_is_asked_for(tmp_path, files):
    message = str(refusal(tmp_path, **files))
    assert "03/01/2027 may be 3 January 2027 or 1 March 2027" in message
    assert "date_order" in message


def test_a_number_that_may_be_thousands_needs_the_setting(tmp_path):
    customers = "customer_id;loading_min;drive_min;unloading_min\n00058;10;1.234;20\nC2;15;45;25\n"
    assert "Set decimal" in problems(refusal(tmp_path, customers=customers))[2, "drive_min"]
    assert take(tmp_path, customers=customers, toml='decimal = ","').tables.customers["drive_min"][0] == 1234


def test_urgency_and_spread_reach_the_problem(tmp_path):
    problem = take(
        tmp_path,
        customers="customer_id,loading_min,drive_min,unloading_min,spread\nC1,1,1,1,0.4\nC2,1,1,1,\n",
        orders="order_id,customer_id,load_type,Urgency\nA,C1,regular,Rush\nB,C2,regular,\n",
    ).problem
    assert [load.urgency for load in problem.loads] == ["rush", "normal"]
    assert [customer.spread for customer in problem.customers] == [0.4, None]
