"""Tiny days with quantities, and all their valid plans, found through the checker alone."""

import math
import random
from itertools import groupby, permutations

from dax_model import (
    Absence,
    Customer,
    InputError,
    Line,
    Load,
    Period,
    Pin,
    Problem,
    Settings,
    Shift,
    Truck,
    check,
    shared_trip,
)
from dax_model.problem.lateness import planned_late_min

SPAN = 150


def tonnes_case(seed, goal="cost"):
    rng = random.Random(seed)

    def sometimes(share, value, otherwise=None):
        return value if rng.random() < share else otherwise

    settings = Settings(
        goal=goal,
        slot_min=15,
        gap=0,
        seed=seed,
        combine_loads=rng.random() < 0.9,
        max_stops=rng.choice((1, 2, 3, 3)),
        gate_rule=sometimes(0.2, "unloaded", "arrival"),
        cost_per_trip=rng.choice((0, 25)),
    )
    customers = [
        Customer(
            name,
            gate_hours=sometimes(0.15, (Period(0, rng.randint(30, 60)), Period(90, 200)), ()),
            unload_bays=sometimes(0.3, 1) if name == "A" else None,
            largest_truck=sometimes(0.15, 16),
            banned=sometimes(0.1, ("D0",), ()),
        )
        for name in "ABC"
    ]
    drives = {name: rng.randint(3, 20) for name in "ABC"}
    loads = []
    for number in range(rng.randint(3, 4)):
        name, opens = rng.choice("ABC"), rng.randint(0, 80)
        loads.append(
            Load(
                f"O{number}",
                name,
                rng.choices(("regular", "medical", "natural"), (6, 1, 2))[0],
                rng.choice((5, 10, 10)),
                drives[name] + sometimes(0.1, 4, 0),
                rng.choice((5, 10, 10)),
                gate_open=sometimes(0.3, opens),
                gate_close=sometimes(0.4, opens + rng.randint(10, 50)),
                ready_at=sometimes(0.1, rng.randint(0, 60)),
                urgency=sometimes(0.1, "must", "normal"),
                grace_min=sometimes(0.2, 30, 0),
                quantity=sometimes(0.93, rng.choice((2, 4, 5, 7.5, 9, 12, 20))),
            )
        )
    trucks = [
        Truck(
            f"T{n}",
            "regular",
            cleanout_min=sometimes(0.5, 10),
            capacity=size,
            compartments=sometimes(0.6, size // 4),
        )
        for n, size in enumerate(rng.choices((24, 16), k=2))
    ]
    shifts = []
    for number, truck in enumerate(trucks[: rng.choice((1, 2, 2))]):
        start, is_hired = rng.randint(0, 30), number and rng.random() < 0.3
        shifts.append(
            Shift(
                f"D{number}",
                start,
                min(start + rng.randint(60, SPAN), SPAN),
                truck_id=truck.truck_id,
                overtime_min=sometimes(0.3, 30, 0),
                hired=bool(is_hired),
                cost_per_hour=100 if is_hired else None,
            )
        )
    legs = {(a, b): rng.randint(2, 25) for a, b in ("AB", "BC", "AC", "BA") if rng.random() < 0.8}
    pinned = rng.choice(loads)
    return Problem(
        loads,
        shifts,
        [Line("L1", rng.choice((1, 2)), "regular")],
        customers,
        sometimes(
            0.15, [Pin(*pinned.key, driver_id=sometimes(0.5, "D0"), load_start=sometimes(0.5, 30))], []
        ),
        trucks=trucks,
        absences=sometimes(
            0.15, [Absence(50, 70, **rng.choice(({"driver_id": "D0"}, {"customer_id": "B"})))], []
        ),
        legs=legs,
        divisible=sometimes(0.3, frozenset(load.key for load in loads), frozenset()),
    ), settings


def ranks(problem, trips, settings):
    return (
        sum(trip.load.key in problem.pin_by_key for trip in trips),
        sum(trip.load.is_urgent for trip in trips),
        round(sum(trip.load.quantity or 1 for trip in trips), 6),
    )


def cost(problem, trips, settings):
    total = settings.late_per_hour / 60 * sum(planned_late_min(problem, trip, settings) for trip in trips)
    for driver_id, start, back in {(trip.driver_id, trip.load_start, trip.return_time) for trip in trips}:
        shift = problem.shift_at(driver_id, start)
        total += (
            settings.cost_per_trip + (shift.cost_per_hour or settings.cost_per_hour) * (back - start) / 60
        )
        total += settings.overtime_per_hour * max(back - shift.end, 0) / 60
    return total


def every_trip(problem, settings):
    """Each way to send some loads together, with every driver and at every start, valid or not."""
    for count in range(1, len(problem.loads) + 1):
        for loads in permutations(problem.loads, count):
            stops = [[load.key for load in own] for _, own in groupby(loads, lambda load: load.customer_id)]
            if len(stops) == len({load.customer_id for load in loads}) and all(a == sorted(a) for a in stops):
                try:
                    yield from (
                        shared_trip(problem, loads, shift.driver_id, "L1", start, settings)
                        for shift in problem.shifts
                        for start in range(0, shift.end, settings.slot_min)
                    )
                except InputError:
                    continue


def least_costs(problem, settings):
    """For each rank that some valid plan has, the least cost."""

    def may_become_valid(trips):
        return all(broken.rule == "natural" for broken in check(problem, trips, settings))

    options = sorted(
        filter(may_become_valid, every_trip(problem, settings)), key=lambda own: own[0].load_start
    )
    least = {}

    def extend(plan, candidates):
        reached, spent = ranks(problem, plan, settings), cost(problem, plan, settings)
        if spent < least.get(reached, math.inf) and not check(problem, plan, settings):
            least[reached] = spent
        for at, own in enumerate(candidates):
            if not plan or may_become_valid([*plan, *own]):
                keys, first = {trip.load.key for trip in own}, own[0]
                later = [
                    other
                    for other in candidates[at + 1 :]
                    if keys.isdisjoint(trip.load.key for trip in other)
                    and (other[0].driver_id != first.driver_id or other[0].load_start >= first.return_time)
                ]
                extend([*plan, *own], later)

    extend([], options)
    return least
