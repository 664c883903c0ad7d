"""Plans under rules 7 to 11 and `gate_rule`: tiny cases worked out by hand, and planted fleets."""

from dataclasses import replace

import pytest

from benchmarks.generate_fleet import plant_fleet
from dax_model import Customer, Pin, Settings, Shift, Truck, check, solve
from dax_model.problem.schedule import busy_min
from tests.dax_model.exact import MODELS, by_model
from tests.dax_model.tiny import MEDICAL, NATURAL, REGULAR, drivers, line, load, names, problem

SETTINGS = Settings(slot_min=10, iteration_limit=1_000, break_window_hours=(1, 2))


def shift(driver="D1", start=0, end=240, truck="T1", **more):
    return Shift(driver, start, end, truck_id=truck, **more)


def in_a_truck(loads, shifts=None, last=REGULAR, cleanout_min=None, **more):
    """Medicated loads have a line of their own, so only the truck can keep a natural load out."""
    lines = [line(load_types=(REGULAR, NATURAL), flush_min=0), line("L2", load_types=(MEDICAL,))]
    return problem(loads, shifts or [shift()], lines, trucks=[Truck("T1", last, (), cleanout_min)], **more)


def medical_then_natural(start):
    """M is off its line at 10 and back at 60."""
    return [load("M", 60, MEDICAL, starts=0), load("N", 50, NATURAL, starts=start)]


BOTH_TAGS = [load("A", 200, needs="blower", customer="C"), load("B", 100)]
BIOSECURE = [Customer("C", needs="biosecure")]
DAY_AND_NIGHT = [shift(end=100), shift("D2", 120)]
RESTING = [shift(truck=None, break_min=30)]

# Each case is a problem, its settings, and the loads of its only best plan.
CASES = {
    # Only one load fits the shift. The longer needs one tag of the driver and one of the truck.
    "skills together": (
        problem(
            BOTH_TAGS, [shift(skills="Biosecure")], customers=BIOSECURE, trucks=[Truck("T1", skills="BLOWER")]
        ),
        {},
        "A",
    ),
    "skills apart": (
        problem(
            BOTH_TAGS,
            [shift(), shift("D2", truck="T2", skills="biosecure")],
            customers=BIOSECURE,
            trucks=[Truck("T1", skills="blower")],
        ),
        {},
        "B",
    ),
    "bans": (
        problem(
            [load("A"), load("B"), load("C")],
            [shift()],
            customers=[Customer("A", banned="d1"), Customer("B", banned="T1"), Customer("C", banned="T2")],
        ),
        {},
        "C",
    ),
    "load types": (
        problem([load("M", 200, MEDICAL), load("R")], lines=[line(load_types=(REGULAR,))]),
        {},
        "R",
    ),
    # Two drivers, one truck. A is out 0-70, B 60-120 and C 70-140.
    "one trip in a truck": (
        in_a_truck(
            [load("A", 70, starts=0), load("B", starts=60), load("C", 70, starts=70)], [shift(), shift("D2")]
        ),
        {},
        "A C",
    ),
    "soiled by the day driver": (in_a_truck(medical_then_natural(150), DAY_AND_NIGHT), {}, "M"),
    "a regular load cleans the truck": (
        in_a_truck([*medical_then_natural(150), load("R", 20, starts=70)], DAY_AND_NIGHT),
        {},
        "M N R",
    ),
    "unknown truck": (in_a_truck([load("N", 200, NATURAL), load("M", kind=MEDICAL)], last=None), {}, "M"),
    "natural after natural": (
        in_a_truck([load("N", 200, NATURAL), load("M", kind=MEDICAL)], last=NATURAL),
        {"natural_rule": "not_after_medical"},
        "N",
    ),
    # The truck stands from 60 to 100.
    "cleanout": (in_a_truck(medical_then_natural(100), cleanout_min=40), {}, "M N"),
    "cleanout a minute short": (in_a_truck(medical_then_natural(100), cleanout_min=41), {}, "M"),
    # The truck stands from 60 to 150, but the night driver comes at 120.
    "cleanout at night": (in_a_truck(medical_then_natural(150), DAY_AND_NIGHT, cleanout_min=30), {}, "M N"),
    "cleanout before the shift": (
        in_a_truck(medical_then_natural(150), DAY_AND_NIGHT, cleanout_min=31),
        {},
        "M",
    ),
    # The line stands from 10 to 30.
    "flush": (problem(medical_then_natural(30), drivers(2), [line(flush_min=20)]), {}, "M N"),
    "flush a minute short": (problem(medical_then_natural(30), drivers(2), [line(flush_min=21)]), {}, "M"),
    # The break starts from 60 to 120. A is back at 120, and B at 121.
    "latest break": (problem([load("A", 120, starts=0), load("B", 121, starts=0)], RESTING), {}, "A"),
    # The earliest break ends at 90.
    "earliest break": (problem([load("A", 140, starts=90), load("B", 150, starts=80)], RESTING), {}, "A"),
    # Between A and B are exactly the 25 minutes of the break, from a minute off the grid.
    "break between trips": (
        problem([load("A", 75, starts=0), load("B", 100, starts=100)], [shift(truck=None, break_min=25)]),
        {},
        "A B",
    ),
    # N is back too late for a break, so 60-110 would have to hold the break and the cleanout.
    "no cleanout in the break": (
        in_a_truck(medical_then_natural(110), [shift(break_min=30)], cleanout_min=21),
        {},
        "M",
    ),
    "break, then cleanout": (
        in_a_truck(medical_then_natural(110), [shift(break_min=30)], cleanout_min=20),
        {},
        "M N",
    ),
    # From a start at 0, A is unloaded at 100 and B at 60.
    "unloaded": (
        problem([load("A", 100, gate_close=99), load("B", gate_close=60)]),
        {"gate_rule": "unloaded"},
        "B",
    ),
    # The pinned load needs a clean truck, which costs the longer load.
    "pin": (
        in_a_truck(
            [load("M", 100, MEDICAL, starts=0), load("N", 50, NATURAL)], pins=[Pin("N", load_start=150)]
        ),
        {},
        "N",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_every_method_finds_the_best_plan(name):
    case, changes, expected = CASES[name]
    settings = SETTINGS.replace(**changes)
    results = [solve(case, settings), solve(case, settings.replace(steady=True, spread=0))]
    plans = [*(result.trips for result in results), *(by_model(case, settings, model) for model in MODELS)]

    assert [names(trips) for trips in plans] == [expected.split()] * 4
    assert [result.notes for result in results] == [(), ()]


def test_a_trip_names_the_truck_of_its_shift():
    case = in_a_truck([load("A", 200), load("B", 200)], [shift(), shift("D2", truck=None)])
    assert {trip.driver_id: trip.truck_id for trip in solve(case, SETTINGS).trips} == {"D1": "T1", "D2": None}


@pytest.mark.parametrize("seed", range(3))
def test_a_planted_fleet_is_nearly_filled_and_no_bound_is_below_its_optimum(seed):
    case, best = plant_fleet(5, 3, seed=seed)
    result = solve(case, Settings(iteration_limit=15_000, gap=0.01))

    assert check(case, best) == []
    assert busy_min(best) == case.paid_min - sum(one.break_min for one in case.shifts)
    assert result.notes == ()
    assert 0.98 * busy_min(best) <= busy_min(result.trips) <= busy_min(best) <= result.bound / 2


def test_a_replan_keeps_a_plan_with_cleanouts_and_breaks():
    case, _ = plant_fleet(5, 3, seed=3)
    case = replace(case, trucks=[replace(truck, last_load_type=None) for truck in case.trucks])
    settings = Settings(iteration_limit=2_000, change_penalty_min=1_000)
    first = solve(case, settings).trips
    assert set(first) <= set(solve(case, settings.replace(seed=1), previous=first).trips)
