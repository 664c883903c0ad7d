"""Reasons and priced suggestions under the goal `cost`. A trip is there after 60 minutes, back after 120."""

from dataclasses import replace

from dax_model.explain import explain
from dax_model.problem.plant import Customer, Line, Period, Shift, Truck
from dax_model.problem.problem import Problem
from tests.dax_model.explain.plants import SETTINGS, assert_suggestion_works, at, load, shift

COST = SETTINGS.replace(goal="cost", overtime_per_hour=96)
HAULIER = replace(shift("H1"), hired=True, cost_per_hour=100)


def why(one, shifts, settings=COST, planned_until=None, **parts):
    problem = Problem([one], shifts, [Line("L1", last_load_type="regular")], **parts)
    (left,) = explain(problem, [], settings, since=at("06:00"), planned_until=planned_until)
    if left.remedy:
        assert_suggestion_works(problem, [], left, settings)
    return left


def test_more_overtime_is_suggested_at_the_price_of_all_of_it():
    short = replace(shift("D7", "06:00", "07:35"), overtime_min=10)
    assert why(load("A"), [short]).detail == (
        "The trip takes 120 minutes, and the longest shift has 105, overtime included. "
        "It fits with 25 minutes of overtime, for 40, if D7 stays until 08:00."
    )
    assert why(load("A"), [replace(short, overtime_min=25)]).reason == "fits_now"
    assert why(load("A"), [short], SETTINGS).suggestion == "fits if D7 stays 25 minutes longer"


def test_the_cheapest_overtime_wins_over_the_shortest():
    cheap = replace(shift("D8", "06:00", "07:00"), overtime_per_hour=30.5)
    left = why(load("A"), [shift("D7", "06:00", "07:35"), cheap], COST.replace(currency="EUR"))
    assert left.suggestion == "fits with 60 minutes of overtime, for 30.50 EUR, if D8 stays until 08:00"


def test_more_grace_is_suggested_at_its_price():
    late = load("A", gate=(None, "06:40"), grace_min=5)
    assert why(late, [shift("D1")]).detail == (
        "The gate closes at 2027-03-01 06:40, with 5 minutes of grace, but no truck can be there before "
        "07:00: planning began at 06:00, and it takes 60 minutes to load and get there. "
        "It fits with 20 minutes of grace, for 40, if the customer waits until 07:00."
    )
    early_hours = [Customer("C1", (Period(300, 400),))]
    left = why(load("A"), [shift("D1")], customers=early_hours)
    assert left.suggestion.startswith("fits with 20 minutes of grace, for 40, ")


def test_a_longer_wait_is_suggested_if_it_saves_the_haulier():
    # The haulier costs 200 and 40 for grace. D1 costs 120 and 100 for grace.
    late = load("A", gate=(None, "06:40"))
    left = why(late, [HAULIER, shift("D1", "06:30")])
    assert left.suggestion == "fits with 50 minutes of grace, for 100, if the customer waits until 07:30"
    assert why(late, [HAULIER]).suggestion.startswith("fits with haulier H1 and 20 minutes of grace, for 240")


def test_a_haulier_with_no_named_truck_takes_no_natural_load():
    left = why(load("N", "natural"), [HAULIER], trucks=[Truck("T1")])
    assert left.reason == "no_clean_truck"
    assert "haulier H1 has no named truck" in left.detail
    assert why(load("N", "natural"), [HAULIER]).reason == "fits_now"


def test_a_load_that_can_wait_says_what_it_would_cost_now():
    tomorrow = Shift("D1", at("06:00", "2027-03-02"), at("14:00", "2027-03-02"))
    left = why(load("A"), [HAULIER, tomorrow], planned_until=at("00:00", "2027-03-02"))
    assert left.reason == "later_horizon"
    assert left.detail.endswith("It could go at 2027-03-01 06:00 with haulier H1, for 200, but it can wait.")
