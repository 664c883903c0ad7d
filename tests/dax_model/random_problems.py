"""Seeded random problems that use every feature, with times on and off the grid."""

import random
from dataclasses import replace

from dax_model import (
    Absence,
    CapacityPeriod,
    Customer,
    Line,
    Load,
    LoadType,
    Period,
    Pin,
    Problem,
    Settings,
    Shift,
    Truck,
)


def random_case(seed, loads=5, drivers=2, span=110, pins=True):
    rng = random.Random(seed)
    settings = Settings(
        slot_min=rng.choice((10, 15, 15)),
        natural_rule=rng.choice(("after_regular", "after_regular", "not_after_medical", "adjacent")),
        line_rule=rng.choice(("loading", "loading", "starts")),
        gap=0,
        seed=seed,
    )
    weighted = rng.random() < 0.4
    all_loads = [_load(rng, f"O{number}", span, weighted) for number in range(rng.randint(loads - 2, loads))]
    if rng.random() < 0.3:
        fields = {name: getattr(all_loads[0], name) for name in Load.__slots__}
        all_loads[-1] = Load(**fields | {"load_no": 2})
    shifts = [
        shift
        for number in range(rng.randint(drivers - 1, drivers + 1))
        for shift in _shifts(rng, number, span, weighted)
    ]
    lines = [_line(rng, f"L{number}", span, settings) for number in range(rng.randint(1, 2))]
    pinned = rng.sample(all_loads, rng.randint(1, 3)) if pins and rng.random() < 0.35 else []
    return Problem(
        all_loads,
        shifts,
        lines,
        [_customer(rng, name, span) for name in "AB"],
        [_pin(rng, load, shifts, lines, span, settings) for load in pinned],
    ), settings


def with_ranks(problem, settings):
    """The case with some urgent loads, and either goal."""
    rng = random.Random(settings.seed)
    loads = [
        replace(load, urgency=rng.choice(("normal", "normal", "must", "rush"))) for load in problem.loads
    ]
    return replace(problem, loads=loads), settings.replace(goal=rng.choice(("busy_time", "loads")))


def fleet_case(seed, **sizes):
    """A case for all eleven rules. Most loads lose their window, or the new rules would leave few trips."""
    problem, settings = random_case(seed, **sizes)
    rng = random.Random(seed)
    loads = [
        load if rng.random() < 0.3 else replace(load, gate_open=None, gate_close=None)
        for load in problem.loads
    ]
    customers = [one if rng.random() < 0.3 else Customer(one.customer_id) for one in problem.customers]
    return with_fleet(replace(problem, loads=loads, customers=customers), settings)


def with_fleet(problem, settings):
    """The case with trucks, skills, bans, limited lines, flushes, cleanouts, breaks and either gate rule.

    Trucks are shared by shifts that follow each other, and by some that overlap.
    """
    rng = random.Random(f"fleet {settings.seed}")
    origin = min(shift.start for shift in problem.shifts)

    def tags(chance):
        return [tag for tag in ("auger", "blower") if rng.random() < chance]

    def some_shifts(shift):
        shift = replace(
            shift,
            truck_id=rng.choice((None, "T0", "T0", "T1", "T1", "T2")),
            skills=tags(0.5),
            break_min=rng.choice((0, 0, 7, 15, 20, 30)),
            idle_since=_maybe(rng, 0.15, shift.start - rng.randrange(25)),
        )
        if rng.random() < 0.7 or shift.end - shift.start < 80:
            return [shift]
        middle = (shift.start + shift.end) // 2
        night = replace(
            shift, driver_id=f"{shift.driver_id}n", start=middle + rng.choice((-9, 0, 4)), idle_since=None
        )
        return [replace(shift, end=middle), night]

    def some_truck(truck_id):
        return Truck(
            truck_id,
            rng.choice((None, *LoadType, LoadType.REGULAR)),
            tags(0.5),
            _maybe(rng, 0.7, rng.choice((0, 8, 15, 20))),
            last_start=_maybe(rng, 0.3, origin // 60 * 60 - settings.slot_min),
            idle_since=_maybe(rng, 0.2, origin + rng.randint(-10, 25)),
        )

    def some_line(line):
        types = rng.sample(list(LoadType), rng.choice((0, 0, 0, 0, 0, 1, 2, 2)))
        flush_min = _maybe(rng, 0.6, rng.choice((0, 6, 15, 25)))
        return replace(line, load_types=types, flush_min=flush_min, idle_since=_maybe(rng, 0.3, origin - 3))

    def some_load(load):
        return replace(
            load, needs=tags(0.1), load_type=rng.choice((load.load_type, load.load_type, LoadType.NATURAL))
        )

    names = ["T0", "t1", *problem.shifts_by_driver]
    earliest = rng.choice((0, 0.25, 0.4, 0.5))
    return replace(
        problem,
        loads=list(map(some_load, problem.loads)),
        shifts=[part for shift in problem.shifts for part in some_shifts(shift)],
        lines=list(map(some_line, problem.lines)),
        trucks=[some_truck("T0"), some_truck("T1")],
        customers=[
            replace(one, needs=tags(0.08), banned=rng.sample(names, rng.random() < 0.25))
            for one in problem.customers
        ],
    ), settings.replace(
        gate_rule=rng.choice(("arrival", "arrival", "arrival", "unloaded")),
        break_window_hours=(earliest, earliest + rng.choice((0, 0.3, 0.5, 1))),
    )


def with_costs(problem, settings):
    """The case under the goal `cost`, with shorter shifts, overtime, hauliers, grace and quantities."""
    rng = random.Random(f"costs {settings.seed}")
    has_quantities = rng.random() < 0.5

    def some_shift(shift):
        hired = rng.random() < 0.3
        return replace(
            shift,
            end=max(shift.end - rng.choice((0, 0, 13, 30, 45)), shift.start + 10),
            overtime_min=rng.choice((0, 12, 30, 45)),
            hired=hired,
            cost_per_hour=rng.choice((30, 75, 100.5)) if hired else _maybe(rng, 0.2, 50),
            cost_per_trip=_maybe(rng, 0.3, rng.choice((0, 12.5))),
            overtime_per_hour=_maybe(rng, 0.3, rng.choice((0, 200))),
        )

    def some_load(load):
        quantity = rng.choice((None, 24, 16, 9.5)) if has_quantities else None
        return replace(load, grace_min=rng.choice((0, 0, 10, 25, 60)), quantity=quantity)

    return replace(
        problem, loads=list(map(some_load, problem.loads)), shifts=list(map(some_shift, problem.shifts))
    ), settings.replace(
        goal="cost",
        truck_capacity=24 if has_quantities else None,
        cost_per_hour=rng.choice((60, 45, 0)),
        cost_per_trip=rng.choice((0, 0, 5)),
        overtime_per_hour=rng.choice((60, 36)),
        late_per_hour=rng.choice((120, 20, 0)),
    )


def cost_case(seed, **sizes):
    """Every second one has all eleven rules, and every third urgent loads."""
    case = random_case(seed, **sizes) if seed % 2 else fleet_case(seed, **{"span": 100} | sizes)
    return with_costs(*(case if seed % 3 else with_ranks(*case)))


def with_sizes(problem, settings):
    """The case with trucks of several sizes, part loads, customers that limit the size, and shared trips."""
    rng = random.Random(f"sizes {settings.seed}")
    shifts = [
        replace(shift, truck_id=shift.truck_id or _maybe(rng, 0.8, shift.driver_id))
        for shift in problem.shifts
    ]
    trucks = [
        replace(
            problem.truck(name),
            capacity=rng.choice((None, 12, 16, 24)),
            compartments=rng.choice((None, 2, 4)),
        )
        for name in sorted({shift.truck_id for shift in shifts} - {None})
    ]

    def some_load(load):
        """Many are like the first, or few could share a trip."""
        if rng.random() < 0.6:
            load = replace(load, load_type=problem.loads[0].load_type, gate_open=None, gate_close=None)
        if rng.random() < 0.4:
            load = replace(load, drive_min=problem.loads[0].drive_min, loading_min=min(load.loading_min, 10))
        return replace(load, quantity=rng.choice((None, 3, 3, 4, 4, 6, 7.5, 14, 20)))

    return replace(
        problem,
        loads=list(map(some_load, problem.loads)),
        shifts=shifts,
        trucks=trucks,
        customers=[replace(one, largest_truck=_maybe(rng, 0.25, 16)) for one in problem.customers],
        legs={tuple(one.customer_id for one in problem.customers[:2]): rng.randrange(15)},
    ), settings.replace(
        combine_loads=True, max_stops=rng.choice((1, 2, 2)), truck_capacity=rng.choice((None, 24, 24))
    )


def with_absences(problem, seed):
    """The case with up to three absences of its drivers, trucks and customers."""
    rng = random.Random(f"absences {seed}")
    origin = min(shift.start for shift in problem.shifts)
    span = max(shift.end for shift in problem.shifts) - origin

    def some_absence():
        shift, (start, end) = rng.choice(problem.shifts), _period(rng, span, 45)
        whose = [{"driver_id": shift.driver_id}, {"customer_id": rng.choice(problem.loads).customer_id}]
        whose += [{"truck_id": shift.truck_id}] * (shift.truck_id is not None)
        return Absence(origin + start, origin + end, **rng.choice(whose))

    return replace(problem, absences=[some_absence() for _ in range(rng.randint(1, 3))])


def with_extreme_weights(problem, settings):
    """The case with priorities and weights from 0.001 to 1,000,000."""
    rng = random.Random(settings.seed)

    def number():
        return rng.choice((0.001, 0.007, 1, 1, 1_000, 999_999.999, 1_000_000, 10 ** rng.uniform(-3, 6)))

    loads = [replace(load, priority=number()) for load in problem.loads]
    shifts = [replace(shift, weight=number() if settings.seed % 2 else 0.001) for shift in problem.shifts]
    return replace(problem, loads=loads, shifts=shifts), settings


def _maybe(rng, chance, value):
    return value if rng.random() < chance else None


def _period(rng, span, longest):
    start = rng.randrange(span)
    return Period(start, start + rng.randint(1, longest))


def _load(rng, order_id, span, weighted):
    opens = rng.randrange(span * 2 // 3)
    return Load(
        order_id,
        rng.choice("AB"),
        rng.choice((*LoadType, LoadType.REGULAR)),
        loading_min=rng.choice((0, 7, 10, 15, 22, 30)),
        drive_min=rng.randint(1, 12),
        unloading_min=rng.choice((0, 9, 20, 25)),
        gate_open=_maybe(rng, 0.7, opens),
        gate_close=_maybe(rng, 0.85, opens + rng.randint(15, 55)),
        ready_at=_maybe(rng, 0.15, rng.randrange(span // 2)),
        priority=rng.choice((0, 1, 1.5, 3, 1 / 3)) if weighted else 1,
    )


def _shifts(rng, number, span, weighted):
    start, end = rng.choice((0, 0, 8, 30)), span - rng.choice((0, 0, 5, 17))
    cuts = (
        [(start, span // 2), (span // 2 + rng.randint(1, 9), end)] if rng.random() < 0.3 else [(start, end)]
    )
    return [Shift(f"D{number}", *cut, weight=rng.choice((0.5, 1, 2)) if weighted else 1) for cut in cuts]


def _line(rng, line_id, span, settings):
    return Line(
        line_id,
        capacity=rng.choice((1, 1, 1, 2, 3)),
        last_load_type=rng.choice((None, *LoadType, LoadType.REGULAR)),
        periods=tuple(
            CapacityPeriod(*_period(rng, span, 35), rng.choice((0, 0, 1, 2)))
            for _ in range(rng.choice((0, 0, 1, 2)))
        ),
        last_start=_maybe(rng, 0.5, -settings.slot_min),
        loading_until=(rng.randint(1, 25),) if rng.random() < 0.15 else (),
    )


def _customer(rng, customer_id, span):
    hours = rng.choice(((), (), (_period(rng, span, 60), _period(rng, span, 40)), (Period(1400, span // 2),)))
    taken = (_period(rng, span, 20),) if rng.random() < 0.2 else ()
    customer = Customer(customer_id, hours, rng.choice((None, 1, 1, 2)), taken)
    if hours and customer_id == "B":  # Minute 0 is on a Thursday.
        return replace(customer, gate_hours_by_weekday=((), (), hours[:1], hours[1:], hours, (), ()))
    return customer


def _pin(rng, load, shifts, lines, span, settings):
    return Pin(
        *load.key,
        driver_id=_maybe(rng, 0.6, rng.choice(shifts).driver_id),
        line_id=_maybe(rng, 0.6, rng.choice(lines).line_id),
        load_start=_maybe(rng, 0.5, rng.randrange(0, span // 2, settings.slot_min)),
    )
