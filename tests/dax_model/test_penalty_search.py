"""The penalty search keeps each shift's own rules at all times, and resolves its conflicts."""

import random
from dataclasses import replace

import pytest

from benchmarks.generate import TIMEZONE, generate
from dax_model import Line, Load, LoadType, Problem, Settings, Shift, check
from dax_model.bounds.lagrangian import Lagrangian
from dax_model.instance import Instance
from dax_model.instance.line_assignment import with_lines
from dax_model.penalty.arrays import LEAST_PENALTY
from dax_model.penalty.from_instance import make_routes
from dax_model.penalty.rounds import take_rounds
from dax_model.penalty.search import best_trips
from dax_model.search.chain import Chain
from dax_model.search.from_instance import make_data
from dax_model.solving.incumbent import Incumbent
from dax_model.solving.method import Stage
from dax_model.solving.methods.compact_model import Compact
from dax_model.solving.methods.penalties import Penalties, trial_seconds
from dax_model.solving.methods.search import Search
from dax_model.solving.methods.windows import Windows
from dax_model.solving.solve import solve_without
from tests.dax_model.random_problems import fleet_case, random_case, with_extreme_weights


def search(instance, rounds, ranked=()):
    """The best trips, and the search's estimate of their value."""
    data = make_data(instance)
    list(Lagrangian(instance, data, instance.ranks_reached(ranked)).improve())
    routes = make_routes(instance, data, ranked, seed=0)
    routes.totals["penalty"] = LEAST_PENALTY
    take_rounds(data, routes, rounds, len(instance.shifts), 1.0015)
    return best_trips(routes), routes.totals["best_value"][0]


@pytest.mark.parametrize("seed", range(40))
def test_each_route_is_valid_on_a_line_of_its_own(seed):
    case = (fleet_case if seed % 4 else random_case)(seed, loads=12, drivers=3, span=240, pins=False)
    problem, settings = with_extreme_weights(*case) if seed % 5 == 0 else case
    own_lines = [Line(f"L{number}", last_load_type=LoadType.REGULAR) for number in range(12)]
    problem = replace(problem, lines=own_lines)
    if settings.natural_rule == "adjacent":  # The search leaves this rule to the plain search.
        settings = settings.replace(natural_rule="not_after_medical")
    instance = Instance(problem, settings)
    trips, _ = search(instance, rounds=50)

    assert trips
    for shift in {at.shift for at in trips}:
        route = [at._replace(line=at.load) for at in trips if at.shift == shift]
        assert check(problem, instance.trips(route), settings) == []


def full_line(seed):
    """A day made from a plan in which the one line never stands and no driver waits.

    Each natural load comes right after a regular one, and each gate is open for two hours.
    """
    rng = random.Random(seed)
    starts, types = [0], [LoadType.REGULAR]
    for _ in range(45):
        starts.append(starts[-1] + rng.choice((10, 15, 20, 25)))
        types.append(rng.choice(list(LoadType)[: 3 if types[-1] == LoadType.REGULAR else 2]))
    loads = []
    for number, start in enumerate(starts[:36]):
        loading, trip = starts[number + 1] - start, starts[number + 9] - start
        opens = start + loading + 30 - rng.randrange(120)
        loads.append(
            Load(f"A{number}", "C", types[number], loading, 30, trip - loading - 60, opens, opens + 120)
        )
    shifts = [Shift(f"D{number}", starts[number], starts[number + 36]) for number in range(9)]
    return Problem(loads, shifts, [Line("L", last_load_type=LoadType.REGULAR)])


@pytest.mark.parametrize("seed", range(3))
def test_it_fills_a_line_that_has_no_minute_to_spare(seed):
    problem, settings = full_line(seed), Settings()
    instance = Instance(problem, settings)
    trips, estimate = search(instance, rounds=6_000)
    plan = with_lines(instance, trips)

    assert check(problem, instance.trips(plan), settings) == []
    assert instance.objective(plan) == 2 * problem.paid_min == pytest.approx(estimate)


@pytest.mark.parametrize("seed", [133, 257, 305])
def test_it_sends_every_load_on_a_day_when_all_just_fit(seed):
    problem, settings = generate(120, 31, 4, seed=seed), Settings(timezone=TIMEZONE)
    instance = Instance(problem, settings)
    trips = instance.trips(with_lines(instance, search(instance, rounds=2_000)[0]))

    assert check(problem, trips, settings) == []
    assert len(trips) == len(problem.loads)


def test_it_keeps_the_ranks_of_the_plan_that_it_is_given():
    problem, settings = generate(60, 16, 1, seed=3), Settings(timezone=TIMEZONE)
    shortest = sorted(problem.loads, key=lambda load: load.trip_min)[:6]  # These are least worth their line.
    urgency = dict(zip(shortest, ["must", "must", "rush"] * 2, strict=True))
    loads = [replace(load, urgency=urgency.get(load, "normal")) for load in problem.loads]
    instance = Instance(replace(problem, loads=loads), settings)
    chain = Chain(instance, make_data(instance), seed=0)
    chain.construct()
    chain.advance(2_000, 1.0)
    plan = with_lines(instance, search(instance, rounds=4_000, ranked=chain.best)[0])

    assert check(instance.problem, instance.trips(plan), settings) == []
    assert instance.ranks_reached(plan) >= instance.ranks_reached(chain.best)
    assert instance.objective(plan) > instance.objective(chain.best)


@pytest.mark.parametrize("cores", [1, 2])
def test_solve_takes_its_plan(cores):
    problem = generate(120, 32, 2, seed=2)
    settings = Settings(timezone=TIMEZONE, gap=0.02, time_limit_s=30, cores=cores)
    result = solve_without([Search, Compact, Windows], problem, settings)
    assert (result.status, result.notes) == ("within_gap", ())


def test_a_short_time_goes_to_it_only_where_the_lines_are_one_pool():
    problem, settings = generate(40, 10, 2, seed=1), Settings(timezone=TIMEZONE)
    by_type = replace(problem, lines=(problem.lines[0], replace(problem.lines[1], load_types=("regular",))))
    assert trial_seconds(Instance(problem, settings), 0.5) == 0.5
    assert trial_seconds(Instance(by_type, settings), 0.5) == 0
    assert trial_seconds(Instance(by_type, settings), 10) == 3
    for goal, takes in [("busy_time", True), ("loads", False)]:
        assert Penalties.takes(Stage(Incumbent(Instance(problem, settings.replace(goal=goal))), 0)) == takes
