"""The steady search's own account of a plan, which it keeps up by replaying only what each step delays."""

import math
from dataclasses import replace

import pytest

from benchmarks.generate import TIMEZONE, generate
from dax_model import Settings, Truck, check, forecast
from dax_model.instance import Instance
from dax_model.search.from_instance import make_data
from dax_model.steady.chain import SteadyChain


def with_fleet(plant):
    """Two drivers to a truck, breaks, cleanouts and flushes."""
    by_start = sorted(plant.shifts, key=lambda shift: shift.start)
    shifts = [replace(shift, truck_id=f"T{at % 6}", break_min=30) for at, shift in enumerate(by_start)]
    trucks = [Truck(f"T{at}", "regular", cleanout_min=20) for at in range(6)]
    return replace(plant, shifts=shifts, trucks=trucks, lines=[replace(q, flush_min=15) for q in plant.lines])


@pytest.mark.parametrize(
    ("change", "changed_settings"),
    [
        (replace, {}),
        (replace, {"line_rule": "starts", "gate_rule": "unloaded", "natural_rule": "adjacent"}),
        (with_fleet, {}),
    ],
)
def test_the_value_after_many_steps_is_that_of_a_full_replay_and_near_the_forecast(change, changed_settings):
    plant = change(generate(60, 12, 3, seed=5, gate_hours=(2, 5), natural_share=0.3, everything=True))
    settings = Settings(timezone=TIMEZONE, steady=True, **changed_settings)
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
    assert check(plant, trips, settings) == []
    assert value == pytest.approx(2 * forecast(plant, trips, settings).expected_kept_min, rel=0.006)
