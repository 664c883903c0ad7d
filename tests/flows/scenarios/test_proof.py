"""A verdict claims only what the bounds prove."""

import random
from dataclasses import replace
from itertools import product

import pytest

from dax_model import Line, Load, LoadType, Problem, Result, Shift, Trip
from dax_model.problem.schedule import objective
from flows.scenarios.comparison import compare
from flows.scenarios.outcome import Failure, solve_scenario
from flows.scenarios.proof import Work, difference, work_of
from tests.flows.scenarios.studies import scenarios_of


@pytest.mark.parametrize(
    ("scenario", "base", "expected"),
    [
        (Work(111, 115), Work(100, 110), (11, 1, 15, "proven_gain")),
        (Work(110, 115), Work(100, 110), (10, 0, 15, "within_gap")),
        (Work(90, 100), Work(100, 110), (-10, -20, 0, "within_gap")),
        (Work(90, 99), Work(100, 110), (-10, -20, -1, "proven_loss")),
        (Work(100, 101), Work(100, 100), (0, 0, 1, "within_gap")),
        (Work(100, 100), Work(100, 100), (0, 0, 0, "proven_equal")),
        (Work(0.1 + 0.2, 0.1 + 0.2), Work(0.3, 0.3), (0, 0, 0, "proven_equal")),
        (Work(120, 120, pins_broken=1), Work(100, 100), (20, 20, 20, "pins_differ")),
        (Work(100, 100, pins_broken=1), Work(100, 100), (0, 0, 0, "pins_differ")),
        (Work(80, 80, pins_broken=1), Work(100, 100), (-20, -20, -20, "proven_loss")),
        (Work(80, 80), Work(100, 100, pins_broken=1), (-20, -20, -20, "pins_differ")),
        (Work(120, 120), Work(100, 100, pins_broken=1), (20, 20, 20, "proven_gain")),
        (Work(120, 120, urgent_left=1), Work(100, 100), (20, 20, 20, "ranks_differ")),
        (Work(80, 80), Work(100, 100, loads_left=1), (-20, -20, -20, "ranks_differ")),
        (Work(120, 120, loads_left=5), Work(100, 100, urgent_left=1), (20, 20, 20, "proven_gain")),
    ],
)
def test_a_difference_is_proven_only_when_one_plan_beats_the_other_bound(scenario, base, expected):
    assert tuple(difference(scenario, base)) == pytest.approx(expected)


def solved(folder, keys, **tables):
    scenarios = list(scenarios_of(folder, f"[s]\n{keys}", **tables).values())
    return compare(scenarios, [solve_scenario(each) for each in scenarios])[1].cells


def test_slower_roads_are_more_busy_minutes_but_no_gain(tmp_path):
    # All six loads go out either way, in trips of 120 or 150 minutes.
    shifts = "driver_id,shift_start,shift_end\nAnn,2027-03-01 06:00,2027-03-01 23:00\n"
    cells = solved(tmp_path, "scale_drive_times = 1.5", shifts=shifts)
    assert (cells["busy_min_change"], cells["work_min_change"], cells["verdict"]) == (180, 0, "proven_equal")


def test_faster_roads_are_a_gain_at_the_same_busy_minutes(tmp_path):
    # Trips of 80 minutes: each driver makes three instead of two.
    cells = solved(tmp_path, "scale_drive_times = 0.33\nslot_min = 5\nwiden_gates_min = 30")
    assert (cells["busy_min_change"], cells["work_min_change"], cells["verdict"]) == (0, 240, "proven_gain")


def test_a_heavier_driver_doing_the_same_work_is_no_gain(tmp_path):
    swap = 'remove_drivers = "Ann"\nadd_shifts = { shift_start = "06:00", shift_end = "10:00", weight = 5 }'
    cells = solved(tmp_path, swap)
    assert (cells["objective"], cells["work_min_change"]) == (240 * 2 + 240 * 6, 0)
    assert cells["verdict"] in ("within_gap", "proven_equal")


def test_with_priorities_a_gain_may_have_fewer_busy_minutes(tmp_path):
    # A wider gate lets the urgent 90-minute load take the place of a 120-minute one: 90 * 5 - 120 more work.
    orders = (
        "order_id,customer_id,load_type,loads,gate_close,priority,drive_min\n"
        "A,C,regular,6,,,\nB,C,regular,1,2027-03-01 06:30,9,15\n"
    )
    cells = solved(tmp_path, "widen_gates_min = 15", orders=orders)
    assert (cells["busy_min_change"], cells["work_min_change"], cells["verdict"]) == (-30, 330, "proven_gain")


def test_a_pin_that_a_change_breaks_is_counted_and_explained(tmp_path):
    pins = "order_id,load_no,load_start\nA,1,2027-03-01 08:00\n"
    cells = solved(tmp_path, "lengthen_shifts_min = -60", pins=pins)
    assert cells["pins_broken"] == 1
    assert "Load A/1 is left out. Its pin (start 2027-03-01 08:00) breaks rule 2" in cells["notes"]


def test_expected_service_is_compared(tmp_path):
    # Both drivers are busy until their shifts end, so any delay is overtime. The gate is open all day.
    cells = solved(tmp_path, "spread = 0")
    assert [cells[f"expected_{name}"] for name in ("on_time", "overtime_min", "kept_min")] == [4, 0, 480]
    assert cells["expected_on_time_change"] == 0
    assert cells["expected_overtime_min_change"] < -10
    assert cells["expected_kept_min_change"] == pytest.approx(
        -1.5 * cells["expected_overtime_min_change"], abs=0.01
    )


def test_a_steady_plan_is_not_ranked_against_one_on_paper(tmp_path):
    cells = solved(tmp_path, "steady = true")
    assert (cells["verdict"], cells["work_min_change"]) == ("other_objective", None)
    assert cells["expected_kept_min_change"] is not None


def test_a_steady_study_compares_kept_minutes_at_the_trip_times_of_the_base(tmp_path):
    # Nothing is late in a shift of 17 hours, so both loads keep their 120 minutes, also on slower roads.
    tables = {
        "shifts": "driver_id,shift_start,shift_end\nAnn,2027-03-01 06:00,2027-03-01 23:00\n",
        "orders": "order_id,customer_id,load_type,loads\nA,C,regular,2\n",
    }
    study = "[slow]\nscale_drive_times = 1.5\n[short]\nlengthen_shifts_min = -780"
    scenarios = list(scenarios_of(tmp_path, study, {"steady": True}, **tables).values())
    _, slow, short = (row.cells for row in compare(scenarios, list(map(solve_scenario, scenarios))))
    assert (slow["expected_kept_min"], slow["work_min"]) == pytest.approx((300, 240), abs=0.5)
    # Four hours hold both trips on paper, but any delay is overtime.
    assert short["busy_min"] == 240
    assert short["work_min"] == pytest.approx(short["expected_kept_min"], abs=2)
    assert short["work_min_change"] < -10


def test_without_a_base_the_others_keep_their_figures_and_claim_nothing(tmp_path):
    base, other = scenarios_of(tmp_path, "[s]").values()
    failed, kept = (row.cells for row in compare([base, other], [Failure("No."), solve_scenario(other)]))
    assert (failed["status"], failed["busy_min"], failed["notes"]) == ("failed", None, "It failed. No.")
    assert (kept["busy_min"], kept["busy_min_change"], kept["verdict"]) == (480, None, None)


@pytest.mark.parametrize("seed", range(60))
def test_no_choice_of_trips_under_the_bound_does_more_work_than_claimed(seed):
    rng = random.Random(seed)
    loads = [
        Load(f"O{n}", "C", LoadType.REGULAR, 10, rng.randint(0, 60), 10, priority=rng.choice((0, 1, 1, 3)))
        for n in range(4)
    ]
    base = Problem(loads, [Shift(f"D{n}", 0, 999, rng.choice((0, 1, 2))) for n in range(2)], [Line("L")])
    problem = replace(
        base,
        loads=[replace(load, drive_min=rng.randint(0, 90)) for load in loads],
        shifts=[base.shifts[0], Shift("new", 0, 999, rng.choice((0, 0.5, 1, 4)))],
    )
    plans = [
        tuple(
            Trip(load, driver, "L", 0) for load, driver in zip(problem.loads, drivers, strict=True) if driver
        )
        for drivers in product((None, "D0", "new"), repeat=len(loads))
    ]
    bound = objective(problem, rng.choice(plans))

    def work(trips):
        return work_of(problem, Result(trips, "feasible", 0, bound, "", 0, "", ""), base)

    best = max(work(plan).found for plan in plans if objective(problem, plan) <= bound)
    assert best <= work(()).most + 1e-9

    # The same for steady plans, with any chances and any costs, so also with a bound below zero.
    def steady_work(trips, chances, kept):
        return work_of(problem, Result(trips, "feasible", kept, bound, "", 0, "", ""), base, chances)

    bound -= rng.choice((0, 200))
    for plan in plans:
        chances = {trip.load.key: rng.choice((1, rng.random())) for trip in plan}
        on_time = sum(chances[trip.load.key] * objective(problem, [trip]) for trip in plan)
        assert (
            steady_work(plan, chances, min(on_time, bound)).found
            <= steady_work((), {}, bound - 1e6).most + 1e-9
        )
