"""Studies of truck sizes and shared trips. A trip takes 120 minutes to one farm, and 160 to two."""

from dataclasses import replace

import pytest

from dax_model import InputError
from dax_model.problem.legs import leg_min
from flows.inputs.validate.findings import Findings
from flows.scenarios.comparison import compare
from flows.scenarios.outcome import solve_scenario
from flows.scenarios.page import write_page
from flows.scenarios.results import as_text
from flows.scenarios.study import Study
from tests.flows.scenarios.studies import scenarios_of

TABLES = {
    "customers": "customer_id,loading_min,drive_min,unloading_min,latitude,longitude\n"
    "C,30,30,30,42,-93\nD,30,30,30,42,-93.1\nE,30,30,30,42.2,-93\n",
    "legs": "from_id,to_id,drive_min\nC,D,10\n",
    "orders": "order_id,customer_id,load_type,quantity\nA,C,regular,8\nB,D,regular,8\nBIG,C,medical,49\n",
    "trucks": "truck_id,capacity\nT1,24\n",
    "shifts": "driver_id,shift_start,shift_end,truck_id\nAnn,2027-03-01 06:00,2027-03-01 18:00,T1\n",
}
FLAGS = {"truck_capacity": 24, "quantity_tolerance": 0.05, "gap": 0}
STUDY = """
[shared]
combine_loads = true
max_stops = 2
[large]
change_trucks = { truck_id = "T1", capacity = 50 }
[small]
change_trucks = { truck_id = "T1", capacity = 8 }
"""


def edited(folder, keys):
    return scenarios_of(folder, f"[s]\n{keys}", FLAGS, **TABLES)["s"]


def compared(folder, **flags):
    read = scenarios_of(folder, STUDY, FLAGS, **TABLES).values()
    scenarios = [replace(each, settings=each.settings.replace(**flags)) for each in read]
    return compare(scenarios, list(map(solve_scenario, scenarios)))


def figures(rows, *columns):
    return [tuple(row.cells[column] for column in columns) for row in rows]


def test_costs_count_each_trip_once_and_are_proven(tmp_path):
    rows = compared(tmp_path, goal="cost", cost_per_trip=10)
    assert figures(rows, "quantity", "trips", "loads_planned", "running_cost", "total_cost", "verdict") == [
        (64, 4, 4, 520, 520, "base"),
        (64, 3, 4, 430, 430, "proven_gain"),
        (65, 3, 3, 390, 390, "delivers_more"),
        (44, 6, 6, 780, 780, "delivers_less"),
    ]


def test_fewer_minutes_for_the_same_quantity_are_not_called_less_work(tmp_path):
    rows = compared(tmp_path)
    assert figures(rows, "busy_min_change", "work_min", "work_min_change_low", "verdict") == [
        (0, 480, 0, "base"),
        (-80, None, None, "same_quantity"),
        (-120, None, None, "delivers_more"),
        (240, None, None, "quantity_differs"),
    ]
    header, _, shared, *_ = as_text(rows).splitlines()
    assert header.split()[:4] == ["Scenario", "Quantity", "Trips", "Loads"]
    assert shared.endswith("same quantity, -80 busy min (not proven)")
    write_page(tmp_path / "page.html", Study("mill", Findings(), ()), rows)
    page = (tmp_path / "page.html").read_text()
    assert 'data-name="Trips">3 <small>-1</small>' in page
    assert "cover only the schedule of the trips that were built" in page


NEW_TRUCK = """
add_trucks = { truck_id = "T2", capacity = 12.25, compartments = 3 }
add_shifts = { shift_start = "06:00", shift_end = "10:00", truck_id = "T2" }
"""


@pytest.mark.parametrize(
    ("keys", "quantities"),
    [
        ("", [24, 24]),
        ("quantity_tolerance = 0", [49 / 3] * 3),
        ('change_trucks = { truck_id = ["T1"], capacity = 25 }', [24.5, 24.5]),
        (NEW_TRUCK, [24, 24]),
        (NEW_TRUCK + 'remove_drivers = "Ann"', [12.25] * 4),
        (NEW_TRUCK + 'change_customers = { customer_id = "C", largest_truck = 16 }', [12.25] * 4),
    ],
)
def test_an_order_is_cut_for_the_trucks_of_the_scenario(tmp_path, keys, quantities):
    loads = edited(tmp_path, keys).problem.loads
    assert [load.quantity for load in loads if load.order_id == "BIG"] == pytest.approx(quantities)


def test_slower_roads_slow_the_drives_between_customers_too(tmp_path):
    sharing = "combine_loads = true\nmax_stops = 2\n"
    usual, slow = edited(tmp_path, sharing), edited(tmp_path, sharing + "scale_drive_times = 2")
    assert [[leg_min(s.problem, "C", to, s.settings) for to in "DE"] for s in (usual, slow)] == [
        [10, 35],
        [20, 69],
    ]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("max_stops = 3", "no effect without combine_loads"),
        ('change_trucks = { truck_id = "T1", compartments = 4 }', "truck T1 with 4 compartments"),
        ('change_customers = { customer_id = "C", largest_truck = "any" }', "any truck at customer C"),
    ],
)
def test_a_change_is_put_into_words(tmp_path, keys, words):
    scenario = edited(tmp_path, keys)
    assert words in " ".join((scenario.changes, *scenario.notes))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ('change_trucks = { truck_id = "T11", capacity = 9 }', "no truck 'T11'. Did you mean 'T1'?"),
        ('change_trucks = { truck_id = "T1" }', "Give capacity or compartments"),
        ('change_trucks = { truck_id = "T1", capacity = 0 }', "change_trucks.capacity = 0"),
        ('change_customers = { customer_id = "X", largest_truck = 9 }', "no customer 'X'"),
        ('change_customers = { customer_id = "C", largest_truck = "big" }', 'above 0, or "any"'),
    ],
)
def test_a_wrong_size_is_refused(tmp_path, keys, words):
    with pytest.raises(InputError, match=words):
        edited(tmp_path, keys)
