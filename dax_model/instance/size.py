"""How large a horizon is, and whether the work that no clock can cut short fits in its time limit.

That work is preparing the horizon and checking its plan. It is estimated from counts alone, so a problem is
refused on every machine or on none.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

from dax_model.instance.alarm import FIRST_PLAN_S, grace_s
from dax_model.instance.availability import gate_stay_min
from dax_model.instance.eligibility import ShiftNeeds
from dax_model.problem.errors import InputError
from dax_model.problem.plant import LoadKey, Period
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings


class Rate(NamedTuple):
    """How many of something take a second, and the share of that which may follow the search."""

    noun: str
    on_paper: float
    steady: float
    finishing_share: float = 0.5


# In the order of the fields of `Size`. benchmarks/time_limits.py tries them, and docs/inputs.md lists them.
RATES = (
    Rate("loads", 6_500, 3_500, 0.6),
    Rate("shifts", 50_000, 50_000),
    Rate("lines", 50_000, 20_000),
    Rate("possible starts", 20_000_000, 12_000_000, 0.3),
    Rate("minutes of lines, bays and gate hours", 50_000_000, 50_000_000),
    Rate("pairs of a kind of load and a shift or slot", 20_000_000, 20_000_000),
    Rate("minutes of trips that differ in their durations", math.inf, 4_000_000, 0),
    Rate("minutes of unloading that must lie in gate hours", 120_000, 120_000, 1),
    Rate("loads for customers with gate hours", 10_000, 6_000),
    Rate("loads that are planned in stages", 6_000, 6_000, 0.3),
    Rate("loads that are planned for the least cost", 6_000, 6_000, 0.3),
    Rate("pins and fixed trips", 2_000, 1_400),
    Rate("possible trips for f and g to weigh", 100_000, 100_000, 0),
    Rate("loads that are built into trips", 2_500, 2_500, 0),
    Rate("pairs of customers that could share a trip", 3_000_000, 3_000_000, 0),
)


class Size(NamedTuple):
    loads: int
    shifts: int
    lines: int
    starts: int = 0
    minutes: int = 0
    pairs: int = 0
    trip_minutes: int = 0
    unloading_minutes: int = 0
    loads_with_gate_hours: int = 0
    loads_in_stages: int = 0
    loads_with_costs: int = 0
    pins: int = 0
    weighted_trips: int = 0
    loads_to_build: int = 0
    customer_pairs: int = 0

    def seconds_by_count(self, settings: Settings) -> list[float]:
        rates = (rate.steady if settings.steady else rate.on_paper for rate in RATES)
        return [count / rate for count, rate in zip(self, rates, strict=True)]

    def finishing_s(self, settings: Settings) -> float:
        seconds = zip(self.seconds_by_count(settings), RATES, strict=True)
        return sum(part_s * rate.finishing_share for part_s, rate in seconds)

    def least_time_limit_s(self, settings: Settings) -> float:
        """The shortest limit that, with its grace, holds this work and a first plan. It may be negative."""
        needed_s = sum(self.seconds_by_count(settings)) + FIRST_PLAN_S
        return needed_s - grace_s(needed_s / 1.1)


def size_of(
    problem: Problem,
    settings: Settings,
    windows: Mapping[LoadKey, Period],
    needs: Mapping[LoadKey, ShiftNeeds],
    n_slots: int,
) -> Size:
    """`windows` has the first and the last start of each load that has any, and `needs` what it needs.

    The problem holds its fixed trips by pins.
    """
    loads, horizon_min = [problem.load_by_key[key] for key in windows], n_slots * settings.slot_min
    with_bays = {one.customer_id for one in problem.customers if one.unload_bays is not None}
    with_hours = {one.customer_id for one in problem.customers if one.has_gate_hours}
    starts, gate_min = 0, 0
    for load, (first, last) in zip(loads, windows.values(), strict=True):
        starts += (own_starts := (last - first) // settings.slot_min + 1)
        if load.customer_id in with_hours:
            gate_min += last - first + 1 if gate_stay_min(load, settings) or load.grace_min else own_starts
    places = len(problem.lines) + len(with_bays.intersection(load.customer_id for load in loads))
    kinds = {(load.trip_min, need) for load, need in zip(loads, needs.values(), strict=True)}
    durations = {(load.loading_min, load.drive_min, load.unloading_min): load.trip_min for load in loads}
    at_gates = [load for load in loads if load.customer_id in with_hours]
    has_stages = bool(problem.can_wait or problem.pins) or any(one.is_urgent for one in loads)
    return Size(
        len(problem.loads),
        len(problem.shifts),
        len(problem.lines),
        starts,
        minutes=places * horizon_min + gate_min,
        pairs=len(kinds) * len(problem.shifts) + len(set(needs.values())) * n_slots,
        trip_minutes=sum(durations.values()),
        unloading_minutes=sum(gate_stay_min(load, settings) for load in at_gates),
        loads_with_gate_hours=len(at_gates),
        loads_in_stages=len(loads) if has_stages else 0,
        loads_with_costs=len(loads) if settings.goal == "cost" else 0,
        pins=len(problem.pins),
    )


def require_time_for(size: Size, settings: Settings) -> None:
    """Raise `InputError` if the horizon is too large for its time limit."""
    if (least_s := size.least_time_limit_s(settings)) > settings.time_limit_s:
        _, count, rate = max(zip(size.seconds_by_count(settings), size, RATES, strict=True))
        raise InputError(
            f"A horizon with {count:,} {rate.noun} cannot be prepared within a time limit of "
            f"{settings.time_limit_s:g} s. It needs at least {math.ceil(10 * least_s) / 10:g} s. Raise "
            "time_limit_s and any run_time_limit_s, or plan with a larger slot_min or in shorter horizons."
        )
