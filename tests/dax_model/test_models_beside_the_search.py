"""The exchange model, the count of solved models, and the solver's process from one solve to the next."""

from time import time

import psutil
import pytest

from benchmarks.generate import TIMEZONE, generate
from dax_model import Settings, Shift, check, solve
from dax_model.instance import Instance
from dax_model.mip.formulations.exchange import ExchangeModel
from dax_model.mip.solvers import sharing_a_solver_process
from dax_model.mip.solvers.messages import Done, Exchange, Found, Job, Solved
from dax_model.mip.solvers.process import solver_process
from tests.dax_model.exact import maximise
from tests.dax_model.random_problems import fleet_case, random_case
from tests.dax_model.tiny import line, load, names, problem, trip


def a_chain_of_two():
    """D1 has an hour and D2 the 70 minutes after it. C fits only with D2, and B with either."""
    loads = [load("A", 50), load("B", 60), load("C", 70)]

    shifts = [Shift("D1", 0, 60), Shift("D2", 60, 130)]
    instance = Instance(problem(loads, shifts, [line()]), Settings())
    return instance, instance.placements([trip(loads[0], 0), trip(loads[1], 60, "D2")])


def test_the_exchange_model_moves_one_load_to_let_a_better_one_in():
    instance, plan = a_chain_of_two()
    form = ExchangeModel(instance, plan, freed=plan)
    assert maximise(form.model, form.value).bound == 2 * (70 - 50)
    assert names(instance.trips(form.read_plan())) == ["B", "C"]


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.sample(16)
def test_whatever_the_exchange_model_chooses_is_valid(seed):
    """It is asked for as many changes as it can make."""
    case, settings = (fleet_case if seed % 2 else random_case)(seed, loads=40, drivers=5, span=300)
    instance = Instance(case, settings)
    plan = instance.placements(solve(case, settings.replace(iteration_limit=20)).trips)
    form, old = ExchangeModel(instance, plan, plan[seed % 3 :]), {(at.load, at.slot) for at in plan}
    maximise(form.model, sum(x for i, t, x in form.starts() if (i, t) not in old))
    assert len(form.read_plan()) == len(plan)
    assert check(case, instance.trips(form.read_plan()), settings) == []


@pytest.mark.parametrize("steady", [False, True])
@pytest.mark.sample(1)
def test_a_day_too_large_for_the_compact_model_solves_a_model(steady):
    day = generate(300, 75, 6, seed=1)
    settings = Settings(timezone=TIMEZONE, gap=0, time_limit_s=4 if steady else 1, steady=steady)
    with sharing_a_solver_process():
        instance, plan = a_chain_of_two()
        reports_of(Job(instance, "highs", time() + 60, exchange=Exchange(plan, plan)))  # Now it has started.
        result = solve(day, settings)
    assert result.models_solved > 0
    assert (result.solver, result.notes) == ("glpk", ())
    assert solve(day, settings.replace(iteration_limit=10)).models_solved == 0


def reports_of(job):
    with solver_process() as process:
        process.start(job)
        reports = []
        while process.job:
            reports.append(type(process.receive(wait_s=60)))
        return reports


def test_a_shared_process_forgets_a_job_that_was_given_up_and_ends_with_the_sharing():
    instance, plan = a_chain_of_two()
    job, before = (
        Job(instance, "glpk", time() + 60, exchange=Exchange(plan, plan)),
        psutil.Process().children(),
    )
    with sharing_a_solver_process():
        with solver_process() as process:
            process.start(job)
        [child] = set(psutil.Process().children()) - set(before)
        assert reports_of(job) == [Found, Solved, Done]
        assert set(psutil.Process().children()) - set(before) == {child}
    assert not child.is_running()


@pytest.mark.parametrize("solver", ["glpk", "highs"])
def test_a_named_solver_proves_with_the_compact_model_what_the_prices_cannot(solver):
    settings = Settings(timezone=TIMEZONE, slot_min=15, gap=0, solver=solver)
    result = solve(generate(12, 3, 1, seed=5), settings)
    assert (result.status, result.solver) == ("optimal", solver)
    assert result.bound_from in ("relaxation", "integer model")
    assert result.models_solved > 0
