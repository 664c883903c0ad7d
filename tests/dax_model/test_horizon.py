"""Horizon after horizon: the rules hold across them, and nothing waits without cause."""

from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from dax_model import (
    Customer,
    Period,
    Pin,
    Settings,
    Shift,
    check,
    horizon_problem,
    solve,
    to_datetime,
    to_minute,
)
from dax_model.horizon import carry_over
from dax_model.mip.formulations.compact import CompactModel
from dax_model.problem.schedule import objective
from tests.dax_model.exact import by_model
from tests.dax_model.random_problems import fleet_case, random_case
from tests.dax_model.tiny import MEDICAL, NATURAL, REGULAR, drivers, line, load, names, problem, trip

SETTINGS = Settings(iteration_limit=2_000, lookahead_hours=0)


def roll(plant, settings, starts):
    trips = []
    for start in starts:
        end = start + starts.step
        result = solve(horizon_problem(plant, trips, start, end, settings), settings)
        assert result.notes == ()
        trips += [one for one in result.trips if one.load_start < end]
    assert check(plant, trips, settings) == []
    return trips


def test_what_carries_over():
    gone, waiting, missed = (
        load("A", 90, MEDICAL, loading=20, customer="C"),
        load("B"),
        load("X", starts=(0, 59)),
    )
    plant = problem([gone, waiting, missed], drivers(2), customers=[Customer("C", unload_bays=1)])

    rest = carry_over(plant, [trip(gone, 50)], at=60)

    assert rest.loads == (waiting,)
    assert rest.shifts == (Shift("D1", 140, 240), Shift("D2", 60, 240))
    assert rest.lines == (line(last=MEDICAL, last_start=50, loading_until=(70,)),)
    assert rest.customers[0].bays_taken == (Period(70, 140),)


def test_a_wide_line_remembers_the_worst_load_of_its_last_start():
    loads = [load("A", kind=MEDICAL), load("B")]
    plant = problem(loads, drivers(2), [line(capacity=2)])
    assert (
        carry_over(plant, [trip(loads[0], 0), trip(loads[1], 0, "D2")], 60).lines[0].last_load_type == MEDICAL
    )


def test_a_medical_load_blocks_a_natural_one_three_horizons_later():
    plant = problem([load("M", kind=MEDICAL, starts=0), load("N", kind=NATURAL, starts=180)])
    assert names(roll(plant, SETTINGS, range(0, 240, 60))) == ["M"]


def test_the_look_ahead_is_no_excuse_to_wait():
    # D2 could take all three loads tomorrow, but D1 has room for them today.
    plant = problem([load(name) for name in "ABC"], [Shift("D1", 0, 180), Shift("D2", 600, 900)])
    settings = SETTINGS.replace(lookahead_hours=12)
    for seed in range(5):
        result = solve(horizon_problem(plant, [], 0, 300, settings), settings.replace(seed=seed))
        assert [one.load_start for one in result.trips] == [0, 60, 120]


DAY = 24 * 60


@pytest.mark.parametrize("goal", ["busy_time", "loads"])
def test_a_load_on_its_last_chance_beats_loads_that_can_wait(goal):
    # Today holds both flexible loads or the short one. Only the flexible ones can go on the third day.
    loads = [
        load("due", 70, gate_close=200),
        load("flex", priority=900),
        load("flex", priority=900, load_no=2),
    ]
    plant = problem(loads, [Shift("D1", 0, 120), Shift("D1", 2 * DAY, 2 * DAY + 120)])
    trips = roll(plant, SETTINGS.replace(goal=goal), range(0, 3 * DAY, DAY))
    assert [(one.load.order_id, one.load_start // DAY) for one in trips] == [
        ("due", 0),
        ("flex", 2),
        ("flex", 2),
    ]


def test_a_load_can_wait_only_for_a_shift_that_it_could_use():
    loads = [
        load("short"),
        load("long", 130),
        load("closed", customer="C"),
        load("pinned"),
        load("over", gate_close=DAY),
    ]
    plant = problem(
        loads,
        [Shift("D1", 0, 240), Shift("D2", DAY + 600, DAY + 720)],
        customers=[Customer("C", (Period(0, 300),))],
        pins=[Pin("pinned", driver_id="D1")],
    )
    assert horizon_problem(plant, [], 0, DAY, SETTINGS).can_wait == {("short", 1)}


def test_a_load_that_can_wait_still_cleans_the_line_for_one_that_cannot():
    loads = [load("N", kind=NATURAL, gate_close=200), load("R", 30), load("M", 90, MEDICAL, priority=5)]
    plant = problem(loads, [Shift("D1", 0, 90), Shift("D1", DAY, DAY + 90)], [line(last=MEDICAL)])
    assert [one.load.order_id for one in roll(plant, SETTINGS, range(0, 2 * DAY, DAY))] == ["R", "N", "M"]


@pytest.mark.parametrize("seed", range(8))
def test_last_chances_are_sent_first_and_a_replan_leaves_them_be(seed):
    plant, settings = random_case(seed, loads=14, drivers=2, span=200, pins=False)
    # The loads are held, not their drivers, so only equal weights keep their value.
    plant = replace(plant, shifts=[replace(shift, weight=1) for shift in plant.shifts])
    settings, due = settings.replace(iteration_limit=2_000), plant.loads[::2]
    case = replace(plant, can_wait=frozenset(one.key for one in plant.loads[1::2]))
    trips = solve(case, settings).trips

    sent = objective(case, [one for one in trips if one.load in due])
    assert sent >= objective(case, by_model(replace(plant, loads=due), settings, CompactModel)) - 1e-6 > 0
    assert solve(case, settings, previous=trips).trips == trips


def test_an_urgent_load_that_can_wait_still_comes_first():
    loads = [load("due", gate_close=200), load("rush", urgency="rush")]
    plant = problem(loads, [Shift("D1", 0, 60), Shift("D1", DAY, DAY + 60)])
    assert roll(plant, SETTINGS, range(0, 2 * DAY, DAY)) == [trip(loads[1], 0)]


@pytest.mark.parametrize("seed", range(4))
def test_a_day_ends_with_clean_lines_when_that_costs_nothing(seed):
    # R could start first, but only M before R leaves the line clean.
    plant = problem([load("R"), load("M", kind=MEDICAL, ready_at=30)], drivers(2, 200))
    trips = roll(plant, SETTINGS.replace(seed=seed), range(0, DAY, DAY))
    assert [one.load.order_id for one in trips] == ["M", "R"]


def test_a_trip_does_not_get_in_the_way_of_a_pin_in_the_next_horizon():
    plant = problem([load("long", 200, starts=0), load("P")], pins=[Pin("P", driver_id="D1", load_start=70)])
    assert names(roll(plant, SETTINGS, range(0, 240, 60))) == ["P"]


@pytest.mark.parametrize(("day", "hours"), [(datetime(2027, 3, 13), 7), (datetime(2027, 11, 6), 9)])
def test_a_night_shift_over_a_clock_change_has_its_true_length(day, hours):
    zone, settings = ZoneInfo("America/Chicago"), SETTINGS.replace(timezone="America/Chicago")
    start, end = (
        to_minute(day.replace(tzinfo=zone, day=day.day + later, hour=hour))
        for later, hour in ((0, 22), (1, 6))
    )
    loads = [load(f"O{number}", kind=REGULAR) for number in range(12)]
    early_gate = load("gate", customer="C", priority=5)
    plant = problem(
        [*loads, early_gate], [Shift("D1", start, end)], customers=[Customer("C", (Period(250, 250),))]
    )

    trips = roll(plant, settings.replace(lookahead_hours=12), range(start, end, 120))

    assert len(trips) == hours
    assert [f"{to_datetime(one.arrival, zone.key):%H:%M}" for one in trips if one.load == early_gate] == [
        "04:10"
    ]


@pytest.mark.parametrize("seed", [*range(40), *range(43, 73)])
@pytest.mark.sample(8)
def test_random_plants_are_valid_across_horizons(seed):
    plant, settings = (random_case if seed < 40 else fleet_case)(seed, loads=30, drivers=5, span=300)
    settings = settings.replace(iteration_limit=200, lookahead_hours=seed % 2)
    assert roll(plant, settings, range(0, 300, (30, 47, 60)[seed % 3]))


@pytest.mark.parametrize("seed", range(10))
def test_a_full_look_ahead_matches_one_run(seed):
    plant, settings = random_case(seed, loads=8, span=200, pins=False)
    plant = replace(plant, shifts=[replace(shift, weight=1) for shift in plant.shifts])
    settings = settings.replace(iteration_limit=3_000)
    rolled = sum(
        (1 + one.load.priority) * one.load.trip_min for one in roll(plant, settings, range(0, 200, 50))
    )
    assert 0 < rolled == pytest.approx(solve(plant, settings).objective)
