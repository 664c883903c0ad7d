"""Windows of the reference model: alone, and beside the search."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.generate import TIMEZONE, generate
from benchmarks.generate_fleet import generate_fleet
from dax_model import Pin, Settings, check, forecast, solve
from dax_model.instance import Instance
from dax_model.mip.formulations.reference import ReferenceModel
from dax_model.mip.windows.choice import WindowChoice
from dax_model.solving.methods.whole_model import WholeModel
from dax_model.solving.solve import solve_without
from tests.dax_model.exact import brute_force, maximise, rank
from tests.dax_model.random_problems import fleet_case, random_case, with_ranks
from tests.dax_model.tiny import load, problem

pytestmark = pytest.mark.usefixtures("one_solver_process")

ALONE = Settings(timezone=TIMEZONE, model="reference", solver="glpk", iteration_limit=15, time_limit_s=120)


def by_windows(case, settings, **more):
    return solve_without([WholeModel], case, settings, **more)


def some_windows(seed):
    case, settings = (fleet_case if seed % 2 else random_case)(seed, loads=30, drivers=5, span=300)
    instance, random = Instance(case, settings), np.random.default_rng(seed)
    plan = instance.placements(solve(case, settings.replace(iteration_limit=20)).trips)
    choice = WindowChoice(instance, np.zeros(len(instance.loads)), random)
    for shape in [(1, 3), (2, 0.5), (4, 0.15)]:
        if (window := choice.window(plan, choice.around_a_time(plan, *shape))).options:
            yield instance, window, ReferenceModel(instance, window.options, window.staying), random


@pytest.mark.parametrize("seed", range(120))
@pytest.mark.sample(24)
def test_a_window_holds_its_plan_and_whatever_else_it_chooses_is_valid(seed):
    """Random weights make it choose oddly, and leave out trips that others depend on."""
    for instance, window, form, random in some_windows(seed):
        is_old = np.array([at in window.freed for at in window.options])
        assert maximise(form.model, form.sum_of(2.0 * is_old - 1)).bound == pytest.approx(len(window.freed))
        for mean in (-0.5, 1):
            maximise(form.model, form.sum_of(random.normal(mean, size=len(is_old))))
            assert check(instance.problem, instance.trips(form.read_plan()), instance.settings) == []


@pytest.mark.parametrize("seed", range(200, 260))
@pytest.mark.sample(12)
def test_a_window_refuses_no_trip_that_the_checker_allows(seed):
    for instance, window, form, random in some_windows(seed):
        for option in random.permutation(len(window.options))[:4]:
            trips = instance.trips([*window.staying, window.options[option]])
            weights = np.where(np.arange(len(window.options)) == option, 1.0, -1.0)
            is_taken = maximise(form.model, form.sum_of(weights)).bound > 0.5
            assert is_taken == (check(instance.problem, trips, instance.settings) == [])


@pytest.mark.parametrize("seed", range(7_000, 7_030))
@pytest.mark.sample(6)
def test_windows_alone_reach_what_brute_force_does(seed):
    case, settings = with_ranks(*(fleet_case(seed, span=100) if seed % 2 else random_case(seed)))
    result = by_windows(case, settings.replace(model="reference", iteration_limit=40))
    assert result.notes == ()
    assert rank(case, result.trips, settings) == brute_force(case, settings)


@pytest.mark.parametrize(
    "day", [generate(120, 30, 4, seed=1, everything=True), generate_fleet(80, 10, 3, seed=1)]
)
def test_a_real_day_is_planned_with_no_search(day):
    result = solve(day, ALONE)
    assert (result.plan_from, result.solver, result.notes) == ("windows", "glpk", ())
    assert check(day, result.trips, ALONE) == []
    assert result.gap < 0.1
    assert result.models_solved > 20


def test_the_same_seed_and_number_of_windows_give_the_same_plan():
    day = generate(40, 8, 1, seed=2)
    assert by_windows(day, ALONE).trips == by_windows(day, ALONE).trips != ()


def test_pins_urgency_and_steady_values_hold():
    day = generate(60, 10, 2, seed=3)
    short = sorted(day.loads, key=lambda one: one.trip_min)[:4]
    loads = [replace(one, urgency="must") if one in short[1:] else one for one in day.loads]
    driver_id = solve(replace(day, loads=short[:1]), ALONE).trips[0].driver_id
    day = replace(day, loads=loads, pins=[Pin(*short[0].key, driver_id)])
    plain, steady = (by_windows(day, ALONE.replace(steady=steady)) for steady in (False, True))
    for result in (plain, steady):
        assert check(day, result.trips, ALONE) == []
        assert {one.key for one in short} <= {trip.load.key for trip in result.trips}
    assert (
        forecast(day, steady.trips, ALONE).expected_kept_min
        > forecast(day, plain.trips, ALONE).expected_kept_min
    )


def test_a_replan_moves_few_trips_and_no_fixed_one():
    day = generate(60, 12, 2, seed=4)
    old = solve(day, ALONE.replace(model="compact", iteration_limit=5_000)).trips
    sick = old[-1].driver_id
    fixed, *others = (trip for trip in old if trip.driver_id != sick)
    day = replace(day, shifts=[one for one in day.shifts if one.driver_id != sick], fixed=[fixed])
    result = by_windows(day, ALONE, previous=old)
    assert (check(day, result.trips, ALONE), result.notes) == ([], ())
    assert fixed.load not in {trip.load for trip in result.trips}
    assert len(set(others) - set(result.trips)) <= 2


@pytest.mark.parametrize("steady", [False, True])
@pytest.mark.parametrize("day", [problem([load("A")]), generate(300, 75, 6, seed=1)], ids=["tiny", "large"])
def test_the_default_method_solves_a_window_with_glpk(day, steady):
    settings = Settings(timezone=TIMEZONE, gap=0.1, steady=steady, time_limit_s=3)
    result = solve(day, settings)
    assert result.models_solved > 0
    assert (result.solver, result.notes) == ("glpk", ())
    assert solve(day, settings.replace(iteration_limit=10)).models_solved == 0


@pytest.mark.parametrize("solver", ["glpk", "highs"])
def test_a_named_solver_proves_with_the_compact_model_what_the_prices_cannot(solver):
    settings = Settings(timezone=TIMEZONE, slot_min=15, gap=0, solver=solver)
    result = solve(generate(12, 3, 1, seed=5), settings)
    assert (result.status, result.solver) == ("optimal", solver)
    assert result.bound_from in ("relaxation", "integer model")
    assert result.models_solved > 0
