"""Building trips: tiny days that are worked out by hand, and brute force on random ones."""

import math
from dataclasses import replace

import pyomo.environ as pyo
import pytest

from benchmarks.generate_co_op import SETTINGS, generate_co_op
from dax_model import (
    Customer,
    InputError,
    Load,
    Pin,
    Problem,
    Settings,
    Shift,
    Truck,
    check,
    shared_trip,
    solve,
)
from dax_model.building.builder import Built
from dax_model.building.plans import Plan
from dax_model.problem.cutting import as_cut_by
from dax_model.problem.trips import by_trip
from dax_model.solving.filling_up import filled_up
from tests.dax_model.building.exact_trips import cost, least_costs, ranks, tonnes_case
from tests.dax_model.tiny import MEDICAL, NATURAL, REGULAR, line

pytestmark = pytest.mark.usefixtures("one_solver_process")

COST = Settings(goal="cost", combine_loads=True, max_stops=3, gap=0, time_limit_s=10)


def part(name, quantity, customer="A", kind=REGULAR, **more):
    """Alone, it takes 10 + 30 + 10 + 30 = 80 minutes."""
    return Load(name, customer, kind, 10, 30, 10, quantity=quantity, **more)


def day(loads, trucks=((24, 600),), legs=None, **more):
    """Each truck is given by its capacity and the end of its shift, and perhaps its compartments."""
    fleet = [Truck(f"T{n}", REGULAR, capacity=a[0], compartments=(*a, None)[2]) for n, a in enumerate(trucks)]
    shifts = [Shift(f"D{n}", 0, a[1], truck_id=f"T{n}") for n, a in enumerate(trucks)]
    legs = {("A", "B"): 5, ("B", "C"): 5, ("A", "C"): 20} if legs is None else legs
    return Problem(loads, shifts, [line(capacity=4)], trucks=fleet, legs=legs, **more)


def planned(problem, settings=COST, **more):
    result = solve(problem, settings, **more)
    assert check(problem, result.trips, settings) == []
    assert result.notes == ()
    return result


def together(result):
    return sorted("".join(sorted(trip.load.order_id for trip in own)) for own in by_trip(result.trips))


def quantities(result):
    return sorted(trip.load.quantity for trip in result.trips)


def test_three_farms_are_visited_in_the_shortest_order():
    """10 + 30 + 10 + 5 + 10 + 5 + 10 + 30. With C in the middle, it would be 15 more."""
    result = planned(day([part("a", 8), part("c", 8, "C"), part("b", 8, "B")]))
    assert [trip.load.order_id for trip in result.trips] in (list("abc"), list("cba"))
    assert (result.status, result.cost, result.cost_bound, result.busy_min) == ("optimal", 110, 110, 110)
    assert result.models_solved > 0


@pytest.mark.parametrize(
    ("second", "changes", "settings"),
    [
        (part("b", 15), {}, COST),
        (part("b", 9), {"trucks": [(24, 600, 3)]}, COST),
        (part("b", 4, kind=MEDICAL), {}, COST),
        (part("b", None), {}, COST),
        (part("b", 4, "B"), {"legs": {}}, COST),
        (part("b", 4, "B"), {}, COST.replace(max_stops=1)),
        (part("b", 4), {}, COST.replace(combine_loads=False)),
        (part("b", 4, gate_open=300), {}, COST),
        (
            part("b", 9, "B"),
            {"trucks": [(24, 600), (16, 600)], "customers": [Customer("B", largest_truck=16)]},
            COST,
        ),
    ],
)
def test_two_loads_go_apart_when_a_rule_says_so(second, changes, settings):
    first = part("a", 10, gate_close=200)
    assert together(planned(day([first, part("b", 4)]))) == ["ab"]
    assert together(planned(day([first, second], **changes), settings)) == ["a", "b"]


def test_natural_loads_of_one_trip_do_not_follow_each_other():
    assert together(planned(day([part(name, 6, kind=NATURAL) for name in "abc"]))) == ["abc"]


@pytest.mark.parametrize("goal", ["busy_time", "loads", "cost"])
def test_with_time_for_one_trip_each_goal_takes_the_most(goal):
    loads = [part("a", 23), part("b", 5), part("c", 5), part("d", 5)]
    result = planned(day(loads, [(24, 100)]), COST.replace(goal=goal))
    assert together(result) == (["bcd"] if goal == "loads" else ["a"])


def test_an_urgent_load_outranks_a_fuller_truck():
    loads = [part("a", 23), part("b", 5, urgency="must"), part("c", 5)]
    assert together(planned(day(loads, [(24, 100)]))) == ["bc"]


def test_a_rush_load_is_the_first_stop_and_waits_for_no_other():
    rush = part("r", 5, "B", urgency="rush")
    result = planned(day([part("a", 5), rush, part("c", 5, "C", ready_at=200)]))
    assert [(trip.load.order_id, trip.load_start) for trip in result.trips] == [
        ("r", 0),
        ("a", 0),
        ("c", 200),
    ]


def test_a_pin_takes_the_whole_trip_with_it():
    result = planned(
        day([part("a", 5), part("b", 5)], [(24, 600)] * 2, pins=[Pin("b", 1, "D1", load_start=120)])
    )
    assert {(trip.driver_id, trip.load_start, trip.trip_id) for trip in result.trips} == {("D1", 120, "a/1")}


def test_loads_pinned_to_two_drivers_go_apart():
    pins = [Pin("a", driver_id="D0"), Pin("b", driver_id="D1")]
    assert together(planned(day([part("a", 5), part("b", 5)], [(24, 600)] * 2, pins=pins))) == ["a", "b"]


def test_a_load_that_can_wait_does_not_ride_with_a_haulier():
    problem = day([part("a", 5, gate_close=60), part("b", 5)], can_wait=frozenset({("b", 1)}))
    hired = replace(problem, shifts=[replace(problem.shifts[0], hired=True, cost_per_hour=90)])
    assert (together(planned(problem)), together(planned(hired))) == (["ab"], ["a"])


def divisible(*quantities, **more):
    loads = [part("a", quantity, load_no=number) for number, quantity in enumerate(quantities, 1)]
    return day(
        loads, **more | {"divisible": frozenset({*(load.key for load in loads), *more.get("divisible", ())})}
    )


@pytest.mark.parametrize("goal", ["busy_time", "cost"])
def test_a_small_truck_does_not_stand_idle_beside_a_load_that_is_too_large(goal):
    """The large truck has time for one trip, and the small one for two."""
    result = planned(
        divisible(24, 24, trucks=[(24, 80), (16, 160)]), COST.replace(goal=goal, combine_loads=False)
    )
    assert (sum(quantities(result)), len(result.trips)) == (48, 3)


def test_an_order_that_states_its_loads_is_not_cut_anew():
    loads = [part("a", 24, load_no=number) for number in (1, 2)]
    assert quantities(planned(day(loads, [(24, 80), (16, 160)]))) == [24]


def test_a_pinned_load_keeps_its_quantity_and_no_number_is_given_twice():
    """Load 3 has gone."""
    problem = divisible(20, 24, trucks=[(24, 80), (16, 160)], pins=[Pin("a", 1)], divisible={("a", 3)})
    sent = {trip.load.load_no: trip.load.quantity for trip in planned(problem).trips}
    assert (sorted(sent), sent[1], sum(sent.values())) == ([1, 2, 4], 20, 44)


def test_an_order_is_cut_so_that_its_rest_shares_a_truck():
    """30 t are 15 + 15 by the even cut, and neither half leaves room for b. 24 + 6 saves a trip."""
    problem = divisible(15, 15)
    result = planned(replace(problem, loads=(*problem.loads, part("b", 18))))
    assert (quantities(result), result.cost) == ([6, 18, 24], 160)


def test_a_replan_keeps_a_trip_together_unless_it_gains():
    """Two trips of a load for A and one for C take 220 minutes, and one for each farm 160."""
    problem = day([part("a", 12), part("b", 12), part("c", 12, "C"), part("d", 12, "C")])
    a, b, c, d = problem.loads
    before = (
        *shared_trip(problem, [a, c], "D0", "L1", 0, truck_id="T0"),
        *shared_trip(problem, [b, d], "D0", "L1", 200, truck_id="T0"),
    )
    assert planned(problem, COST.replace(change_penalty_min=31), previous=before).trips == before
    assert together(planned(problem, COST.replace(change_penalty_min=29), previous=before)) == ["ab", "cd"]


def test_a_fixed_shared_trip_stays_and_counts_once():
    problem = day([part("a", 5), part("b", 5, "B"), part("c", 5), part("d", 5)], [(24, 180)])
    fixed = shared_trip(problem, problem.loads[:2], "D0", "L1", 0, truck_id="T0")
    result = planned(replace(problem, fixed=fixed))
    assert (together(result), result.trips[0].load_start) == (["cd"], 95)
    assert (result.cost, result.cost_bound, result.quantity) == (175, 175, 20)


@pytest.mark.parametrize("model", ["compact", "reference"])
def test_an_own_rule_sees_a_shared_trip_once_with_all_its_driving(model):
    """a and b drive 65 minutes together, and c 60."""

    def rules(model, starts):
        model.driving = pyo.Constraint(expr=sum(2 * s.trip.load.drive_min * s.x for s in starts) <= 70)

    problem = day([part("a", 12), part("b", 12, "B"), part("c", 20, "C")])
    assert together(planned(problem, COST.replace(model=model, time_limit_s=3), rules=rules)) == ["ab"]


def test_the_loads_of_a_trip_that_an_own_rule_bars_go_one_by_one():
    def rules(model, starts):
        for start in starts:
            if start.trip.load.quantity > 16:
                model.add_component(f"light_{id(start)}", pyo.Constraint(expr=start.x <= 0))

    assert together(planned(day([part("a", 12), part("b", 12, "B")]), rules=rules)) == ["a", "b"]


def test_one_bay_takes_one_shared_trip_at_a_time():
    """Both trips must come to A first."""
    loads = [*(part(name, 16, gate_close=50) for name in "ab"), *(part(name, 8, "B") for name in "cd")]
    result = planned(day(loads, [(24, 110)] * 2, customers=[Customer("A", unload_bays=1)]))
    assert sorted(trip.arrival for trip in result.trips) == [40, 50, 55, 65]


@pytest.mark.parametrize(("end", "trips"), [(80, ["ab"]), (160, ["ab", "c"])])
def test_what_fits_into_a_plan_as_it_stands_is_added(end, trips):
    problem = day([part("a", 10), part("b", 10), part("c", 8, "B")], [(24, end)])
    first = shared_trip(problem, problem.loads[:1], "D0", "L1", 0, truck_id="T0")
    plan = Plan(Built(problem, [problem.loads[:1]]), None, first, None)
    fuller = filled_up(problem, plan, COST, math.inf)
    assert (together(fuller), check(problem, fuller.trips, COST)) == (trips, [])
    assert filled_up(problem, fuller, COST, math.inf) is None


def test_a_day_with_too_many_pairs_of_farms_is_refused_at_once():
    with pytest.raises(InputError, match="pairs of customers that could share a trip"):
        solve(generate_co_op(3_000, 3_000, 20), SETTINGS.replace(time_limit_s=1))


def test_a_day_in_windows_delivers_all_and_is_repeatable(monkeypatch):
    monkeypatch.setattr("dax_model.building.choice.LARGE_DAY", 10)
    monkeypatch.setattr("dax_model.building.choice.WINDOW_LOTS", (15, 15))
    problem, settings = (
        generate_co_op(40, 25, 8, seed=5),
        SETTINGS.replace(iteration_limit=500, time_limit_s=60),
    )
    first, second = planned(problem, settings), planned(problem, settings)
    assert first.trips == second.trips
    assert (len(first.trips), first.ranks_proven) == (40, True)
    assert first.gap < 0.06


@pytest.mark.sample(14)
@pytest.mark.parametrize("seed", range(200))
def test_brute_force_agrees_with_every_bound(seed):
    problem, settings = tonnes_case(seed)
    result = planned(problem, settings)
    least = least_costs(replace(as_cut_by(problem, result.trips, settings), divisible=frozenset()), settings)
    reached = ranks(problem, result.trips, settings)
    assert result.cost == pytest.approx(cost(problem, result.trips, settings))
    assert result.cost_bound <= least[reached] + 1e-4
    if result.ranks_proven:
        assert reached == max(least)
    if result.status == "optimal":
        assert (reached, result.cost) == (max(least), pytest.approx(least[reached]))
