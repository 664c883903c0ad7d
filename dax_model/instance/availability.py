"""When gates are open and how much room lines and bays have, minute by minute, for planning.

The checker works these things out by itself, on purpose.
"""

from functools import lru_cache

import numpy as np

from dax_model.problem.clock import DAY_MIN, FOREVER, Minute, utc_offset_min
from dax_model.problem.plant import Customer, Line, Load, Period
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings


def gate_stay_min(load: Load, settings: Settings | None) -> int:
    """How long after its arrival a load needs the gate open."""
    return load.unloading_min if settings and settings.gate_rule == "unloaded" else 0


def is_still_open(load: Load, at: Minute, settings: Settings | None = None) -> bool:
    """Whether a trip that starts at `at` would reach the load's gate before it closes for good."""
    return at <= latest_start(load, settings)


def latest_start(load: Load, settings: Settings | None = None) -> Minute:
    """The last minute in which a trip can start and be there before the order's gate, and any grace, ends."""
    if len(load.parts) > 1:
        return min(latest_start(one, settings) for one in load.at_gates)
    if load.gate_close is None:
        return FOREVER
    return (
        load.gate_close + load.allowed_grace_min(settings) - load.outbound_min - gate_stay_min(load, settings)
    )


def earliest_start(load: Load, at: Minute) -> Minute:
    """The first minute from `at` on when the load is ready and would not arrive before its gate opens."""
    for_gate = at if load.gate_open is None else load.gate_open - load.outbound_min
    return max(at, for_gate, at if load.ready_at is None else load.ready_at)


def gate_cycle(customer: Customer) -> tuple[int, list[Period]]:
    """The minutes after which the gate hours repeat, a day or a week, and their periods from its start."""
    days = range(7 if customer.gate_hours_by_weekday else 1)
    return len(days) * DAY_MIN, [
        Period(day * DAY_MIN + opens, day * DAY_MIN + closes + DAY_MIN * (closes < opens))
        for day in days
        for opens, closes in customer.hours_on(day)
    ]


def gate_is_open(
    customer: Customer, arrivals: np.ndarray, timezone: str, stay_min: int = 0, grace_min: int = 0
) -> np.ndarray:
    """For each arrival, in rising order, whether it and its stay lie in the gate hours or their grace."""
    if not customer.has_gate_hours or not len(arrivals):
        return np.ones(len(arrivals), dtype=bool)
    if stay_min or grace_min:
        return arrivals + stay_min <= _closings(customer, arrivals, timezone, stay_min, grace_min) + grace_min
    clock, (cycle_min, periods) = clock_minutes(arrivals, timezone), gate_cycle(customer)
    is_open = np.zeros(len(arrivals), dtype=bool)
    for opens, closes in periods:
        is_open |= (clock - opens) % cycle_min <= closes - opens
    return is_open


def late_min(problem: Problem, load: Load, starts: np.ndarray, settings: Settings) -> np.ndarray:
    """For each start, in rising order, how much of its grace the load needs. Those of a block add up."""
    if len(load.parts) > 1:
        return np.sum([late_min(problem, one, starts, settings) for one in load.at_gates], axis=0)
    late, stay_min = np.zeros(len(starts), dtype=np.int64), gate_stay_min(load, settings)
    if (grace_min := load.allowed_grace_min(settings)) and len(starts):
        late = (starts - latest_start(load, settings) + grace_min).clip(0)
        if (customer := problem.customer_of(load)).has_gate_hours:
            arrivals = starts + load.outbound_min
            closes = _closings(customer, arrivals, settings.timezone, stay_min, grace_min)
            late = np.maximum(late, arrivals + stay_min - closes)
    return late


@lru_cache(maxsize=1024)
def open_hours(
    hours: tuple[Period, ...],
    by_weekday: tuple[tuple[Period, ...], ...],
    first_day: int,
    end_day: int,
    timezone: str,
) -> tuple[np.ndarray, np.ndarray]:
    """The first and last minute of each stretch in which the gate is open on those days."""
    customer = Customer("", hours, gate_hours_by_weekday=by_weekday)
    minutes = np.arange(first_day * DAY_MIN, end_day * DAY_MIN)
    changes = np.diff(gate_is_open(customer, minutes, timezone).astype(int), prepend=0, append=0)
    return minutes[changes[:-1] > 0], minutes[changes[1:] < 0]


def _closings(
    customer: Customer, arrivals: np.ndarray, timezone: str, stay_min: int, grace_min: int
) -> np.ndarray:
    """For each arrival, the last minute of the latest opening that has begun by then."""
    days = int(arrivals[0] - grace_min) // DAY_MIN, int(arrivals[-1] + stay_min) // DAY_MIN + 1
    opens, closes = open_hours(customer.gate_hours, customer.gate_hours_by_weekday, *days, timezone)
    return np.append(-FOREVER, closes)[opens.searchsorted(arrivals, side="right")]


def arrival_is_allowed(problem: Problem, load: Load, starts: np.ndarray, settings: Settings) -> np.ndarray:
    """For each start, in rising order, whether the load is ready and arrives at an open gate."""
    if len(load.parts) > 1:
        return np.logical_and.reduce(
            [arrival_is_allowed(problem, one, starts, settings) for one in load.at_gates]
        )
    in_window = (earliest_start(load, -FOREVER) <= starts) & (starts <= latest_start(load, settings))
    arrivals, stay_min = starts + load.outbound_min, gate_stay_min(load, settings)
    grace_min = load.allowed_grace_min(settings)
    is_open = gate_is_open(problem.customer_of(load), arrivals, settings.timezone, stay_min, grace_min)
    return in_window & is_open & customer_is_there(problem, load, arrivals)


def customer_is_there(problem: Problem, load: Load, arrivals: np.ndarray) -> np.ndarray:
    is_there = np.ones(len(arrivals), dtype=bool)
    for absence in problem.absences_of(customer_id=load.customer_id):
        is_there &= (arrivals < absence.start) | (absence.end <= arrivals)
    return is_there


def line_room(line: Line, start: Minute, end: Minute, settings: Settings) -> np.ndarray:
    """How many more trucks the line can take in each minute from `start` up to `end`."""
    room = np.full(end - start, line.capacity, dtype=np.int32)
    for period in sorted(line.periods, key=lambda period: -period.capacity):  # The lowest counts.
        room[max(period.start - start, 0) : max(period.end - start, 0)] = period.capacity
    if settings.line_rule == "loading":
        for until in line.loading_until:
            part = room[: max(until - start, 0)]
            part -= part > 0
    return room


def line_hold_min(load: Load, settings: Settings) -> int:
    """How long a load counts against its line's capacity."""
    return max(load.loading_min, 1) if settings.line_rule == "loading" else 1


def bay_room(customer: Customer, start: Minute, end: Minute) -> np.ndarray:
    """How many more trucks a customer with limited bays can unload in each minute from `start` to `end`."""
    room = np.full(end - start, customer.unload_bays, dtype=np.int32)
    for taken in customer.bays_taken:
        room[max(taken.start - start, 0) : max(taken.end - start, 0)] -= 1
    return np.maximum(room, 0)


def clock_minutes(minutes: np.ndarray, timezone: str) -> np.ndarray:
    """Minutes after the start of Monday on the plant's clock. Minute 0 lies on a Thursday."""
    first_day, last_day = int(minutes[0]) // DAY_MIN, int(minutes[-1]) // DAY_MIN
    offsets = np.concatenate([_offsets_of_day(day, timezone) for day in range(first_day, last_day + 1)])
    return (minutes + offsets[(minutes - first_day * DAY_MIN) // 15] + 3 * DAY_MIN) % (7 * DAY_MIN)


@lru_cache(maxsize=4096)
def _offsets_of_day(day: int, timezone: str) -> np.ndarray:
    """The offset from UTC in each quarter hour of a UTC day. Clocks change on the quarter hour."""
    return np.array([utc_offset_min(day * DAY_MIN + minute, timezone) for minute in range(0, DAY_MIN, 15)])
