"""Seeded synthetic days on which more is ordered than the plant's own drivers can carry."""

import random
from dataclasses import replace

from benchmarks.generate import FIRST_DAY, HOUR, TIMEZONE, generate
from dax_model import Problem, Settings, Shift

SETTINGS = Settings(timezone=TIMEZONE, goal="cost", cost_per_hour=50, overtime_per_hour=40, late_per_hour=80)
HAULIER_RATES = ((95, 0), (65, 75), (110, 0))
"""For an hour and for a trip."""


def generate_peak(
    loads: int,
    drivers: int,
    hauliers: int,
    lines: int,
    *,
    seed: int = 0,
    gate_hours: tuple[int, int] = (2, 6),
) -> Problem:
    """Two drivers in three may stay longer, and every second farm allows an hour of grace."""
    problem = generate(loads, drivers, lines, seed=seed, gate_hours=gate_hours)
    rng = random.Random(f"peak {seed}")
    grace_min = {farm: rng.choice((0, 60)) for farm in sorted({load.customer_id for load in problem.loads})}
    own = [replace(shift, overtime_min=rng.choice((0, 60, 90))) for shift in problem.shifts]
    hours = FIRST_DAY + 4 * HOUR, FIRST_DAY + 22 * HOUR
    hired = [
        Shift(f"H{number:04}", *hours, hired=True, cost_per_hour=per_hour, cost_per_trip=per_trip)
        for number in range(hauliers)
        for per_hour, per_trip in [HAULIER_RATES[number % len(HAULIER_RATES)]]
    ]
    all_loads = tuple(replace(load, grace_min=grace_min[load.customer_id]) for load in problem.loads)
    return replace(problem, loads=all_loads, shifts=(*own, *hired))
