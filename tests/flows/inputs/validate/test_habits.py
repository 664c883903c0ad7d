"""What ERP systems and rosters write in place of an empty cell, a number, a line number or a date."""

import pytest

from flows.inputs.cells import BadCell
from flows.inputs.cells.dates import Stamp, is_no_date, read_stamp
from flows.inputs.cells.shifts import read_shift
from flows.inputs.validate.layouts.grid_months import dates_of_days
from flows.inputs.validate.layouts.legend import read_legend
from tests.flows.plant_files import ORDERS, padding, problems, rows_of, take

TIMES = ("driver_id", "shift_start", "shift_end")


def test_stand_ins_for_no_date_and_marks_of_the_next_day():
    empty = (
        "1753-01-01 00:00:00.000",
        "1/1/1900 12:00:00 AM",
        "31.12.9999",
        "00000000",
        "0001-01-01T00:00:00Z",
    )
    assert all(map(is_no_date, empty))
    assert not any(map(is_no_date, ("2027-01-01", "1899-12-30 08:00", "0")))
    assert read_stamp("1899-12-30 08:00", None, "UTC") == Stamp(None, 8 * 3600)
    assert read_stamp("06:00 (+1)", None, "UTC") == Stamp(None, 30 * 3600)
    assert read_shift("22:00-06:00 +1", {}) == read_shift("10pm-6am next day", {}) == [(1320, 360)]
    with pytest.raises(BadCell, match="over 24 hours"):
        read_shift("06:00-08:00 (+1)", {})


def test_orders_with_lines_that_have_no_number_and_priorities_in_words(tmp_path):
    orders = """Order,Customer,Feed type,Delivery date,Ready at,Product,Qty,Priority
        A,C2,regular,2027-03-01,1753-01-01,Mash,24,High
        ,,medical,,,Starter,10,
        B,C2,regular,2027-03-02,,Mash,12,low
        B,C2,regular,2027-03-02,,Grower,8,low
        C,C2,regular,9999-12-31,,Mash,5,
    """
    outcome = take(tmp_path, orders=orders, toml="truck_capacity = 24\n")
    assert rows_of(
        outcome.tables.orders, "order_id", "load_type", "gate_open", "ready_at", "quantity", "priority"
    ) == [
        ("A/1", "regular", "01 00:00", None, 24, 2),
        ("A/2", "medical", "01 00:00", None, 10, 2),
        ("B/1", "regular", "02 00:00", None, 12, 0.5),
        ("B/2", "regular", "02 00:00", None, 8, 0.5),
        ("C", "regular", None, None, 5, 1),
    ]
    [warning] = outcome.warnings
    assert "row 6: the delivery date stands for no date" in warning


def test_a_list_of_shifts_as_rostering_programs_write_it(tmp_path):
    shifts = """Driver,Date,Start,End,Break
        Ann,2027-03-01,22:00,23:59,
        Ann,2027-03-02,00:00,06:00,
        Bob,2027-03-01,6,14.5,10:00-10:45
        Cat,2027-03-01,16:00,23:59,
        Open shift,2027-03-01,06:00,14:00,
        TBD 2,2027-03-01,06:00,14:00,
    """
    orders = "order_id,customer_id,load_type,priority\nA,C2,regular,1\nB,C2,regular,3\n"
    sick = "driver_id,date,shift\nCat,2027-03-01,Sick\n"
    outcome = take(tmp_path, shifts=None, shifts_week=shifts, shifts_sick=sick, orders=orders)
    assert rows_of(outcome.tables.shifts, *TIMES, "break_min") == [
        ("Ann", "01 22:00", "02 06:00", None),
        ("Bob", "01 06:00", "01 14:30", 45),
        ("Cat", "01 16:00", "01 23:59", None),
    ]
    [warning] = outcome.warnings
    assert "shifts_sick.csv has a day off for Cat on 2027-03-01" in warning
    assert all(part in " ".join(outcome.notes) for part in ("'Open shift', 'TBD 2'", "3 goes before 1"))


def test_a_grid_with_ordinal_days_a_legend_and_a_sick_note_under_the_times(tmp_path):
    shifts = """Roster 2027,,,
        ,February,March,
        Name,28th,1st,2nd
        Ann,E,OFF,22:00-06:00 (+1)
        Ann,,,Sick
        "E = 05:00-15:00, U = leave",,,
    """
    outcome = take(tmp_path, shifts=shifts)
    assert rows_of(outcome.tables.shifts, *TIMES) == [
        ("Ann", "28 05:00", "28 15:00"),
        ("Ann", "02 22:00", "03 06:00"),
    ]
    [warning] = outcome.warnings
    assert "a shift for Ann on 2027-03-02, but also 'Sick'" in warning


def test_a_grid_with_names_over_whole_hours(tmp_path):
    shifts = (
        ",Ann,,,Bob,,\nDate,From,To,Hours,From,To,Hours\n2027-03-01,6,14,8,0,0,0\n2027-03-02,0,0,0,22,6,8\n"
    )
    assert rows_of(take(tmp_path, shifts=shifts).tables.shifts, *TIMES) == [
        ("Ann", "01 06:00", "01 14:00"),
        ("Bob", "02 22:00", "03 06:00"),
    ]


@pytest.mark.parametrize(
    ("title", "days", "ends"),
    [
        ("March 2027", "Fri 26|Mon 1|Tue 2", ("2027-02-26", "2027-03-02")),
        ("30 December 2027 to 1 January 2028", "30th|31st|1st", ("2027-12-30", "2028-01-01")),
        ("August 2027", "30th|31st|1st", None),  # They may be of July too.
        ("March 2027", "Tue 1|Wed 2", None),
    ],
)
def test_days_of_a_month_are_dated_only_if_one_reading_fits(title, days, ends):
    rows = [["Name", *days.split("|")]]
    if ends is None:
        with pytest.raises(BadCell, match="no month and year"):
            dates_of_days(rows, 0, title)
    else:
        first, *_, last = dates_of_days(rows, 0, title).values()
        assert (first, last) == ends


def test_a_legend_in_two_columns_and_a_code_with_two_meanings():
    rows = [["Ann", "06:00-14:00"], ["Key"], ["E", "Early (6-14)"], ["N", "22-06"], ["N = 21:00-05:00"]]
    assert read_legend(rows) == {"e": "6-14"}


def test_the_advice_on_a_conflict_names_a_file_that_wins(tmp_path):
    toml, first, second = '[files]\norders = "Sales_*.csv"\n', "A,C2,regular,,,1,\n", "A,C2,regular,,,2,\n"
    export = ORDERS + first + padding("P{},C2,regular,,,,")
    clash = take(tmp_path, toml=toml, orders=None, Sales_20270228=export, orders_2=ORDERS + second)
    assert "naming it Sales_20270228_2.csv" in problems(clash)[2, "order_id"]
    settled = take(tmp_path, toml=toml, orders=None, orders_2=None, Sales_20270228_2=ORDERS + second)
    assert rows_of(settled.tables.orders, "order_id", "loads")[0] == ("A", 2)
