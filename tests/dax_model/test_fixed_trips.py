"""Fixed trips, absences and reports of last loads, in the checker, the solver and the reasons."""

import random
from dataclasses import replace

import pytest

from dax_model import Absence, InputError, Settings, Shift, Truck, check, explain, horizon_problem, solve
from dax_model.problem.events import LastLoadReport
from dax_model.problem.schedule import objective
from dax_model.problem.trips import PastTrip
from tests.dax_model.exact import brute_force, rank
from tests.dax_model.random_problems import fleet_case, with_absences
from tests.dax_model.tiny import MEDICAL, NATURAL, drivers, line, load, names, problem, trip

SETTINGS = Settings(slot_min=10, iteration_limit=1_000, gap=0)
A, M, N = load("A"), load("M", kind=MEDICAL), load("N", kind=NATURAL)


def past(one, start, back=None, **more):
    times = (start + 10, start + 10, start + 60, back or start + 60)
    return PastTrip(one, "D1", "L1", start, times=times, **more)


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.sample(12)
def test_brute_force_agrees_with_absences_and_fixed_trips(seed):
    case, settings = fleet_case(seed, span=120)
    case, settings = with_absences(case, seed), settings.replace(iteration_limit=3_000)
    if seed % 2:
        planned = solve(case, settings.replace(iteration_limit=20)).trips
        fixed = random.Random(seed).sample(planned, len(planned) // 2)
        case = replace(case, fixed=() if check(case, fixed, settings) else fixed)
    result = solve(case, settings)
    best = brute_force(case, settings)
    assert check(case, result.trips, settings) == []
    assert rank(case, result.trips, settings) == best
    assert result.objective == pytest.approx(objective(case, [*case.fixed, *result.trips]))
    assert result.bound >= result.objective


@pytest.mark.parametrize(
    ("absence", "rule", "reason"),
    [
        (Absence(50, 240, driver_id="D1", reason="sick"), "absent", "no_free_driver"),
        (Absence(50, 240, truck_id="T1", reason="sick"), "absent", "no_free_truck"),
        (Absence(0, 240, customer_id="A", reason="sick"), "gate", "gate_never_open"),
    ],
)
def test_an_absence_keeps_a_load_out_and_is_named(absence, rule, reason):
    due = load("A", starts=(0, 100))
    case = problem([due], [Shift("D1", 0, 240, truck_id="T1")], absences=[absence])
    [violation], [left_out] = check(case, [trip(due, 0)], SETTINGS), explain(case, [], SETTINGS)
    assert (violation.rule, left_out.reason, solve(case, SETTINGS).trips) == (rule, reason, ())
    assert f"{absence.subject} is absent from" in violation.message
    assert "(sick)" in left_out.detail


@pytest.mark.parametrize("whose", [{}, {"driver_id": "D1", "truck_id": "T1"}])
def test_an_absence_is_of_exactly_one(whose):
    with pytest.raises(InputError, match="exactly one"):
        Absence(0, 10, **whose)


def test_a_reported_trip_takes_its_real_time_and_a_refused_load_goes_again():
    case = problem([A], fixed=[past(A, 3, back=95, final=False)])
    assert solve(case, SETTINGS).trips[0].load_start >= 100
    assert solve(replace(case, fixed=[past(A, 3)]), SETTINGS).trips == ()


def test_the_result_is_about_the_trips_that_are_left_beside_a_reported_medical_load():
    """N could only start at 100, after M. The methods do not see what M carries."""
    result = solve(problem([load("N", kind=NATURAL, starts=100)], fixed=[past(M, 33)]), SETTINGS)
    assert (result.trips, result.objective, result.status) == ((), 0, "feasible")


@pytest.mark.parametrize(
    ("history", "is_clean"),
    [
        ({"fixed": [past(M, 0), past(A, 60)]}, True),
        ({"fixed": [past(M, 0), past(A, 60, cleans_line=False)]}, False),
        ({"fixed": [past(A, 60, cleans_line=False)]}, True),
        ({"fixed": [past(A, 0)], "last_loads": [LastLoadReport(70, None, "L1")]}, False),
        ({"last_loads": [LastLoadReport(70, MEDICAL, "L1", load=M.key, in_doubt=True)]}, False),
        ({"fixed": [past(A, 60)], "last_loads": [LastLoadReport(60, MEDICAL, "L1")]}, True),
    ],
)
def test_the_checker_the_next_horizon_and_the_reasons_agree_on_what_is_clean(history, is_clean):
    plant = problem([N], **history)
    assert (check(plant, [trip(N, 130)], SETTINGS) == []) == is_clean
    assert names(solve(horizon_problem(plant, [], 130, 240, SETTINGS), SETTINGS).trips) == ["N"] * is_clean
    assert (explain(plant, [], SETTINGS, since=130)[0].reason == "fits_now") == is_clean


def test_a_fixed_natural_trip_days_ahead_keeps_its_line_clean_with_its_real_shift():
    later = Shift("D2", 3_000, 3_240, truck_id="T2")
    waiting = replace(trip(N, 3_000, "D2"), truck_id="T2")
    plant = problem(
        [load("M", 200, MEDICAL), load("A", 100)],
        [*drivers(1), later],
        [line()],
        trucks=[Truck("T2", "regular")],
        fixed=[waiting],
    )
    today = horizon_problem(plant, [], 0, 240, SETTINGS.replace(lookahead_hours=0))
    result = solve(today, SETTINGS)
    assert today.shifts == plant.shifts
    assert (names(result.trips), result.objective) == (["A"], 200)  # N is worth 120, but is no part of today.
