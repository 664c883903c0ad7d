"""A day with overtime, a haulier and a load in its grace: what is stored, told and shown.

Each trip takes 2 hours and arrives after one. Ann works from 06:00 to 09:30 and may stay an hour.

| load | goes | costs |
|---|---|---|
| A | Ann at 06:00, 30 minutes late | 120, and 60 for lateness |
| B | Ann at 08:00, back 30 minutes after her shift | 120, and 30 for overtime |
| H | the haulier at 12:00 | 2 hours at 100, and 10 for the trip |
"""

import csv
import json
import re
import shutil

import openpyxl
import pytest

from flows.cli import main
from tests.flows.pipeline.plants import Plant, assert_valid, assert_whole, at

EVENING_BEFORE = "2037-02-28 18:00"
SETTINGS = 'goal = "cost"\ncurrency = "$"\nwage_per_hour = 20\nreplan = "on_change"\n'


def shifts(ann_ends="09:30"):
    return [
        "driver_id,shift_start,shift_end,overtime_min,hired,cost_per_hour,cost_per_trip",
        f"Ann,{at('06:00')},{at(ann_ends)},60,,,",
        f"Haul,{at('12:00')},{at('18:00')},,yes,100,10",
    ]


def orders(a_closes="06:30"):
    return [
        "order_id,customer_id,load_type,gate_open,gate_close,loads,quantity,grace_min",
        f"A,C,regular,{at('06:00')},{at(a_closes)},1,20,45",
        f"B,C,regular,{at('09:00')},{at('09:00')},1,24,",
        f"H,C,regular,{at('13:00')},{at('13:00')},1,16,",
    ]


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    plant = Plant(tmp_path_factory.mktemp("costs"), shifts=shifts(), orders=orders())
    with (plant.folder / "dax.toml").open("a") as file:
        file.write(SETTINGS)
    plant.run(now=EVENING_BEFORE)
    return plant


@pytest.fixture
def plant(planned, tmp_path):
    copy = Plant(tmp_path)
    shutil.copytree(planned.folder, tmp_path, dirs_exist_ok=True)
    return copy


def text_of(html):
    return " ".join(re.sub(r"<[^>]*>", "", html).split())


def test_the_tables_have_each_part_of_the_cost(planned):
    assert_valid(planned.db)
    assert planned.alerts() == []
    assert planned.rows(
        """SELECT trip_id, stop_no, planned_late_min, overtime_min, hired, t.quantity, cost
        FROM schedule JOIN trips t USING (trip_id) ORDER BY ALL"""
    ) == [
        ("A/1", 1, 30, 0, False, 20, 180),
        ("B/1", 1, 0, 30, False, 24, 150),
        ("H/1", 1, 0, 0, True, 16, 210),
    ]
    by_day = "SELECT * EXCLUDE (day) FROM cost_by_day"
    assert planned.rows(by_day) == [(3, 60, 240, 210, 30, 60, 70, pytest.approx(610 / 60), 540)]
    assert planned.rows("SELECT quantity, cost, round(cost_bound) FROM horizons") == [(60, 540, 540)]
    assert planned.rows("SELECT driver_id, paid_min, utilisation FROM driver_utilisation") == [
        ("Ann", 210, 1)
    ]


def test_the_summary_leads_with_the_cost_and_says_whom_to_phone(planned):
    lines = planned.report.summary.lines
    assert lines[:3] == [
        ("Cost", "$540 (own trucks $240, hauliers $210, overtime $30, lateness $60), without wages"),
        ("Quantity", "60 in 3 trips, at $9.00 a unit"),
        ("Proven gap", "0% (optimal)"),
    ]
    assert {
        ("Driver utilisation", "100.0% (210 of 210 paid minutes)"),
        ("Hauliers", "Haul for 1 trip"),
        ("Overtime", "Ann 30 min, until Sun 1 Mar 10:00"),
        ("Planned late", "C 30 min, at Sun 1 Mar 07:00"),
    } <= set(lines)


def test_the_page_shows_costs_and_the_sheets_do_not(planned):
    page = (planned.folder / "dax.html").read_text(encoding="utf-8")
    assert re.findall(r'id="(?:cost|utilisation)">(.*?)<', page) == ["$540", "100.0%"]
    calls, costs = (
        text_of(re.search(rf'(?s)<section class="card {name}".*?</section>', page)[0])
        for name in ("calls", "costs")
    )
    assert "Haul for 1 trip, loading at 12:00" in calls
    assert "Ann until 10:00, 30 min after the shift" in calls
    assert "C A/1 arrives at 07:00, planned 30 min late" in calls
    assert costs.replace(" ", "").endswith("Sun1Mar360$240$210$30$60$70$610$10.17")
    ann, haulier = map(text_of, re.findall(r'(?s)<section class="card sheet.*?</section>', page))
    assert "Please stay until 10:00, 30 min after your shift ends." in ann
    assert "Planned 30 min late" in ann
    assert "At risk" not in ann.partition("B/1")[0]
    assert "Haulier, on call" in haulier
    assert "$" not in ann + haulier


def test_the_exports_carry_the_figures(planned, tmp_path):
    for name in ("plan.csv", "plan.xlsx"):
        assert main(["export", "--db", str(planned.db), "--out", str(tmp_path / name)]) == 0
    names = (
        "trip_id",
        "stop_no",
        "quantity",
        "planned_late_min",
        "planned_overtime_min",
        "hired",
        "trip_cost",
    )
    assert main(["solve", str(planned.folder), "--out", str(tmp_path)]) == 0
    stored, solved = (
        [[row[name] for name in names] for row in csv.DictReader((tmp_path / file).read_text().splitlines())]
        for file in ("plan.csv", "schedule.csv")
    )
    assert stored == solved
    assert [float(row[-1]) for row in solved] == [180, 150, 210]
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert [summary[name] for name in ("quantity", "cost", "paid_min", "utilisation")] == [60, 540, 210, 1]
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert list(book["costs"].values)[1] == ("2037-03-01", 3, 60, 240, 210, 30, 60, 70, 10.17, 540)
    assert "trip_cost" not in next(book["by driver"].values)


def test_more_overtime_or_lateness_is_told_though_no_trip_moves(plant):
    plant.write(shifts=shifts(ann_ends="09:00"), orders=orders(a_closes="06:20"))
    summary = plant.run(now=EVENING_BEFORE)
    assert [row[2:] for row in summary.by_driver] == [
        ("A/1", "due 06:00 to 06:30; 30 minutes late", "due 06:00 to 06:20; 40 minutes late"),
        ("B/1", "30 minutes of overtime", "60 minutes of overtime"),
    ]
    assert summary.by_farm == [("C", "A/1", "2037-03-01 07:00", "07:00, 40 min late")]
    assert plant.alerts() == []


def test_real_times_and_a_refusal_change_the_cost_and_a_new_rate_only_what_is_to_come(plant):
    """A is 40 minutes late. B is refused, and back at 10:30. The haulier's trip is still to come."""
    plant.write(
        actuals=[
            f"A,{at('06:00')},{at('07:10')},{at('08:00')},",
            f"B,{at('08:00')},{at('09:00')},{at('10:30')},refused",
        ]
    )
    plant.run(now=at("11:00"), cost_per_hour=600, late_per_hour=0)
    assert plant.rows("SELECT trip_id, quantity, overtime_min, cost FROM trips ORDER BY ALL") == [
        ("A/1", 20, 0, 200),
        ("B/1#1", 0, 60, 210),
        ("H/1", 16, 0, 210),
    ]
    assert plant.rows("SELECT trips, quantity, cost FROM cost_by_day") == [(3, 36, 620)]
    assert plant.rows("SELECT planned_late_min FROM schedule WHERE order_id = 'A'") == [(30,)]
    assert plant.alerts() == []
    assert_whole(plant.db)


def test_a_new_rate_in_the_settings_replans(plant):
    plant.run(now=EVENING_BEFORE, overtime_per_hour=120)
    assert plant.rows("SELECT run_id, cost FROM horizons") == [(2, 570)]
    assert plant.rows("SELECT sum(cost) FROM trips") == [(570,)]


def test_a_load_in_its_grace_and_a_driver_in_overtime_carry_over(tmp_path):
    """The horizon ends at 08:00. Ann is out until 09:00, and G's gate closed at 07:30."""
    plant = Plant(
        tmp_path,
        shifts=[
            shifts()[0],
            f"Ann,{at('07:00')},{at('07:30')},90,,,",
            f"Bob,{at('08:00')},{at('12:00')},,,,",
        ],
        orders=[
            orders()[0],
            f"A,C,regular,{at('08:00')},{at('08:00')},,,",
            f"G,C,regular,,{at('07:30')},,,120",
        ],
    )
    plant.run(now=EVENING_BEFORE, goal="cost", horizon_hours=8, lookahead_hours=0)
    assert plant.trips() == {"A": "Ann 01 07:00", "G": "Bob 01 08:00"}
    assert plant.rows(
        """SELECT kind, subject_id, strftime(available_from, '%H:%M'), strftime(available_until, '%H:%M')
        FROM carry_over WHERE horizon_id = 1 AND kind <> 'line' ORDER BY ALL"""
    ) == [("gate", "G", "08:00", "09:30"), ("trip", "Ann", "09:00", None)]
    assert plant.alerts() == []


def test_the_loads_still_to_go_share_what_is_left_of_a_changed_order(tmp_path, said):
    def ask_for(loads, tonnes, now, **settings):
        plant.write(orders=["order_id,customer_id,load_type,loads,Tonnes", f"A,C,regular,{loads},{tonnes}"])
        plant.run(now=now, goal="cost", replan="on_change", truck_capacity=24, **settings)
        assert_whole(plant.db)
        return [share for (share,) in plant.rows("SELECT quantity FROM trips ORDER BY load_start")]

    plant = Plant(tmp_path, pins=[f"A,1,,,{at('06:00')}"])
    with (tmp_path / "dax.toml").open("a") as file:
        file.write('[columns.orders]\nquantity = "Tonnes"\nkeep = ["Tonnes"]\n')
    assert ask_for(2, 40, EVENING_BEFORE) == [20, 20]
    assert ask_for(3, 67, at("06:10")) == [20, 23.5, 23.5]
    assert ask_for(2, 48, at("06:15")) == [20]
    assert "No truck that may serve them can carry the loads of A (28 against 24)" in said()
    assert ask_for(2, 20, at("06:16")) == [20]
    assert plant.rows("SELECT reason FROM unassigned") == [("not_needed",)]
    assert ask_for(1, 23, at("06:17")) == [20]
    assert plant.rows("SELECT forgiven, difference FROM order_quantities") == [(0, 3)]
    plant.write(pins=[])
    assert ask_for(2, 48, at("06:20"), unreported="not_started") == [24, 24]


def test_a_reported_arrival_leaves_the_cost_of_late_unloading(tmp_path):
    """The gate closes at 07:00, as the truck arrives, and unloading takes 20 minutes."""
    plant = Plant(tmp_path, orders=[orders()[0], f"A,C,regular,{at('06:00')},{at('07:00')},,,60"])
    plant.run(now=EVENING_BEFORE, goal="cost", gate_rule="unloaded")
    plant.write(actuals=[f"A,{at('06:00')},{at('07:00')},,"])
    plant.run(now=at("07:05"), goal="cost", gate_rule="unloaded")
    assert plant.rows("SELECT late_min, cost FROM trips") == [(20, 160)]
