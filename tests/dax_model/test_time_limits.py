"""The alarm ends every long step and costs no truth, and what cannot be prepared in time is refused.

Nothing here is timed. A step that ignored the alarm would not end. `benchmarks/time_limits.py` has the clock.
"""

import math
import re
import time
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks.corners import (
    large_day,
    large_fleet,
    open_gates,
    with_bays,
    with_fixed_trips,
    with_last_chances,
)
from benchmarks.generate import TIMEZONE, generate
from dax_model import InputError, Pin, Settings, check, solve, warm_up
from dax_model.bounds.delayed_routes.bound import DelayedRoutes
from dax_model.bounds.lagrangian import Lagrangian
from dax_model.bounds.subgradient import adjust_prices
from dax_model.instance import Instance
from dax_model.instance.alarm import Alarm, grace_s
from dax_model.instance.size import RATES, Size
from dax_model.instance.starts import Starts
from dax_model.mip.solvers.choice import reference_variables
from dax_model.penalty.from_instance import make_routes
from dax_model.penalty.rounds import take_rounds
from dax_model.replanning import Horizon
from dax_model.replanning.time_share import settings_for
from dax_model.search.chain import Chain
from dax_model.search.from_instance import make_data
from dax_model.solving.fixed_trips import FreeProblem
from dax_model.solving.incumbent import Incumbent
from dax_model.solving.pinned import offer_pinned_plan
from dax_model.solving.solve import prepare
from dax_model.solving.stages import Stages
from dax_model.steady.chain import SteadyChain
from tests.dax_model.random_problems import random_case
from tests.dax_model.tiny import load, problem

ENDLESS = 10**15
DAY, SETTINGS = generate(30, 8, 2), Settings(timezone=TIMEZONE)


@contextmanager
def ringing_soon():
    warm_up()
    instance = Instance(DAY, SETTINGS)
    instance.alarm = Alarm(time.monotonic() + 0.05)
    with instance.alarm.watching():
        yield instance, make_data(instance)
    assert instance.alarm.is_late


def test_the_alarm_ends_each_search():
    with ringing_soon() as (instance, data):
        (chain := Chain(instance, data, seed=0)).advance(ENDLESS, temperature_min=1.0)
    assert check(DAY, instance.trips(chain.best), SETTINGS) == []
    with ringing_soon() as (instance, data):
        (steady := SteadyChain(instance, data, seed=0)).settle(ENDLESS)
    assert check(DAY, instance.trips(steady.plan), SETTINGS) == []
    with ringing_soon() as (instance, data):
        take_rounds(data, make_routes(instance, data, (), seed=0), 1, ENDLESS, 1.0)


def test_a_round_of_prices_that_is_cut_short_proves_nothing():
    with ringing_soon() as (instance, data):
        prices = Lagrangian(instance, data, ())
        bound = adjust_prices(data, prices._relaxation, np.inf, 0.01, 0.95, 0, ENDLESS)
    assert bound >= solve(DAY, SETTINGS.replace(iteration_limit=2_000)).objective
    routes = DelayedRoutes(instance, data, ())
    next(prices.improve()), next(routes.improve(math.inf, 1, is_repeatable=True))
    assert prices.bound == routes.bound == math.inf


def test_pins_prove_nothing_if_the_search_for_room_was_cut_short():
    instance = Instance(problem([load("A"), load("B")], pins=[Pin("A", 1, "D1", "L1", 0)]), Settings())
    instance.alarm.flags["is_overdue"] = True
    assert not offer_pinned_plan(incumbent := Incumbent(instance))
    assert (len(incumbent.trips), incumbent.status) == (1, "feasible")


def test_a_late_solve_keeps_its_time_for_the_search_and_does_not_look_for_room_beside_the_pins():
    full = problem([load("A"), load("B")], pins=[Pin("A", 1, "D1", "L1", 0)])
    full = replace(full, shifts=(replace(full.shifts[0], end=full.loads[0].trip_min),))
    instance = Instance(full, Settings())
    assert offer_pinned_plan(Incumbent(instance))
    instance.alarm = Alarm(time.monotonic())
    assert not offer_pinned_plan(Incumbent(instance))


@pytest.mark.parametrize("seed", range(8))
def test_a_solve_that_is_late_from_the_start_has_a_valid_plan_and_a_true_bound(seed):
    case, settings = random_case(seed, loads=20, drivers=4, span=400)
    settings = settings.replace(iteration_limit=1_000, steady=seed % 2 == 1)
    best = solve(case, settings)
    instance = prepare(FreeProblem(case, settings), settings)
    instance.alarm = Alarm(deadline=0)
    late = Stages().plan(instance, deadline=0).result(started=0)
    assert late.trips
    assert (check(case, late.trips, settings), late.notes) == ([], ())
    assert late.bound >= best.objective


def test_a_horizon_too_large_for_its_time_limit_is_refused_with_the_limit_that_it_needs():
    case, settings = open_gates(12_000, 1, 1, hours=3), Settings(time_limit_s=0.1)
    with pytest.raises(InputError, match=r"12,000 loads .* time limit of 0.1 s. It needs at least 1.2 s"):
        solve(case, settings)
    assert len(Starts(case, settings.replace(time_limit_s=1.2)).slots) == 12_000


def test_too_many_trips_for_general_weights_are_refused_before_any_is_weighed():
    with pytest.raises(InputError, match="trips for f and g"):
        solve(open_gates(100, 20, 1, hours=24), Settings(time_limit_s=1), f=lambda *_: 1 / 0)


@pytest.mark.parametrize("loads", [20_000, 125_000, 1_000_000])
def test_the_least_time_limit_and_its_grace_just_hold_the_work(loads):
    limit_s = Size(loads, 0, 0).least_time_limit_s(Settings())
    assert limit_s + grace_s(limit_s) == pytest.approx(loads / 6_500 + 0.3)


def fixed_trips_apart():
    day = with_fixed_trips(large_day())
    fixed = {trip.load.key for trip in day.fixed}
    return replace(day, loads=tuple(one for one in day.loads if one.key not in fixed))


@pytest.mark.parametrize(
    "day",
    [
        large_day,
        large_fleet,
        lambda: generate(5_000, 1_200, 150, everything=True),
        fixed_trips_apart,
    ],
)
def test_a_day_of_5000_loads_is_not_refused_at_the_least_share_of_a_run(day):
    problem, settings = day(), SETTINGS.replace(time_limit_s=20, run_time_limit_s=0.1, steady=True)
    progress = SimpleNamespace(settings=settings, stored=(), repair=None, range=SimpleNamespace(until=1))
    share, free = settings_for(progress, Horizon(0, 1), problem), FreeProblem(problem, settings).problem
    assert len(Starts(free, share).slots) > 4_500
    with pytest.raises(InputError, match="cannot be prepared"):
        Starts(free, share.replace(time_limit_s=share.time_limit_s - 0.3))


@pytest.mark.parametrize("with_more_work", [with_bays, with_last_chances, with_fixed_trips])
def test_gate_hours_stages_and_fixed_trips_count_toward_the_time_that_a_horizon_needs(with_more_work):
    day, settings = large_day(), SETTINGS.replace(time_limit_s=0.25)
    assert len(Starts(day, settings).slots) > 4_500
    with pytest.raises(InputError, match="cannot be prepared"):
        solve(with_more_work(day), settings)


def test_the_manual_has_each_rate():
    manual = (Path(__file__).parents[2] / "docs" / "inputs.md").read_text(encoding="utf-8")
    for noun, on_paper, steady, _ in RATES:
        row = f"| {noun} | {on_paper:,} | {steady:,} |"
        assert re.sub(" inf ", " ", row) in manual


@pytest.mark.parametrize("seed", range(5))
def test_the_variables_of_the_reference_model_are_counted_without_listing_them(seed):
    instance = Instance(*random_case(seed, loads=12, drivers=4, span=400))
    assert reference_variables(instance) == len(list(instance.options()))
