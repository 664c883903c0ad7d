"""`dax check` on schedules with quantities and shared trips.

A trip to A and then B loads until 06:20, is at A from 06:50 and at B from 07:20, and is back at 08:10.
"""

from dataclasses import replace

import pytest

from dax_model import Settings, Trip, shared_trip
from flows.check import check_schedule
from flows.check.costs import costs_in_words
from flows.check.schedule import _read_basis
from flows.inputs.plant import load_plant
from tests.flows.stored_plans import write_plant

TABLES = {
    "customers": """customer_id,loading_min,drive_min,unloading_min,largest_truck
A,20,30,10,
B,20,40,10,
C,20,30,10,16
""",
    "legs": "from_id,to_id,drive_min\nA,B,20\n",
    "orders": """order_id,customer_id,load_type,quantity,loads,gate_open,gate_close
a,A,regular,6,,2027-11-05 06:00,2027-11-05 07:00
a2,A,regular,7,1,2027-11-05 06:00,2027-11-05 18:00
b,B,regular,6,,2027-11-05 06:00,2027-11-05 18:00
c,C,regular,4,,2027-11-05 07:10,2027-11-05 18:00
m,A,medical,4,,2027-11-05 06:00,2027-11-05 18:00
big,A,regular,40,,2027-11-05 06:00,2027-11-05 18:00
""",
    "trucks": "truck_id,capacity,compartments\nT24,24,4\nT16,16,\n",
    "shifts": """driver_id,shift_start,shift_end,truck_id
D24,2027-11-05 06:00,2027-11-05 16:00,T24
D16,2027-11-05 06:00,2027-11-05 16:00,T16
""",
    "lines": "line_id,last_load_type\nL1,regular\n",
    "line_capacity": "line_id,start,end,capacity\n",
}
SHARING = {"combine_loads": True, "max_stops": 2, "goal": "cost", "slot_min": 5, "truck_capacity": 24}
HEADER = "order_id,load_no,driver_id,load_start,trip_id,stop_no,quantity,line_id"
_BASES = {}


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    return write_plant(tmp_path_factory.mktemp("plant"), **TABLES)


@pytest.fixture
def check(plant, tmp_path, monkeypatch):
    def read_once(folder, config, *more, **options):
        """Reading the plant takes far longer than the check."""
        if config.settings not in _BASES:
            _BASES[config.settings] = _read_basis(folder, config, *more, **options)
        return _BASES[config.settings]

    def run(*rows, **settings):
        """A row has the load, the driver and the hour, and then any trip_id, stop_no and quantity."""
        lines = [HEADER]
        for row in rows:
            load, driver_id, hour, *more = row.split(" ")
            start = f"2027-11-05 {hour}:00"
            lines.append(",".join([*load.split("/"), driver_id, start, *(*more, "", "", "")[:3], "L1"]))
        (path := tmp_path / "edited.csv").write_text("\n".join(lines))
        return check_schedule(plant, path, SHARING | settings)

    monkeypatch.setattr("flows.check.schedule._read_basis", read_once)
    return run


def test_a_shared_trip_counts_once(check):
    verdict = check("a/1 D24 06", "b/1 D24 06", "a2/1 D24 06", cost_per_trip=10)
    assert verdict.warnings == []
    assert str(verdict).splitlines() == [
        "No rule is broken. The plan has 1 trip with 3 loads and 130 busy minutes.",
        "It costs 140 (own trucks 140).",
    ]


@pytest.mark.parametrize(
    ("rows", "settings", "fault"),
    [
        (["b/1 D24 06", "a/1 D24 06"], {}, "Row 3: Load a/1 arrives at 2027-11-05 07:30, after the gate"),
        (["a/1 D24 06 a/1 2", "b/1 D24 06 a/1 1"], {}, "Row 2: Load a/1 arrives at 2027-11-05 07:30"),
        (["a/1 D16 06", "a2/1 D16 06", "b/1 D16 06"], {}, "carries 19, but truck T16 takes 16."),
        (["a2/1 D24 06", "big/1 D24 06   13"], {}, "needs 5 compartments, but truck T24 has 4."),
        (["c/1 D24 07"], {}, "goes in a truck of 24, but customer C takes none above 16."),
        (["a/1 D24 06", "m/1 D24 06"], {}, "Rows 2, 3: The trip of a/1, m/1 mixes medical and regular feed."),
        (["a/1 D16 06", "c/1 D16 06"], {}, "goes from A to C, and that drive is not known."),
        (["a/1 D24 06", "b/1 D24 06"], {"max_stops": 1}, "has 2 stops, but max_stops is 1."),
        (["a/1 D24 06", "a2/1 D24 06"], {"combine_loads": False}, "but combine_loads is not set."),
        (["big/3 D24 06"], {}, "the order is cut into 2 loads. To cut it in another way, give"),
        (
            ["big/1 D24 06   24", "big/2 D16 07   16", "big/3 D16 09   5"],
            {},
            "Rows 2, 3, 4: These carry 45 of order big, but it has only 40 to go.",
        ),
    ],
)
def test_each_broken_rule_is_named_once(check, rows, settings, fault):
    (found,) = check(*rows, **settings).faults
    assert fault in str(found)


@pytest.mark.parametrize(
    ("rows", "quantities", "warning"),
    [
        (["big/1 D16 06   16", "big/2 D16 08   16", "big/3 D16 10   8"], [16, 16, 8], ""),
        (["big/1 D24 06   40", "big/2 D24 08   40"], [20, 20], ""),
        (["a2/1 D24 06   5"], [7], "Row 2: Load a2/1 is checked with its own quantity of 7, not with 5"),
        (["a2/1 D24 06   n/a"], [7], ""),
        (["b/1 D24 06 a/1 2", "a/1 D24 06 a/1 1", "a2/1 D24 06 x/1 3"], [6, 7, 6], "in the order A, B."),
        (["a/1 D24 06 a/1 1", "b/1 D16 07 a/1 2"], [6, 6], "so they are not checked as one trip"),
    ],
)
def test_an_edit_that_keeps_the_rules(check, rows, quantities, warning):
    verdict = check(*rows)
    assert (verdict.faults, [trip.load.quantity for trip in verdict.trips]) == ([], quantities)
    assert [warning in each for each in verdict.warnings] == [True] * bool(warning)


def test_the_cost_is_set_against_whole_stored_trips_with_the_same_quantities(plant):
    problem, settings = load_plant(plant, SHARING).problem, Settings(**SHARING)
    a, b, big = (problem.load_by_key[order_id, 1] for order_id in ("a", "b", "big"))

    def alone(*loads):
        return [Trip(load, "D24", "L1", 200 * number) for number, load in enumerate(loads, 1)]

    stored = [*shared_trip(problem, [a, b], "D24", "L1", 0, settings), *alone(big, replace(big, load_no=2))]
    in_three = alone(*(replace(big, load_no=n, quantity=q) for n, q in ((1, 16), (2, 16), (3, 8))))
    assert "That is 70 more" in costs_in_words(problem, alone(a, b), stored, settings)
    assert "stored" not in costs_in_words(problem, alone(a), stored, settings)
    assert "That is 90 more" in costs_in_words(problem, in_three, stored, settings)
