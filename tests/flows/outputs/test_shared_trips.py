"""A shared trip on the page, on its driver's sheet and in the exports.

A and B are for Ash, and C is for Birch, 15 minutes on. Their windows allow one trip: it loads from 07:00 to
07:30, unloads from 08:00 to 08:20 and from 08:35 to 08:45, and is back at 09:25. Line and truck need cleaning
first. FULL goes alone, from 11:00 to 12:50.
"""

import csv
import re
from dataclasses import replace

import openpyxl
import pytest

from dax_model.problem.plant import TruckSize
from flows.outputs.changes import Change, alike_for_a_driver, alike_for_a_farm, subjects
from flows.outputs.compartments import compartments_of
from flows.outputs.days import working_days
from flows.outputs.page.calls import calls_of
from flows.outputs.page.timeline import Timelines
from flows.outputs.quantities import Balance
from flows.outputs.trip_words import notes_on_trip
from tests.dax_model.explain.plants import SETTINGS, load
from tests.flows.outputs.conftest import later_run
from tests.flows.outputs.test_plan_page import page_of, view_of
from tests.flows.outputs.test_real_day import exported
from tests.flows.stored_plans import plan, write_plant

TABLES = {
    "customers": "customer_id,name,loading_min,drive_min,unloading_min\nF1,Ash,30,30,20\nF2,Birch,20,40,10\n",
    "legs": "from_id,to_id,drive_min\nF1,F2,15\n",
    "orders": """order_id,customer_id,load_type,quantity,product,gate_open,gate_close
A,F1,natural,5,<b>Mash</b>,2027-11-05 08:00,2027-11-05 08:10
B,F1,natural,4,Crumbs,2027-11-05 08:00,2027-11-05 08:10
C,F2,natural,9,Pellets,2027-11-05 08:30,2027-11-05 09:30
FULL,F1,regular,24,Meal,2027-11-05 12:00,2027-11-05 12:10
""",
    "shifts": "driver_id,shift_start,shift_end,truck_id\nD1,2027-11-05 06:00,2027-11-05 14:00,T1\n",
    "trucks": "truck_id,last_load_type,cleanout_min,capacity,compartments\nT1,medical,20,24,6\n",
    "lines": "line_id,last_load_type,flush_min\nL1,medical,15\n",
    "line_capacity": "line_id,start,end,capacity\n",
}
CONFIG = 'goal = "cost"\ncombine_loads = true\nmax_stops = 2\n[columns.orders]\nkeep = ["product"]\n'


def plant_in(folder, **tables):
    return write_plant(folder, more_settings=CONFIG, **TABLES | tables)


@pytest.fixture(scope="module")
def shared_db(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DAX_NOW", "2027-11-04 18:00")
        return plan(plant_in(tmp_path_factory.mktemp("shared")))


@pytest.fixture(scope="module")
def view(shared_db):
    return view_of(shared_db)


def text_of(html):
    return " ".join(re.sub("<[^>]*>", " ", html).split())


def test_a_trip_is_one_bar_with_each_stop_and_its_gate(view):
    [day] = working_days(view)
    chart = Timelines(view, day)
    [driver], [line], [truck] = (timeline.bands[0].rows for timeline in chart.all)
    assert [len(row.bars) for row in (driver, line, truck)] == [2, 2, 2]
    bar, minutes = driver.bars[0], 4.8  # The plot has 480 minutes.
    assert [round(part.width * minutes) for part in bar.parts] == [30, 30, 20, 15, 10, 40]
    assert [(round(gate.x * minutes), round(gate.width * minutes)) for gate in bar.gates] == [
        (120, 10),
        (150, 60),
    ]
    assert (day.busy_min, day.used_min, len(day.loads), truck.figure) == (145 + 110, 145 + 110, 4, "88%")
    lines = chart.describe(bar.trip).splitlines()
    assert [line for line in lines if re.match(r"Stop|Quantity|Cost|./1", line)] == [
        "Quantity\t18 of 24",
        "Cost\t145",
        "Stop 1\tAsh F1",
        "A/1\t5 · compartments 1\N{EN DASH}2 · product <b>Mash</b>",
        "B/1\t4 · compartment 3 · product Crumbs",
        "Stop 2\tBirch F2",
        "C/1\t9 · compartments 4\N{EN DASH}6 · product Pellets",
    ]


def test_the_sheet_gives_the_stops_in_order_and_the_cleanings_once(view, tmp_path):
    page = page_of(view, tmp_path)
    [trip] = re.findall(r'<tbody class="shared">(.*?)</tbody>', page, re.DOTALL)
    assert re.fullmatch(
        "07:00 L1 N natural 3 loads, 2 stops · 18 of 24 on board 09:25 "
        r"Load only after the flush of line L1 \(06:45 . 07:00\) Truck T1 must be cleaned out first "
        "Stop 1 A/1 5 in compartments 1.2 Ash F1 08:00 08:00 . 08:10 .*product &lt;b&gt;Mash&lt;/b&gt; "
        "B/1 4 in compartment 3 .*product Crumbs "
        "Stop 2 C/1 9 in compartments 4.6 Birch F2 08:35 08:30 . 09:30 .*product Pellets",
        text_of(trip),
    )
    assert text_of(page).count("Clean out truck T1 until") == 1
    figures = dict(re.findall(r'<dd id="([^"]+)">([^<]+)', page))
    assert [figures[name] for name in ("planned", "quantity", "full", "cost")] == ["4", "42", "88%", "255"]
    assert "proven gap, over all ways to combine the loads" in page


def test_the_exports_have_a_row_for_each_load_and_say_a_trip_once(shared_db, tmp_path):
    rows = list(csv.DictReader(exported(shared_db, tmp_path / "plan.csv").read_text().splitlines()))
    assert [[row[name] for name in ("trip_id", "stop_no", "compartments", "trip_cost")] for row in rows] == [
        ["A/1", "1", "1 to 2", "145.0"],
        ["A/1", "1", "3", ""],
        ["A/1", "2", "4 to 6", ""],
        ["FULL/1", "1", "1 to 6", "110.0"],
    ]
    book = openpyxl.load_workbook(exported(shared_db, tmp_path / "plan.xlsx"))
    for name in ("by driver", "by line", "by truck"):
        cells = {header: list(cells) for header, *cells in book[name].iter_cols(values_only=True)}
        assert [start and start.hour for start in cells["load_start"]] == [7, None, None, 11]
        assert cells["flush_before"] == [True, None, None, False]
        assert (cells["trip_quantity"], cells["stop_no"]) == ([18, None, None, 24], [1, 1, 2, 1])
        assert cells["product"] == ["<b>Mash</b>", "Crumbs", "Pellets", "Meal"]
    assert all(cell.value for cell in book["plan"]["G"])  # dax check reads each load's start there.


def test_a_refused_stop_stays_on_its_trip_with_its_compartments(shared_db, tmp_path):
    actuals = """order_id,outcome,load_start,arrival,return_time
A,refused,2027-11-05 07:05,2027-11-05 08:05,2027-11-05 09:30
B,refused,2027-11-05 07:05,2027-11-05 08:05,2027-11-05 09:30
C,delivered,2027-11-05 07:05,2027-11-05 08:40,2027-11-05 09:30
"""
    view = view_of(later_run(shared_db, plant_in(tmp_path, actuals=actuals), "2027-11-05 10:00"))
    [day], trip = working_days(view), view.whole_trips[0]
    assert (trip.state, len(trip.as_planned), day.used_min) == ("delivered", 1, 145 + 110)
    assert [list(trip.compartments[each]) for each in trip.loads] == [[1, 2], [3], [4, 5, 6]]
    notes = notes_on_trip(trip, view).of_load.values()
    assert [[note.text for note in own] for own in notes] == [["refused"], ["refused"], ["delivered"]]
    assert day.carried[:2] == (2, 9 + 24)
    assert page_of(view, tmp_path).count('href="#mark-refused"') == 3  # By driver, by truck, and the legend.


def test_a_haulier_overtime_and_a_late_stop_are_one_call_each(view):
    extras = {"hired": True, "planned_overtime_min": 10, "planned_late_min": 5}
    [day] = working_days(replace(view, trips=tuple(each._replace(**extras) for each in view.trips[:3])))
    calls = calls_of(day)
    assert (len(calls.hauliers["D1"]), len(calls.overtime), list(map(len, calls.late))) == (1, 1, [2, 1])


def test_the_loads_of_a_trip_that_moves_are_named_together():
    moved = [
        Change("D1", order_id, 1, farm, "moved", "L1 at 7", "L1 at 8", 420, 480, at, at + 60, True, None)
        for order_id, farm, at in (("A", "F1", 480), ("B", "F1", 480), ("C", "F2", 515))
    ]
    assert list(map(subjects, alike_for_a_driver(moved))) == ["A/1, B/1, C/1"]
    assert list(map(subjects, alike_for_a_farm(moved))) == ["A/1, B/1", "C/1"]


@pytest.mark.parametrize(
    ("size", "quantities", "numbers"),
    [
        ((16, 4), [4.1, 0, 4], [[1, 2], [3], [4]]),
        ((16, 4), [None], [[1, 2, 3, 4]]),
        ((16, 4), [9, 5], [[], []]),
        ((16, 0), [9, 5], [[], []]),
    ],
)
def test_compartments_are_numbered_only_if_the_loads_fit(size, quantities, numbers):
    assert list(map(list, compartments_of(TruckSize(*size), quantities))) == numbers


def test_what_was_ordered_is_planned_left_or_forgiven():
    balance = Balance.of(40.5, [load("A", quantity=24)], [load("B", quantity=16)], SETTINGS)
    assert str(balance) == "40.5: 24 planned, 16 left, 0.5 short within the tolerance"
