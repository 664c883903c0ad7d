"""Own rules from horizon to horizon and in replans. Each trip of these plants drives for 80 minutes."""

import pytest

from dax_model import InputError
from tests.flows.pipeline.plants import Plant, assert_valid, at, order, shift

TWO_TRIPS_A_SHIFT = """import pyomo.environ as pyo

def rules(model, starts):
    model.driving = pyo.ConstraintList()
    for shift in {s.shift for s in starts}:
        model.driving.add(sum(2 * s.trip.load.drive_min * s.x for s in starts if s.shift == shift) <= 160)
"""


@pytest.fixture
def rules(tmp_path):
    (tmp_path / "rules.py").write_text(TWO_TRIPS_A_SHIFT)
    return tmp_path / "rules.py"


def reasons(plant):
    return dict(plant.rows("SELECT order_id, reason FROM unassigned"))


@pytest.mark.parametrize("settings", [{}, {"steady": True}, {"horizon_hours": 4, "lookahead_hours": 0}])
def test_each_day_keeps_the_cap(tmp_path, rules, settings):
    orders = [order(f"{name}{day}", "07:00", "17:00", day=day) for day in (1, 2) for name in "ABC"]
    plant = Plant(tmp_path / "plant", orders=orders, shifts=[shift("Ann"), shift("Ann", day=2)])
    plant.run(rules=rules, **settings)
    assert sorted(start.split()[1] for start in plant.trips().values()) == ["01", "01", "02", "02"]
    assert list(reasons(plant).values()) == ["own_rule"] * 2
    assert_valid(plant.db)


def test_a_replan_counts_the_trips_that_have_gone(tmp_path, rules):
    plant = Plant(tmp_path / "plant", orders=[order("A", "07:00"), order("B", "09:00")])
    plant.run(now=at("05:00"), rules=rules)
    plant.write(orders=[order("A", "07:00"), order("B", "09:00"), order("C", "13:00", "16:00")])
    plant.run("now", now=at("11:00"), rules=rules)
    assert (sorted(plant.trips()), reasons(plant)) == (["A", "B"], {"C": "own_rule"})


def test_a_driver_who_is_over_the_cap_already_stops_no_replan(tmp_path, rules):
    morning = [order("A", "07:00"), order("B", "09:00"), order("C", "11:00")]
    plant = Plant(tmp_path / "plant", orders=morning)
    plant.run(now=at("05:00"))
    plant.write(
        orders=[*morning, order("D", "14:00"), order("E", "14:00")],
        shifts=[shift("Ann"), shift("Bob", "12:00")],
        lines=["L1,2,regular"],
    )
    plant.run("now", now=at("12:30"), rules=rules)
    assert sorted(start.split()[0] for start in plant.trips().values()) == ["Ann", "Ann", "Ann", "Bob"]


def test_a_file_in_the_plant_folder_is_not_run_and_a_faulty_rule_changes_nothing(tmp_path):
    plant = Plant(tmp_path, orders=[order("A", "07:00")])
    (tmp_path / "rules.py").write_text("def rules(model, starts):\n    1 / 0\n")
    plant.run(now=at("05:00"))
    with pytest.raises(InputError, match=r"rules\.py, line 2: ZeroDivisionError"):
        plant.run("now", now=at("05:10"), rules=tmp_path / "rules.py")
    assert plant.trips() == {"A": "Ann 01 06:00"}
