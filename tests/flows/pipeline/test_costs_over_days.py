"""Horizons and replans under the goal `cost`. An own trip costs 120, and one with the haulier 200."""

import pytest

from flows.check import check_schedule
from tests.flows.pipeline.plants import Plant, assert_valid, assert_whole, at, order

SHIFTS = "driver_id,shift_start,shift_end,overtime_min,hired,cost_per_hour"
GRACE = ["customer_id,loading_min,drive_min,unloading_min,grace_min", "C,20,40,20,60"]
EVE = "2037-02-28 12:00"


def own(driver_id, start="06:00", end="08:00", *, day=1, overtime_min=0, rate=""):
    return f"{driver_id},{at(start, day)},{at(end, day)},{overtime_min},no,{rate}"


def haulier(day=1):
    return f"H,{at('06:00', day)},{at('08:00', day)},,yes,100"


def until_day(order_id, day):
    return f"{order_id},C,regular,{at('07:00')},{at('09:00', day)},"


def mill(folder, shifts, orders, **tables):
    plant = Plant(folder, shifts=[SHIFTS, *shifts], orders=orders, lines=["L1,3,regular"], **tables)
    with (folder / "dax.toml").open("a") as file:
        file.write('goal = "cost"\nlookahead_hours = 2\n')
    return plant


def reasons(plant):
    return plant.rows("SELECT reason, detail FROM unassigned")


def test_a_load_that_can_wait_takes_own_time_and_the_haulier_only_on_its_last_day(tmp_path, monkeypatch):
    shifts = [own("Ann", end="08:30", overtime_min=120), haulier(), own("Ann", day=2), haulier(2)]
    plant = mill(tmp_path, shifts, [until_day(name, 2) for name in "ABC"])
    plant.run(until=at("00:00", 2), now=EVE)
    assert list(plant.trips().values()) in (["Ann 01 06:00"], ["Ann 01 06:30"])
    assert [reason for reason, _ in reasons(plant)] == ["later_horizon"] * 2
    assert reasons(plant)[0][1].endswith("with haulier H, for 200, but it can wait.")

    with monkeypatch.context() as patch:
        patch.setattr("dax_model.replanning.horizons.solve", lambda *_, **__: pytest.fail("Solved again."))
        plant.run(until=at("00:00", 2), now=EVE)
    plant.run(now=EVE)
    assert sorted(plant.trips().values())[1:] == ["Ann 02 06:00", "H 02 06:00"]
    assert_valid(plant.db)


def test_a_load_for_which_its_last_day_has_no_room_gets_an_earlier_haulier_and_keeps_it(tmp_path):
    plant = mill(tmp_path, [haulier(), own("Ann", day=2)], [order("A", "07:00", day=2)])
    plant.run(start=at("00:00"), now=EVE)
    plant.write(orders=[order("A", "07:00", day=2), until_day("B", 2)])
    for start in (None, at("00:00")):
        plant.run(start=start, now=EVE)
        assert plant.trips() == {"A": "Ann 02 06:00", "B": "H 01 06:00"}


def test_no_more_loads_wait_than_the_next_day_can_take(tmp_path):
    # Day 2 has two trips, and one is for its own load. Each of A and B alone could have the other.
    shifts = [haulier(), own("Ann", day=2), own("Bob", day=2)]
    plant = mill(tmp_path, shifts, [until_day("A", 2), until_day("B", 2), order("C", "07:00", day=2)])
    plant.run(now=EVE)
    assert sorted(plant.trips().values()) == ["Ann 02 06:00", "Bob 02 06:00", "H 01 06:00"]


def test_a_replan_moves_a_trip_only_for_more_than_the_change_penalty(tmp_path):
    plant = mill(tmp_path, [haulier()], [order("A", "07:00")])
    plant.run(now=EVE)
    plant.write(shifts=[SHIFTS, haulier(), own("Ann")])
    for penalty_min, driver in ((81, "H"), (79, "Ann")):  # Ann saves 80, and a minute costs 1.
        plant.run(start=at("00:00"), now=EVE, change_penalty_min=penalty_min)
        assert plant.trips() == {"A": f"{driver} 01 06:00"}


def test_pins_onto_a_haulier_and_into_overtime_and_grace_hold(tmp_path):
    shifts = [own("Ann", overtime_min=120), haulier(), own("Bob", end="18:00"), own("Bob", day=2)]
    orders = [until_day("A", 2), until_day("B", 2), order("C", "07:00")]
    pins = ["A,1,H,,", f"B,1,Ann,,{at('07:30')}", f"C,1,Bob,,{at('07:00')}"]
    plant = mill(tmp_path, shifts, orders, pins=pins, customers=GRACE)
    pinned = {"A": "H 01 06:00", "B": "Ann 01 07:30", "C": "Bob 01 07:00"}
    for start, now in ((None, EVE), (at("05:00"), at("05:00")), (None, at("12:00"))):
        plant.run(start=start, now=now)
        assert (plant.trips(), plant.alerts()) == (pinned, [])


def test_the_loads_of_a_sick_driver_go_to_the_haulier(tmp_path):
    plant = mill(tmp_path, [own("Ann"), haulier()], [order("A", "07:00")])
    plant.run(now=EVE)
    assert plant.trips() == {"A": "Ann 01 06:00"}
    (tmp_path / "absences.csv").write_text(f"driver_id,start,end\nAnn,{at('05:00')},{at('18:00')}\n")
    plant.run(start=at("05:00"), now=at("05:00"))
    assert plant.trips() == {"A": "H 01 06:00"}


def test_grace_and_overtime_come_before_a_later_day_and_count_on_that_day_too(tmp_path):
    shifts = [own("Ann", "06:30", "07:00", day=day, overtime_min=90) for day in (1, 2)]
    plant = mill(tmp_path, shifts, [order("A", "07:00"), order("B", "07:00")], customers=GRACE)
    for start in (None, at("00:00")):
        plant.run(start=start, now=EVE, carry_days=1)
        assert sorted(plant.trips().values()) == ["Ann 01 06:30", "Ann 02 06:30"]
        assert plant.rows("SELECT days_late FROM schedule ORDER BY load_start") == [(0,), (1,)]
        assert plant.alerts() == []
    assert_whole(plant.db)


def test_a_pin_moves_no_other_trip_within_the_notice_to_send_more(tmp_path):
    # A can go only at 06:00. It would stay in the plan if Bob took it and gave up B until 08:00.
    shifts = [own("Ann"), own("Bob", end="10:00")]
    orders = [order("A", "07:00"), order("B", "07:00", "09:00")]
    plant = mill(tmp_path, shifts, orders, pins=["A,1,Ann,,", f"B,1,Bob,,{at('06:00')}"])
    plant.run(now=EVE)
    plant.write(orders=[*orders, order("P", "07:00")], pins=["P,1,Ann,,"])
    plant.run(start=at("05:30"), now=at("05:30"), notice_min=120)
    assert plant.trips() == {"P": "Ann 01 06:00", "B": "Bob 01 06:00"}


def test_dax_check_prices_a_schedule_against_the_stored_plan(tmp_path):
    shifts = [own("Ann", overtime_min=30), own("Bob"), haulier()]
    plant = mill(tmp_path / "mill", shifts, [order("A", "07:00"), order("B", "07:00")], customers=GRACE)
    plant.run(now=EVE)

    def checked(start, **options):
        rows = ["order_id,load_no,driver_id,line_id,load_start", f"A,1,H,L1,{at('06:00')}"]
        (tmp_path / "own.csv").write_text("\n".join([*rows, f"B,1,Ann,L1,{at(start)}"]))
        return check_schedule(plant.folder, tmp_path / "own.csv", **options)

    assert str(checked("06:30", db=plant.db)).splitlines() == [
        "No rule is broken. The plan has 2 trips and 240 busy minutes.",
        "It costs 410 (own trucks 120, hauliers 200, overtime 30, lateness 60). "
        "That is 170 more than these loads cost in the stored plan.",
    ]
    too_late = checked("07:00")
    assert ["up to 30 minutes of overtime" in fault.message for fault in too_late.faults] == [True]
    assert too_late.costs.endswith("lateness 120).")
