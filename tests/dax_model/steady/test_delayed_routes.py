"""The bound that counts the delays which a driver's trips hand on."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.generate import TIMEZONE, generate
from dax_model import Customer, Settings, Shift, check, forecast, shared_trip, solve
from dax_model.bounds.delayed_routes.bound import DelayedRoutes
from dax_model.bounds.delayed_routes.delay_classes import DelayClasses, Resolution
from dax_model.instance import Instance
from dax_model.problem.blocks import as_blocks
from dax_model.search.from_instance import make_data
from dax_model.simulation.own_values import own_values
from tests.dax_model.tiny import load, problem, trip

STEADY = Settings(steady=True, timezone=TIMEZONE)


@pytest.mark.parametrize(("deviation_min", "slot_min"), [(20, 5), (3, 15), (40, 1)])
def test_a_class_is_never_longer_than_what_it_stands_in_for(deviation_min, slot_min):
    classes, random = DelayClasses(deviation_min, slot_min, Resolution(12, 20)), np.random.default_rng(0)
    samples = deviation_min * (random.lognormal(0, 0.2, (30, 2000)) * 5 - random.uniform(4, 6, (30, 1)))
    delays = np.mean(samples.clip(0)[:, :, None] >= classes.minutes, axis=1)
    chosen = classes.at_least[classes.standing_in_for(delays)]
    assert (chosen <= delays + 1e-6).all()
    assert chosen[:, 1:].sum() > 0.75 * delays[:, 1:].sum()

    after_idling = classes.at_least[classes.after_idle_slot]
    assert (after_idling[:, 1:-slot_min] <= classes.at_least[:, 1 + slot_min :] + 1e-6).all()


@pytest.mark.parametrize(
    ("starts", "shift", "changed"),
    [
        ((0, 120, 240), Shift("D1", 0, 360), {}),
        ((0, 130, 260), Shift("D1", 0, 393, weight=2), {"late_cost": 0.5, "overtime_cost": 3}),
        ((0, 120, 270), Shift("D1", 0, 390, break_min=30), {}),
        ((0, 120), Shift("D1", 0, 270, break_min=30), {"break_window_hours": (3, 4)}),
    ],
)
def test_the_bound_of_one_route_is_just_above_what_it_keeps(starts, shift, changed):
    loads = [load(f"at {at}", 120, drive=40, starts=(at, at + 25)) for at in starts]
    plant, settings = problem(loads, [shift]), STEADY.replace(**changed)
    route = [trip(one, at) for one, at in zip(loads, starts, strict=True)]
    assert_bound_is_just_above(plant, route, settings)


@pytest.mark.parametrize(("weight", "gate_rule"), [(1, "arrival"), (3, "unloaded")])
def test_so_it_is_with_shared_trips(weight, gate_rule):
    # Each trip is at `near` after 30 minutes and at `far` after 70, and back after 120.
    settings = STEADY.replace(combine_loads=True, max_stops=2, truck_capacity=24, gate_rule=gate_rule)
    customers, legs = [Customer("near", spread=0.4)], {("near", "far"): 25}
    plant = problem([], [Shift("D1", 0, 370, weight=weight)], customers=customers, legs=legs)
    trips = []
    for at in (0, 120, 240):
        near = load(f"near {at}", 65, drive=20, customer="near", quantity=8, starts=(at, at + 30))
        far = load(f"far {at}", 90, drive=30, customer="far", quantity=8, priority=4, gate_close=at + 105)
        trips += shared_trip(plant, [near, far], "D1", "L1", at, settings)
    route = as_blocks(plant, trips, settings)
    assert_bound_is_just_above(replace(plant, loads=[one.load for one in route]), route, settings)


def assert_bound_is_just_above(plant, route, settings):
    assert check(plant, route, settings) == []
    instance = Instance(plant, settings)
    instance.values = own_values(instance)
    routes = DelayedRoutes(instance, make_data(instance), held=[0] * len(instance.ranks))
    list(routes.improve(math.inf, 20, is_repeatable=True))

    kept = 2 * forecast(plant, route, settings).expected_kept_min
    alone = instance.objective(instance.placements(route))
    assert kept < routes.bound < kept + 0.5 * (alone - kept)


@pytest.mark.parametrize("seed", range(3))
def test_a_small_overloaded_day_is_proven_within_a_few_per_cent(seed):
    plant = generate(24, 4, 2, seed=seed, gate_hours=(2, 6))
    plant = replace(plant, shifts=[replace(shift, break_min=30 * (seed % 2)) for shift in plant.shifts])
    result = solve(plant, STEADY.replace(iteration_limit=3000))
    assert (result.bound_from, result.notes) == ("delayed routes", ())
    assert 0 < result.gap < 0.03
