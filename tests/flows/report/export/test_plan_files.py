import csv
from dataclasses import replace

from dax_model import explain, forecast
from dax_model.problem.plant import Line, Problem
from dax_model.problem.schedule import Trip
from dax_model.simulation.forecasting import Forecast, TripForecast
from flows.report.export import write_plan_files
from flows.report.export.plan_files import SCHEDULE_COLUMNS, schedule_rows
from tests.dax_model.explain.plants import SETTINGS, ZONE, at, load, shift


def test_a_natural_load_names_the_load_before_it_on_its_own_line():
    natural = replace(load("N"), load_type="natural")
    trips = [
        Trip(natural, "D3", "L1", at("07:00")),
        Trip(load("B"), "D2", "L2", at("06:30")),
        Trip(load("A"), "D1", "L1", at("06:00")),
        Trip(load("C"), "D1", "L1", at("08:00")),
    ]
    expected = Forecast({trip.load.key: TripForecast(1, 0, 120) for trip in trips})
    follows = SCHEDULE_COLUMNS.index("follows")
    assert [row[follows] for row in schedule_rows(trips, ZONE, expected)] == [None, None, "A/1", None]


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
