"""Missed loads, short notice, and the alert for a load that must go."""

import pytest

from dax_model import Load, Settings, to_datetime
from dax_model.replanning.missed_loads import offers
from flows.plant_clock import read_time
from tests.flows.pipeline.plants import Plant, assert_whole, at, order, shift

PRIORITY = "order_id,customer_id,load_type,gate_open,gate_close,status,priority"
ONE_SLOT = {day: shift("Ann", end="08:00", day=day) for day in (1, 2, 3, 4)}


def important(*arguments, **options):
    return order(*arguments, **options) + ",5"


@pytest.mark.parametrize("horizon_hours", [24, 96])
@pytest.mark.sample(1)
def test_a_missed_load_goes_on_the_next_day_with_a_shift_and_beats_a_better_one(tmp_path, horizon_hours):
    orders = [PRIORITY, important("A", "07:00"), order("B", "07:00"), important("C", "07:00", day=3)]
    plant = Plant(tmp_path, orders=orders, shifts=[ONE_SLOT[1], ONE_SLOT[3]])
    plant.run(now=at("00:00"), carry_days=2, horizon_hours=horizon_hours)
    assert plant.trips() == {"A": "Ann 01 06:00", "B": "Ann 03 06:00"}
    assert plant.rows("SELECT order_id, days_late FROM schedule ORDER BY ALL") == [("A", 0), ("B", 2)]
    [(still_open, detail)] = plant.rows("SELECT still_open, detail FROM unassigned")
    assert still_open
    assert detail.endswith(f"It is offered again from {at('07:00', day=4)}.")
    assert plant.rows("SELECT day(day), loads_due FROM service_by_day") == [(1, 2), (3, 1)]
    assert plant.alerts() == []
    assert_whole(plant.db)


def test_a_late_load_goes_back_into_its_own_window_when_that_has_room(tmp_path):
    orders = [PRIORITY, important("A", "17:00"), order("B", "17:00")]
    plant = Plant(tmp_path, orders=orders, shifts=[shift("Ann"), shift("Ann", day=2)])
    plant.run(now=at("00:00"), carry_days=1)
    assert plant.trips()["B"] == "Ann 02 16:00"
    plant.write(orders=[order("A", "17:00", status="cancelled")])
    plant.run("now", now=at("05:00"), carry_days=1)
    assert (plant.trips(), plant.alerts()) == ({"B": "Ann 01 16:00"}, [])
    assert_whole(plant.db)


def test_a_missed_load_that_stays_behind_again_raises_an_alert(tmp_path):
    plant = Plant(tmp_path, orders=[order(name, "07:00") for name in "ABC"], shifts=[ONE_SLOT[1]])
    plant.run(now=at("00:00"), carry_days=1)
    assert plant.alerts() == []
    plant.write(shifts=[ONE_SLOT[2], ONE_SLOT[3]])
    plant.run(now=at("18:00"), carry_days=1)
    [(left, still_open)] = plant.rows("SELECT order_id, still_open FROM unassigned")
    [(kind, order_id, detail)] = plant.rows("SELECT kind, order_id, detail FROM alerts")
    assert (len(plant.trips()), still_open, kind, order_id) == (2, False, "must_go_left_out", left)
    assert "offered 1 day late" in detail


def test_a_load_that_no_shift_takes_on_any_of_its_days_is_lost_and_raises_an_alert(tmp_path):
    plant = Plant(
        tmp_path, orders=[order("Early", "05:00")], shifts=[shift("Ann", day=day) for day in (1, 2, 3)]
    )
    plant.run(now=at("00:00"), carry_days=2)
    [(still_open, detail)] = plant.rows("SELECT still_open, detail FROM unassigned")
    assert (still_open, plant.alerts()) == (False, [("must_go_left_out", "Early")])
    assert detail.endswith("No shift can take it on the next 2 days either.")


@pytest.mark.parametrize(
    ("opens", "closes", "again"),
    [
        ("03-07 22:00", "03-08 01:00", ("03-08 22:00", "03-09 01:00")),  # The clocks change in between.
        ("03-01 00:00", "03-02 00:00", ("03-02 00:00", "03-03 00:00")),
        ("03-01 07:00", "03-03 17:00", ("03-04 07:00", "03-04 17:00")),
        ("03-01 15:00", "03-03 10:00", ("03-04 00:00", "03-04 10:00")),
        (None, "03-03 10:00", ("03-04 00:00", "03-04 10:00")),
    ],
)
def test_a_window_is_offered_again_at_the_same_clock_times(opens, closes, again):
    settings = Settings(timezone="America/Chicago", carry_days=1)
    window = (text and read_time("", f"2037-{text}", settings.timezone) for text in (opens, closes))
    _, late = offers(Load("A", "C", "regular", 20, 40, 20, *window), settings)
    shown = (
        f"{to_datetime(end, settings.timezone):%m-%d %H:%M}" for end in (late.gate_open, late.gate_close)
    )
    assert (tuple(shown), late.urgency) == (again, "must")


@pytest.mark.parametrize(
    ("pins", "trips"),
    [
        ([], {"A": "Ann 01 06:00", "New": "Ann 01 08:00"}),
        ([f"New,1,,,{at('06:00')}"], {"New": "Ann 01 06:00", "B": "Ann 01 08:00"}),
        ([f"New,1,,,{at('08:00')}"], {"A": "Ann 01 06:00", "New": "Ann 01 08:00"}),
    ],
)
@pytest.mark.sample(1)
def test_a_trip_that_starts_within_the_notice_yields_only_to_a_pin(tmp_path, pins, trips):
    orders = [PRIORITY, order("A", "07:00"), order("B", "09:00") + ",2"]
    plant = Plant(tmp_path, orders=orders, shifts=[shift("Ann", end="10:00")])
    plant.run(now=at("00:00"))
    plant.write(orders=[*orders, important("New", "07:00", "09:00")], pins=pins)
    plant.run("now", now=at("05:40"), notice_min=60)
    assert plant.trips() == trips
    assert_whole(plant.db)


def test_every_trip_and_horizon_has_a_forecast_and_a_fragile_plan_gets_advice(tmp_path):
    plant = Plant(tmp_path, orders=[order("Tight", "07:00"), order("Easy", "10:00", "17:00")])
    summary = dict(plant.run().lines)
    chances = dict(plant.rows("SELECT order_id, on_time_chance FROM schedule"))
    assert chances == {"Tight": pytest.approx(0.53, abs=0.05), "Easy": pytest.approx(1, abs=0.01)}
    [(on_time, kept_min)] = plant.rows("SELECT expected_on_time, expected_kept_min FROM horizons")
    assert on_time == pytest.approx(sum(chances.values()), abs=0.01)
    assert kept_min == pytest.approx(120 * (2 * on_time - 2), abs=1)
    assert "--steady" in summary["Advice"]


def test_a_load_whose_later_days_pass_with_no_roster_is_lost_and_raises_an_alert(tmp_path):
    plant = Plant(tmp_path, orders=[order("Early", "05:00")])
    plant.run(now=at("00:00"), carry_days=2)
    assert (plant.rows("SELECT still_open FROM unassigned"), plant.alerts()) == ([(True,)], [])
    plant.run(now=at("12:00", day=3), carry_days=2)
    assert plant.rows("SELECT still_open FROM unassigned") == [(False,)]
    assert plant.alerts() == [("must_go_left_out", "Early")]
