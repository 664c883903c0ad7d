"""On random tiny plants, each reason and each suggestion is held against every trip that could be added."""

from collections import Counter
from dataclasses import replace

import pytest

from dax_model.checker import check
from dax_model.explain import REASONS, explain, first_fits
from dax_model.problem.costs import trip_cost
from dax_model.problem.trips import Trip
from tests.dax_model.explain.plants import (
    assert_suggestion_works,
    every_sharing,
    every_trip,
    random_plan,
    with_trip_replaced,
)

CREW = {"gate", "ready", "driver", "truck", "natural in a truck", "break"}
WRONG_SHIFT = {"skills", "banned", "capacity", "largest_truck"}
NOT_ALLOWED = {
    "no_skills": {"skills"},
    "banned": {"skills", "banned"},
    "no_truck_large_enough": WRONG_SHIFT,
    "no_line_for_type": {"load_type"},
}
# For each reason: the rules that some trip keeps, and the rule that all of those trips then break.
LOST_TO = {
    "no_free_driver": ({"gate", "ready"}, "driver"),
    "no_free_truck": ({"gate", "ready", "driver"}, "truck"),
    "no_clean_truck": ({"gate", "ready", "driver", "truck"}, "natural in a truck"),
    "no_time_for_break": ({"gate", "ready", "driver", "truck", "natural in a truck"}, "break"),
    "no_free_line": (CREW, "line"),
    "no_regular_before": (CREW | {"line"}, "natural"),
    "would_contaminate": (CREW | {"line"}, "natural"),
    "no_free_bay": (CREW | {"line", "natural"}, "bays"),
}
COUNTED_WORDS = ("overtime", "grace", "haulier", "it carries", "takes a truck")


def broken_rules(problem, plan, options, settings):
    return [set(map(rule_of, check(problem, [*plan, trip], settings))) for trip in options]


def rule_of(violation):
    if violation.rule == "absent":
        return "truck" if "but truck" in violation.message else "driver"
    in_a_truck = violation.rule == "natural" and " in truck " in violation.message
    in_a_truck |= violation.rule == "haulier"
    return "natural in a truck" if in_a_truck else violation.rule


def gate_is_ever_open(problem, load, settings):
    near = problem.shifts[0].start // 60 * 60
    starts = sorted(range(near - 1980, near + 1980, settings.slot_min), key=lambda t: abs(t - near))
    broken = (broken_rules(problem, [], [Trip(load, "D0", "L0", start)], settings)[0] for start in starts)
    return any(not rules & {"gate", "ready"} for rules in broken)


def test_reasons_are_true_and_suggestions_work():
    reasons, changes = judge((seed, random_plan(seed, fleet=seed >= 120)) for seed in range(330))
    elsewhere = {"later_horizon", "not_needed", "own_rule", "too_risky", "no_truck_large_enough", "on_hold"}
    assert set(reasons) == set(REASONS) - elsewhere
    assert set(changes) - set(COUNTED_WORDS) == {"Load", "Customer", "Line", "Shift", "Pin", "Truck", "Skill"}


@pytest.mark.parametrize("first", range(6))
@pytest.mark.sample(1)
def test_they_are_with_overtime_grace_and_hauliers_too(first):
    seeds = range(first, 540, 6)
    _, changes = judge((seed, random_plan(seed, fleet=seed % 5 > 1, costs=True)) for seed in seeds)
    assert {"overtime", "grace", "haulier"} <= set(changes)


@pytest.mark.parametrize("first", range(8))
@pytest.mark.sample(1)
def test_they_are_with_sizes_and_shared_trips_too(first):
    seeds = range(first, 480, 8)
    plans = [
        (seed, random_plan(seed, fleet=seed % 3 == 0, costs=seed % 5 == 0, sizes=True)) for seed in seeds
    ]
    assert any(trip.stop for _, (_, trips, _) in plans for trip in trips)
    reasons, changes = judge(plans)
    assert {"no_truck_large_enough", "joins a trip"} <= set(reasons)
    assert {"it carries", "takes a truck"} & set(changes)


def can_join_a_trip(problem, trips, load, settings):
    """At a stop that the trip has, and with no time changed."""

    def times(own):
        return {(t.load.customer_id, t.load_end, t.arrival, t.unload_end, t.return_time) for t in own}

    return any(
        times(old) == times(new) and not check(problem, with_trip_replaced(trips, old, new), settings)
        for old, new in every_sharing(problem, trips, load, settings)
    )


def test_a_load_that_can_wait_fits_only_on_own_time():
    reasons = Counter()
    for seed in range(30):
        problem, trips, settings = random_plan(seed, fleet=seed % 2, costs=True)
        problem = replace(problem, can_wait=frozenset(problem.load_by_key), pins=())
        for left in explain(problem, trips, settings):
            valid = [
                t
                for t in every_trip(problem, left.load, settings)
                if not check(problem, [*trips, t], settings)
            ]
            own = [trip for trip in valid if not has_an_extra(problem, trip, settings)]
            reasons[left.reason] += 1
            assert (left.reason == "fits_now") == bool(own), (seed, left)
            assert (left.reason == "later_horizon") == bool(valid and not own), (seed, left)
            first = first_fits(problem, trips, [left.load], settings, since=0)
            assert [trip.load_start for trip in first] == sorted(trip.load_start for trip in own)[:1]
    assert reasons["fits_now"] and reasons["later_horizon"]


def has_an_extra(problem, trip, settings):
    cost = trip_cost(problem, trip, settings)
    return problem.shift_at(trip.driver_id, trip.load_start).hired or cost.overtime_min or cost.late_min


def judge(plans):
    """Hold each account against the checker, and count the reasons and the kinds of suggestion."""
    reasons, changes = Counter(), Counter()
    for seed, (problem, trips, settings) in plans:
        left_out = explain(problem, trips, settings)
        assert len(left_out) + len(trips) == len(problem.loads)
        for left in left_out:
            reasons[left.reason] += 1
            options = list(every_trip(problem, left.load, settings))
            broken = broken_rules(problem, trips, options, settings)
            joins = can_join_a_trip(problem, trips, left.load, settings)
            assert left.detail.startswith("It fits on the trip") == joins, (seed, left)
            assert (left.reason == "fits_now") == (joins or set() in broken), (seed, left)
            reasons.update(["joins a trip"] * joins)
            if left.reason in NOT_ALLOWED:
                assert all(rules & NOT_ALLOWED[left.reason] for rules in broken), (seed, left)
            elif left.reason in LOST_TO:
                kept, culprit = LOST_TO[left.reason]
                near = [rules for rules in broken if not rules & {*kept, *WRONG_SHIFT, "load_type"}]
                assert near and all(culprit in rules for rules in near), (seed, left)
            elif left.reason not in ("fits_now", "pin_conflict"):
                alone = broken_rules(problem, [], options, settings)
                assert all(rules & {"gate", "ready", "line", *WRONG_SHIFT, "load_type"} for rules in alone), (
                    seed,
                    left,
                )
            if left.reason == "no_shift_long_enough":
                assert all(rules & WRONG_SHIFT for rules in broken), (seed, left)
            if left.reason in ("gate_never_open", "no_shift_at_gate_time"):
                is_open = gate_is_ever_open(problem, left.load, settings)
                assert is_open == (left.reason == "no_shift_at_gate_time"), (seed, left)
            if left.load.key in problem.pin_by_key:
                assert left.reason in ("fits_now", "pin_conflict")
            if left.remedy:
                changes[type(left.remedy.change).__name__] += 1
                changes.update(words for words in COUNTED_WORDS if words in left.suggestion)
                assert_suggestion_works(problem, trips, left, settings)
    return reasons, changes


def test_nothing_is_suggested_in_time_that_was_not_open_to_planning():
    suggested = 0
    for seed in range(60):
        problem, trips, settings = random_plan(seed)
        since = problem.shifts[0].start + 30
        for left in explain(problem, trips, settings, since=since, planned_until=since + 120):
            if left.remedy:
                suggested += 1
                assert left.remedy.trip.load_start >= since
                assert_suggestion_works(problem, trips, left, settings)
    assert suggested > 50
