"""Branch and price never bounds below the optimum, and closes gaps that the prices leave."""

import math
from itertools import islice

import pytest

from benchmarks.generate import TIMEZONE, generate
from dax_model import Settings, check, solve
from dax_model.bounds.branch_and_price import BranchAndPrice
from dax_model.bounds.lagrangian import Lagrangian
from dax_model.instance import Instance
from dax_model.instance.line_assignment import with_lines
from dax_model.mip.formulations.compact import CompactModel
from dax_model.search.from_instance import make_data
from tests.dax_model.exact import by_model
from tests.dax_model.random_problems import fleet_case, random_case, with_extreme_weights, with_ranks


def branch_to_the_end(instance, held=()):
    """The least bound, and the whole solutions. With no plan to beat, no branch is cut off."""
    found = []
    tree = BranchAndPrice(instance, make_data(instance), held, lambda: -math.inf, found.append)
    return min(tree.bound for _ in islice(tree.improve(), 200)), found


@pytest.mark.parametrize("seed", range(30))
def test_no_bound_is_below_the_optimum(seed):
    case = (fleet_case if seed % 2 else random_case)(seed, loads=10, drivers=3, span=150)
    problem, settings = (case, with_ranks(*case), with_extreme_weights(*case))[seed % 3]
    instance = Instance(problem, settings)
    best = instance.placements(by_model(problem, settings, CompactModel))
    bound, _ = branch_to_the_end(instance, instance.ranks_reached(best))
    assert bound >= instance.objective(best) - instance.values.tolerance


def test_it_finds_and_proves_the_optimum_where_the_prices_leave_a_gap():
    problem, settings = generate(12, 3, 1, seed=5), Settings(timezone=TIMEZONE, slot_min=15, gap=0)
    instance = Instance(problem, settings)
    optimum = instance.objective(instance.placements(by_model(problem, settings, CompactModel)))
    prices = Lagrangian(instance, make_data(instance), ())
    list(prices.improve())
    bound, found = branch_to_the_end(instance)
    plan = with_lines(instance, found[-1])

    assert prices.bound > 1.005 * optimum
    assert bound == instance.objective(plan) == optimum
    assert check(problem, instance.trips(plan), settings) == []

    result = solve(problem, settings.replace(cores=2))
    assert (result.status, result.objective, result.bound_from) == ("optimal", optimum, "branch and price")
