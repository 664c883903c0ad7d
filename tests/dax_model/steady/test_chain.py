"""The steady search's own account of a plan, which it keeps up by replaying only what each step delays."""

import math
import random
from dataclasses import replace
from itertools import combinations

import pytest

from benchmarks.generate import TIMEZONE, generate
from dax_model import Customer, Settings, Truck, check, forecast
from dax_model.instance import Instance
from dax_model.problem.blocks import as_loads, block_of, stops_of
from dax_model.search.from_instance import make_data
from dax_model.simulation.own_values import own_values
from dax_model.steady.chain import SteadyChain

SHARING = Settings(timezone=TIMEZONE, steady=True, combine_loads=True, max_stops=3, truck_capacity=24)


def with_fleet(plant):
    """Two drivers to a truck, breaks, cleanouts and flushes."""
    by_start = sorted(plant.shifts, key=lambda shift: shift.start)
    shifts = [replace(shift, truck_id=f"T{at % 6}", break_min=30) for at, shift in enumerate(by_start)]
    trucks = [Truck(f"T{at}", "regular", cleanout_min=20) for at in range(6)]
    return replace(plant, shifts=shifts, trucks=trucks, lines=[replace(q, flush_min=15) for q in plant.lines])


def with_blocks(plant):
    """Threes of loads share a trip, some of them a stop too. Each gate suits the trip, and is tight."""
    rng, blocks = random.Random(0), []
    names = [one.customer_id for one in plant.customers]
    plant = replace(
        plant,
        customers=[Customer(name, spread=rng.choice((None, 0.1, 0.4))) for name in names],
        legs={pair: rng.randint(5, 30) for pair in combinations(names, 2)},
        pins=(),
    )
    for first in plant.loads[::2]:
        start = rng.choice(plant.shifts).start + rng.randrange(0, 240, 5)
        loads = [
            replace(first, load_no=10 + n, customer_id=name, priority=rng.choice((1, 3)), ready_at=None)
            for n, name in enumerate(sorted(rng.choices(rng.sample(names, 3), k=3)))
        ]
        stops = stops_of(plant, loads, SHARING)
        arrivals = [start + stop.outbound_min for stop in stops]
        loads = [
            replace(one, quantity=8, gate_open=at - rng.randrange(30), gate_close=at + rng.randrange(30, 120))
            for one, at in zip(loads, arrivals, strict=True)
        ]
        blocks.append(block_of(plant, loads, stops, SHARING))
    return replace(plant, loads=[*blocks, *plant.loads[1::2]])


@pytest.mark.parametrize(
    ("change", "changed_settings"),
    [
        (replace, {}),
        (replace, {"line_rule": "starts", "gate_rule": "unloaded", "natural_rule": "adjacent"}),
        (with_fleet, {}),
        (with_blocks, {}),
    ],
)
def test_the_value_after_many_steps_is_that_of_a_full_replay_and_near_the_forecast(change, changed_settings):
    plant = change(generate(60, 12, 3, seed=5, gate_hours=(2, 5), natural_share=0.3, everything=True))
    settings = SHARING.replace(**changed_settings)
    instance = Instance(plant, settings)
    chain = SteadyChain(instance, make_data(instance), seed=0)
    chain.cool((0, 1), 30_000, math.inf, is_repeatable=True)
    chain.draw_days(16)
    chain.settle(10_000)

    plan, value = chain.plan, chain.value
    chain.start_from(plan)
    assert chain.plan == plan
    assert chain.value == pytest.approx(value, rel=2e-4)
    trips = instance.trips(plan)
    assert len(trips) > 15
    assert (len(as_loads(trips)) > len(trips) + 10) == (change is with_blocks)
    assert check(plant, trips, settings) == []
    kept = 2 * forecast(plant, trips, settings).expected_kept_min
    assert value == pytest.approx(kept, rel=0.006)
    instance.values = own_values(instance)
    assert kept < instance.objective(plan)
