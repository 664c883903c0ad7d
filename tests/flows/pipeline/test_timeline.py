"""The timeline from run to run: what it stores, and what later runs make of that."""

import pytest

from tests.flows.pipeline.plants import Plant, assert_whole, at, order, shift

FLEET = {
    "shifts": ["driver_id,shift_start,shift_end,truck_id", shift("Ann") + ",T1"],
    "trucks": ["T1,regular,"],
}


def test_a_medical_load_in_doubt_goes_again_and_dirties_its_line_until_it_is_answered(tmp_path):
    orders = [order("M", "07:00", "17:00", load_type="medical"), order("N", "11:00", load_type="natural")]
    plant = Plant(tmp_path, orders=orders[:1], shifts=[shift("Ann", end="08:00")])
    plant.run(now=at("00:00"))
    plant.write(orders=orders, shifts=[shift("Bob", "10:00", "14:00")])
    for now in ("06:20", "06:30"):
        plant.run("now", now=at(now))
        assert (set(plant.trips()), plant.alerts()) == ({"M"}, [("doubtful_report", "M")])
    assert plant.rows("SELECT hour(load_start) FROM trace WHERE in_doubt") == [(6,)]

    plant.write(actuals=["M,,,,not_started"])
    plant.run("now", now=at("06:40"))
    assert (plant.trips(), plant.alerts()) == ({"N": "Bob 01 10:00", "M": "Bob 01 12:00"}, [])
    assert plant.rows("SELECT outcome, hour(planned_start) FROM deliveries") == [("not_started", 6)]
    assert_whole(plant.db)


@pytest.mark.parametrize("went", [False, True])
def test_a_late_answer_to_a_doubt_leaves_the_next_trip_in_doubt_until_that_is_answered(tmp_path, went):
    orders = [order("M", "07:00", "17:00", load_type="medical"), order("N", "13:30", load_type="natural")]
    plant = Plant(tmp_path, orders=orders[:1], shifts=[shift("Ann", end="08:00")])
    plant.run(now=at("00:00"))
    plant.write(shifts=[shift("Bob", "10:00", "17:00")])
    plant.run("now", now=at("06:20"))
    assert plant.trips() == {"M": "Bob 01 10:00"}

    rows = ["order_id,attempt,outcome,load_start", "M,1,not_started,"]
    plant.write(orders=orders, actuals=rows)
    for now in ("10:20", "10:21"):
        plant.run("now", now=at(now))
        assert ("N" in plant.trips(), plant.alerts()) == (False, [("doubtful_report", "M")])

    plant.write(actuals=[*rows, f"M,1,,{at('10:00')}" if went else "M,2,not_started,"])
    plant.run("now", now=at("10:22"))
    assert ("N" in plant.trips(), plant.alerts()) == (not went, [])
    assert_whole(plant.db)


def test_a_doubt_still_dirties_the_line_weeks_later(tmp_path):
    plant = Plant(tmp_path, orders=[order("M", "07:00", load_type="medical")])
    plant.run(now=at("00:00"))
    plant.write(shifts=[shift("Bob", "10:00")])
    plant.run(now=at("09:00"))
    plant.write(orders=[order("N", "11:00", day=20, load_type="natural")], shifts=[shift("Ann", day=20)])
    plant.run(now=at("00:00", day=20))
    assert plant.rows("SELECT reason FROM unassigned WHERE order_id = 'N'") == [("no_regular_before",)]
    assert plant.alerts() == []


def test_a_refused_load_is_busy_time_is_traced_and_has_served_its_pin(tmp_path):
    orders = [order("M", "07:00", "17:00", load_type="medical"), order("R", "09:00")]
    plant = Plant(tmp_path, orders=orders, pins=[f"M,1,Ann,L1,{at('06:00')}"], **FLEET)
    plant.run(now=at("00:00"))
    plant.write(actuals=[f"M,{at('06:00')},{at('07:00')},{at('07:50')},refused"])
    plant.run("now", now=at("07:55"))
    assert plant.trips() == {"R": "Ann 01 08:00", "M": "Ann 01 10:00"}
    assert plant.rows("SELECT busy_min, loads FROM driver_utilisation") == [(110 + 240, 3)]
    after = "SELECT order_id, place_id, cleaned FROM trace WHERE previous_order_id = 'M' ORDER BY place"
    assert plant.rows(after) == [("R", "L1", False), ("R", "T1", False)]
    before = "SELECT DISTINCT previous_load_no, previous_load_type FROM trace WHERE order_id = 'R'"
    assert plant.rows(before) == [(1, "medical")]


def test_a_corrected_roster_and_an_early_next_trip_show_in_the_schedule(tmp_path):
    plant = Plant(tmp_path, orders=[order("A", "07:00"), order("B", "09:00")], **FLEET)
    plant.run(now=at("00:00"))
    plant.write(shifts=[row.replace("T1", "T2") for row in FLEET["shifts"]], actuals=[f"B,{at('07:45')},,,"])
    plant.run(now=at("08:00"), reports="departures")
    rows = "SELECT order_id, state, truck_id, strftime(return_time, '%H:%M') FROM schedule ORDER BY ALL"
    assert plant.rows(rows) == [("A", "assumed", "T2", "07:45"), ("B", "on_the_road", "T2", "10:00")]
    plant.run(now=at("17:00"), reports="departures")
    assert (plant.rows(rows)[1][1], plant.alerts()) == ("delivered", [])
    assert_whole(plant.db)


def test_a_load_that_goes_a_day_late_is_late_against_the_day_that_was_ordered(tmp_path):
    plant = Plant(tmp_path, orders=[order("A", "07:00")], shifts=[shift("Ann", "09:00"), shift("Ann", day=2)])
    plant.run(now=at("00:00"), carry_days=1)
    plant.write(actuals=[f"A,{at('06:00', day=2)},{at('07:05', day=2)},,"])
    plant.run(now=at("07:30", day=2), carry_days=1)
    assert plant.rows("SELECT days_late, late_min FROM deliveries") == [(1, 24 * 60 + 5)]


def test_a_pinned_trip_that_did_not_start_goes_later_with_no_alert(tmp_path):
    plant = Plant(tmp_path, orders=[order("A", "07:00", "17:00")], pins=[f"A,1,Ann,L1,{at('06:00')}"])
    plant.run(now=at("00:00"))
    plant.write(actuals=["A,,,,not_started"])
    for now in ("06:20", "06:25"):
        plant.run("now", now=at(now))
        assert (set(plant.trips()), plant.alerts()) == ({"A"}, [])


@pytest.mark.parametrize(
    "news",
    [
        {"actuals": ["order_id,load_start,return_time", f"R,{at('06:00')},{at('08:00')}"]},
        {"shifts": [shift("Bob", "11:00")]},
    ],
    ids=["reported early", "in doubt"],
)
def test_a_load_that_is_corrected_to_medical_counts_so_wherever_it_may_have_gone(tmp_path, news):
    start = "11:00" if "actuals" in news else "07:00"
    orders = [order("R", start), order("N", "15:00", load_type="natural")]
    plant = Plant(tmp_path, orders=orders)
    plant.run(now=at("00:00"))
    if "shifts" in news:
        plant.write(**news)
        plant.run("now", now=at("08:00"))
    plant.write(orders=[order("R", start, load_type="medical"), orders[1]], **news)
    plant.run("now", now=at("08:30"))
    assert "N" not in plant.trips()
