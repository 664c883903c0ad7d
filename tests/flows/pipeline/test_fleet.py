"""Trucks, cleanings and breaks from run to run. Ann drives T1 by day, and Bob by night."""

import pytest

from flows.cli import main
from tests.flows.pipeline.plants import Plant, assert_whole, at, order, shift

SHIFTS = "driver_id,shift_start,shift_end,truck_id,break_min"
DAY_AND_NIGHT = [SHIFTS, shift("Ann") + ",T1,", shift("Bob", "18:00", "04:00", end_day=2) + ",T1,"]
LINES = ["line_id,last_load_type,load_types", 'L1,regular,"regular, natural"', "L2,regular,medical"]
NIGHT_NATURAL = order("N", "19:00", "02:00", load_type="natural").replace("01 02:00", "02 02:00")
ACTUALS = "order_id,driver_id,line_id,truck_id,load_type,load_start,return_time"


def fleet(folder, *orders, cleanout_min=""):
    return Plant(
        folder, orders=orders, shifts=DAY_AND_NIGHT, lines=LINES, trucks=[f"T1,regular,{cleanout_min}"]
    )


@pytest.mark.parametrize(("cleanout_min", "night"), [("", []), (45, [("N", "19:00", True, "M/1")])])
@pytest.mark.sample(1)
def test_a_trucks_last_load_carries_to_the_night_driver_of_a_later_run(tmp_path, cleanout_min, night):
    plant = fleet(tmp_path, order("M", "09:00", load_type="medical"), cleanout_min=cleanout_min)
    plant.run(until=at("12:00"), now=at("00:00"))
    plant.write(orders=[order("N", "19:00", "20:00", load_type="natural")])
    plant.run(now=at("13:00"))
    query = """SELECT order_id, strftime(load_start, '%H:%M'), cleanout_before, truck_follows FROM schedule
        WHERE driver_id = 'Bob'"""
    assert (plant.rows(query), plant.alerts()) == (night, [])
    assert_whole(plant.db)


@pytest.mark.parametrize(
    "correction",
    [
        {"trucks": ["T1,medical,"]},
        {"trucks": ["T1,,"]},
        {"actuals": [ACTUALS, f"R,Ann,L2,,medical,{at('08:00')},{at('10:00')}"]},
        {"shifts": [*DAY_AND_NIGHT[:2], DAY_AND_NIGHT[2].replace("T1", "T9")]},
    ],
)
@pytest.mark.sample(1)
def test_a_correction_to_the_truck_raises_the_same_alert_as_one_to_a_line(tmp_path, correction):
    plant = fleet(tmp_path, order("R", "09:00"), NIGHT_NATURAL)
    plant.run(now=at("00:00"))
    plant.write(**correction)
    plant.run(now=at("12:00"))
    assert (plant.alerts(), "N/1" in plant.report.failure) == ([("contamination", "N")], True)
    plant.run("now", now=at("12:10"))
    assert (set(plant.trips()), plant.alerts()) == ({"R"}, [("unsafe_sheet", "N")])


@pytest.mark.parametrize(("now", "kind"), [("07:00", "cleaning_added"), ("11:50", "contamination")])
@pytest.mark.sample(1)
def test_a_correction_orders_a_flush_only_while_there_is_time_for_it(tmp_path, now, kind):
    lines = ["line_id,last_load_type,flush_min", "L1,regular,30"]
    plant = Plant(
        tmp_path, orders=[order("R", "07:00"), order("N", "13:00", load_type="natural")], lines=lines
    )
    plant.run(now=at("00:00"))
    plant.write(orders=[order("R", "07:00", load_type="medical")])
    plant.run(now=at(now))
    assert plant.alerts() == [(kind, "N")]
    is_flushed = kind == "cleaning_added"
    assert plant.rows("SELECT flush_before FROM schedule WHERE order_id = 'N'") == [(is_flushed,)]
    plant.run(now=at("18:00"))
    assert plant.alerts() == ([] if is_flushed else [("contamination", "N")])


def test_a_break_moves_with_a_late_truck_and_an_export_with_facts_passes_the_check(tmp_path, capsys):
    orders = [order("A", "09:00"), order("B", "11:00", "17:00")]
    plant = Plant(tmp_path, orders=orders, shifts=[SHIFTS, shift("Ann") + ",,90"], pins=["A,1,,,", "B,1,,,"])
    plant.run(now=at("00:00"))
    plant.write(actuals=["order_id,load_start,expected_back", f"A,{at('08:07')},{at('11:40')}"])
    plant.run("now", now=at("09:30"))
    assert plant.rows("SELECT driver_id, strftime(break_start, '%H:%M') FROM breaks") == [("Ann", "11:40")]
    assert plant.trips() == {"A": "Ann 01 08:07", "B": "Ann 01 13:30"}

    export, now = tmp_path / "plan.csv", ["--now", at("09:40")]
    assert main(["export", "--db", str(plant.db), "--out", str(export)]) == 0
    assert main(["check", str(tmp_path), str(export), *now]) == 0
    export.write_text(export.read_text().replace("T13:30", "T11:00"))
    assert main(["check", str(tmp_path), str(export), *now]) == 1
    assert "not back from A/1 until 2037-03-01 11:40" in capsys.readouterr().out


def late_driver(folder, back):
    """Ann's break of an hour must start from 09:00 to 12:00. A leaves at 08:00, and B is planned at 13:00."""
    orders = [order("A", "09:00"), order("B", "14:00", "17:00")]
    plant = Plant(folder, orders=orders, shifts=[SHIFTS, shift("Ann") + ",,60"])
    plant.run(now=at("00:00"))
    assert plant.trips() == {"A": "Ann 01 08:00", "B": "Ann 01 13:00"}
    plant.write(actuals=["order_id,load_start,expected_back", f"A,{at('08:00')},{at(back)}"])
    return plant


def breaks(plant):
    return plant.rows("SELECT strftime(break_start, '%H:%M-') || strftime(break_end, '%H:%M') FROM breaks")


def test_a_driver_who_is_kept_out_past_the_break_window_rests_on_returning(tmp_path, capsys, caplog):
    plant, export = late_driver(tmp_path, back="12:40"), tmp_path / "plan.csv"
    plant.run(now=at("11:00"))
    assert plant.alerts() == [("broken_rule", "B")]
    assert breaks(plant) == [("15:00-16:00",)]
    assert "takes the break on returning at 2037-03-01 12:40" in caplog.text

    plant.run("now", now=at("11:10"))
    assert (plant.alerts(), breaks(plant), plant.trips()["B"]) == ([], [("12:40-13:40",)], "Ann 01 14:00")
    assert main(["export", "--db", str(plant.db), "--out", str(export)]) == 0
    assert main(["check", str(tmp_path), str(export), "--now", at("11:20")]) == 0
    export.write_text(export.read_text().replace("T14:00", "T13:30"))
    assert main(["check", str(tmp_path), str(export), "--now", at("11:20")]) == 1
    assert "no break of 60 minutes that starts at 2037-03-01 12:40" in capsys.readouterr().out


def test_an_overdue_break_waits_for_a_trip_that_has_gone_and_keeps_new_loads_out(tmp_path):
    plant, export = late_driver(tmp_path, back="12:40"), tmp_path / "plan.csv"
    plant.write(
        actuals=["order_id,load_start,return_time", f"A,{at('08:00')},{at('12:40')}"],
        orders=[order("X", "16:00", "16:30"), order("Y", "16:00", "17:00")],
    )
    plant.run(now=at("13:30"))
    assert (plant.alerts(), breaks(plant), plant.trips()["Y"]) == ([], [("15:00-16:00",)], "Ann 01 16:00")
    assert main(["export", "--db", str(plant.db), "--out", str(export)]) == 0
    assert main(["check", str(tmp_path), str(export), "--now", at("13:40")]) == 0


def test_an_overdue_break_ends_with_the_shift(tmp_path, caplog):
    plant = late_driver(tmp_path, back="17:20")
    plant.run("now", now=at("11:00"))
    assert (breaks(plant), set(plant.trips())) == ([("17:20-18:00",)], {"A"})
    assert "too late for the whole break" in caplog.text
