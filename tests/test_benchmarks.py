"""The yardsticks are fair: they obey every rule, and CP-SAT can reach the true optimum."""

from dataclasses import replace

import pytest

from benchmarks.cp_sat import plans_by_cp_sat
from benchmarks.dispatch_rule import plan_by_rule
from benchmarks.generate import TIMEZONE, generate, write_plant
from benchmarks.generate_fleet import generate_fleet, plant_fleet
from benchmarks.routers import checked_trips, day_for_routers, routes_by_pyvrp, routes_by_vroom
from dax_model import Settings, check
from dax_model.instance import Instance
from dax_model.mip.formulations.compact import CompactModel
from dax_model.problem.events import Absence
from dax_model.problem.schedule import objective
from flows.inputs.plant import load_plant
from tests.dax_model.exact import by_model


@pytest.mark.parametrize("natural_rule", ["after_regular", "not_after_medical", "adjacent"])
@pytest.mark.parametrize("seed", range(3))
def test_cp_sat_reaches_the_optimum_and_the_rule_is_valid(seed, natural_rule):
    problem = generate(9, 3, 2, seed=seed, gate_hours=(1, 3), natural_share=0.4, everything=True)
    settings = Settings(timezone=TIMEZONE, slot_min=30, natural_rule=natural_rule)
    (*_, (_, best)), by_rule = plans_by_cp_sat(problem, settings), plan_by_rule(problem, settings)

    assert check(problem, best, settings) == check(problem, by_rule, settings) == []
    optimum = objective(problem, by_model(problem, settings, CompactModel))
    assert 0 < objective(problem, by_rule) <= objective(problem, best) == optimum


@pytest.mark.parametrize("router", [routes_by_pyvrp, routes_by_vroom])
def test_a_router_comes_close_to_the_optimum_of_a_tiny_day(router):
    problem, settings = day_for_routers(9, 2, seed=1), Settings(timezone=TIMEZONE, slot_min=30)
    instance = Instance(problem, settings)
    optimum = objective(problem, by_model(problem, settings, CompactModel))
    assert 0.9 * optimum <= objective(problem, checked_trips(instance, router(instance, 0.3))) <= optimum


@pytest.mark.parametrize(
    "problem",
    [generate(60, 10, 4, days=2, everything=True), generate_fleet(30, 4, 2), plant_fleet(3, 2).problem],
)
def test_a_generated_plant_reads_back_as_it_was(tmp_path, problem):
    shift = problem.shifts[0]
    problem = replace(problem, absences=(Absence(shift.start, shift.end, shift.driver_id, reason="sick"),))
    read = load_plant(write_plant(problem, tmp_path)).problem
    assert (read.loads, read.shifts, read.lines) == (problem.loads, problem.shifts, problem.lines)
    assert (read.trucks, read.absences) == (problem.trucks, problem.absences)
    assert all(read.customer_of(load) == problem.customer_of(load) for load in problem.loads)
