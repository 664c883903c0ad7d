"""What matters most: urgency, the goal, and how work is shared."""

from collections import Counter

import pytest

from dax_model import InputError, Pin, Settings, Shift, explain, solve
from tests.dax_model.tiny import MEDICAL, NATURAL, drivers, line, load, names, problem, trip

SEARCH = Settings(slot_min=10, gap=0, iteration_limit=2_000)


def test_no_priority_outweighs_urgency_and_no_urgency_a_pin():
    loads = [
        load("dear", 120, priority=1e6),
        load("must", 20, urgency="must", priority=0),
        load("pinned", 110),
    ]
    assert names(solve(problem(loads, drivers(1, 120)), SEARCH).trips) == ["must"]
    assert names(solve(problem(loads, drivers(1, 120), pins=[Pin("pinned")]), SEARCH).trips) == ["pinned"]


@pytest.mark.parametrize("model", ["compact", "reference"])
def test_a_rush_load_goes_as_early_as_it_can_whatever_that_costs(model):
    # The line needs R first. Starting the rush load at 30 leaves no room for the long one.
    loads = [load("rush", kind=NATURAL, urgency="rush"), load("R", 30), load("long", 100, starts=0)]
    case = problem(loads, drivers(1, 180), [line(last=MEDICAL)])
    result = solve(case, Settings(slot_min=10, gap=0, model=model))
    assert result.trips == (trip(loads[1], 0), trip(loads[0], 30))
    assert (result.status, result.bound, result.notes) == ("optimal", 180, ())


def test_a_replan_moves_a_trip_for_an_urgent_load_whatever_the_penalty():
    old = trip(load("A"), 0)
    case = problem([old.load, load("must", 20, starts=0, urgency="must")], drivers(1, 60))
    assert names(solve(case, SEARCH.replace(change_penalty_min=1e6), previous=[old]).trips) == ["must"]


def test_the_most_loads_and_then_the_objective():
    loads = [load("far", 240, priority=2), load("farm", 120), *(load("near", load_no=n) for n in (1, 2, 3))]
    result = solve(problem(loads), Settings(slot_min=10, gap=0, goal="loads"))
    assert (names(result.trips), result.status, result.bound) == (["farm", "near", "near"], "optimal", 480)


def test_an_unknown_urgency_is_refused():
    with pytest.raises(InputError, match="unknown urgency 'soon'"):
        load("A", urgency="soon")


def busy_by_driver(shifts, settings):
    result = solve(problem([load("A", load_no=number + 1) for number in range(12)], shifts), settings)
    return sorted(Counter(one.driver_id for one in result.trips).values())


def test_work_is_shared_by_paid_time():
    assert busy_by_driver(drivers(4, 840), SEARCH) == [3, 3, 3, 3]
    assert busy_by_driver([Shift("D1", 0, 900), Shift("D2", 0, 450)], SEARCH) == [4, 8]


def test_the_fewest_drivers():
    shifts = [*drivers(5, 200), Shift("E1", 0, 400), Shift("E2", 0, 400)]
    assert busy_by_driver(shifts, SEARCH.replace(share_work="fewest_drivers")) == [6, 6]


def test_sharing_costs_neither_value_nor_a_move_in_a_replan():
    assert busy_by_driver([Shift("D1", 0, 840, weight=1.001), Shift("D2", 0, 840)], SEARCH) == [12]
    old = (trip(load("A"), 0), trip(load("B"), 60))
    case = problem([one.load for one in old], drivers(2))
    assert solve(case, SEARCH.replace(change_penalty_min=0), previous=old).trips == old


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (load("other", urgency="must"), "the trips in its way are urgent too"),
        (load("other"), "would fit at 1970-01-01 00:00 if loads that are not urgent gave way"),
    ],
)
def test_an_urgent_load_that_is_left_out_says_what_outranks_it(other, words):
    case = problem([other, load("must", urgency="must")], drivers(1, 60))
    (left,) = explain(case, [trip(other, 0)], SEARCH)
    assert left.reason == "no_free_driver"
    assert words in left.detail


def test_an_urgent_natural_load_still_needs_a_clean_line():
    case = problem([load("N", kind=NATURAL, urgency="rush")], lines=[line(last=MEDICAL)])
    (left,) = explain(case, solve(case, SEARCH).trips, SEARCH)
    assert left.reason == "no_regular_before"
    assert "needs a clean line" in left.detail
