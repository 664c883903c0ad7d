"""The goal `cost` on worked cases. An hour of a trip costs 60, of overtime 60, and of lateness 120."""

from dataclasses import replace

import pytest

from dax_model import (
    Absence,
    Customer,
    InputError,
    Period,
    Pin,
    Settings,
    Shift,
    Truck,
    check,
    forecast,
    horizon_problem,
    solve,
)
from dax_model.problem.costs import total_cost, trip_cost
from tests.dax_model.exact import brute_force, rank
from tests.dax_model.random_problems import cost_case, with_absences
from tests.dax_model.tiny import NATURAL, line, load, names, problem, trip

pytestmark = pytest.mark.usefixtures("one_solver_process")

COST = Settings(goal="cost", gap=0, slot_min=15, time_limit_s=5)
STEADY = COST.replace(steady=True, iteration_limit=300)
DAY = 24 * 60
both_models = pytest.mark.parametrize(
    "settings", [COST, COST.replace(model="reference")], ids=["compact", "reference"]
)


def haulier(start=0, end=720, per_hour=100, **more):
    return Shift("H1", start, end, hired=True, cost_per_hour=per_hour, **more)


def who(result):
    return {one.load.order_id: one.driver_id for one in result.trips}


def rules_broken(plant, trips, settings=COST):
    return [each.rule for each in check(plant, trips, settings)]


@both_models
@pytest.mark.parametrize(
    ("overtime_per_hour", "drivers", "cost"), [(60, ["D1", "D1"], 270), (300, ["D1", "H1"], 320)]
)
def test_overtime_or_a_haulier_whichever_is_cheaper(settings, overtime_per_hour, drivers, cost):
    """The second trip ends 30 minutes after the shift. It costs 120 and the overtime, or 200 by haulier."""
    plant = problem([load("A", 120), load("B", 120)], [Shift("D1", 0, 210, overtime_min=60), haulier()])
    result = solve(plant, settings.replace(overtime_per_hour=overtime_per_hour))

    assert sorted(who(result).values()) == drivers
    assert (result.status, result.quantity, result.cost, result.cost_bound) == ("optimal", 2, cost, cost)
    assert (result.objective, result.gap) == (-cost, 0)


@both_models
def test_the_most_quantity_goes_whatever_it_costs(settings):
    """Two hours hold 24 t for 120, or twice 10 t for 60. A load with no quantity counts as a truckload."""
    small = [load(name, 30, quantity=10) for name in "BC"]
    plant = problem([load("A", 120), *small], [Shift("D1", 0, 120)])

    assert names(solve(plant, settings.replace(truck_capacity=24)).trips) == ["A"]
    assert names(solve(plant, settings.replace(truck_capacity=19)).trips) == ["B", "C"]


def test_only_the_goal_cost_allows_overtime_and_grace():
    late, long = load("A", 60, gate_close=5, grace_min=30), load("B", 150)
    plant = problem([late, long], [Shift("D1", 0, 120, overtime_min=90)])
    trips = [trip(late, 0), trip(long, 60)]

    assert rules_broken(plant, trips) == []
    assert [trip_cost(plant, one, COST).total for one in trips] == [60 + 10, 150 + 90]
    assert solve(plant, COST).trips == tuple(trips)
    assert sorted(rules_broken(plant, trips, Settings())) == ["gate", "shift"]
    assert solve(plant, Settings()).trips == ()


def test_no_trip_starts_in_overtime():
    loads = [load("A", 60), load("B", 30)]
    plant = problem(loads, [Shift("D1", 0, 30, overtime_min=120)])

    assert rules_broken(plant, [trip(loads[1], 0), trip(loads[0], 30)]) == ["shift"]
    assert names(solve(plant, COST).trips) == ["B"]


def test_overtime_ends_at_an_absence_and_at_the_next_shift():
    one, first = load("A", 150), Shift("D1", 0, 120, overtime_min=60)
    absent = problem([one], [first], absences=[Absence(140, 200, driver_id="D1")])
    followed = problem([one], [first, Shift("D1", 140, 200, truck_id="T1")])

    assert len(solve(problem([one], [first]), COST).trips) == 1
    for plant in (absent, followed):
        assert rules_broken(plant, [trip(one, 0)])
        assert solve(plant, COST).trips == ()


def test_joined_rows_have_the_overtime_of_the_last_and_other_rates_part_them():
    rows = [Shift("D1", 0, 60, overtime_min=90), Shift("D1", 60, 120, overtime_min=10)]

    assert problem([], rows).shifts == (Shift("D1", 0, 120, overtime_min=30),)
    assert len(problem([], [rows[0], replace(rows[1], cost_per_hour=80)]).shifts) == 2


@pytest.mark.parametrize(("gate_rule", "late_min"), [("arrival", 10), ("unloaded", 30)])
def test_grace_follows_the_gate_hours_too(gate_rule, late_min):
    """The gate is open until minute 30 and from 300. The truck arrives at 40, and has unloaded at 60."""
    settings, farm = COST.replace(gate_rule=gate_rule), Customer("A", (Period(0, 30), Period(300, 600)))
    one = load("A", 90, drive=30, grace_min=late_min)
    plant = problem([one], [Shift("D1", 0, 120)], customers=[farm])

    assert solve(plant, settings).cost == 90 + 2 * late_min
    assert forecast(plant, [trip(one, 0)], settings.replace(spread=0)).expected_cost == 90 + 2 * late_min
    assert solve(replace(plant, loads=[replace(one, grace_min=late_min - 1)]), settings).trips == ()


def test_a_haulier_with_no_named_truck_gets_no_natural_load_where_trucks_are_protected():
    one, own = load("A", 120, NATURAL), Shift("D1", 0, 60, truck_id="T1")
    protected = problem([one], [own, haulier()])
    named = problem([one], [own, haulier(truck_id="T9")], trucks=[Truck("T9", "regular")])

    assert rules_broken(protected, [trip(one, 0, "H1")]) == ["haulier"]
    assert solve(protected, COST).trips == solve(protected, Settings()).trips == ()
    assert who(solve(named, COST)) == who(solve(problem([one], [haulier()]), COST)) == {"A": "H1"}


def test_a_horizon_with_only_hauliers_still_protects_the_feed():
    plant = problem([load("A", 120, NATURAL)], [haulier(), Shift("D1", 3 * DAY, 3 * DAY + 60, truck_id="T1")])

    assert solve(horizon_problem(plant, (), 0, DAY, COST), COST).trips == ()


def test_under_the_papers_goal_a_haulier_is_not_kept_busy():
    plant = problem([load("A", 120)], [Shift("Z1", 0, 120), haulier()])
    result = solve(plant, Settings(gap=0))

    assert who(result) == {"A": "Z1"}
    assert (plant.paid_min, result.cost, result.cost_bound) == (120, 120, None)


def first_day(loads, today, settings, **more):
    """D9 could take any load that is still open in three days."""
    plant = problem(loads, [*today, Shift("D9", 3 * DAY, 3 * DAY + 600)], **more)
    return solve(horizon_problem(plant, (), 0, DAY, settings), settings)


@pytest.mark.parametrize("settings", [COST, COST.replace(model="reference"), STEADY])
def test_a_load_that_can_wait_takes_idle_own_time_but_causes_no_extra(settings):
    """D1 has four hours. If W120 went too, DUE would have to go by haulier, or one of them in overtime."""
    loads = [load("DUE", 150, gate_close=DAY), load("W120", 120), load("W60", 60, ready_at=150)]
    result = first_day(loads, [Shift("D1", 0, 240, overtime_min=120), haulier()], settings)

    assert who(result) == {"DUE": "D1", "W60": "D1"}
    assert settings.steady or (result.status, result.cost) == ("optimal", 210)


def test_a_load_that_can_wait_does_not_use_the_overtime_of_another():
    """DUE needs 30 minutes of overtime. WAITS is as long and as large, and would fit in its place."""
    loads = [load("DUE", 150, gate_close=DAY), load("WAITS", 150)]
    today = [Shift("D1", 0, 120, overtime_min=60), Shift("D2", 0, 120, overtime_min=60)]

    assert names(first_day(loads, today, COST).trips) == ["DUE"]


def test_a_load_that_can_wait_takes_no_grace():
    farm = Customer("WAITS", (Period(0, 30),))
    loads, today = [load("WAITS", 60, grace_min=60)], [Shift("D1", 45, 240)]

    assert first_day(loads, today, COST, customers=[farm]).trips == ()
    assert len(solve(problem(loads, today, customers=[farm]), COST).trips) == 1


def test_urgency_or_a_pin_sends_a_load_that_could_wait_by_haulier():
    loads = [load("MUST", urgency="must"), load("PINNED"), load("WAITS")]

    assert names(first_day(loads, [haulier()], COST, pins=[Pin("PINNED")]).trips) == ["MUST", "PINNED"]


@pytest.mark.parametrize(("per_hour", "driver"), [(70, "H1"), (80, "D1")])
def test_a_replan_moves_a_trip_only_to_save_more_than_the_change_penalty(per_hour, driver):
    """Thirty minutes at 60 an hour are 30. The plant's own driver would save 20, or 40."""
    one = load("A", 120)
    plant = problem([one], [Shift("D1", 0, 240), haulier(per_hour=per_hour)])

    assert who(solve(plant, COST, previous=[trip(one, 0, "H1")])) == {"A": driver}


def test_the_cost_counts_fixed_trips_up_to_the_horizons_end():
    loads = [load(name, 60) for name in "ABC"]
    plant = problem(
        loads, [Shift("D1", 0, 600)], fixed=[trip(loads[0], 0), trip(loads[1], 480)], start_before=300
    )
    result = solve(plant, COST)

    assert (names(result.trips), result.quantity, result.cost, result.cost_bound) == (["C"], 2, 120, 120)


def test_a_steady_plan_sends_a_risky_load_and_states_its_mean_cost():
    plant = problem([load("A", 240, drive=100, starts=0)], [Shift("D1", 0, 240)])
    result = solve(plant, STEADY)

    assert total_cost(plant, result.trips, STEADY) == 240
    assert result.cost == pytest.approx(forecast(plant, result.trips, STEADY).expected_cost, abs=0.5)
    assert result.ranks_proven
    assert 265 < result.cost_bound <= result.cost < 280


def test_a_steady_plan_hires_a_truck_where_delays_would_cost_more():
    """Both trips fit D1 on paper, but B is late whenever A takes longer. The haulier asks only 10 more."""
    loads = [load("A", 240, drive=100, starts=0), load("B", 60, starts=240)]
    plant = problem(loads, [Shift("D1", 0, 600), haulier(240, per_hour=70)])

    assert who(solve(plant, COST))["B"] == "D1"
    assert who(solve(plant, STEADY))["B"] == "H1"


@pytest.mark.parametrize("seed", range(7_000, 7_060))
@pytest.mark.sample(8)
def test_no_plan_has_a_mean_cost_below_the_steady_bound(seed):
    """The best plan on paper delivers as much, so the bound covers it too."""
    plant, settings = cost_case(seed)
    steady = settings.replace(steady=True, iteration_limit=300)
    result, on_paper = solve(plant, steady), solve(plant, settings.replace(iteration_limit=2_000))

    assert (check(plant, result.trips, settings), result.notes) == ([], ())
    assert rank(plant, result.trips, settings)[:-1] == brute_force(plant, settings)[:-1]
    for trips in (result.trips, on_paper.trips):
        assert result.cost_bound <= 1.02 * forecast(plant, trips, settings).expected_cost + 0.1


@pytest.mark.parametrize("seed", range(7_100, 7_160))
@pytest.mark.sample(8)
def test_brute_force_agrees_around_absences(seed):
    plant, settings = cost_case(seed)
    plant = replace(with_absences(plant, seed), loads=[replace(one, urgency="normal") for one in plant.loads])
    result = solve(plant, settings.replace(iteration_limit=2_000))
    best = brute_force(plant, settings)

    assert (check(plant, result.trips, settings), result.notes) == ([], ())
    assert rank(plant, result.trips, settings) == best
    assert result.cost_bound <= result.cost == pytest.approx(-best[-1], abs=1e-3)


@pytest.mark.parametrize("seed", range(7_200, 7_260))
@pytest.mark.sample(8)
def test_loads_that_can_wait_never_add_to_the_extras(seed):
    """With one rate for own drivers, the extras are all that the loads on their last chance can differ in."""
    plant, settings = cost_case(seed, loads=6, pins=False)
    loads = [replace(one, urgency="normal", load_type="regular") for one in plant.loads]
    shifts = [
        one if one.hired else replace(one, cost_per_hour=None, cost_per_trip=None) for one in plant.shifts
    ]
    waiting, plant = frozenset(one.key for one in loads[::2]), replace(plant, loads=loads, shifts=shifts)
    result = solve(replace(plant, can_wait=waiting), settings)
    due = [one for one in result.trips if one.load.key not in waiting]

    assert (check(plant, result.trips, settings), result.notes) == ([], ())
    assert rank(plant, due, settings) == brute_force(replace(plant, loads=loads[1::2]), settings)
    for one in set(result.trips).difference(due):
        cost = trip_cost(plant, one, settings)
        assert cost.hired == cost.overtime_min == cost.late_min == 0


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Shift("D1", 0, 60, cost_per_hour=-1), "driver D1 needs a cost_per_hour of 0 or more"),
        (lambda: Shift("D1", 0, 60, overtime_min=-1), "needs an overtime_min of 0 or more"),
        (lambda: load("A", grace_min=-5), "needs a grace_min of 0 or more"),
        (lambda: Settings(late_per_hour=-1), "late_per_hour = -1"),
        (lambda: solve(problem([load("A")], [Shift("H1", 0, 60, hired=True)]), COST), "H1 has no rate"),
        (lambda: solve(problem([load("A")]), COST, f=lambda *_: 1), "The goal cost has its own objective"),
    ],
)
def test_bad_rates_are_named(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_the_bound_does_not_leave_out_the_dearest_load_for_one_that_cannot_go():
    """D1 has time for two of three loads, and for 2.6 by a relaxation. FAR goes in any case."""
    loads = [load("A", 75, starts=(0, 75)), load("B", 75, starts=(0, 75)), load("C", 30, starts=(0, 120))]
    loads.append(load("FAR", 600, starts=210))
    plant = problem(loads, [Shift("D1", 0, 150), haulier(210, 900)], [line(capacity=4)])
    result = solve(plant, COST.replace(iteration_limit=200))

    assert (len(result.trips), result.cost, result.cost_bound) == (3, 1105, 1105)
