"""The forecast of trips with several loads, against cases worked out as in `test_forecasting`."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dax_model import Customer, Settings, Shift, Truck, check, forecast, shared_trip
from dax_model.problem.blocks import as_blocks
from dax_model.problem.costs import total_cost
from dax_model.problem.schedule import objective
from dax_model.problem.trips import PastTrip
from dax_model.simulation.gates import own_chance, own_late_min
from dax_model.simulation.reports import uncertain_returns
from tests.dax_model.simulation.test_forecasting import VARIES, at_most, chance, excess, job
from tests.dax_model.tiny import MEDICAL, NATURAL, drivers, line, problem, trip

EXACT = Settings(spread=0, combine_loads=True, max_stops=3, truck_capacity=24)
LEGS = {("a", "b"): 30, ("a", "varies"): 100, ("b", "varies"): 0}


def part(*arguments, **more):
    return job(*arguments, quantity=6, **more)


def plant_of(loads, shifts=None, lines=None, customers=(), **more):
    shifts = shifts or drivers(3, 2000)
    return problem(loads, shifts, lines, customers=(VARIES, *customers), legs=LEGS, **more)


def together(plant, loads, start=0, driver="D1"):
    return shared_trip(plant, loads, driver, "L1", start, EXACT)


def test_without_spread_the_sums_are_those_on_paper():
    # Loaded at 20, at a from 40 to 55, at b from 85 to 95, and back at 135: 15 minutes of overtime.
    loads = [
        part("a", 10, 20, 15, priority=4),
        part("a2", 20, 20, 5, customer="a", gate_close=35, grace_min=10),
        part("b", 5, 40, 10, gate_close=75, grace_min=10),
    ]
    plant = plant_of(loads, [Shift("D1", 0, 120, overtime_min=30)])
    trips, costs = together(plant, loads), EXACT.replace(goal="cost", cost_per_trip=9)
    assert check(plant, trips, costs) == []
    played = forecast(plant, trips, costs)
    assert played.expected_cost == approx(total_cost(plant, trips, costs)) == 9 + 135 + 15 + 2 * (5 + 10)
    assert [(one.running, one.overtime_min, one.late_min) for one in played.costs.values()] == [
        (48, 5, 0),
        (48, 5, 5),
        (48, 5, 10),
    ]
    assert (played.expected_on_time, played.expected_overtime_min) == (1, 15)

    open_all_day = [replace(one, gate_close=None) for one in loads]
    plant = plant_of(open_all_day)
    trips = together(plant, open_all_day)
    assert 2 * forecast(plant, trips, EXACT).expected_kept_min == approx(objective(plant, trips)) == 3 * 135


def test_each_leg_varies_as_the_customer_at_its_end_does():
    loads = [part("a", 10, 20, 10, gate_close=30), part("varies", 1, gate_close=150)]
    plant = plant_of(loads, drivers(1, 160))
    played = forecast(plant, together(plant, loads), EXACT)
    assert (chance(played, "a"), chance(played, "varies")) == (1, approx(at_most(1.1), abs=0.005))
    assert played.expected_overtime_min == approx(100 * excess(1.2), rel=0.04)


@pytest.mark.parametrize(("gate_rule", "first"), [("arrival", 1), ("unloaded", at_most(1.3))])
def test_a_slow_stop_makes_the_next_stop_and_the_next_trip_late(gate_rule, first):
    loads = [
        part("short", unloading=1, customer="varies", gate_close=130),
        part("varies", unloading=100),
        part("b", drive=10, gate_close=110),
    ]
    plant = plant_of([*loads, following := job("next", 10, gate_close=140)])
    trips = [*together(plant, loads), trip(following, 110)]
    played = forecast(plant, trips, EXACT.replace(gate_rule=gate_rule))
    chances = [chance(played, name) for name in ("short", "b", "next")]
    assert chances == approx([first, at_most(1.1), at_most(1.2)], abs=0.005)


def test_a_truck_waits_until_the_gate_is_open_for_all_loads_of_a_stop():
    loads = [
        part("varies", unloading=100),
        part("b", 0, 1),
        part("b2", drive=50, customer="b", gate_open=100),
    ]
    plant = plant_of(loads, drivers(1, 140))
    played = forecast(plant, together(plant, loads), EXACT)
    assert played.expected_overtime_min == approx(10 + 100 * excess(1), rel=0.02)


def test_a_trip_takes_one_place_on_its_line_and_one_bay_at_a_later_stop():
    # The first truck reaches the bay at 100 or so and leaves 20 later. The other is there at 120.
    loads = [part("varies", 100), part("b", unloading=20), part("b2", unloading=20, customer="b")]
    behind = job("behind", 10, 110, 10, customer="b", gate_close=140)
    plant = plant_of([*loads, behind], lines=[line(capacity=2)], customers=[Customer("b", unload_bays=1)])
    trips, settings = [*together(plant, loads), trip(behind, 0, "D2")], EXACT.replace(gate_rule="unloaded")
    assert check(plant, trips, settings) == []
    assert chance(forecast(plant, trips, settings), "behind") == approx(at_most(1.1), abs=0.005)


def test_a_shared_trip_waits_for_one_cleanout():
    loads = [part(name, 10, 10, customer="a", gate_close=150) for name in ("a", "a2")]
    loads = [replace(one, load_type=NATURAL) for one in loads]
    first = replace(job("varies", unloading=100), load_type=MEDICAL)
    plant = plant_of(
        [first, *loads],
        [Shift("D1", 0, 500, truck_id="T")],
        [line(), line("L2")],
        trucks=[Truck("T", cleanout_min=20)],
    )
    trips = [trip(first, 0, on="L2"), *together(plant, loads, 120)]
    assert check(plant, trips, EXACT) == []
    played = forecast(plant, trips, EXACT)
    assert chance(played, "a") == chance(played, "a2") == approx(at_most(1.1), abs=0.005)


def reported(planned, *times, **more):
    return PastTrip(planned.load, "D1", "L1", planned.load_start, stop=planned.stop, times=times, **more)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("now", "expected"), [(60, at_most(1.1)), (150, 1)])
def test_what_is_left_of_a_reported_trip_varies(now, expected, order):
    """With the order -1, the driver has made the stops in reverse."""
    loads = [part("a", 10, 20, 10, gate_close=35), part("varies", 1, gate_close=160)]
    plant = plant_of([*loads, following := job("next", 10, gate_close=170)])
    at_a, at_varies = together(plant, loads[::order])[::order]
    gone = [reported(at_a, 10, 40, 50, 150), reported(at_varies, 10, 150, 150, 150)]
    played = forecast(plant, [*gone, trip(following, 150)], EXACT, now=now)
    assert [chance(played, name) for name in ("a", "varies", "next")] == approx(
        [0, expected, expected], abs=0.005
    )
    assert uncertain_returns(plant, gone, now, EXACT) == (("D1", None, 150, 25),) * (now < 150)


def test_a_trip_costs_all_its_minutes_though_one_stop_was_refused():
    loads = [part("a", 10, 20, 10), part("b", drive=20)]
    plant = plant_of(loads, drivers(1, 80))
    at_a, at_b = together(plant, loads)
    gone = [reported(at_a, 10, 30, 40, 90), reported(at_b, 10, 70, 70, 90, final=False)]
    played = forecast(plant, gone, EXACT)
    assert (list(played.trips), played.expected_cost) == ([("a", 1)], 90 + 10)


@pytest.mark.parametrize("gate_rule", ["arrival", "unloaded"])
def test_a_lone_shared_trip_has_its_own_values(gate_rule):
    loads = [
        part("a", 20, 30, 15, gate_close=70, priority=5),
        part("a2", 10, 30, 5, customer="a", gate_close=80),
        part("varies", 10, 30, 20, gate_close=200),
        part("b", 10, 30, 20, gate_close=215),
    ]
    plant = plant_of(loads, customers=[Customer("a", spread=0.5)])
    settings = EXACT.replace(spread=0.1, gate_rule=gate_rule)
    for start in (0, 15):
        trips = together(plant, loads, start)
        played, block = forecast(plant, trips, settings), as_blocks(plant, trips, settings)[0].load
        chances = [chance(played, one.order_id) for one in loads]
        own = own_chance(plant, block, np.array([start]), settings)
        assert own == approx(np.average(chances, weights=[6, 2, 2, 2]), abs=0.01)
        late_min = sum(cost.late_min for cost in played.costs.values())
        assert 0.9 * late_min < own_late_min(plant, block, np.array([start]), settings)[0] < late_min
