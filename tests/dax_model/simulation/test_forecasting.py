"""The forecast against cases worked out by hand.

With a spread of 0.25, a factor is exp(s z - s² / 2) for a normal z, where s = 0.2462. So it is at most x
with the chance `at_most(x)`, and it exceeds x by `excess(x)` on average. Most cases give only one trip a
spread, and that trip only one stage, so that a single factor decides the day.
"""

import math
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np
import pytest
from pytest import approx

from dax_model import (
    CapacityPeriod,
    Customer,
    InputError,
    Load,
    Period,
    Settings,
    Shift,
    Trip,
    Truck,
    check,
    forecast,
)
from dax_model.simulation.delays import Stage, mean_excess
from dax_model.simulation.gates import own_chance
from tests.dax_model.tiny import MEDICAL, NATURAL, REGULAR, drivers, line, problem, trip

S = math.sqrt(math.log(1 + 0.25**2))
EXACT = Settings(spread=0)
VARIES = Customer("varies", spread=0.25)


def at_most(x):
    return NormalDist().cdf(math.log(x) / S + S / 2)


def excess(x):
    return 1 - NormalDist().cdf(math.log(x) / S - S / 2) - x * (1 - at_most(x))


def job(name, loading=0, drive=0, unloading=0, customer=None, **more):
    return Load(name, customer or name, REGULAR, loading, drive, unloading, **more)


def play(trips, shifts=None, lines=None, customers=(), settings=EXACT, now=None):
    plant = problem(
        [one.load for one in trips], shifts or drivers(4, 2000), lines, customers=(VARIES, *customers)
    )
    return forecast(plant, trips, settings, now=now)


def chance(played, name):
    return played.trips[name, 1].on_time_chance


def test_without_spread_a_plan_keeps_its_minutes_times_their_weights():
    first, second = job("a", 10, 20, 10, gate_close=30), job("b", 10, 10, 10, gate_close=80, priority=2)
    played = play([trip(first, 0), trip(second, 60)], [Shift("D1", 0, 100, weight=2)])
    assert (played.expected_on_time, played.expected_overtime_min) == (2, 0)
    assert played.expected_kept_min == 60 * (2 + 1) / 2 + 40 * (2 + 2) / 2
    assert played.of([trip(second, 60)]).expected_kept_min == 80


def test_an_empty_plan_keeps_nothing():
    assert play([]).expected_kept_min == 0


def test_lateness_and_overtime_cost_what_the_settings_say():
    one = job("varies", loading=100, gate_close=110)
    played = play([trip(one, 0)], drivers(1, 120), settings=Settings(late_cost=2, overtime_cost=3))
    assert played.expected_on_time == approx(at_most(1.1), abs=0.005)
    assert played.expected_overtime_min == approx(100 * excess(1.2), rel=0.04)
    kept = 100 * (at_most(1.1) - 2 * (1 - at_most(1.1))) - 3 * 100 * excess(1.2)
    assert played.expected_kept_min == approx(kept, abs=1.5)


def test_the_two_drives_vary_independently():
    # Their sum has a deviation of 25 √2 = 35.4 and is nearly normal, so it exceeds its mean by 0.4 of that.
    played = play([trip(job("varies", drive=100), 0)], drivers(1, 200))
    assert played.expected_overtime_min == approx(0.395 * 25 * math.sqrt(2), rel=0.04)


def test_a_late_driver_starts_late_and_an_early_one_waits():
    trips = [trip(job("varies", unloading=100), 0), trip(job("next", 10, gate_close=130), 100)]
    played = play(trips, drivers(1, 110))
    assert chance(played, "next") == approx(at_most(1.2), abs=0.005)
    assert played.expected_overtime_min == approx(100 * excess(1), rel=0.02)


def test_a_line_keeps_its_order_and_waits_for_a_late_driver():
    trips = [
        trip(job("varies", unloading=100), 0),
        trip(job("held up", 10), 100),
        trip(job("behind", 10, gate_close=130), 110, "D2"),
    ]
    assert chance(play(trips), "behind") == approx(at_most(1.1), abs=0.005)
    assert chance(play(trips, lines=[line(capacity=2)]), "behind") == 1


def test_a_line_for_two_serves_the_third_truck_when_either_leaves():
    trips = [
        trip(job("a", 100, customer="varies"), 0),
        trip(job("b", 100, customer="varies"), 0, "D2"),
        trip(job("third", 10, gate_close=110), 100, "D3"),
    ]
    assert chance(play(trips, lines=[line(capacity=2)]), "third") == approx(
        1 - (1 - at_most(1)) ** 2, abs=0.02
    )


def test_a_line_that_limits_starts_is_not_held_by_a_slow_loading():
    trips = [trip(job("varies", 100), 0), trip(job("next", 10, gate_close=15), 5, "D2")]
    assert chance(play(trips, settings=EXACT.replace(line_rule="starts")), "next") == 1


def test_a_truck_that_comes_during_an_outage_waits_for_its_end():
    trips = [trip(job("varies", unloading=100), 0), trip(job("next", 10, gate_close=200), 100)]
    played = play(trips, drivers(1, 410), [line(periods=(CapacityPeriod(110, 500, 0),))])
    assert chance(played, "next") == approx(at_most(1.1), abs=0.005)
    assert played.expected_overtime_min == approx(100 * (1 - at_most(1.1)), abs=0.5)


def test_a_line_that_closes_for_good_still_loads_a_late_truck():
    trips = [trip(job("varies", unloading=100), 0), trip(job("next", 10), 100)]
    played = play(trips, drivers(1, 110), [line(capacity=0, periods=(CapacityPeriod(0, 110, 1),))])
    assert played.expected_overtime_min == approx(100 * excess(1), rel=0.02)


def test_a_truck_left_on_a_line_by_an_earlier_horizon_takes_up_its_room():
    trips = [trip(job("varies", 100), 0), trip(job("next", 10, gate_close=120), 100, "D2")]
    played = play(trips, lines=[line(capacity=2, loading_until=(300,))])
    assert chance(played, "next") == approx(at_most(1.1), abs=0.005)


def test_an_early_truck_waits_for_the_gate():
    # It is done at minute 100 or later, so always 10 minutes or more after its shift.
    played = play([trip(job("varies", 100, gate_open=100), 0)], drivers(1, 90))
    assert played.expected_overtime_min == approx(10 + 100 * excess(1), rel=0.01)


@pytest.mark.parametrize(
    ("hours", "expected"),
    [
        ((Period(60, 110), Period(130, 600)), at_most(1.1)),
        ((Period(60, 110), Period(110, 120)), at_most(1.2)),
        ((Period(1400, 105),), at_most(1.05)),
        ((Period(0, 1440),), 1),
    ],
)
def test_a_truck_is_late_after_the_gate_hours_that_it_was_planned_for(hours, expected):
    played = play([trip(job("farm", 100), 0)], customers=[Customer("farm", hours, spread=0.25)])
    assert chance(played, "farm") == approx(expected, abs=0.005)


@pytest.mark.parametrize(("bays", "taken", "waits"), [(1, (), True), (2, (), False), (2, ((0, 900),), True)])
def test_a_truck_waits_for_a_bay(bays, taken, waits):
    # The second truck unloads for a minute, up to its shift's end.
    farm = Customer("farm", unload_bays=bays, bays_taken=tuple(Period(*one) for one in taken), spread=0.25)
    first, second = (
        job("first", unloading=100, customer="farm"),
        job("second", 0, 0, 1, "farm", gate_open=105),
    )
    trips = [trip(first, 5, "D2", "L2"), trip(second, 105)]
    played = play(trips, [Shift("D1", 0, 106), Shift("D2", 0, 900)], [line(), line("L2")], [farm])
    assert played.expected_overtime_min == approx(100 * excess(1) * waits, abs=0.3)


def test_bays_keep_the_order_of_the_planned_arrivals_and_not_of_the_starts():
    far, near = job("far", 10, 100, 30, "farm"), job("near", 10, 10, 30, "farm")
    trips, shifts = [trip(far, 0), trip(near, 10, "D2")], [Shift("D1", 0, 240), Shift("D2", 0, 70)]
    assert play(trips, shifts, customers=[Customer("farm", unload_bays=1)]).expected_overtime_min == 0


def test_under_the_unloaded_rule_a_truck_is_late_until_it_is_unloaded():
    trips = [trip(job("varies", unloading=100, gate_close=110), 0)]
    assert chance(play(trips), "varies") == 1
    played = play(trips, settings=EXACT.replace(gate_rule="unloaded"))
    assert chance(played, "varies") == approx(at_most(1.1), abs=0.005)


def test_a_night_driver_waits_for_the_truck():
    trips = [trip(job("varies", unloading=100), 0), trip(job("night", 10, gate_close=130), 100, "D2", "L2")]
    shifts = [Shift("D1", 0, 100, truck_id="T"), Shift("D2", 100, 300, truck_id="T")]
    assert chance(play(trips, shifts, [line(), line("L2")]), "night") == approx(at_most(1.2), abs=0.005)


def test_a_late_driver_still_takes_the_whole_break():
    trips = [trip(job("varies", unloading=200), 0), trip(job("next", 10, gate_close=260), 230)]
    played = play(trips, [Shift("D1", 0, 500, break_min=30)])
    assert chance(played, "next") == approx(at_most(1.1), abs=0.005)


@pytest.mark.parametrize("cleaned", ["line", "truck"])
def test_a_flush_or_a_cleanout_takes_its_whole_time_after_a_late_load(cleaned):
    medicated = replace(job("varies", 100), load_type=MEDICAL)
    natural = replace(job("natural", 10, gate_close=140), load_type=NATURAL)
    trips = [trip(medicated, 0), trip(natural, 120, "D2", "L1" if cleaned == "line" else "L2")]
    plant = problem(
        [medicated, natural],
        [Shift(name, 0, 500, truck_id="T" if cleaned == "truck" else None) for name in ("D1", "D2")],
        [line(flush_min=20), line("L2")],
        customers=(VARIES,),
        trucks=(Truck("T", cleanout_min=20),),
    )
    assert check(plant, trips, EXACT) == []
    assert chance(forecast(plant, trips, EXACT), "natural") == approx(at_most(1.1), abs=0.005)


def test_the_overtime_that_bounds_count_is_just_below_the_true_one():
    counted = mean_excess([Stage(100, 0.25)], np.array([0, 10, 30]))
    true = 100 * np.array([excess(1), excess(1.1), excess(1.3)])
    assert (true - 0.1 < counted).all()
    assert (counted < true).all()


@dataclass(frozen=True, slots=True)
class Reported(Trip):
    """All of its time is the drive back."""

    back: int
    load_end = arrival = unload_end = property(lambda self: self.load_start)
    return_time = property(lambda self: self.back)


@pytest.mark.parametrize(("now", "expected"), [(50, at_most(1.2)), (100, 1), (None, 1)])
def test_a_truck_on_the_road_hands_on_its_uncertain_return(now, expected):
    trips = [
        Reported(job("varies", drive=20), "D1", "L1", 0, 100),
        trip(job("next", 10, gate_close=130), 100),
    ]
    assert chance(play(trips, now=now), "next") == approx(expected, abs=0.005)


def test_a_truck_on_the_road_is_not_back_before_now():
    played = play([Reported(job("varies", drive=20), "D1", "L1", 0, 100)], drivers(1, 50), now=90)
    assert played.expected_overtime_min == approx(40 + 100 * excess(0.9), rel=0.01)


def test_a_report_waits_for_nothing_and_is_late_if_it_was():
    trips = [trip(job("varies", 100), 0), Reported(job("gone", 1, gate_close=59), "D1", "L1", 60, 70)]
    played = play(trips, drivers(1, 65), now=200)
    assert (chance(played, "gone"), played.expected_overtime_min) == (0, 5)


def test_a_lone_trip_has_its_own_chance():
    one, settings = job("a", 20, 60, 30, gate_close=100), Settings()
    starts = np.array([0, 10, 20])
    alone = [chance(play([trip(one, int(start))], settings=settings), "a") for start in starts]
    assert own_chance(problem([one]), one, starts, settings) == approx(alone, abs=0.01)
    drive_only = job("b", drive=100, gate_close=110)
    assert own_chance(problem([drive_only]), drive_only, starts[:1], settings) == approx(
        at_most(1.1), abs=1e-6
    )


def test_a_spread_out_of_range_is_refused():
    with pytest.raises(InputError, match="farm needs a spread from 0 to 2"):
        Customer("farm", spread=25)
