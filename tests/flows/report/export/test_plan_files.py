import csv

from dax_model import explain, forecast
from dax_model.problem.plant import Line, Problem
from dax_model.problem.schedule import Trip
from flows.report.export import write_plan_files
from tests.dax_model.explain.plants import SETTINGS, ZONE, at, load, shift


def test_both_files_are_written_on_the_plants_clock(tmp_path):
    problem = Problem((load("=A"), load("B")), (shift("D1", "06:00", "09:35"),), (Line("L1"),))
    trips = [Trip(load("=A"), "D1", "L1", at("06:00"))]
    write_plan_files(
        tmp_path / "out", trips, explain(problem, trips, SETTINGS), ZONE, forecast(problem, trips)
    )

    (planned,) = csv.DictReader((tmp_path / "out/schedule.csv").read_text().splitlines())
    assert (planned["order_id"], planned["trip_min"], planned["on_time_chance"]) == ("'=A", "120", "1.0")
    assert [planned[time] for time in ("load_start", "arrival", "return_time")] == [
        f"2027-03-01T0{hour}:00:00-06:00" for hour in (6, 7, 8)
    ]
    (left,) = csv.DictReader((tmp_path / "out/unassigned.csv").read_text().splitlines())
    assert (left["order_id"], left["reason"], left["still_open"]) == ("B", "no_free_driver", "false")
    assert left["suggestion"] == "fits if D1 stays 25 minutes longer"
