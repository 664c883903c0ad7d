"""A load's window of time: its limits in words, and the changes to them that would let it in."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from dax_model.explain.chances import Chances
from dax_model.explain.options import Option, smallest
from dax_model.explain.reasons import Finding
from dax_model.instance.availability import clock_minutes, gate_cycle, gate_is_open
from dax_model.problem.clock import DAY_MIN, FOREVER, Minute, show
from dax_model.problem.plant import Customer, Period
from dax_model.problem.wording import counted, moment, stretch, time_of_day

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def window_in_words(chances: Chances) -> str:
    load, zone = chances.load, chances.timezone
    limits = []
    if load.gate_open is not None and load.gate_close is not None:
        limits.append(f"the order is due {stretch(load.gate_open, load.gate_close, zone)}")
    elif load.gate_open is not None:
        limits.append(f"the order is due from {show(load.gate_open, zone)}")
    elif load.gate_close is not None:
        limits.append(f"the order is due by {show(load.gate_close, zone)}")
    if chances.customer.has_gate_hours:
        limits.append(f"the customer's gate hours are {_hours_in_words(chances.customer)}")
    if load.ready_at is not None:
        limits.append(f"the load is ready at {show(load.ready_at, zone)}")
    if limits and chances.stay_min:
        limits.append(
            f"its {counted(chances.stay_min, 'minute')} of unloading must end before the gate closes"
        )
    return " and ".join(limits) or "it is always open"


def closes_too_early(chances: Chances) -> Finding | None:
    if chances.pin.load_start is not None:
        return None
    load, shifts, zone = chances.load, chances.shifts, chances.timezone
    events: dict[Minute, str] = {}
    if len(long_enough := shifts.first[shifts.until - shifts.first >= load.trip_min]):
        events[int(long_enough[0])] = f"the first shift{chances.whose} with room for the trip starts"
    if load.ready_at is not None:
        events[load.ready_at] = "it is ready"
    events[chances.room.since] = "planning began"
    if chances.latest >= (soonest := max(events)):
        return None
    needs_min = load.outbound_min + chances.stay_min
    closes = chances.latest + needs_min
    state, steps = (
        ("unloaded", "load, get there and unload") if chances.stay_min else ("there", "load and get there")
    )
    return Finding(
        "gate_closes_too_early",
        f"The gate closes at {show(closes, zone)}, but no truck can be {state} before "
        f"{moment(soonest + needs_min, zone, near=closes)}: {events[soonest]} at "
        f"{moment(soonest, zone, near=closes)}, and it takes {counted(needs_min, 'minute')} to {steps}.",
    )


def not_ready(chances: Chances, start: Minute) -> str | None:
    """When the load is ready, if that is after the start."""
    ready_at = chances.load.ready_at
    return show(ready_at, chances.timezone) if ready_at is not None and start < ready_at else None


def wider_window(chances: Chances) -> Iterator[Option]:
    """Move the one limit of the order that stands in the way."""
    load, zone = chances.load, chances.timezone
    starts = chances.starts[chances.driver_free & chances.line_clean & chances.bay_free]
    starts = starts[gate_is_open(chances.customer, starts + load.outbound_min, zone, chances.stay_min)]
    if not len(starts):
        return
    late, early, unready = _misses(chances, starts)
    if (k := smallest(late * (early + unready == 0))) is not None:
        closes = int(starts[k]) + load.outbound_min + chances.stay_min
        text = f"the gate stays open until {moment(closes, zone, near=load.gate_close)}"
        yield Option(int(late[k]), text, replace(load, gate_close=closes), int(starts[k]))
    if (k := smallest(early * (late + unready == 0))) is not None:
        arrival = int(starts[k]) + load.outbound_min
        text = f"the gate opens at {moment(arrival, zone, near=load.gate_open)}"
        yield Option(int(early[k]), text, replace(load, gate_open=arrival), int(starts[k]))
    if (k := smallest(unready * (late + early == 0))) is not None:
        start = int(starts[k])
        text = f"it is ready at {moment(start, zone, near=load.ready_at)}"
        yield Option(int(unready[k]), text, replace(load, ready_at=start), start)


def longer_gate_hours(chances: Chances) -> Iterator[Option]:
    customer, load = chances.customer, chances.load
    if not customer.has_gate_hours:
        return
    starts = chances.starts[chances.driver_free & chances.line_clean & chances.bay_free]
    starts = starts[sum(_misses(chances, starts)) == 0]
    if not len(starts):
        return
    arrivals = starts + load.outbound_min
    come, go = (clock_minutes(arrivals + stay_min, chances.timezone) for stay_min in (0, chances.stay_min))
    cycle_min, periods = gate_cycle(customer)
    for opens, closes in periods:
        for stays_open, clocks, more in (
            (True, go, (go - closes) % cycle_min),
            (False, come, (opens - come) % cycle_min),
        ):
            if (k := smallest(more)) is not None:
                clock = int(clocks[k])
                longer = _also_open(customer, *((closes, clock) if stays_open else (clock, opens)))
                if not gate_is_open(longer, arrivals[k : k + 1], chances.timezone, chances.stay_min)[0]:
                    continue
                verb = "stays open until" if stays_open else "opens at"
                text = f"the gate {verb} {time_of_day(clock % DAY_MIN)}"
                if customer.gate_hours_by_weekday:
                    text += f" on {_WEEKDAYS[clock // DAY_MIN]}s"
                yield Option(int(more[k]), text, longer, int(starts[k]))


def _also_open(customer: Customer, opens: int, closes: int) -> Customer:
    """The customer with one more period, given in minutes after the start of Monday."""
    extra = Period(opens % DAY_MIN, closes % DAY_MIN)
    if not customer.gate_hours_by_weekday:
        return replace(customer, gate_hours=(*customer.gate_hours, extra))
    week = list(customer.gate_hours_by_weekday)
    week[opens // DAY_MIN % 7] += (extra,)
    return replace(customer, gate_hours_by_weekday=tuple(week))


def _hours_in_words(customer: Customer) -> str:
    """`06:00-17:00`, or `Mon-Fri 06:00-17:00; Sat 07:00-12:00`."""
    parts = []
    for hours, same in groupby(range(7), customer.hours_on):
        first, *others = (_WEEKDAYS[day][:3] for day in same)
        days = "" if len(others) == 6 else f"{'-'.join([first, *others[-1:]])} "
        if hours:
            parts.append(
                days + ", ".join(f"{time_of_day(opens)}-{time_of_day(closes)}" for opens, closes in hours)
            )
    return "; ".join(parts) or "none"


def _misses(chances: Chances, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The minutes by which each start is late for the gate, early for it, and ahead of `ready_at`."""
    load, arrivals = chances.load, starts + chances.load.outbound_min
    return (
        np.maximum(starts - chances.latest, 0),
        np.maximum((-FOREVER if load.gate_open is None else load.gate_open) - arrivals, 0),
        np.maximum((-FOREVER if load.ready_at is None else load.ready_at) - starts, 0),
    )
