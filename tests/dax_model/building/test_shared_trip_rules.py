"""Rules 12 and 13 in the checker, the drives between customers, and the cutting of orders."""

import math
import random
from dataclasses import replace
from itertools import pairwise

import pytest

from dax_model import Customer, InputError, Settings, Trip, check, shared_trip
from dax_model.problem.cutting import as_cut_by, even_cut
from dax_model.problem.legs import UNKNOWN, leg_min, leg_table
from tests.dax_model.building.exact_trips import every_trip, tonnes_case
from tests.dax_model.building.test_built_trips import COST, day, divisible, part
from tests.dax_model.tiny import MEDICAL, NATURAL


def broken(problem, trips, settings=COST):
    return sorted({violation.rule for violation in check(problem, trips, settings)})


def test_loading_and_each_stop_take_the_longest_time_of_their_loads():
    loads = [part("a", 5), replace(part("b", 5), loading_min=25, unloading_min=20), part("c", 5, "B")]
    trips = shared_trip(day(loads), loads, "D0", "L1", 100)
    assert [(t.trip_id, t.stop_no, t.load_end, t.arrival, t.unload_end, t.return_time) for t in trips] == [
        ("a/1", 1, 125, 155, 175, 220),
        ("a/1", 1, 125, 155, 175, 220),
        ("a/1", 2, 125, 180, 190, 220),
    ]


def test_a_trip_whose_times_are_out_of_date_is_broken():
    problem = day([part("a", 5), part("b", 5, "B")])
    trips = shared_trip(problem, problem.loads, "D0", "L1", 0)
    assert broken(problem, trips) == []
    assert broken(problem, trips[:1]) == broken(problem, trips[1:]) == ["shared"]
    assert (
        broken(replace(problem, legs={("A", "B"): 6}), trips)
        == broken(replace(problem, legs={}), trips)
        == ["shared"]
    )
    assert broken(problem, [trips[0], replace(trips[1], line_id="L2")]) == ["shared"]


@pytest.mark.parametrize("rule", ["after_regular", "not_after_medical", "adjacent"])
def test_natural_feed_beside_medicated_feed_is_contaminated(rule):
    problem = day([part("a", 5, kind=NATURAL), part("b", 5, kind=MEDICAL)])
    trips = shared_trip(problem, problem.loads, "D0", "L1", 0)
    assert broken(problem, trips, COST.replace(natural_rule=rule)) == ["natural", "shared"]


def test_two_loads_that_merely_start_together_are_two_trips():
    problem = day([part("a", 5), part("b", 5)])
    assert broken(problem, [Trip(load, "D0", "L1", 0) for load in problem.loads]) == ["driver"]


@pytest.mark.parametrize("seed", range(12))
def test_the_checker_agrees_with_plain_arithmetic(seed):
    problem, settings = tonnes_case(seed)
    in_a_shift = [
        own for own in every_trip(problem, settings) if problem.shift_at(own[0].driver_id, own[0].load_start)
    ]
    for trips in random.Random(seed).choices(in_a_shift, k=60):
        truck, loads = problem.truck(f"T{trips[0].driver_id[1]}"), [trip.load for trip in trips]
        weights = [load.quantity or truck.capacity for load in loads]
        customers = [problem.customer_of(load) for load in loads]
        rules = broken(problem, trips, settings)
        too_full = sum(weights) > truck.capacity or sum(math.ceil(q / 4) for q in weights) > (
            truck.compartments or 99
        )
        stops = 1 + sum(one != other for one, other in pairwise(customers))
        may_share = (
            settings.combine_loads and stops <= settings.max_stops and len({a.load_type for a in loads}) == 1
        )
        assert ("capacity" in rules) == too_full
        assert ("largest_truck" in rules) == any(
            truck.capacity > (one.largest_truck or 99) for one in customers
        )
        assert ("shared" in rules) == (len(loads) > 1 and not may_share)


def test_a_stated_leg_comes_before_its_way_back_and_both_before_an_estimate():
    """A degree of latitude is 111.2 km: 144.6 km of road, and 173 minutes at 50 km/h."""
    places = [Customer(name, latitude=40 + n, longitude=-90) for n, name in enumerate("ABC")]
    problem = day([], legs={("B", "C"): 7, ("C", "B"): 9, ("A", "C"): 11}, customers=places)
    expected = [[0, 173, 11, UNKNOWN], [173, 0, 7, UNKNOWN], [11, 9, 0, UNKNOWN], [UNKNOWN] * 4]
    assert leg_table(problem, "ABCD", Settings()).tolist() == expected
    assert [leg_min(problem, *pair, Settings()) for pair in ("AB", "CA", "CB", "AD")] == [173, 11, 9, None]
    with pytest.raises(InputError, match="A, D is not known"):
        shared_trip(problem, [part("a", 1), part("d", 1, "D")], "D0", "L1", 0)


@pytest.mark.parametrize(
    ("quantity", "tolerance", "is_a_rest", "loads"),
    [
        (48, 0, False, [24, 24]),
        (24.5, 0, False, [12.25, 12.25]),
        (24.5, 0.05, False, [24]),
        (25.5, 0.05, False, [12.75] * 2),
        (1, 0.05, False, [1]),
        (1, 0.05, True, []),
        (0.1 + 0.2 + 23.7, 0, False, [24]),
    ],
)
def test_the_even_cut(quantity, tolerance, is_a_rest, loads):
    assert even_cut(quantity, 24, tolerance, is_a_rest=is_a_rest) == pytest.approx(loads)


def test_a_plan_may_cut_a_divisible_order_anew_but_not_carry_more_of_it():
    problem = divisible(24, 24)

    def sent(*quantities):
        return [Trip(part("a", q, load_no=n), "D0", "L1", 100 * n) for n, q in enumerate(quantities, 1)]

    assert broken(problem, sent(16, 16, 16)) == []
    assert [load.quantity for load in as_cut_by(problem, sent(16), COST).loads] == [16, 16, 16]
    assert broken(problem, sent(16, 16, 17)) == broken(divisible(10, 10), sent(11, 10)) == ["once"]
    assert broken(replace(problem, divisible=frozenset()), sent(16, 16, 16)) == ["once"]
