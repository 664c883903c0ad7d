"""One tiny case for each reason and each suggestion. A trip is there after 60 minutes and back after 120."""

import tracemalloc

import pytest

from dax_model.explain import explain
from dax_model.problem.clock import DAY_MIN
from dax_model.problem.plant import CapacityPeriod, Customer, Line, LoadType, Period, Pin, Shift
from dax_model.problem.problem import Problem
from dax_model.problem.trips import Trip
from tests.dax_model.explain.plants import SETTINGS, assert_suggestion_works, at, load, shift

CLEAN = Line("L1", last_load_type=LoadType.REGULAR)
TWO_DRIVERS = (shift("D1"), shift("D2"))


def why(one, trips=(), shifts=TWO_DRIVERS[:1], lines=(CLEAN,), customers=(), pins=(), **times):
    problem = Problem((one, *(trip.load for trip in trips)), shifts, lines, customers, pins)
    (left,) = explain(problem, trips, SETTINGS, **times)
    if left.remedy:
        assert_suggestion_works(problem, trips, left, SETTINGS)
    return left


def trip(order_id, start, load_type="regular", driver_id="D1", line_id="L1"):
    return Trip(load(order_id, load_type), driver_id, line_id, at(start))


def test_no_shift_is_long_enough():
    left = why(load("A"), shifts=[shift("D007", "06:00", "07:35")])
    assert left.reason == "no_shift_long_enough"
    assert left.detail == (
        "The trip takes 120 minutes, and the longest shift has 95. It fits if D007 stays 25 minutes longer."
    )


def test_a_change_that_is_not_small_is_not_suggested():
    left = why(load("A", drive_min=600))
    assert (left.reason, left.suggestion) == ("no_shift_long_enough", None)


def test_a_plant_without_shifts_or_lines():
    assert "there is no shift" in why(load("A"), shifts=[]).detail
    assert why(load("A"), lines=[]).reason == "no_line_open"


def test_the_gate_closes_before_any_driver_could_arrive():
    # D1 cannot start earlier either: planning began at 06:00.
    left = why(load("A", gate=("05:00", "06:40")), since=at("06:00"))
    assert (left.reason, left.suggestion) == (
        "gate_closes_too_early",
        "fits if the gate stays open until 07:00",
    )
    assert "closes at 2027-03-01 06:40" in left.detail


def test_a_driver_could_start_earlier():
    assert why(load("A", gate=("05:00", "06:40"))).suggestion == "fits if D1 starts 20 minutes earlier"


def test_the_load_is_ready_too_late():
    left = why(load("A", gate=(None, "09:00"), ready_at=at("08:28")))
    assert (left.reason, left.suggestion) == ("gate_closes_too_early", "fits if it is ready at 08:00")


def test_no_driver_could_be_back_in_time():
    left = why(load("A", gate=("13:32", "18:00")))
    assert (left.reason, left.suggestion) == ("no_shift_at_gate_time", "fits if the gate opens at 13:00")


def test_the_order_misses_the_gate_hours():
    left = why(load("A", gate=("12:10", "12:30")), customers=[Customer("C1", (Period(360, 722),))])
    assert (left.reason, left.suggestion) == ("gate_never_open", "fits if the gate stays open until 12:10")
    assert "06:00-12:02" in left.detail


def test_gate_hours_far_from_every_shift_are_not_called_never_open():
    assert why(load("A"), customers=[Customer("C1", (Period(1320, 1380),))]).reason == "no_shift_at_gate_time"


def test_no_line_is_open():
    down = Line("L1", periods=(CapacityPeriod(at("05:00"), at("08:12"), 0),))
    left = why(load("A", gate=("07:00", "09:00")), lines=[down])
    assert (left.reason, left.suggestion) == ("no_line_open", "fits if line L1 reopens at 08:00")


def test_no_free_driver():
    left = why(
        load("A", gate=("13:00", "15:00")), [trip("B", "12:20")], shifts=[shift("D1", "12:20", "20:00")]
    )
    assert (left.reason, left.suggestion) == ("no_free_driver", "fits if the gate stays open until 15:20")


def test_no_free_line():
    left = why(load("A", gate=("07:00", "07:10")), [trip("B", "06:00")], TWO_DRIVERS)
    assert (left.reason, left.suggestion) == ("no_free_line", "fits if the gate stays open until 07:20")


def test_no_regular_load_to_go_before_it():
    left = why(load("A", "natural", gate=("10:00", "11:00")), [trip("B", "06:00", "medical")])
    assert left.reason == "no_regular_before"
    assert "medical load B/1" in left.detail


@pytest.mark.parametrize(
    ("history", "suggestion"),
    [(None, "fits if the last load on line L1 is confirmed as regular"), (LoadType.MEDICAL, None)],
)
def test_only_an_unknown_history_is_questioned(history, suggestion):
    left = why(load("A", "natural"), lines=[Line("L1", last_load_type=history)])
    assert (left.reason, left.suggestion) == ("no_regular_before", suggestion)


def test_a_medical_load_would_contaminate_a_later_natural_one():
    left = why(load("A", "medical", gate=("07:00", "08:00")), [trip("B", "12:00", "natural")])
    assert left.reason == "would_contaminate"
    assert "B/1 on line L1" in left.detail


def test_no_free_bay():
    left = why(
        load("A", gate=("07:00", "07:00")),
        [trip("B", "06:00")],
        (shift("D1", "06:00", "08:00"), shift("D2", "06:00", "08:00")),
        (CLEAN, Line("L2")),
        [Customer("C1", unload_bays=1)],
    )
    assert (left.reason, left.suggestion) == ("no_free_bay", "fits if the customer unloads 2 trucks at once")


def test_a_load_that_came_after_planning_fits_as_the_plan_stands():
    left = why(load("A"), [trip("B", "06:00")])
    assert left.reason == "fits_now"
    assert "D1 on line L1 at 2027-03-01 08:00" in left.detail


def test_trips_of_inputs_that_are_gone_still_hold_their_driver():
    problem = Problem((load("A"),), (shift("D1", "06:00", "08:00"),), (CLEAN,))
    trips = [trip("cancelled", "06:00", line_id="gone"), trip("other", "09:00", driver_id="gone")]
    assert explain(problem, trips, SETTINGS)[0].reason == "no_free_driver"


@pytest.mark.parametrize(
    ("gate", "reason", "still_open"),
    [
        (("11:00", "12:00"), "later_horizon", True),
        (("17:00", "18:00"), "later_horizon", True),  # Its shifts are not given yet.
        (("07:00", "07:30"), "no_free_driver", False),
        (("13:30", "18:00"), "no_shift_at_gate_time", True),
    ],
)
def test_waiting_is_told_apart_from_being_lost(gate, reason, still_open):
    left = why(load("A", gate=gate), [trip("B", "06:00")], planned_until=at("08:00"))
    assert (left.reason, left.still_open) == (reason, still_open)


def test_a_natural_load_waits_for_a_regular_one_of_a_later_horizon():
    assert why(load("A", "natural"), lines=[Line("L1")], planned_until=at("08:00")).reason == "later_horizon"


@pytest.mark.parametrize(
    ("pin", "words"),
    [
        (Pin("A", driver_id="D9"), "rule 2 (a trip lies inside a shift). Driver D9 has no shift"),
        (Pin("A", line_id="L9"), "There is no line L9"),
        (Pin("A", load_start=at("09:02")), "5-minute grid"),
        (
            Pin("A", load_start=at("11:00")),
            "rule 3 (arrive at an open gate). It would arrive at 2027-03-01 12:00",
        ),
        (Pin("A", driver_id="D1", load_start=at("07:00")), "D1 is out with B/1 (pinned)"),
        (Pin("A", line_id="L1", load_start=at("06:10")), "rule 4"),
        (Pin("A", load_start=at("05:00")), "rule 2 (a trip lies inside a shift)"),
    ],
)
def test_a_pin_that_cannot_hold_is_named_with_its_rule(pin, words):
    pins = [pin, Pin("B", 1, "D1", "L1", at("06:00"))]
    left = why(load("A", gate=("05:00", "11:00")), [trip("B", "06:00")], TWO_DRIVERS, pins=pins)
    assert left.reason == "pin_conflict"
    assert words in left.detail
    assert left.suggestion


@pytest.mark.parametrize(("start", "reason"), [("10:00", "later_horizon"), ("07:00", "pin_conflict")])
def test_a_pin_after_the_planned_time_waits_unless_it_is_lost_already(start, reason):
    pins = [Pin("A", load_start=at(start))]
    assert why(load("A"), [trip("B", "06:00")], pins=pins, planned_until=at("06:30")).reason == reason


def test_a_year_of_shifts_and_a_gate_in_2207_take_little_memory():
    shifts = [Shift("D1", at("06:00") + day * DAY_MIN, at("14:00") + day * DAY_MIN) for day in range(365)]
    shifts.append(Shift("D1", at("06:00", "2207-03-01"), at("14:00", "2207-03-01")))
    endless = load("A", "natural", gate_close=at("12:00", "2207-03-01"))
    tracemalloc.start()
    try:
        left = why(endless, shifts=shifts, lines=[Line("L1")])
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert left.reason == "no_regular_before"
    assert peak < 1_500_000


def test_gate_hours_by_weekday_are_named_and_stretched():
    # The shift is on a Monday from 06:00, so the first arrival is at 07:00.
    week = ((Period(300, 390),), *[(Period(360, 1020),)] * 4, (), ())
    one = load("A")
    customers = [Customer(one.customer_id, gate_hours_by_weekday=week)]
    left = why(
        one, lines=[Line("L1", periods=(CapacityPeriod(at("00:00"), at("06:00"), 0),))], customers=customers
    )
    assert left.reason == "no_shift_at_gate_time"
    assert "gate hours are Mon 05:00-06:30; Tue-Fri 06:00-17:00" in left.detail
    assert left.suggestion == "fits if the gate stays open until 07:00 on Mondays"
