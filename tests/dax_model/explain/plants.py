"""Small plants for the tests of `explain`, and the means to try a suggestion."""

import random
import re
from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from dax_model.checker import check
from dax_model.explain.suggestions.options import Skill
from dax_model.problem.blocks import shared_trip
from dax_model.problem.clock import to_minute
from dax_model.problem.costs import trip_cost
from dax_model.problem.plant import CapacityPeriod, Customer, Line, Load, LoadType, Period, Pin, Shift, Truck
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, by_trip
from tests.dax_model.random_problems import with_absences, with_costs, with_fleet, with_sizes

ZONE = "America/Chicago"
SETTINGS = Settings(timezone=ZONE)


def at(clock, day="2027-03-01"):
    return to_minute(datetime.fromisoformat(f"{day} {clock}").replace(tzinfo=ZoneInfo(ZONE)))


def load(order_id, load_type="regular", gate=(None, None), **changes):
    """20 minutes of loading, 40 of driving each way and 20 of unloading: there after 60, back after 120."""
    gate_open, gate_close = (clock and at(clock) for clock in gate)
    return replace(Load(order_id, "C1", load_type, 20, 40, 20, gate_open, gate_close), **changes)


def shift(driver_id, start="06:00", end="14:00"):
    return Shift(driver_id, at(start), at(end))


def changed(problem, change):
    if isinstance(change, Shift):
        return replace(problem, shifts=(*problem.shifts, change))
    if isinstance(change, Skill):
        shifts = [
            replace(one, skills=(*one.skills, change.tag)) if one.driver_id == change.driver_id else one
            for one in problem.shifts
        ]
        return replace(problem, shifts=shifts)
    parts, key = {
        Load: ("loads", "key"),
        Pin: ("pins", "key"),
        Line: ("lines", "line_id"),
        Truck: ("trucks", "truck_id"),
        Customer: ("customers", "customer_id"),
    }[type(change)]
    others = [part for part in getattr(problem, parts) if getattr(part, key) != getattr(change, key)]
    return replace(problem, **{parts: (*others, change)})


def assert_suggestion_works(problem, trips, left, settings):
    added = left.remedy.trip
    after = changed(problem, left.remedy.change)
    assert added.load == after.load_by_key[left.load.key]
    assert check(after, [*trips, added], settings) == []
    assert check(problem, [*trips, replace(added, load=left.load)], settings) != []
    cost = trip_cost(after, added, settings)
    if settings.goal == "cost" and (price := re.search(r", for ([\d,.]+)\b", left.suggestion)):
        extra = cost.hired + cost.overtime + cost.late
        assert float(price[1].replace(",", "")) == pytest.approx(extra, abs=0.0051)
    elif settings.goal == "cost":
        assert not (cost.hired or cost.overtime_min or cost.late_min)
    assert left.detail.endswith(f"It {left.suggestion}.")


def every_trip(problem, one, settings):
    for own in problem.shifts:
        first = own.start + -own.start % settings.slot_min
        for start in range(
            first, min(own.end, own.latest_return(settings) - one.trip_min + 1), settings.slot_min
        ):
            yield from (Trip(one, own.driver_id, line.line_id, start) for line in problem.lines)


def every_sharing(problem, trips, one, settings):
    """Each trip with this load too, as the loads that it had and those that it has then."""
    for own in by_trip(trips) if settings.combine_loads else ():
        loads = [*(trip.load for trip in own), one]
        stops = list(dict.fromkeys(each.customer_id for each in loads))
        loads.sort(key=lambda each: stops.index(each.customer_id))
        yield own, shared_trip(problem, loads, own[0].driver_id, own[0].line_id, own[0].load_start, settings)


def with_trip_replaced(trips, old, new):
    return [*(trip for trip in trips if trip not in old), *new]


def random_plan(seed, fleet=False, costs=False, sizes=False):
    """A tiny plant with every feature, in the night of a clock change or not, and a valid part of a plan."""
    rng = random.Random(seed)
    settings = SETTINGS.replace(
        slot_min=rng.choice([15, 20, 30]),
        natural_rule=rng.choice(["after_regular", "not_after_medical", "adjacent"]),
        line_rule=rng.choice(["loading", "loading", "starts"]),
    )
    origin = at("00:00", rng.choice(["2027-03-01", "2027-03-14", "2027-11-07"]))

    def moment(first=0, last=300):
        return origin + rng.randrange(first, last, 5)

    def maybe(value, chance=0.4):
        return value if rng.random() < chance else None

    def outage():
        start = moment()
        return CapacityPeriod(start, start + rng.randrange(10, 200), rng.choice([0, 0, 1, 2]))

    def some_load(number):
        opens = moment()
        durations = rng.choice([0, 10, 25, 40]), rng.randrange(3, 40), rng.choice([0, 15, 50])
        gate = maybe(opens, 0.7), maybe(opens + rng.randrange(90), 0.7)
        kind = rng.choice(list(LoadType))
        return Load(f"O{number}", rng.choice(["C0", "C1"]), kind, *durations, *gate, maybe(moment(), 0.15))

    def some_customer(number):
        hours = Period(rng.choice([1380, 30, 90]), rng.randrange(100, 300))
        return Customer(f"C{number}", maybe((hours,)) or (), maybe(1, 0.6))

    def some_pin(one):
        start = origin + rng.randrange(0, 200, rng.choice([60, 60, 7]))
        return Pin(*one.key, maybe(f"D{rng.randrange(3)}"), maybe(f"L{rng.randrange(2)}"), maybe(start))

    loads = [some_load(number) for number in range(9)]
    starts = [moment(0, 240) for _ in range(rng.randint(1, 5))]
    problem = Problem(
        loads=loads,
        shifts=[Shift(f"D{rng.randrange(4)}", start, start + rng.randrange(40, 240)) for start in starts],
        lines=[
            Line(
                f"L{number}",
                rng.choice([1, 1, 2]),
                rng.choice([None, *LoadType]),
                tuple(outage() for _ in range(rng.randrange(3))),
            )
            for number in range(rng.randint(1, 2))
        ],
        customers=[some_customer(number) for number in range(2)],
        pins=[some_pin(one) for one in loads if rng.random() < 0.2],
    )
    if fleet:
        problem, settings = with_fleet(problem, settings.replace(seed=seed))
    if costs:
        problem, settings = with_costs(problem, settings.replace(seed=seed))
    if sizes:
        problem, settings = with_sizes(problem, settings.replace(seed=seed))
    if seed >= 270:
        problem = with_absences(problem, seed)
    trips = []
    for one in rng.sample(problem.loads, 6):
        shared = (with_trip_replaced(trips, *each) for each in every_sharing(problem, trips, one, settings))
        if plan := next((plan for plan in shared if not check(problem, plan, settings)), None):
            trips = plan
            continue
        options = list(every_trip(problem, one, settings))
        rng.shuffle(options)
        trips += next(([trip] for trip in options if not check(problem, [*trips, trip], settings)), [])
    return problem, trips, settings
