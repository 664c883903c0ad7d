"""What a run changes on the drivers' sheets, and the alerts about sheets that they may still hold."""

import pytest

from tests.flows.pipeline.plants import Plant, assert_whole, at, order, shift

NATURAL = order("N", "10:00", load_type="natural")
FLUSHED = "line_id,last_load_type,flush_min"


def changes(plant):
    return plant.rows(
        """SELECT driver_id, order_id, change FROM plan_changes
        WHERE run_id = (SELECT max(run_id) FROM runs) ORDER BY ALL"""
    )


def test_a_first_plan_is_recorded_but_is_no_news_and_a_repeat_changes_nothing(tmp_path):
    plant = Plant(tmp_path, orders=[order("A", "07:00")])
    summary = plant.run(now=at("00:00"))
    assert (changes(plant), summary.by_driver, summary.by_farm) == ([("Ann", "A", "added")], [], [])
    plant.run("now", now=at("01:00"))
    assert changes(plant) == []


def test_a_load_that_changes_its_driver_is_on_both_sheets_and_its_farm_is_told(tmp_path):
    plant = Plant(tmp_path, orders=[order("A", "07:00", "17:00")], shifts=[shift("Ann", end="08:00")])
    plant.run(now=at("00:00"))
    plant.write(shifts=[shift("Bob", "08:30", "10:30")])
    summary = plant.run("now", now=at("01:00"))
    assert changes(plant) == [("Ann", "A", "dropped"), ("Bob", "A", "added")]
    assert summary.by_farm == [("C", "A/1", at("07:00"), "09:30, 2 h 30 min later")]
    assert f"Farms to tell:\n  C\n    A/1  {at('07:00')} -> 09:30, 2 h 30 min later" in str(summary)


@pytest.mark.parametrize("start", [None, "now"])
def test_any_kind_of_run_that_adds_a_flush_says_so_until_the_trip_starts(tmp_path, start):
    plant = Plant(tmp_path, orders=[NATURAL], lines=[FLUSHED, "L1,regular,30"])
    plant.run(now=at("00:00"))
    plant.write(lines=[FLUSHED, "L1,medical,30"])
    summary = plant.run(start, now=at("07:00"))
    assert summary.by_driver == [("Ann", "instructions", "N/1", "no flush", "flush of 30 minutes")]
    plant.run("now", now=at("07:10"))
    assert (plant.alerts(), changes(plant)) == ([("cleaning_added", "N")], [])
    [(detail,)] = plant.rows("SELECT detail FROM alerts")
    assert detail.startswith(
        "Tell Ann: natural load N/1 now needs a flush of its line before it starts at 2037"
    )


def test_a_natural_trip_that_is_moved_off_a_dirty_line_has_an_alert_until_the_shift_ends(tmp_path):
    plant = Plant(tmp_path, orders=[NATURAL], lines=["L1,1,regular", "L2,1,medical"])
    plant.run(now=at("00:00"))
    plant.write(lines=["L1,1,medical", "L2,1,regular"])
    plant.run("now", now=at("07:00"))
    assert changes(plant) == [("Ann", "N", "moved")]
    for now, standing in (("17:59", [("unsafe_sheet", "Ann")]), ("18:00", [])):
        plant.run(now=at(now))
        assert plant.rows("SELECT kind, driver_id FROM alerts") == standing


def test_another_load_to_follow_and_another_break_are_new_instructions(tmp_path):
    shifts = ["driver_id,shift_start,shift_end,break_min", shift("Ann", "08:00", "10:00") + ","]
    plant = Plant(
        tmp_path,
        orders=[NATURAL, order("R1", "09:00")],
        lines=["L1,1,medical"],
        shifts=[*shifts, shift("Bob", "09:00") + ",30"],
    )
    plant.run(now=at("00:00"))
    plant.write(
        orders=[order("R1", "09:00", status="cancelled"), order("R2", "09:00"), NATURAL],
        shifts=[*shifts, shift("Bob", "09:00") + ",45"],
    )
    plant.run("now", now=at("05:00"))
    assert changes(plant) == [
        ("Ann", "R1", "dropped"),
        ("Ann", "R2", "added"),
        ("Bob", "N", "instructions"),
        ("Bob", None, "instructions"),
    ]
    assert_whole(plant.db)


def test_a_steady_plan_says_when_it_gives_up_a_load_for_good(tmp_path):
    plant = Plant(tmp_path, orders=[order("A", "07:00")], shifts=[shift("Ann", end="08:00")])
    plant.run(now=at("00:00"), steady=True, carry_days=2, iteration_limit=100)
    assert (plant.trips(), plant.alerts()) == ({}, [("too_risky", "A")])


def test_a_load_that_another_driver_has_delivered_leaves_the_sheet_and_needs_no_call_to_its_farm(tmp_path):
    plant = Plant(tmp_path, orders=[order("A", "07:00", "17:00")], shifts=[shift("Ann", "12:00")])
    plant.run(now=at("00:00"))
    plant.write(
        shifts=[shift("Ann", "12:00"), shift("Bob")],
        actuals=["order_id,driver_id,load_start,return_time", f"A,Bob,{at('06:00')},{at('08:00')}"],
    )
    summary = plant.run(now=at("09:00"))
    assert summary.by_driver == [("Ann", "dropped", "A/1", f"Ann on L1 at {at('12:00')}", "gone with Bob")]
    assert (summary.by_farm, summary.changes) == ([], [])
