"""Seeded synthetic plants of any size, as problems and as plant folders."""

import csv
import json
import random
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from dax_model import (
    CapacityPeriod,
    Customer,
    Line,
    Load,
    LoadType,
    Period,
    Problem,
    Shift,
    to_datetime,
    to_minute,
)

TIMEZONE = "America/Chicago"
FIRST_DAY = to_minute(datetime(2027, 4, 5, tzinfo=ZoneInfo(TIMEZONE)))
HOUR, DAY = 60, 24 * 60


def generate(
    loads: int,
    drivers: int,
    lines: int,
    *,
    days: int = 1,
    seed: int = 0,
    gate_hours: tuple[int, int] = (2, 12),
    natural_share: float = 0.13,
    everything: bool = False,
) -> Problem:
    """A feed mill with `loads` in all and each driver on one shift a day.

    `gate_hours` is the range of the gate windows' lengths. `everything` adds weights, priorities, daily
    gate hours, bay limits, ready times, outages and lines of capacity 2.
    """
    rng = random.Random(seed)
    farms = [
        (
            f"F{number:04}",
            rng.choice((10, 12, 15, 18, 20, 25)),
            rng.randint(12, 90),
            rng.choice((20, 25, 30, 35, 45)),
        )
        for number in range(max(loads // days // 2, 1))
    ]
    orders = []
    for number in range(loads):
        farm, *durations = rng.choice(farms)
        load_type = rng.choices(list(LoadType), (0.8 - natural_share, 0.2, natural_share))[0]
        opens = FIRST_DAY + number % days * DAY + rng.randrange(5 * HOUR, 17 * HOUR, 30)
        closes = opens + rng.randrange(gate_hours[0] * HOUR, gate_hours[1] * HOUR + 1, 30)
        orders.append(
            Load(f"A{number:06}", farm, load_type, durations[0], durations[1], durations[2], opens, closes)
        )
    shifts = []
    for number in range(drivers):
        start = FIRST_DAY + rng.choice((4, 5, 6, 6, 7, 7, 8, 10, 12, 13)) * HOUR + rng.choice((0, 30))
        end = start + rng.randint(8, 11) * HOUR
        shifts += [Shift(f"D{number:04}", start + day * DAY, end + day * DAY) for day in range(days)]
    all_lines = [Line(f"L{number + 1}", last_load_type=LoadType.REGULAR) for number in range(lines)]
    problem = Problem(tuple(orders), tuple(shifts), tuple(all_lines))
    return _with_everything(problem, rng) if everything else problem


def _with_everything(problem: Problem, rng: random.Random) -> Problem:
    lunch_break = (Period(6 * HOUR, 12 * HOUR), Period(13 * HOUR, 21 * HOUR))
    outage = CapacityPeriod(FIRST_DAY + 9 * HOUR + 7, FIRST_DAY + 11 * HOUR + 12, 0)
    return Problem(
        loads=tuple(
            replace(
                load,
                priority=rng.choice((1, 1, 1, 1.5, 2)),
                ready_at=rng.choice((None, None, load.gate_open)),
            )
            for load in problem.loads
        ),
        shifts=tuple(replace(shift, weight=rng.choice((1, 1, 1.25))) for shift in problem.shifts),
        lines=tuple(
            replace(line, capacity=2 if number % 3 == 1 else 1, periods=(outage,) if number % 3 == 0 else ())
            for number, line in enumerate(problem.lines)
        ),
        customers=tuple(
            Customer(customer_id, rng.choice(((), lunch_break)), rng.choice((None, 1)))
            for customer_id in sorted({load.customer_id for load in problem.loads})
        ),
    )


def write_plant(problem: Problem, folder: Path, **settings: str | float) -> Path:
    """Write a generated problem as a plant folder."""
    folder.mkdir(parents=True, exist_ok=True)
    keys = {"timezone": TIMEZONE} | settings
    (folder / "dax.toml").write_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items()))
    sites = [
        (load, problem.customer_of(load)) for load in {one.customer_id: one for one in problem.loads}.values()
    ]
    _write(
        folder / "customers.csv",
        "customer_id loading_min drive_min unloading_min gate_hours unload_bays needs banned largest_truck "
        "latitude longitude",
        (
            (
                c.customer_id,
                a.loading_min,
                a.drive_min,
                a.unloading_min,
                _hours(c),
                c.unload_bays,
                c.needs,
                c.banned,
                c.largest_truck,
                c.latitude,
                c.longitude,
            )
            for a, c in sites
        ),
    )
    _write(
        folder / "orders.csv",
        "order_id customer_id load_type priority gate_open gate_close ready_at grace_min quantity",
        (
            (
                a.order_id,
                a.customer_id,
                a.load_type,
                a.priority,
                *_times(a.gate_open, a.gate_close, a.ready_at),
                a.grace_min or None,
                a.quantity,
            )
            for a in problem.loads
        ),
    )
    _write(
        folder / "shifts.csv",
        "driver_id weight shift_start shift_end truck_id skills break_min overtime_min hired cost_per_hour "
        "cost_per_trip",
        (
            (
                a.driver_id,
                a.weight,
                *_times(a.start, a.end),
                a.truck_id,
                a.skills,
                a.break_min or None,
                a.overtime_min or None,
                "yes" * a.hired,
                a.cost_per_hour,
                a.cost_per_trip,
            )
            for a in problem.shifts
        ),
    )
    _write(
        folder / "lines.csv",
        "line_id capacity last_load_type load_types flush_min",
        ((a.line_id, a.capacity, a.last_load_type, a.load_types, a.flush_min) for a in problem.lines),
    )
    if trucks := [
        (a.truck_id, a.last_load_type, a.skills, a.cleanout_min, a.capacity, a.compartments)
        for a in problem.trucks
    ]:
        _write(
            folder / "trucks.csv", "truck_id last_load_type skills cleanout_min capacity compartments", trucks
        )
    if periods := [
        (a.line_id, p.capacity, *_times(p.start, p.end)) for a in problem.lines for p in a.periods
    ]:
        _write(folder / "line_capacity.csv", "line_id capacity start end", periods)
    if absences := [
        (a.driver_id, a.truck_id, a.customer_id, *_times(a.start, a.end), a.reason) for a in problem.absences
    ]:
        _write(folder / "absences.csv", "driver_id truck_id customer_id start end reason", absences)
    return folder


def _write(path: Path, headers: str, rows: Iterable[Sequence[object]]) -> None:
    cells = ([";".join(cell) if isinstance(cell, tuple) else cell for cell in row] for row in rows)
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([headers.split(), *cells])


def _times(*minutes: int | None) -> list[str]:
    return ["" if minute is None else to_datetime(minute, TIMEZONE).isoformat() for minute in minutes]


def _hours(customer: Customer) -> str:
    return ", ".join(f"{start // HOUR:02}:00-{end // HOUR:02}:00" for start, end in customer.gate_hours)
