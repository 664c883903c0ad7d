"""Steady plans, through `solve` and `explain`."""

from dataclasses import replace
from itertools import product

import pytest

from benchmarks.generate import TIMEZONE, generate
from benchmarks.generate_co_op import SETTINGS as CO_OP
from benchmarks.generate_co_op import generate_co_op
from dax_model import (
    InputError,
    Pin,
    Settings,
    Shift,
    check,
    explain,
    forecast,
    horizon_problem,
    solve,
)
from dax_model.explain import first_fits
from dax_model.simulation.forecasting import played_objective
from tests.dax_model.exact import brute_force, lone_trips, rank
from tests.dax_model.random_problems import fleet_case, random_case, with_ranks
from tests.dax_model.tiny import drivers, line, load, names, problem, trip

STEADY = Settings(steady=True, iteration_limit=200)
# It arrives as its gate closes, so it is on time on 55% of days. At three times the cost it is a loss.
JUST_IN_TIME = load("tight", 130, drive=50, starts=0)
DEAR = STEADY.replace(late_cost=3)


def kept(plant, trips, settings):
    return forecast(plant, trips, settings).expected_kept_min


def test_a_load_that_is_a_loss_stays_behind_and_says_why():
    plant = problem([JUST_IN_TIME])
    result = solve(plant, DEAR)
    assert (result.trips, result.objective, result.status) == ((), 0, "optimal")
    (left,) = explain(plant, (), DEAR)
    assert left.reason == "too_risky"
    assert "its chance of being on time is 54%" in left.detail
    assert first_fits(plant, (), plant.loads, DEAR, 0) == []
    assert names(first_fits(plant, (), plant.loads, DEAR.replace(steady=False), 0)) == ["tight"]


@pytest.mark.parametrize(
    ("plant", "settings"),
    [
        (problem([replace(JUST_IN_TIME, urgency="must")]), DEAR),
        (problem([JUST_IN_TIME], pins=(Pin("tight"),)), DEAR),
        (problem([JUST_IN_TIME]), DEAR.replace(goal="loads")),
        (problem([JUST_IN_TIME]), DEAR.replace(combine_loads=True)),
    ],
)
def test_a_rank_comes_before_any_risk(plant, settings):
    result = solve(plant, settings)
    assert names(result.trips) == names(first_fits(plant, (), plant.loads, settings, 0)) == ["tight"]
    assert result.objective == pytest.approx(2 * 130 * (0.54 - 3 * 0.46), abs=8)


@pytest.mark.parametrize("goal", ["busy_time", "cost"])
def test_a_steady_plan_of_shared_trips_beats_the_plain_one(goal):
    plant, settings = generate_co_op(24, 14, 4, seed=1), CO_OP.replace(goal=goal, iteration_limit=1000)
    plain, steady = (solve(plant, settings.replace(steady=steady)) for steady in (False, True))
    assert any(one.stop_no > 1 for one in steady.trips)
    assert (check(plant, steady.trips, settings), steady.quantity) == ([], plain.quantity)
    before, after = (
        played_objective(forecast(plant, one.trips, settings), settings) for one in (plain, steady)
    )
    assert before < after == pytest.approx(steady.objective, rel=0.002)
    assert steady.objective <= steady.bound


def test_a_load_is_added_where_it_is_safe_and_not_where_it_first_fits():
    plant = problem([load("new", 130, drive=50)], [Shift("D1", 0, 130), Shift("D2", 30, 400)])
    (added,) = first_fits(plant, (), plant.loads, STEADY.replace(overtime_cost=20), 0)
    assert (added.driver_id, added.load_start) == ("D2", 30)


def test_a_load_that_would_make_the_next_one_late_is_not_added():
    first, then = load("first", 100, drive=40), load("then", 300, drive=5, starts=(100, 110))
    plant, planned = problem([first, then], drivers(1, 450)), [trip(then, 100)]
    assert [left.reason for left in explain(plant, planned, STEADY)] == ["too_risky"]
    assert [left.reason for left in explain(plant, planned, STEADY.replace(spread=0))] == ["fits_now"]


def test_a_tight_gate_goes_to_the_driver_who_is_not_on_the_road():
    gone, tight = load("gone", 120, drive=50), load("tight", 60, drive=5, starts=(120, 130))
    plant = problem([gone, tight], [Shift("D1", 0, 400, weight=1.2), Shift("D2", 0, 400)])
    for settings, driver_id in ((STEADY, "D2"), (STEADY.replace(steady=False), "D1")):
        rest = horizon_problem(plant, [trip(gone, 0)], 60, 400, settings)
        assert [one.driver_id for one in solve(rest, settings).trips] == [driver_id]


@pytest.mark.parametrize(("share_work", "drivers_used"), [("evenly", 3), ("fewest_drivers", 1)])
def test_work_is_shared_as_the_setting_says(share_work, drivers_used):
    plant = problem([load(name, 100) for name in "abc"], drivers(3, 900), [line(capacity=3)])
    trips = solve(plant, STEADY.replace(share_work=share_work)).trips
    assert (len(trips), len({one.driver_id for one in trips})) == (3, drivers_used)


@pytest.mark.parametrize("everything", [False, True])
def test_a_steady_plan_keeps_more_repeats_exactly_and_stands_in_a_replan(everything):
    plant = generate(40, 10, 2, seed=3, gate_hours=(1, 4), everything=everything)
    settings = Settings(steady=True, iteration_limit=1000, timezone=TIMEZONE)
    result, on_paper = solve(plant, settings), solve(plant, settings.replace(steady=False))
    assert not result.notes
    assert result.objective == pytest.approx(2 * kept(plant, result.trips, settings))
    assert 0.9 * result.bound < result.objective < result.bound
    assert result.objective > 1.1 * 2 * kept(plant, on_paper.trips, settings)
    assert "fits_now" not in {left.reason for left in explain(plant, result.trips, settings)}
    assert solve(plant, settings).trips == result.trips
    assert solve(plant, settings.replace(seed=1), previous=result.trips).trips == result.trips


@pytest.mark.parametrize("seed", range(12))
def test_the_ranks_are_those_of_brute_force(seed):
    plant, settings = with_ranks(*random_case(seed, loads=4))
    settings = settings.replace(steady=True, iteration_limit=300)
    result = solve(plant, settings)
    assert not result.notes
    assert rank(plant, result.trips, settings)[:-1] == brute_force(plant, settings)[:-1]


@pytest.mark.parametrize("seed", range(30, 42))
def test_trucks_and_breaks_keep_their_rules_in_a_steady_plan(seed):
    """In seed 36 a step puts a natural load into a soiled truck that cannot be cleaned out."""
    plant, settings = with_ranks(*fleet_case(seed, loads=5, span=240))
    result = solve(plant, settings.replace(steady=True, iteration_limit=600))
    assert (check(plant, result.trips, settings), result.notes) == ([], ())
    on_paper = solve(plant, settings.replace(iteration_limit=600))
    assert rank(plant, result.trips, settings)[:-1] == rank(plant, on_paper.trips, settings)[:-1]


@pytest.mark.parametrize("seed", range(8))
def test_no_plan_keeps_more_than_the_bound_and_the_search_comes_close_to_the_best(seed):
    plant, settings = random_case(seed, span=90, pins=False)
    plant = replace(plant, loads=plant.loads[:2])
    settings = settings.replace(steady=True, iteration_limit=300)
    options = [[(), *((one,) for one in lone_trips(plant, settings, each))] for each in plant.loads]
    plans = (sum(choice, ()) for choice in product(*options))
    best = max(2 * kept(plant, plan, settings) for plan in plans if not check(plant, plan, settings))
    result, sampling_error = solve(plant, settings), 0.01 * best + 0.5
    assert best <= result.bound + sampling_error
    assert result.objective >= best - 3 * sampling_error


def test_the_reference_model_takes_each_trips_own_risk_for_its_g():
    plant = problem([JUST_IN_TIME, load("safe", 100, starts=(0, 60))], drivers(1, 200))
    settings = Settings(model="reference")
    assert names(solve(plant, settings).trips) == ["tight"]
    assert names(solve(plant, settings.replace(steady=True)).trips) == ["safe"]


def test_steady_does_not_go_with_weights_of_ones_own():
    with pytest.raises(InputError, match="not both"):
        solve(problem([JUST_IN_TIME]), STEADY, f=lambda driver_id, minute: 1.0)
