"""`solve` as a library user calls it: proofs, ties, general weights, pins and replanning."""

from dataclasses import replace

import pytest

from dax_model import InputError, Pin, Settings, Shift, check, solve
from tests.dax_model.exact import MODELS, by_model, rank
from tests.dax_model.random_problems import random_case
from tests.dax_model.tiny import MEDICAL, NATURAL, drivers, line, load, names, problem, trip

pytestmark = pytest.mark.usefixtures("one_solver_process")

EXACT = Settings(slot_min=10, gap=0, time_limit_s=20)
both_models = pytest.mark.parametrize(
    "settings", [EXACT, EXACT.replace(model="reference")], ids=lambda s: s.model
)


@pytest.mark.parametrize("solver", ["glpk", "highs", "appsi_highs"])
def test_the_integer_model_proves_what_no_relaxation_can(solver):
    # Half of A and a whole B would fill the shift, but A and B together do not fit.
    result = solve(
        problem([load("A", 60), load("B", 40), load("C", 70)], drivers(1, 90)), EXACT.replace(solver=solver)
    )
    assert (names(result.trips), result.status, result.gap, result.bound) == (["C"], "optimal", 0, 140)
    assert (result.solver, result.notes) == (solver, ())


def test_one_large_priority_hides_no_load():
    # All 15 loads fit, and fill the six shifts to the minute.
    minutes = [30, 40, 50, 70, 85, 125, 190, 220, 220, 225, 240, 255, 285, 365]
    loads = [load(f"O{number}", trip_min, loading=0) for number, trip_min in enumerate(minutes)]
    loads.append(load("large", 480, loading=0, priority=999_999.999))
    case, everything = problem(loads, drivers(6, 480), [line(capacity=9)]), 2 * 2_400 + 1_000_000.999 * 480

    for steps in (1, 100, 20_000):
        result = solve(case, Settings(gap=0, iteration_limit=steps))
        assert result.bound == pytest.approx(everything, abs=0.01)
        assert (result.status == "optimal") == (len(result.trips) == 15)


def test_a_large_priority_does_not_keep_the_best_plan_from_being_proven():
    loads = [load("large", 120, priority=1_000_000), *(load(name, 70) for name in "ABC")]
    result = solve(problem(loads, [Shift("D1", 0, 240), Shift("D2", 0, 100)]), Settings(gap=0))
    assert (result.status, result.bound) == ("optimal", 1_000_001 * 120 + 280)


@pytest.mark.parametrize("seed", [1_000, 1_001, 1_002, 1_003])
@both_models
def test_the_whole_method_proves_the_optimum(settings, seed):
    case, rules = random_case(seed, loads=12, drivers=3, span=200)
    result = solve(case, rules.replace(model=settings.model, time_limit_s=20))
    assert rank(case, result.trips, rules) == rank(case, by_model(case, rules, MODELS[1]), rules)
    assert (result.status, result.notes) == ("optimal", ())
    assert all(type(one.load_start) is int for one in result.trips)


@both_models
def test_among_equal_plans_more_loads_win_and_then_sooner_gates(settings):
    loads = [
        load("long", 120, gate_close=20),
        *(load(f"G{close}", gate_close=close) for close in (300, 200, 400)),
    ]
    assert names(solve(problem(loads, drivers(1, 120)), settings).trips) == ["G200", "G300"]


@both_models
def test_the_loads_of_an_order_go_out_by_their_numbers(settings):
    result = solve(problem([load("A", load_no=number) for number in range(1, 7)]), settings)
    assert [one.load.load_no for one in result.trips] == [1, 2, 3, 4]


def test_any_f_and_g():
    # f pays 3 a minute from 60 on and g pays 2 on L2, so A runs 60-115 on L2: (3 + 2) * 55.
    result = solve(
        problem([load("A", 55)], drivers(1, 120), [line(), line("L2")]),
        EXACT,
        f=lambda driver_id, minute: 3 if minute >= 60 else 1,
        g=lambda one, driver_id, start, line_id: 2 if line_id == "L2" else 1,
    )
    assert result.trips == (trip(load("A", 55), 60, on="L2"),)
    assert (result.objective, result.status) == (275, "optimal")


def test_a_trip_that_loses_value_stays_home():
    result = solve(problem([load("A"), load("B")]), EXACT, g=lambda one, *_: -5 if one.order_id == "A" else 1)
    assert (names(result.trips), result.objective) == (["B"], 120)


def test_weights_must_be_numbers():
    with pytest.raises(InputError, match="finite"):
        solve(problem([load("A")]), f=lambda *_: float("nan"))


@both_models
@pytest.mark.parametrize(
    "empty",
    [problem([]), problem([load("A")], shifts=[]), problem([load("A")], lines=[]), problem([load("A", 999)])],
)
def test_nothing_to_plan_is_optimal(settings, empty):
    result = solve(empty, settings)
    assert (result.trips, result.status, result.objective, result.bound, result.gap) == (
        (),
        "optimal",
        0,
        0,
        0,
    )


@both_models
def test_of_two_pins_that_clash_one_holds(settings):
    pins = [Pin("A", 1, "D1", "L1", 0), Pin("B", 1, "D1", "L1", 30)]
    result = solve(problem([load("A"), load("B", 70), load("C")], pins=pins), settings)
    assert (names(result.trips), result.status) == (["B", "C"], "optimal")


@both_models
def test_a_pinned_natural_load_gets_a_regular_one_before_it(settings):
    loads = [load("N", kind=NATURAL), load("M", 60, MEDICAL), load("R", 20)]
    case = problem(loads, drivers(1, 120), [line(last=MEDICAL)], pins=[Pin("N", 1, "D1", "L1", 60)])
    assert names(solve(case, settings).trips) == ["N", "R"]


@pytest.mark.parametrize("with_the_rest", [False, True])
def test_a_plan_pinned_whole_comes_back_without_a_solver(with_the_rest):
    case, settings = random_case(7, loads=40, drivers=4, span=300, pins=False)
    plan = solve(case, settings.replace(iteration_limit=100)).trips
    pins = [Pin(*one.load.key, one.driver_id, one.line_id, one.load_start) for one in plan]
    loads = case.loads if with_the_rest else [one.load for one in plan]

    result = solve(replace(case, loads=loads, pins=pins), settings)

    assert (result.trips, result.status, result.solver, result.plan_from) == (
        plan,
        "optimal",
        "search",
        "pins",
    )


@both_models
@pytest.mark.parametrize(("penalty", "moves"), [(39, True), (40, False)])
def test_a_trip_moves_only_for_a_gain_above_the_penalty(settings, penalty, moves):
    # The rush order fits only if A gives way, which gains 40 busy minutes.
    old = trip(load("A"), 0)
    case = problem([old.load, load("rush", 40, starts=0)], drivers(1, 100))
    result = solve(case, settings.replace(change_penalty_min=penalty), previous=[old])
    assert names(result.trips) == (["A", "rush"] if moves else ["A"])
    assert (old in result.trips) != moves
    assert (result.status == "optimal", result.bound) == (moves, 200)


def test_replanning_moves_what_a_rule_demands_and_nothing_else():
    stays, orphan = trip(load("A"), 70), trip(load("B"), 0, "D2")
    case = problem([stays.load, orphan.load])
    result = solve(case, EXACT.replace(change_penalty_min=0), previous=[stays, orphan])
    assert result.trips == (trip(orphan.load, 0), stays)


@pytest.mark.parametrize("seed", range(20))
def test_replanning_after_a_random_loss_is_valid(seed):
    case, settings = random_case(seed, loads=30, drivers=5, span=300)
    settings = settings.replace(iteration_limit=1_000)
    old = solve(case, settings).trips
    case = replace(case, shifts=case.shifts[1:], lines=[replace(one, capacity=1) for one in case.lines])
    result = solve(case, settings, previous=old)
    afresh = solve(case, settings)
    assert result.notes == ()
    assert check(case, result.trips, settings) == []
    # Keeping a trip may cost its penalty, at 2 a minute.
    kept = len(set(old) & set(result.trips))
    assert result.trips
    assert result.objective + kept * 2 * settings.change_penalty_min >= 0.95 * afresh.objective


def test_a_mistyped_year_is_refused_at_once():
    far = 180 * 365 * 24 * 60
    with pytest.raises(InputError, match=r"2149.*slots"):
        solve(problem([load("A")], [Shift("D1", 0, 240), Shift("D2", far, far + 240)]))
    assert names(solve(problem([load("A", gate_close=far)])).trips) == ["A"]


def test_too_many_trips_for_a_table_of_f_and_g_are_refused():
    case = problem([load(f"O{number}") for number in range(200)], drivers(60, end=600))
    with pytest.raises(InputError, match="1,308,000 variables"):
        solve(case, f=lambda *_: 1)
