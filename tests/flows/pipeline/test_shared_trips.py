"""Shared trips through whole runs.

A for `near` and B for `far` go together at 06:00. They arrive at 06:30 and 07:15, and are back at 08:15.
"""

import pytest

from tests.flows.pipeline.plants import Plant, assert_whole, at

ORDERS = "order_id,customer_id,load_type,gate_open,gate_close,quantity,status"
ACTUALS = "order_id,ticket_id,load_start,arrival,return_time,outcome,quantity,driver_id"
TRUCKS = "truck_id,last_load_type,capacity,compartments"
SHIFTS = "driver_id,shift_start,shift_end,truck_id"
EVERYTHING = ("schedule_history", "deliveries", "assumed_trips", "alert_history", "plan_changes", "trace")


def orders(a="regular", b="regular", *more, b_status=""):
    return [
        ORDERS,
        f"A,near,{a},{at('06:30')},{at('06:30')},8,",
        f"B,far,{b},{at('06:00')},{at('16:00')},12,{b_status}",
        *more,
    ]


@pytest.fixture
def plant(tmp_path):
    plant = Plant(
        tmp_path,
        customers=["near,15,15,15", "far,15,45,15"],
        legs=["near,far,30"],
        lines=["line_id,last_load_type,flush_min", "L1,regular,20"],
        trucks=[TRUCKS, "T1,regular,24,6", "T2,regular,16,"],
        shifts=[SHIFTS, f"Ann,{at('05:30')},{at('18:00')},T1"],
        orders=orders(),
    )
    settings = ['timezone = "UTC"', "slot_min = 15", "cores = 1", "iteration_limit = 100", 'goal = "cost"']
    (tmp_path / "dax.toml").write_text("\n".join([*settings, "combine_loads = true", "max_stops = 2"]))
    return plant


def loads(plant):
    times = ", ".join(f"strftime({name}, '%H:%M')" for name in ("load_start", "arrival", "return_time"))
    return plant.rows(f"SELECT order_id, state, trip_id, stop_no, {times} FROM schedule ORDER BY order_id")


def changes(plant):
    query = (
        "SELECT order_id, change, was, now FROM plan_changes WHERE run_id = (SELECT max(run_id) FROM runs)"
    )
    return sorted(plant.rows(query))


def run_twice(plant, now):
    plant.run(now=at(now))
    stored = plant.contents(EVERYTHING)
    plant.run(now=at(now))
    assert plant.contents(EVERYTHING) == stored
    assert_whole(plant.db)


def test_a_trip_counts_once_from_its_first_ticket_to_a_refused_stop(plant):
    plant.run(now=at("05:00"))
    assert loads(plant) == [
        ("A", "planned", "A/1", 1, "06:00", "06:30", "08:15"),
        ("B", "planned", "A/1", 2, "06:00", "07:15", "08:15"),
    ]

    tickets = [ACTUALS, f"A,1,{at('05:40')},,,,4,", f"A,2,{at('05:44')},,,,3.5,"]
    plant.write(actuals=tickets)
    run_twice(plant, "05:57")  # The truck will wait until the gate of A opens.
    assert loads(plant) == [
        ("A", "on_the_road", "A/1", 1, "05:40", "06:10", "08:15"),
        ("B", "assumed", "A/1", 2, "05:40", "07:15", "08:15"),
    ]
    assert (plant.alerts(), changes(plant)) == ([], [])

    plant.write(actuals=[*tickets, f"B,3,{at('05:48')},{at('07:00')},{at('08:00')},refused,,"])
    plant.run("now", now=at("08:05"))
    assert [row[:3] for row in loads(plant)] == [("A", "delivered", "A/1"), ("B", "planned", "B/1")]
    trips = (
        "SELECT trip_id, loads, stops, trip_min, quantity, refused, cost FROM trips WHERE trip_id LIKE '_/1'"
    )
    assert sorted(plant.rows(trips)) == [
        ("A/1", 2, 2, 140, 7.5, False, 140),
        ("B/1", 1, 1, 120, 12, False, 120),
    ]
    assert plant.rows("SELECT busy_min, trips, loads FROM driver_utilisation") == [(260, 2, 3)]
    assert (plant.alerts(), plant.rows("FROM learned_durations")) == ([], [])


def test_a_load_that_left_early_with_natural_feed_turns_out_to_be_medical(plant):
    plant.write(orders=orders("natural", "natural"))
    plant.run(now=at("05:00"))
    plant.write(orders=orders("natural", "medical"), actuals=[ACTUALS, f"A,1,{at('05:40')},,,,,"])
    plant.run(now=at("05:45"))
    assert plant.alerts() == [("contamination", "A")]
    recall = "SELECT DISTINCT order_id, load_type FROM trace WHERE trip_id = 'A/1' ORDER BY ALL"
    assert plant.rows(recall) == [("A", "natural"), ("B", "medical")]


def test_the_sheet_that_puts_natural_feed_with_medicated_feed_is_taken_back(plant):
    plant.write(orders=orders("natural", "natural"))
    plant.run(now=at("05:00"))
    plant.write(orders=orders("natural", "medical"))
    plant.run("now", now=at("05:10"))
    assert loads(plant)[0] == ("A", "planned", "A/1", 1, "06:00", "06:30", "07:00")
    assert plant.alerts() == [("unsafe_sheet", "A")]


def test_changes_to_a_planned_trip_are_stored_and_told_once(plant):
    plant.write(orders=orders("natural", "natural"))
    plant.run(now=at("05:00"))
    plant.write(
        lines=["line_id,last_load_type,flush_min", "L1,medical,20"],
        legs=["near,far,40"],
        shifts=[SHIFTS, f"Ann,{at('05:30')},{at('18:00')},T2"],
    )
    run_twice(plant, "05:10")
    assert [row[5:] for row in loads(plant)] == [("06:30", "08:25"), ("07:25", "08:25")]
    assert plant.alerts() == [("broken_rule", "B"), ("cleaning_added", "A")]
    assert "carries 20, but truck T2 takes 16" in plant.rows("SELECT detail FROM alerts")[0][0]

    plant.write(orders=orders("natural", "natural", b_status="cancelled"))
    plant.run("now", now=at("05:20"))
    assert loads(plant) == [("A", "planned", "A/1", 1, "06:00", "06:30", "07:00")]
    [kept, dropped] = changes(plant)
    assert kept[:2] == ("A", "instructions") and "with B/1" in kept[2] and "alone" in kept[3]
    assert dropped[:2] == ("B", "dropped")


def test_a_late_ticket_asks_after_the_load_that_was_planned_again(plant):
    plant.run(now=at("05:00"))
    plant.run("now", now=at("06:10"), unreported="not_started")
    plant.write(actuals=[ACTUALS, f"A,1,{at('06:00')},,,,,"])
    run_twice(plant, "06:12")
    assert ("doubtful_report", "B") in plant.alerts()
    plant.write(actuals=[ACTUALS, f"A,1,{at('06:00')},,,,,", f"B,2,{at('06:05')},,,,,"])
    plant.run(now=at("06:14"))
    assert (plant.alerts(), plant.rows("SELECT trip_id, loads FROM trips")) == ([], [("A/1", 2)])
