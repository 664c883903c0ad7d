"""Synthetic problems at the corners of the stated limits: each is large in another direction."""

import random
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from benchmarks.generate import DAY, FIRST_DAY, HOUR, TIMEZONE, generate
from benchmarks.generate_co_op import generate_co_op
from benchmarks.generate_fleet import generate_fleet
from dax_model import (
    Absence,
    Customer,
    Line,
    Load,
    LoadType,
    Period,
    Pin,
    Problem,
    Settings,
    Shift,
    Trip,
    Urgency,
    solve,
)


class Corner(NamedTuple):
    name: str
    problem: Callable[[], Problem]
    limit_s: float
    changes: dict[str, Any]
    is_replan: bool = False

    @property
    def settings(self) -> Settings:
        return Settings(timezone=TIMEZONE, time_limit_s=self.limit_s, gap=0, **self.changes)


def open_gates(
    loads: int, drivers: int, lines: int, hours: int, *, lengths: int = 1, scale: int = 1
) -> Problem:
    """Each load may go at any time of the one long shift. Trips have that many different `lengths`."""
    types = list(LoadType) if lengths > 1 else [LoadType.REGULAR]
    minutes = [(15 * scale, (40 + number % lengths) * scale, 25 * scale) for number in range(loads)]
    return Problem(
        tuple(Load(f"A{n}", f"F{n % 50}", types[n % len(types)], *own) for n, own in enumerate(minutes)),
        tuple(Shift(f"D{n}", FIRST_DAY + n % 120, FIRST_DAY + hours * HOUR - n % 97) for n in range(drivers)),
        tuple(Line(f"L{n}", last_load_type=LoadType.REGULAR, flush_min=20) for n in range(lines)),
    )


def far_apart(loads: int) -> Problem:
    """One driver works two shifts, 30 days apart."""
    shifts = (Shift("D", FIRST_DAY + day * DAY, FIRST_DAY + day * DAY + 10 * HOUR) for day in (0, 30))
    return replace(open_gates(loads, 0, 2, 0), shifts=tuple(shifts))


def with_bays(problem: Problem) -> Problem:
    """Each customer has one bay, and closes for lunch and for the night."""
    hours = (Period(6 * HOUR, 12 * HOUR), Period(13 * HOUR, 21 * HOUR))
    names = {load.customer_id for load in problem.loads}
    return replace(problem, customers=tuple(Customer(name, hours, unload_bays=1) for name in names))


def with_ranks(problem: Problem) -> Problem:
    """A tenth of the loads each are pinned to a driver and a line, are rush loads, and can wait."""
    rng, loads = random.Random(0), list(problem.loads)
    loads[1::10] = [replace(load, urgency=Urgency.RUSH) for load in loads[1::10]]
    pins = (
        Pin(*load.key, rng.choice(problem.shifts).driver_id, rng.choice(problem.lines).line_id)
        for load in loads[::10]
    )
    can_wait = frozenset(load.key for load in loads[2::10])
    return replace(problem, loads=tuple(loads), pins=tuple(pins), can_wait=can_wait)


def large_day(times: int = 1) -> Problem:
    return generate(5_000 * times, 1_200 * times, 150 * times, seed=200)


def with_last_chances(problem: Problem) -> Problem:
    """Every other load could also go in a later horizon."""
    return replace(problem, can_wait=frozenset(load.key for load in problem.loads[::2]))


def small_loads(loads: int, farms: int) -> Problem:
    """A dozen fit a truck, which has no compartments."""
    day = generate_co_op(loads, farms, 20)
    return replace(
        day,
        loads=tuple(replace(load, quantity=(load.quantity or 0) / 4) for load in day.loads),
        trucks=tuple(replace(truck, compartments=None) for truck in day.trucks),
    )


def first_plan(problem: Problem) -> tuple[Trip, ...]:
    return solve(problem, Settings(timezone=TIMEZONE, iteration_limit=1)).trips


def with_fixed_trips(problem: Problem) -> Problem:
    """Half of a plan is fixed, and every tenth driver is absent for an hour at noon."""
    noon = FIRST_DAY + 12 * HOUR
    absences = (Absence(noon, noon + HOUR, name) for name in list(problem.shifts_by_driver)[::10])
    return replace(problem, fixed=first_plan(problem)[::2], absences=tuple(absences))


def large_fleet() -> Problem:
    return generate_fleet(5_000, 600, 150)


MONTH = 30 * 24
FINE, STEADY, LOADS = {"slot_min": 1}, {"steady": True}, {"goal": "loads"}
REFERENCE = {"model": "reference"}

SHARED: dict[str, Any] = {"goal": "cost", "combine_loads": True, "max_stops": 3}

CORNERS = (
    Corner("5,000 loads", large_day, 0.25, {}),
    Corner("5,000 loads", large_day, 0.5, STEADY),
    Corner("5,000 loads", large_day, 1, {}),
    Corner("5,000 loads", large_day, 1, STEADY),
    Corner("5,000 loads", large_day, 3, STEADY),
    Corner("5,000 loads", large_day, 1, FINE | LOADS),
    Corner("5,000 loads", large_day, 1, {"iteration_limit": 10**9}),
    Corner("5,000 loads", large_day, 1, {"cores": 64}),
    Corner("5,000 loads", large_day, 1, REFERENCE),
    Corner("5,000 loads, bays", lambda: with_bays(large_day()), 1, STEADY | {"gate_rule": "unloaded"}),
    Corner("5,000 loads, bays", lambda: with_bays(large_day()), 0.25, {}),
    Corner("5,000 loads, pins and rush loads", lambda: with_ranks(large_day()), 1, LOADS),
    Corner("5,000 loads, half can wait", lambda: with_last_chances(large_day()), 0.25, {}),
    Corner("5,000 loads, half can wait", lambda: with_last_chances(large_day()), 0.5, STEADY),
    Corner("5,000 loads, fixed trips and absences", lambda: with_fixed_trips(large_day()), 0.25, {}),
    Corner("5,000 loads, fixed trips and absences", lambda: with_fixed_trips(large_day()), 1, STEADY),
    Corner("5,000 loads, a replan", lambda: with_last_chances(large_day()), 0.25, {}, is_replan=True),
    Corner("5,000 loads, a fleet", large_fleet, 0.25, {}),
    Corner("5,000 loads, a fleet", large_fleet, 2, STEADY),
    Corner("20,000 loads", lambda: large_day(4), 1, {}),
    Corner("20,000 loads", lambda: large_day(4), 5, {}),
    Corner("10,000 equal loads, one driver", lambda: open_gates(10_000, 1, 1, 24), 2, FINE | STEADY),
    Corner("100,000 equal loads, one driver", lambda: open_gates(100_000, 1, 1, 10), 1, {}),
    Corner("one load, 30 days", lambda: open_gates(1, 1, 1, MONTH), 0.3, FINE),
    Corner("one load, 30 days", lambda: open_gates(1, 1, 1, MONTH), 0.3, FINE | STEADY),
    Corner("one load, 30 days", lambda: open_gates(1, 1, 1, MONTH), 0.3, FINE | REFERENCE),
    Corner("400 loads, 30 days", lambda: open_gates(400, 2, 2, MONTH, lengths=200), 2, FINE),
    Corner("400 loads, 30 days", lambda: open_gates(400, 2, 2, MONTH, lengths=200), 3, FINE | STEADY),
    Corner("200 loads, 30 days, bays", lambda: with_bays(open_gates(200, 9, 2, MONTH, lengths=9)), 1, FINE),
    Corner("400 loads, two shifts 30 days apart", lambda: far_apart(400), 1, FINE),
    Corner("2,000 loads, one driver for 30 days", lambda: open_gates(2_000, 1, 1, MONTH), 2, STEADY),
    Corner("trips of a week", lambda: open_gates(60, 9, 3, MONTH, lengths=30, scale=70), 1, FINE),
    Corner("trips of a week", lambda: open_gates(60, 9, 3, MONTH, lengths=30, scale=70), 1, FINE | STEADY),
    Corner("10,000 shifts", lambda: open_gates(200, 10_000, 4, 12, lengths=100), 1, FINE),
    Corner("10,000 shifts", lambda: open_gates(200, 10_000, 4, 12, lengths=100), 1, STEADY),
    Corner("5,000 lines", lambda: open_gates(500, 50, 5_000, 12, lengths=50), 1, FINE),
    Corner("5,000 lines", lambda: open_gates(500, 50, 5_000, 12, lengths=50), 1, STEADY),
    Corner("200 lines, 30 days", lambda: open_gates(50, 5, 200, MONTH, lengths=50), 1, FINE),
    Corner("2,000 loads, one line", lambda: open_gates(2_000, 500, 1, 24, lengths=50), 1, FINE),
    Corner("40 loads", lambda: generate(40, 10, 2), 0.01, FINE),
    Corner("40 loads", lambda: generate(40, 10, 2), 1, FINE | REFERENCE),
    Corner("120 loads, pins and rush loads", lambda: with_ranks(generate(120, 30, 4)), 1, LOADS | REFERENCE),
    Corner("150 part loads, too few trucks", lambda: generate_co_op(150, 90, 11), 0.25, SHARED),
    Corner("150 part loads, too few trucks", lambda: generate_co_op(150, 90, 11), 2, SHARED | STEADY),
    Corner("1,500 part loads", lambda: generate_co_op(1_500, 900, 170), 1, SHARED),
    Corner("1,500 part loads", lambda: generate_co_op(1_500, 900, 170), 3, SHARED, is_replan=True),
    Corner("1,500 part loads, too few trucks", lambda: generate_co_op(1_500, 900, 100), 5, SHARED | FINE),
    Corner("5,000 part loads", lambda: generate_co_op(5_000, 3_000, 600), 1, SHARED),
    Corner("600 small loads", lambda: small_loads(600, 300), 2, SHARED | {"max_stops": 12}),
    Corner("600 small loads, 3 farms", lambda: small_loads(600, 3), 2, SHARED),
)
