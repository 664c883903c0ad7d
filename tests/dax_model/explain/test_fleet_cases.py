"""One tiny case for each reason and suggestion of the fleet. A trip is there after 60 and back after 120."""

from dataclasses import replace

from dax_model import Customer, Line, LoadType, Pin, Problem, Trip, Truck, explain
from tests.dax_model.explain import plants
from tests.dax_model.explain.plants import SETTINGS, assert_suggestion_works, at, load

CLEAN = Line("L1", last_load_type=LoadType.REGULAR)
TWO_LINES = (CLEAN, replace(CLEAN, line_id="L2"))
MEDICATED = Trip(load("M", "medical"), "D1", "L1", at("06:00"))


def shift(driver_id="D1", start="06:00", end="14:00", **fleet):
    return replace(plants.shift(driver_id, start, end), **fleet)


def why(one, *shifts, trips=(), lines=(CLEAN,), settings=SETTINGS, **more):
    problem = Problem((one, *(trip.load for trip in trips)), shifts or (shift(),), lines, **more)
    (left,) = explain(problem, trips, settings, since=at("06:00"))
    if left.remedy:
        assert_suggestion_works(problem, trips, left, settings)
    return left


def test_a_need_that_nobody_has_names_the_nearest_tag():
    left = why(load("A", needs="blowr"), shift(skills="auger, blower"))
    assert (left.reason, left.detail) == (
        "no_skills",
        "It needs blowr, which no driver and no truck of any shift has. Did you mean blower? "
        "It fits if it needs blower in place of blowr.",
    )


def test_a_tag_like_no_other_is_offered_to_a_driver():
    left = why(load("A"), shift(skills="blower"), customers=[Customer("C1", needs="biosecure")])
    assert (left.reason, left.suggestion) == ("no_skills", "fits if D1 has the skill biosecure")


def test_tags_that_no_shift_has_together():
    shifts = shift(truck_id="T1", skills="adr"), shift("D2", end="07:00", truck_id="T2")
    left = why(load("A", needs="adr; blower"), *shifts, trucks=[Truck("T2", skills="blower")])
    assert "no shift has them all" in left.detail
    assert left.suggestion == "fits if truck T1 has blower"


def test_a_ban_of_the_only_truck():
    left = why(load("A"), shift(truck_id="T1"), customers=[Customer("C1", banned="T1")])
    assert (left.reason, left.suggestion) == ("banned", "fits if customer C1 lets T1 in")


def test_no_line_loads_the_type():
    left = why(load("A", "medical"), lines=[replace(CLEAN, load_types=(LoadType.REGULAR,))])
    assert (left.reason, left.suggestion) == ("no_line_for_type", "fits if line L1 also loads medical")


def test_the_truck_is_out_with_another_driver():
    shifts = shift(truck_id="T1"), shift("D2", truck_id="T1")
    left = why(load("A", gate=("07:00", "08:30")), *shifts, trips=[MEDICATED])
    assert (left.reason, left.suggestion) == ("no_free_truck", "fits if the gate stays open until 09:00")
    assert "T1, the truck of D2, is out with M/1" in left.detail


def test_an_unknown_truck_is_not_clean():
    left = why(load("N", "natural"), shift(truck_id="T9"))
    assert left.reason == "no_clean_truck"
    assert left.suggestion == "fits if the last load in truck T9 is confirmed as regular"


def test_a_cleanout_would_help():
    trucks = [Truck("T1", LoadType.REGULAR), Truck("T2", cleanout_min=45)]
    left = why(load("N", "natural"), shift(truck_id="T1"), trips=[MEDICATED], lines=TWO_LINES, trucks=trucks)
    assert "after medical load M/1, and that truck has no cleanout_min" in left.detail
    assert left.suggestion == "fits if truck T1 can be cleaned out in 45 minutes"


def test_a_flush_would_help():
    lines = CLEAN, Line("L2", load_types=(LoadType.REGULAR,), flush_min=25)
    left = why(load("N", "natural"), trips=[MEDICATED], lines=lines)
    assert left.reason == "no_regular_before"
    assert left.suggestion == "fits if line L1 can be flushed in 25 minutes"


def test_a_trip_would_cost_the_break():
    # After M, the break can only be from 09:00 to 09:30. A must leave by 09:20.
    settings = SETTINGS.replace(break_window_hours=(3, 3))
    one = load("A", gate=(None, "10:20"))
    left = why(one, shift(break_min=30), trips=[MEDICATED], settings=settings)
    assert (left.reason, left.suggestion) == ("no_time_for_break", "fits if the gate stays open until 10:30")


def test_a_pin_names_the_rule_of_the_fleet_that_it_breaks():
    shifts = shift(), shift("D2", skills="blower")
    left = why(load("A", needs="blower"), *shifts, pins=[Pin("A", driver_id="D1")])
    assert (left.reason, left.suggestion) == ("pin_conflict", "fits if the pin leaves its driver open")
    assert "breaks rule 7" in left.detail


def test_unloading_would_end_after_the_gate_closes():
    left = why(load("A", gate=(None, "07:10")), settings=SETTINGS.replace(gate_rule="unloaded"))
    assert left.reason == "gate_closes_too_early"
    assert left.suggestion == "fits if the gate stays open until 07:20"
