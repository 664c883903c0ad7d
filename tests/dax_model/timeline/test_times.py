"""How late a reported trip was. 1 March 2027 is a Monday, and the trip arrives an hour after its start."""

from dataclasses import replace
from datetime import UTC, datetime

import pytest

from dax_model import Customer, Load, LoadType, Period, Settings, to_minute
from dax_model.timeline.times import Attempt, Reported

WEEKDAY, SATURDAY = (Period(6 * 60, 17 * 60),), (Period(7 * 60, 12 * 60),)
FARM = Customer("C", gate_hours_by_weekday=(*[WEEKDAY] * 5, SATURDAY, ()))


def at(day, hour, minute=0):
    return to_minute(datetime(2027, 3, day, hour, minute, tzinfo=UTC))


def attempt(planned_arrival, arrival, unloaded_at=None, **settings):
    load = Load("A", "C", LoadType.REGULAR, 20, 40, 20)
    reported = Reported(arrival - 60, None, arrival, unloaded_at, None, None)
    return Attempt(load, FARM, reported, planned_arrival - 60, at(9, 0), Settings(**settings))


@pytest.mark.parametrize(
    ("planned", "arrival", "late_min"),
    [
        (at(5, 11), at(5, 13), 0),
        (at(5, 16), at(5, 17, 25), 25),
        (at(6, 11), at(6, 13), 60),  # The gate next opens on Monday.
        (at(8, 6), at(8, 5, 30), 0),  # Early for Monday, and not late for Saturday.
    ],
)
def test_lateness_follows_the_gate_hours_of_the_weekday(planned, arrival, late_min):
    assert attempt(planned, arrival).late_min == late_min


@pytest.mark.parametrize(("gate_rule", "late_min"), [("arrival", 0), ("unloaded", 10)])
def test_the_gate_rule_says_which_time_must_be_before_closing(gate_rule, late_min):
    assert attempt(at(5, 16), at(5, 16, 50), at(5, 17, 10), gate_rule=gate_rule).late_min == late_min


def test_waiting_for_a_weekdays_opening_is_no_unloading():
    assert attempt(at(6, 7), at(6, 6, 15), at(6, 7, 20)).real_unloading_min == 20


def test_a_truck_that_is_planned_into_its_grace_is_late_and_is_let_in():
    lunch = Customer("C", (Period(6 * 60, 12 * 60), Period(13 * 60, 17 * 60)))
    early = replace(attempt(at(5, 12, 20), at(5, 12, 25), goal="cost"), customer=lunch)
    assert (early.late_min, early.stated_back) == (0, at(5, 14))
    in_grace = replace(early, load=replace(early.load, grace_min=30))
    assert (in_grace.late_min, in_grace.stated_back) == (25, at(5, 13, 25))
