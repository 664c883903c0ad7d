"""What happened takes the place of what was planned. A trip arrives after an hour, and is back after two."""

import pytest

from tests.flows.pipeline.plants import Plant, assert_whole, at, order, shift

ALL = "order_id,attempt,outcome,driver_id,load_start,loaded_at,arrival,unloaded_at,return_time,expected_back"


def report(order_id, *, attempt="", outcome="", driver_id="", day=1, **times):
    clock = [at(times[name], day) if name in times else "" for name in ALL.split(",")[4:]]
    return ",".join([order_id, str(attempt), outcome, driver_id, *clock])


@pytest.fixture
def plant(tmp_path):
    """A at 06:00 and B at 08:00 fill Ann's shift."""
    orders = [order("A", "07:00", "17:00"), order("B", "09:00", "17:00")]
    plant = Plant(tmp_path, orders=orders, shifts=[shift("Ann", end="10:00")])
    plant.run(now=at("00:00"))
    plant.write(shifts=[shift("Ann")])
    return plant


def replan(plant, now, *reports, **settings):
    plant.write(actuals=[ALL, *reports])
    plant.run("now", now=at(now), **settings)
    assert_whole(plant.db)
    return plant.trips()


def states(plant):
    return dict(plant.rows("SELECT order_id, state FROM schedule"))


def test_a_late_truck_gets_no_trip_until_it_is_back_and_is_missed_when_long_overdue(plant):
    late = report("A", load_start="06:07", expected_back="09:20")
    assert replan(plant, "08:15", late) == {"A": "Ann 01 06:07", "B": "Ann 01 09:30"}
    assert states(plant) == {"A": "on_the_road", "B": "planned"}
    assert plant.alerts() == [("doubtful_report", "B")]  # Did it go at 08:00, with somebody else?

    replan(plant, "10:40", late)
    assert (states(plant)["B"], plant.alerts()) == ("assumed", [("overdue_truck", "A")])
    replan(plant, "10:50", report("A", return_time="09:25"))
    assert (states(plant)["A"], plant.alerts()) == ("delivered", [])


def test_a_mere_estimate_does_not_take_back_a_trip_that_may_have_gone(plant):
    assert replan(plant, "08:10", report("A", load_start="06:20"))["B"] == "Ann 01 08:00"


def test_a_refused_load_goes_again_and_both_attempts_are_kept(plant):
    refused = report("A", outcome="refused", load_start="06:00", arrival="07:00", return_time="07:55")
    assert replan(plant, "07:58", refused) == {"A": "Ann 01 10:00", "B": "Ann 01 08:00"}
    again = report("A", attempt=2, load_start="10:10", arrival="11:10", return_time="12:05")
    assert replan(plant, "13:00", again)["A"] == "Ann 01 10:10"
    attempts = "SELECT attempt, outcome, hour(planned_start) FROM deliveries ORDER BY ALL"
    assert plant.rows(attempts) == [(1, "refused", 6), (2, "delivered", 10)]
    assert plant.rows("SELECT * EXCLUDE (day) FROM service_by_day") == [(2, 1, 1, 1, 1, 0)]


def test_not_started_speaks_only_of_the_trip_that_was_planned_when_it_was_first_seen(plant):
    skipped = report("A", outcome="not_started")
    moved = replan(plant, "06:50", skipped)
    assert moved["A"] > "Ann 01 06:50"
    assert replan(plant, "16:00", skipped) == moved


def test_a_regular_load_that_never_started_has_not_cleaned_the_line(tmp_path):
    orders = [order("R", "07:00"), order("N", "09:00", load_type="natural")]
    plant = Plant(tmp_path, orders=orders, lines=["L1,1,medical"])
    plant.run(now=at("00:00"))
    plant.write(actuals=[ALL, report("R", outcome="not_started")])
    plant.run(now=at("07:00"))
    assert "N/1" in plant.report.failure


def test_an_unreported_trip_can_count_as_not_started(plant):
    trips = replan(
        plant, "08:50", report("A", load_start="06:00", return_time="08:00"), unreported="not_started"
    )
    assert trips == {"A": "Ann 01 06:00", "B": "Ann 01 09:00"}


def test_facts_stand_although_they_break_rules_and_no_replan_moves_them(tmp_path):
    orders = [
        order("N", "07:00", "17:00", load_type="natural"),
        order("M", "07:00", "08:00", load_type="medical"),
    ]
    plant = Plant(tmp_path, orders=orders, shifts=[shift("Ann", end="08:30"), shift("Bob", end="08:30")])
    plant.run(now=at("00:00"))
    facts = [
        report("N", driver_id="Ann", load_start="07:33", arrival="08:30", return_time="09:30"),
        report("M", driver_id="Cy", load_start="07:02", arrival="08:12", return_time="09:00"),
    ]
    plant.write(actuals=[ALL, *facts])
    plant.run(at("05:00"), now=at("11:00"))
    assert plant.trips() == {"M": "Cy 01 07:02", "N": "Ann 01 07:33"}
    assert plant.alerts() == [("contamination", "N"), ("doubtful_report", "M")]  # Cy has no shift.
    assert plant.report.failure is None
    assert plant.rows("SELECT order_id, late_min FROM deliveries ORDER BY ALL") == [("M", 12), ("N", 0)]
    assert plant.rows("SELECT delivered, on_time, overtime_min FROM service_by_day") == [(2, 1, 60)]


def test_durations_are_learned_past_a_breakdown_and_without_the_wait_for_the_gate(tmp_path):
    days = range(1, 5)
    orders = [order(f"O{day}", "08:00", "17:00", day=day) for day in days]
    header = "order_id,customer_id,load_type,gate_open,gate_close,status,drive_min"
    later = [order("Usual", "12:00", "13:00", day=5), order("Own", "16:00", "17:00", day=5) + ",10"]
    plant = Plant(tmp_path, orders=[header, *orders, *later], shifts=[shift("Ann", day=5)])
    usual = {"load_start": "06:00", "loaded_at": "06:20", "arrival": "07:40", "unloaded_at": "08:25"}
    reports = [report(f"O{day}", driver_id="Ann", day=day, **usual, return_time="09:45") for day in days]
    reports[-1] = report("O4", driver_id="Ann", day=4, **usual, return_time="19:45")
    plant.write(actuals=[ALL, *reports])
    plant.run(now=at("00:00", day=5), learn_durations=True)

    learned = "SELECT trips, loading_min, drive_min, stated_drive_min, unloading_min FROM learned_durations"
    assert plant.rows(learned) == [(4, 20, 80, 40, 25)]
    planned = "SELECT order_id, drive_min, unloading_min FROM schedule WHERE state = 'planned' ORDER BY ALL"
    assert plant.rows(planned) == [("Own", 10, 25), ("Usual", 80, 25)]
    [(spread,)] = plant.rows("SELECT spread FROM learned_durations")
    assert 0.1 < spread < 0.4  # The breakdown counts, but not in full.
