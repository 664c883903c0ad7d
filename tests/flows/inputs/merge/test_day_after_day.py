import pytest

from tests.flows.plant_files import (
    FILES,
    ORDERS,
    PERIODS,
    PINS,
    SHIFT,
    SHIFTS,
    padding,
    problems,
    read,
    rows_of,
    take,
)

OUTAGE = "L1,2027-03-01 08:00,2027-03-01 09:00,0\n"
GOOD_ORDERS = padding("P{},C2,regular,,,,")
GOOD_SHIFTS = padding("X{},2027-03-01 06:00,2027-03-01 14:00")


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("monday")
    return take(folder, line_capacity=PERIODS + OUTAGE, pins=PINS + "A,1,D1,,\nA,2,D2,,\n").tables


def day_after(folder, stored, **files):
    """Apply the files, and see that applying them again changes nothing."""
    intake = take(folder, stored, **files)
    again = read(folder, intake.tables)
    assert again.tables == intake.tables
    assert not again.changed
    return intake


def but_padding(frame, *columns):
    return [row for row in rows_of(frame, *columns) if not row[0].startswith(("P", "X"))]


def test_a_later_file_adds_updates_and_withdraws(tmp_path, stored):
    customers = "customer_id,loading_min,drive_min,unloading_min\nC2,15,60,25\n"
    orders = ORDERS + "A,,,,,,Cancelled\nC,00058,natural,,,,\nZ,,,,,,cancelled\n"
    intake = day_after(tmp_path, stored, customers=customers, orders=orders)
    assert rows_of(intake.tables.orders, "order_id", "loads", "status") == [
        ("A", 2, "cancelled"),
        ("B", 1, "open"),
        ("C", 1, "open"),
    ]
    assert rows_of(intake.tables.ordered_loads, "order_id", "trip_min") == [("B", 160), ("C", 90)]
    assert intake.warnings == ["There is no order Z to cancel. Is the id right?"]


def test_with_a_default_type_an_order_may_be_cancelled_before_it_is_seen(tmp_path):
    orders = ORDERS + "A,C2,,,,,open\nB,C2,,,,,cancelled\nZ,,,,,,cancelled\n"
    intake = take(tmp_path, orders=orders, toml='default_load_type = "regular"')
    assert rows_of(intake.tables.ordered_loads, "order_id") == [("A",)]
    assert intake.warnings == ["There is no order Z to cancel. Is the id right?"]


def test_numbered_files_update_each_other_and_others_conflict(tmp_path):
    intake = day_after(
        tmp_path,
        None,
        orders=FILES["orders.csv"] + "E,C2,regular,,,,\n" + GOOD_ORDERS,
        orders_2=ORDERS + "A,C2,regular,,,3,\nB,,,,,,cancelled\nE,C2,what,,,,\n",
        orders_10=ORDERS + "A,C2,regular,,,4,\n",
        orders_east=ORDERS + "C,C2,regular,,,1,\nD,C2,regular,,,1,\n",
        orders_west=ORDERS + "C,C2,regular,,,2,\nD,C2,regular,,,1,\n",
    )
    assert but_padding(intake.tables.orders, "order_id", "loads", "status") == [
        ("A", 4, "open"),
        ("B", 1, "cancelled"),
        ("D", 1, "open"),
        ("E", 1, "open"),
    ]
    assert intake.rejected["file"].tolist() == ["orders_2.csv", "orders_east.csv", "orders_west.csv"]


def test_a_rejected_row_alters_nothing_that_was_stored(tmp_path, stored):
    intake = day_after(
        tmp_path,
        stored,
        customers="customer_id,loading_min,drive_min,unloading_min\nC2,99,far,99\n" + padding("X{},1,1,1"),
        orders=ORDERS + "A,00058,regular,soon,,,cancelled\nB,C2,natural,,,,cancelld\n" + GOOD_ORDERS,
        shifts=SHIFTS + "D1,2027-03-01 07:00,late\nD2,32/13/2027,2027-03-01 20:00\n" + GOOD_SHIFTS,
        lines="line_id,capacity,last_load_type\nL1,two,regular\nL2,2,\n" + padding("X{},1,"),
        line_capacity=PERIODS
        + OUTAGE.replace(",0", ",5x")
        + padding("X{},2027-03-01 08:00,2027-03-01 09:00,0"),
        pins=PINS + "A,1,D2,,noonish\nA,two,D1,,\n" + padding("P{},1,,L2,"),
    )
    assert intake.rejected["file"].nunique() == 6
    for table in ("customers", "orders", "shifts", "lines", "line_capacity", "pins"):
        assert but_padding(getattr(intake.tables, table)) == rows_of(getattr(stored, table))


def test_a_rejected_update_does_not_bring_back_an_earlier_file(tmp_path):
    cancelled = take(tmp_path, orders_2=ORDERS + "A,,,,,,cancelled\n").tables
    damaged = take(tmp_path, cancelled, orders_2=ORDERS + "A,,,,,,cancelld\n" + GOOD_ORDERS).tables
    assert rows_of(damaged.orders, "order_id", "status")[0] == ("A", "cancelled")


def test_an_unreadable_last_load_type_never_passes_for_regular(tmp_path, stored):
    lines = "line_id,capacity,last_load_type\nL1,1,medicatd\nL3,1,medicatd\n" + padding("X{},1,")
    intake = day_after(tmp_path, stored, lines=lines)
    assert but_padding(intake.tables.lines, "line_id", "capacity", "last_load_type") == [
        ("L1", 1, None)
    ]  # L2 is no longer listed, and L3 never was.


def test_an_order_that_lost_its_zeros_is_not_delivered_twice(tmp_path):
    first = take(tmp_path, orders=ORDERS + "0042,C2,regular,,,,\n").tables
    intake = take(tmp_path, first, orders=ORDERS + "42,C2,regular,,,,\n" + GOOD_ORDERS)
    assert "42 matches no stored order, but 0042 exists" in problems(intake)[2, "order_id"]


def test_shifts_are_replaced_on_the_dates_on_which_rows_start(tmp_path):
    monday = """N1,2027-03-01 22:00,2027-03-02 06:00
N1,2027-03-02 06:00,2027-03-02 10:00
D1,2027-03-02 06:00,2027-03-02 14:00
D1,2027-03-03 06:00,2027-03-03 14:00
"""
    first = take(tmp_path, shifts=SHIFTS + monday).tables
    assert ("N1", "01 22:00", "02 10:00", 1) in rows_of(first.shifts, *SHIFT)
    intake = day_after(tmp_path, first, shifts=SHIFTS + "N2,2027-03-02 22:00,2027-03-03 06:00\n")
    assert rows_of(intake.tables.shifts, "driver_id", "shift_start", "shift_end") == [
        ("D1", "03 06:00", "03 14:00"),
        ("N1", "01 22:00", "02 06:00"),
        ("N2", "02 22:00", "03 06:00"),
    ]
    assert intake.notes == ["No longer on shift: D1 on 2027-03-02, N1 on 2027-03-02."]


def test_a_day_off_clears_a_date_on_which_nobody_works(tmp_path, stored):
    intake = day_after(
        tmp_path, stored, shifts="driver,date,start,end\nD1,2027-03-01,OFF,\nD2,2027-03-02,6:00,14:00\n"
    )
    assert rows_of(intake.tables.shifts, *SHIFT) == [("D2", "02 06:00", "02 14:00", 1)]
    assert intake.rejected.empty


def test_a_later_shifts_file_revises_a_date_or_adds_other_drivers(tmp_path):
    intake = day_after(
        tmp_path,
        None,
        shifts_2=SHIFTS + "D1,2027-03-01 07:00,2027-03-01 09:00\n",
        shifts_3=SHIFTS + "N1,2027-03-01 22:00,2027-03-02 06:00\n",
    )
    assert rows_of(intake.tables.shifts, *SHIFT) == [
        ("D1", "01 07:00", "01 09:00", 1),
        ("N1", "01 22:00", "02 06:00", 1),
    ]


def test_pins_and_outages_are_lifted_by_removing_their_rows(tmp_path, stored):
    intake = day_after(tmp_path, stored, line_capacity=PERIODS, pins=PINS + "A,2,D2,,\n")
    assert intake.tables.line_capacity.empty
    assert rows_of(intake.tables.pins, "order_id", "load_no") == [("A", 2)]
    assert intake.notes == [
        "No longer in line_capacity, and so lifted: L1 from 2027-03-01 08:00.",
        "No longer pinned: A/1.",
    ]


def test_without_their_files_pins_are_lifted_and_outages_stay(tmp_path, stored):
    intake = day_after(tmp_path, stored)
    assert intake.tables.pins.empty
    assert intake.tables.line_capacity.equals(stored.line_capacity)
    assert "stored outages stay" in intake.notes[0]


def test_the_file_that_lists_an_order_is_followed(tmp_path, stored):
    without_b = take(tmp_path, stored, orders=ORDERS + "A,C2,regular,,,,\n").tables
    assert rows_of(without_b.order_listings.astype({"dropped_in": "Int64"})) == [
        ("A", "orders.csv", 1, None),
        ("B", "orders.csv", 1, 2),
    ]
    assert rows_of(take(tmp_path, without_b).tables.order_listings)[1] == ("B", "orders.csv", 3, None)
