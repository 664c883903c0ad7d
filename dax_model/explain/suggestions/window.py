"""Changes to an order's window, its grace or a customer's gate hours that would let a load in."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dax_model.explain.room.candidates import SMALL_CHANGE_MIN, Candidates
from dax_model.explain.suggestions.options import Option, smallest
from dax_model.instance.availability import (
    arrival_is_allowed,
    clock_minutes,
    customer_is_there,
    gate_cycle,
    gate_is_open,
    late_min,
)
from dax_model.problem.clock import DAY_MIN, FOREVER
from dax_model.problem.plant import Customer, Period
from dax_model.problem.wording import WEEKDAYS, moment, time_of_day


def wider_window(candidates: Candidates) -> Iterator[Option]:
    """Move the one limit of the order that stands in the way."""
    load, zone = candidates.load, candidates.timezone
    starts = _free_starts(candidates)
    starts = starts[_in_gate_hours(candidates, candidates.customer, starts + load.outbound_min)]
    if not len(starts):
        return
    late, early, unready = _misses(candidates, starts)
    if not _has_a_price(candidates) and (k := smallest(late * (early + unready == 0))) is not None:
        closes = int(starts[k]) + load.outbound_min + candidates.stay_min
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


def longer_gate_hours(candidates: Candidates) -> Iterator[Option]:
    customer, load = candidates.customer, candidates.load
    if not customer.has_gate_hours:
        return
    starts = _free_starts(candidates)
    starts = starts[sum(_misses(candidates, starts)) == 0]
    if not len(starts):
        return
    arrivals = starts + load.outbound_min
    come, go = (
        clock_minutes(arrivals + stay_min, candidates.timezone) for stay_min in (0, candidates.stay_min)
    )
    cycle_min, periods = gate_cycle(customer)
    for opens, closes in periods:
        for stays_open, clocks, more in (
            (True, go, (go - closes) % cycle_min),
            (False, come, (opens - come) % cycle_min),
        ):
            if not (stays_open and _has_a_price(candidates)) and (k := smallest(more)) is not None:
                clock = int(clocks[k])
                longer = _also_open(customer, *((closes, clock) if stays_open else (clock, opens)))
                if not _in_gate_hours(candidates, longer, arrivals[k : k + 1])[0]:
                    continue
                verb = "stays open until" if stays_open else "opens at"
                text = f"the gate {verb} {time_of_day(clock % DAY_MIN)}"
                if customer.gate_hours_by_weekday:
                    text += f" on {WEEKDAYS[clock // DAY_MIN]}s"
                yield Option(int(more[k]), text, longer, int(starts[k]))


def more_grace(candidates: Candidates) -> Iterator[Option]:
    if not _has_a_price(candidates):
        return
    problem, settings, load = candidates.room.problem, candidates.room.settings, candidates.load
    patient = replace(load, grace_min=load.grace_min + SMALL_CHANGE_MIN)
    starts = _free_starts(candidates)
    starts = starts[arrival_is_allowed(problem, patient, starts, settings)]
    more = late_min(problem, patient, starts, settings) - load.grace_min
    if (k := smallest(more)) is not None:
        start = int(starts[k])
        until = moment(start + load.outbound_min + candidates.stay_min, candidates.timezone, load.gate_close)
        longer = replace(load, grace_min=load.grace_min + int(more[k]))
        yield Option(int(more[k]), f"the customer waits until {until}", longer, start)


def _has_a_price(candidates: Candidates) -> bool:
    """Under the goal `cost`, a gate that stays open for a late truck is grace."""
    return candidates.room.settings.goal == "cost"


def _in_gate_hours(candidates: Candidates, customer: Customer, arrivals: np.ndarray) -> np.ndarray:
    return gate_is_open(customer, arrivals, candidates.timezone, candidates.stay_min, candidates.grace_min)


def _free_starts(candidates: Candidates) -> np.ndarray:
    """The starts that only the order's window or the gate hours can rule out."""
    starts, load = candidates.starts, candidates.load
    is_there = customer_is_there(candidates.room.problem, load, starts + load.outbound_min)
    return starts[candidates.driver_free & candidates.line_clean & candidates.bay_free & is_there]


def _also_open(customer: Customer, opens: int, closes: int) -> Customer:
    """The customer with one more period, given in minutes after the start of Monday."""
    extra = Period(opens % DAY_MIN, closes % DAY_MIN)
    if not customer.gate_hours_by_weekday:
        return replace(customer, gate_hours=(*customer.gate_hours, extra))
    week = list(customer.gate_hours_by_weekday)
    week[opens // DAY_MIN % 7] += (extra,)
    return replace(customer, gate_hours_by_weekday=tuple(week))


def _misses(candidates: Candidates, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The minutes by which each start is late for the gate, early for it, and ahead of `ready_at`."""
    load, arrivals = candidates.load, starts + candidates.load.outbound_min
    return (
        np.maximum(starts - candidates.latest, 0),
        np.maximum((-FOREVER if load.gate_open is None else load.gate_open) - arrivals, 0),
        np.maximum((-FOREVER if load.ready_at is None else load.ready_at) - starts, 0),
    )
