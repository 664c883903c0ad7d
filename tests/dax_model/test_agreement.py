"""On random problems, brute force, both models and the search agree, and every bound is a true one."""

import random
from dataclasses import replace

import pytest

from dax_model import check, solve
from dax_model.bounds.lagrangian import Lagrangian
from dax_model.instance import Instance
from dax_model.mip.formulations.base import rows
from dax_model.mip.formulations.compact import CompactModel
from dax_model.search.arrays import make_data
from tests.dax_model.exact import MODELS, brute_force, by_model, lone_trips, maximise, rank
from tests.dax_model.random_problems import random_case


def cheap_bounds(problem, settings, pins_held):
    instance = Instance(problem, settings)
    yield instance.simple_bound()
    if not instance.loads:
        return
    for all_pins_hold in {False, pins_held == sum(pin is not None for pin in instance.pins)}:
        pricing = Lagrangian(instance, make_data(instance), all_pins_hold)
        list(pricing.improve())
        yield instance.round_down(pricing.bound)
    form = CompactModel(instance)
    if pins_held:
        rows(form.model, "pins").add(form.pins_held >= pins_held)
    yield instance.round_down(maximise(form.model, form.value, relaxed=True).bound)


@pytest.mark.parametrize("seed", range(150))
def test_brute_force_both_models_and_the_search_agree(seed):
    problem, settings = random_case(seed)
    best = brute_force(problem, settings)

    backend = ("highs", "glpk_swig")[seed % 2]
    for formulation in MODELS:
        assert rank(problem, by_model(problem, settings, formulation, backend)) == best
    result = solve(problem, settings.replace(iteration_limit=3_000))
    assert check(problem, result.trips, settings) == []
    assert result.notes == ()
    assert rank(problem, result.trips) == best
    assert min(result.bound, *cheap_bounds(problem, settings, pins_held=best[0])) >= best[1] - 1e-5


@pytest.mark.parametrize("seed", range(1_000, 1_040))
def test_larger_problems_agree_and_no_bound_is_below_the_optimum(seed):
    problem, settings = random_case(seed, loads=14, drivers=3, span=200)
    best, other = (rank(problem, by_model(problem, settings, formulation)) for formulation in MODELS)
    result = solve(problem, settings.replace(iteration_limit=5_000))

    assert best == other
    assert result.notes == ()
    assert rank(problem, result.trips) <= best
    assert min(cheap_bounds(problem, settings, pins_held=best[0])) >= best[1] - 1e-5
    assert result.status != "optimal" or rank(problem, result.trips) == best


@pytest.mark.parametrize("seed", range(2_000, 2_040))
def test_no_load_is_left_out_while_it_fits(seed):
    problem, settings = random_case(seed, loads=30, drivers=5, span=300)
    result = solve(problem, settings.replace(iteration_limit=1))

    assert result.notes == ()
    for load in set(problem.loads) - {trip.load for trip in result.trips}:
        assert all(
            check(problem, [*result.trips, trip], settings) for trip in lone_trips(problem, settings, load)
        )


@pytest.mark.parametrize("seed", range(3_000, 3_010))
def test_the_same_seed_and_iteration_limit_give_the_same_plan_in_any_order(seed):
    problem, settings = random_case(seed, loads=40, drivers=5, span=300)
    settings = settings.replace(iteration_limit=2_000)
    parts = ("loads", "shifts", "lines", "customers", "pins")
    shuffled = {
        part: random.Random(seed).sample(getattr(problem, part), len(getattr(problem, part)))
        for part in parts
    }

    first, second = solve(problem, settings), solve(replace(problem, **shuffled), settings.replace(cores=1))

    assert first.trips
    assert replace(first, seconds=0) == replace(second, seconds=0)
