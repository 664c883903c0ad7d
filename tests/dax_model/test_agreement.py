"""On random problems, brute force, both models and the search agree, and every bound is a true one."""

import random
from dataclasses import replace
from time import monotonic

import numpy as np
import pyomo.core as pyo
import pytest

from dax_model import check, solve
from dax_model.bounds.lagrangian import Lagrangian
from dax_model.bounds.simple import simple_bound
from dax_model.instance import Instance
from dax_model.mip.formulations.base import rows
from dax_model.mip.formulations.compact import CompactModel
from dax_model.problem.costs import total_cost
from dax_model.search.chain import Chain
from dax_model.search.from_instance import make_data
from dax_model.solving.incumbent import Incumbent
from dax_model.solving.method import Stage
from dax_model.solving.methods.compact_model import Compact
from dax_model.solving.methods.whole_model import WholeModel
from tests.dax_model.exact import MODELS, brute_force, by_model, lone_trips, maximise, rank
from tests.dax_model.random_problems import (
    cost_case,
    fleet_case,
    random_case,
    with_costs,
    with_extreme_weights,
    with_ranks,
)

pytestmark = pytest.mark.usefixtures("one_solver_process")


def cheap_bounds(instance, held):
    """Each bound on the plans that reach these ranks, rounded as `solve` rounds it."""
    yield instance.values.round_down(simple_bound(instance))
    if not instance.loads:
        return
    for ranks in {held, (-np.inf,) * len(held)}:
        lagrangian = Lagrangian(instance, make_data(instance), ranks)
        list(lagrangian.improve())
        yield instance.values.round_down(lagrangian.bound)
    form = CompactModel(instance)
    for reached, least in zip(map(form.rank, instance.ranks), held, strict=True):
        if not pyo.is_constant(reached):
            rows(form.model, "ranks").add(reached >= least)
    relaxed = maximise(form.model, form.value, relaxed=True).bound
    yield instance.values.round_down(relaxed + instance.values.rounding_error)


def least_bound(problem, settings, best_trips):
    instance = Instance(problem, settings)
    return min(cheap_bounds(instance, instance.ranks_reached(instance.placements(best_trips))))


@pytest.mark.parametrize("seed", range(350))
@pytest.mark.sample(90)
def test_brute_force_both_models_and_the_search_agree(seed):
    """The later seeds mix all eleven rules, and the last plan for the least cost."""
    case = random_case(seed) if seed < 150 else fleet_case(seed, span=100)
    problem, settings = cost_case(seed) if seed >= 230 else case if seed % 3 else with_ranks(*case)
    best = brute_force(problem, settings)

    backend = ("highs", "glpk_swig")[seed % 2]
    for formulation in MODELS:
        assert rank(problem, by_model(problem, settings, formulation, backend), settings) == best
    result = solve(problem, settings.replace(iteration_limit=30_000 if seed >= 230 else 3_000))
    assert check(problem, result.trips, settings) == []
    assert result.notes == ()
    assert rank(problem, result.trips, settings) == best
    assert min(result.bound, least_bound(problem, settings, result.trips)) >= best[-1] - 1e-4


@pytest.mark.parametrize("seed", range(1_000, 1_040))
@pytest.mark.sample(12)
def test_larger_problems_agree_and_no_bound_is_below_the_optimum(seed):
    problem, settings = random_case(seed, loads=14, drivers=3, span=200)
    if seed % 3 == 0:
        problem, settings = with_ranks(problem, settings)
    plans = [by_model(problem, settings, formulation) for formulation in MODELS]
    best, other = (rank(problem, trips, settings) for trips in plans)
    result = solve(problem, settings.replace(iteration_limit=5_000))
    found = rank(problem, result.trips, settings)

    assert best == other
    assert result.notes == ()
    assert found[:-1] == best[:-1]
    assert 0.95 * best[-1] <= found[-1] <= best[-1]
    assert least_bound(problem, settings, plans[0]) >= best[-1] - 1e-4
    assert result.status != "optimal" or found == best


@pytest.mark.parametrize("seed", range(6_000, 6_240))
@pytest.mark.sample(35)
def test_brute_force_holds_each_method_as_users_run_it(seed):
    """On two cores and by the clock. Every third case has the reference model alone."""
    case = random_case(seed) if seed % 2 else fleet_case(seed, span=100)
    problem, settings = case if seed % 5 < 3 else with_ranks(*case)
    if seed >= 6_120:
        problem, settings = with_costs(problem, settings)
    best = brute_force(problem, settings)
    result = solve(problem, settings.replace(cores=2, model="compact" if seed % 3 else "reference"))

    assert check(problem, result.trips, settings) == []
    assert (result.status, result.ranks_proven, result.notes) == ("optimal", True, ())
    assert rank(problem, result.trips, settings) == best
    assert result.bound == pytest.approx(best[-1], abs=1e-3)
    if settings.goal == "cost":
        assert (result.quantity, -result.cost, -result.cost_bound) == pytest.approx(
            (*best[-2:], best[-1]), abs=1e-3
        )
        assert total_cost(problem, result.trips, settings) == pytest.approx(result.cost)


@pytest.mark.parametrize("seed", range(4_000, 4_060))
def test_no_proof_is_false_with_extreme_weights(seed):
    """The solver starts from the best plan less its least trip, which is the easiest to mistake for it."""
    problem, settings = with_extreme_weights(*random_case(seed, pins=False))
    best = brute_force(problem, settings)[-1]
    searched = solve(problem, settings.replace(iteration_limit=500))
    instance = Instance(problem, settings.replace(solver=("glpk", "highs")[seed // 2 % 2]))
    incumbent = Incumbent(instance)
    if instance.loads:
        incumbent.offer(
            sorted(instance.placements(searched.trips), key=lambda at: instance.objective([at]))[1:], "search"
        )
        incumbent.notes.clear()  # Without that trip, a natural load may be unsafe.
        stage = Stage(incumbent, monotonic() + 60)
        list(stage.steps(WholeModel if seed % 5 == 0 else Compact, stage.deadline))

    for result in (searched, incumbent.result(started=0)):
        assert result.notes == ()
        assert result.bound >= best - 2e-4
        assert result.objective >= best - 2e-4 or result.status == "feasible"
    assert incumbent.result(started=0).bound <= best + 1e-6 * simple_bound(instance) + 1e-4


@pytest.mark.parametrize("seed", range(5_000, 5_015))
def test_every_method_reads_the_values_of_the_instance(seed):
    """Values differ by start, some are negative, and a return in the last 40 minutes of a shift costs."""
    problem, settings = random_case(seed, loads=7, pins=False)
    instance, rng = Instance(problem, settings), np.random.default_rng(seed)
    instance.values = replace(
        instance.values,
        at_start=[values * rng.uniform(-0.3, 1, len(values)) for values in instance.values.at_start],
        end_curve=rng.integers(2, size=len(instance.loads)),
        end_cost=rng.uniform(0, 30, (2, 40)),
        step=0.0,
    )
    optima = []
    for formulation in MODELS:
        form = formulation(instance)
        optima.append(maximise(form.model, form.value).bound)
        assert instance.objective(form.read_plan()) == pytest.approx(optima[-1], abs=1e-5)
    found = []
    for start in range(4):
        chain = Chain(instance, make_data(instance), seed=start)
        chain.advance(2_000, temperature_min=10)
        found.append(instance.objective(chain.best))
        assert chain.best_totals[1] == pytest.approx(found[-1])

    assert optima[0] == pytest.approx(optima[1]) == pytest.approx(max(found))
    assert min(cheap_bounds(instance, ())) >= optima[0] - 1e-6


@pytest.mark.parametrize("seed", range(2_000, 2_070))
@pytest.mark.sample(9)
def test_no_load_is_left_out_while_it_fits(seed):
    make = random_case if seed < 2_040 else fleet_case if seed < 2_055 else cost_case
    problem, settings = make(seed, loads=30, drivers=5, span=300)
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
