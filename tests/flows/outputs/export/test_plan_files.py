import csv
from dataclasses import replace

from dax_model import Settings, explain, forecast, shared_trip
from dax_model.problem.plant import Line, Truck
from dax_model.problem.problem import Problem
from dax_model.problem.trips import Trip
from flows.outputs.export import write_plan_files
from flows.outputs.export.plan_files import FLEET_COLUMNS
from flows.outputs.plan_lines import cost_lines
from tests.dax_model.explain.plants import SETTINGS, at, load, shift


def written(out, problem, trips):
    names = write_plan_files(
        out, problem, trips, explain(problem, trips, SETTINGS), SETTINGS, forecast(problem, trips)
    )
    return [list(csv.DictReader((out / name).read_text(encoding="utf-8").splitlines())) for name in names]


def test_a_natural_load_names_the_loads_before_it_and_the_cleaning_that_it_needs(tmp_path):
    # A and B are medicated. N follows A on the line and B in the truck, and both stand idle before it.
    a, b, n = (
        replace(load(name), load_type=kind)
        for name, kind in zip("ABN", ("medical", "medical", "natural"), strict=True)
    )
    shifts = (
        shift("D1", "06:00", "14:00"),
        replace(shift("D2", "06:00", "14:00"), truck_id="T", break_min=30),
    )
    lines = (Line("L1", flush_min=15), Line("L2"))
    problem = Problem((a, b, n), shifts, lines, trucks=(Truck("T", cleanout_min=20),))
    trips = [
        Trip(n, "D2", "L1", at("09:00")),
        Trip(b, "D2", "L2", at("06:30")),
        Trip(a, "D1", "L1", at("06:00")),
    ]
    schedule, _, [pause] = written(tmp_path, problem, trips)
    assert [[row[name] for name in ("follows", *FLEET_COLUMNS)] for row in schedule] == [
        ["", "", "", "false", "false"],
        ["", "T", "", "false", "false"],
        ["A/1", "T", "B/1", "true", "true"],
    ]
    assert list(pause.values()) == ["D2", "2027-03-01T11:00:00-06:00", "2027-03-01T11:30:00-06:00"]
    assert written(tmp_path, replace(problem, shifts=shifts[:1]), trips[2:])[2] == []


def test_both_files_are_written_on_the_plants_clock(tmp_path):
    problem = Problem((load("=A"), load("B")), (shift("D1", "06:00", "09:35"),), (Line("L1"),))
    trips = [Trip(load("=A"), "D1", "L1", at("06:00"))]
    [planned], [left] = written(tmp_path / "out", problem, trips)
    assert (planned["order_id"], planned["trip_min"], planned["on_time_chance"]) == ("'=A", "120", "1.0")
    assert [planned[time] for time in ("load_start", "arrival", "return_time")] == [
        f"2027-03-01T0{hour}:00:00-06:00" for hour in (6, 7, 8)
    ]
    assert (left["order_id"], left["reason"], left["still_open"]) == ("B", "no_free_driver", "false")
    assert left["suggestion"] == "fits if D1 stays 25 minutes longer"


def test_a_shared_trip_has_a_row_for_each_load_and_counts_once(tmp_path):
    # A and B share the first stop, and C is 15 minutes on. The trip takes 20 + 40 + 20 + 15 + 20 + 40.
    a, b, c = (
        load(name, "natural", customer_id=farm, quantity=quantity)
        for name, farm, quantity in (("A", "C1", 5), ("B", "C1", 4), ("C", "C2", 8))
    )
    before = [load(name, "medical", quantity=2) for name in "MN"]
    problem = Problem(
        (a, b, c, *before),
        (replace(shift("D1"), truck_id="T"),),
        (Line("L1", flush_min=15),),
        trucks=(Truck("T", cleanout_min=20, capacity=24, compartments=6),),
        legs={("C1", "C2"): 15},
    )
    trips = [
        *shared_trip(problem, [a, b, c], "D1", "L1", at("09:00")),
        *shared_trip(problem, before, "D1", "L1", at("06:00")),
    ]
    schedule, _ = written(tmp_path, problem, trips)
    names = ("trip_id", "stop_no", "quantity", "compartments", "trip_min", "trip_cost")
    assert [[row["arrival"][11:16], *(row[name] for name in names)] for row in schedule[2:]] == [
        ["10:00", "A/1", "1", "5", "1 to 2", "155", "155.0"],
        ["10:00", "A/1", "1", "4", "3", "155", ""],
        ["10:35", "A/1", "2", "8", "4 to 5", "155", ""],
    ]
    assert {tuple(row[name] for name in ("follows", *FLEET_COLUMNS)) for row in schedule[2:]} == {
        ("M/1", "T", "M/1", "true", "true")
    }
    assert cost_lines(problem, trips, Settings(currency="$")) == [
        ("Cost", "$275 (own trucks $275)"),
        ("Quantity", "21 in 2 trips, at $13.10 a unit; trucks 44% full"),
    ]
